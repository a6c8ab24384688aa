"""What each fault flips: the checks of the circuit and the stabilizers of the state."""

from dataclasses import dataclass

from ftsearch.circuits.flow import Flow, Pauli, pull_back
from ftsearch.circuits.steps import MEASURE_X
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem, Stabilizers
from ftsearch.errors import InputError
from ftsearch.faults.light import light_syndromes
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

    def stabilizers_in(self, mask: int) -> list[int]:
        return [row for bit, row in enumerate(self.stabilizers.rows) if mask >> bit & 1]

    def checks_in(self, mask: int) -> list[int]:
        return [self.checks[bit] for bit in gf2.support(mask >> 64 * self.syndrome_words)]


def fault_signatures(wiring: Wiring, problem: Problem) -> list[Signatures]:
    """Those of X faults, then those of Z faults."""
    in_x = [wiring.steps[index][0] == MEASURE_X for index in wiring.measurements]
    _require_separate_checks(wiring, in_x)
    types = []
    for fault, stabilizers in ((Pauli.X, problem.z_stabilizers), (Pauli.Z, problem.x_stabilizers)):
        words, seen_in_x = words_for(len(stabilizers.rows)), fault is Pauli.Z
        checks: list[int] = []
        on_results = [0] * len(in_x)
        for number, check in enumerate(wiring.checks):
            if seeing := [result for result in check if in_x[result] == seen_in_x]:
                for result in seeing:
                    on_results[result] ^= 1 << 64 * words + len(checks)
                checks.append(number)
        on_data = light_syndromes(stabilizers.rows, problem.code.n, words).columns
        flow = pull_back(wiring, fault, on_data, on_results)
        types.append(Signatures(fault, stabilizers, words, checks, flow))
    return types


def _require_separate_checks(wiring: Wiring, in_x: list[bool]) -> None:
    """In a detector that joins both bases an X fault can hide a Z fault, unless other detectors part them."""
    mixed = [
        number
        for number, check in enumerate(wiring.checks)
        if len(check) > 1 and len({in_x[result] for result in check}) > 1
    ]
    if not mixed:
        return
    span = gf2.Span(map(gf2.from_support, wiring.checks))
    for number in mixed:
        if gf2.from_support(result for result in wiring.checks[number] if in_x[result]) not in span:
            raise InputError(
                f"detector D{number} joins X and Z measurements, so X and Z faults cannot be judged apart: "
                "give each basis a detector of its own"
            )
