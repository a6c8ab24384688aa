"""A dangerous set of faults, told in the circuit's own terms."""

from dataclasses import dataclass, replace

from ftsearch.circuits.flow import Pauli, steps_for
from ftsearch.circuits.steps import CNOT
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem
from ftsearch.faults.signatures import Signatures


@dataclass(frozen=True)
class Fault:
    """A Pauli on one qubit just after an operation, or a flipped result."""

    pauli: Pauli | None
    """None for a flipped result."""
    qubit: int
    operation: str
    """In stim's notation, such as "CX 3 7". An implicit reset is "R", and MR is "M" then "R"."""
    kind: str
    """Either "reset", "gate" (on two qubits) or "measurement"."""
    number: int
    """From 1, in order: among the circuit's gates, among its measurements, or among the qubit's resets."""
    fires: tuple[int, ...]
    """The checks that this fault alone would fire, numbered as stim numbers detectors."""

    def __str__(self) -> str:
        where = f"{self.operation} ({self.kind} {self.number}{' of that qubit' * (self.kind == 'reset')})"
        what = f"{self.pauli} on qubit {self.qubit} after" if self.pauli else "a flipped result of"
        fires = " ".join(f"D{check}" for check in self.fires)
        return f"{what} {where}" + (f", which alone fires {fires}" if fires else "")


@dataclass(frozen=True)
class Counterexample:
    """A smallest set of faults that fires no check and breaks the criterion."""

    pauli: Pauli
    faults: tuple[Fault, ...]
    error: tuple[int, ...]
    """The data qubits that end with `pauli`."""
    reduced_error: tuple[int, ...]
    """The same error up to stabilizers of the state: no heavier, but not always the lightest form."""

    def __str__(self) -> str:
        size = len(self.faults)
        head = "1 fault fires no check:" if size == 1 else f"{size} faults together fire no check:"
        lines = [head, *(f"  {fault}" for fault in self.faults)]
        lines.append(f"The error left on the data is {pauli_string(self.pauli, self.error)}.")
        if self.reduced_error != self.error:
            lines.append(f"Up to stabilizers that is {pauli_string(self.pauli, self.reduced_error)}.")
        lines.append(f"No stabilizer of the state brings its weight down to {size}.")
        return "\n".join(lines)


def pauli_string(pauli: Pauli, qubits: tuple[int, ...] | list[int]) -> str:
    return " ".join(f"{pauli}{qubit}" for qubit in qubits)


def trace(wiring: Wiring, problem: Problem, signatures: Signatures, places: list[int]) -> Counterexample:
    """Follow the faults at these places (see `Flow.signatures`) to the output."""
    pauli = signatures.fault
    steps = steps_for(wiring, pauli)
    hit = [False] * len(wiring.qubits)
    for index, (kind, a, b) in enumerate(steps):
        if kind == CNOT:
            hit[b] ^= hit[a]
        if index in places:
            hit[a] ^= True
    error = gf2.from_support(qubit for qubit, wire in enumerate(wiring.data) if hit[wire])

    masks = {place: mask for mask, place in signatures.flow.signatures.items()}
    faults = [
        replace(fault_at(wiring, pauli, place), fires=tuple(signatures.checks_in(masks[place])))
        for place in sorted(places, key=lambda place: max(place, ~place))
    ]
    stabilizers = problem.x_stabilizers if pauli is Pauli.X else problem.z_stabilizers
    reduced = _lighten(error, stabilizers.rows, problem.n)
    return Counterexample(pauli, tuple(faults), tuple(gf2.support(error)), tuple(gf2.support(reduced)))


def fault_at(wiring: Wiring, pauli: Pauli, place: int) -> Fault:
    """The fault of this type at one place, without the checks that it fires."""
    index = max(place, ~place)
    wire = steps_for(wiring, pauli)[index][1]
    seen_as = pauli.other if wiring.is_exchanged(wire, index) else pauli
    where = wiring.qubits[wire], wiring.instruction(index), *_position(wiring, index)
    return Fault(seen_as if place >= 0 else None, *where, fires=())


def _position(wiring: Wiring, index: int) -> tuple[str, int]:
    kind, wire, other = wiring.steps[index]
    if kind == CNOT:
        return "gate", sum(step[0] == CNOT for step in wiring.steps[: index + 1])
    if index in wiring.measurements:
        return "measurement", other + 1
    return "reset", wiring.qubits[: wire + 1].count(wiring.qubits[wire])


def _lighten(error: int, stabilizers: tuple[int, ...], n: int) -> int:
    """Multiply by stabilizers for as long as one of a handful lowers the weight."""
    while True:
        pivots_on_error = gf2.standard_form(stabilizers, [*gf2.support(error), *range(n)]).values()
        lighter = min((error ^ row for row in (0, *stabilizers, *pivots_on_error)), key=int.bit_count)
        if lighter == error:
            return error
        error = lighter
