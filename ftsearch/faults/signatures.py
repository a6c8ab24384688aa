"""What each fault flips: the checks of the circuit and the stabilizers of the state."""

from dataclasses import dataclass

from ftsearch.circuits.flow import Flow, Pauli, pull_back
from ftsearch.circuits.steps import MEASURE_X
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem, Stabilizers
from ftsearch.errors import InputError
from ftsearch.faults.light_errors import light_errors
from ftsearch.faults.packing import words_for


@dataclass(frozen=True)
class Signatures:
    """The faults of one type. A mask holds the syndrome in its low words, and the check word above them."""

    fault: Pauli
    stabilizers: Stabilizers
    """Those that see this type."""
    syndrome_words: int
    checks: list[int]
    """The circuit's number for each bit of the check word."""
    flow: Flow
    wiring: Wiring
    on_data: list[int]
    on_results: list[int]

    def errors(self) -> dict[int, int]:
        """For each mask, the lightest error that one of its faults leaves on the data."""
        n = len(self.on_data)
        on_data = [mask << n | 1 << qubit for qubit, mask in enumerate(self.on_data)]
        flow = pull_back(self.wiring, self.fault, on_data, [mask << n for mask in self.on_results])
        pairs = [divmod(mask, 1 << n) for mask in flow.signatures]
        return dict(sorted(pairs, key=lambda pair: -pair[1].bit_count()))

    def stabilizers_in(self, mask: int) -> list[int]:
        return [row for bit, row in enumerate(self.stabilizers.rows) if mask >> bit & 1]

    def checks_in(self, mask: int) -> list[int]:
        return [self.checks[bit] for bit in gf2.support(mask >> 64 * self.syndrome_words)]


def fault_signatures(wiring: Wiring, problem: Problem) -> list[Signatures]:
    """Those of X faults, then those of Z faults."""
    in_x = [wiring.steps[index][0] == MEASURE_X for index in wiring.measurements]
    # These lists are indexed by `in_x`: X faults are seen by Z measurements, and Z faults by X.
    seeing = ((Pauli.X, problem.z_stabilizers), (Pauli.Z, problem.x_stabilizers))
    widths = [words_for(len(stabilizers.rows)) for _, stabilizers in seeing]
    numbers: list[list[int]] = [[], []]
    on_results = [0] * len(in_x)
    for number, check in enumerate(wiring.checks):
        for result in check:
            checks = numbers[in_x[result]]
            if not checks or checks[-1] != number:
                checks.append(number)
            on_results[result] ^= 1 << 64 * widths[in_x[result]] + len(checks) - 1
    if mixed := set(numbers[0]).intersection(numbers[1]):
        _require_separable(wiring, in_x, sorted(mixed))

    types = []
    for (fault, stabilizers), words, checks in zip(seeing, widths, numbers, strict=True):
        on_data = light_errors(stabilizers.rows, problem.n, words).columns
        flow = pull_back(wiring, fault, on_data, on_results)
        types.append(Signatures(fault, stabilizers, words, checks, flow, wiring, on_data, on_results))
    return types


def _require_separable(wiring: Wiring, in_x: list[bool], mixed: list[int]) -> None:
    """In a detector that joins both bases an X fault can hide a Z fault, unless other detectors part them."""
    span = gf2.Span(map(gf2.from_support, wiring.checks))
    for number in mixed:
        if gf2.from_support(result for result in wiring.checks[number] if in_x[result]) not in span:
            raise InputError(
                f"check D{number} joins X and Z measurements, so X and Z faults cannot be judged apart: "
                "give each basis a check of its own"
            )
