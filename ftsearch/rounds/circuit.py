"""A round as a preparation: each input is half of a Bell pair, whose other half is one more output.

What the round does to its input is then a stabilizer of its output, and all that reads preparations applies.
A fault on the gates that make a pair is a fault on that input.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ftsearch.circuits.cliffords import Operation
from ftsearch.circuits.css_form import css_form
from ftsearch.circuits.fitting import counting_notes
from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.instructions import flat_text
from ftsearch.circuits.listing import MEASUREMENTS, RESETS, Listing
from ftsearch.circuits.source import Source
from ftsearch.circuits.steps import CNOT, MEASURE_X, MEASURE_Z, PREPARE_X, PREPARE_Z
from ftsearch.circuits.wiring import NAMES, Wiring, unroll
from ftsearch.codes import gf2
from ftsearch.errors import InputError
from ftsearch.faults.counterexample import Fault, fault_at

_STEPS_A_PAIR = 3
_USES = (CNOT, MEASURE_Z, MEASURE_X)


@dataclass(frozen=True)
class Round:
    wiring: Wiring
    """Its `data` are the n outputs, then the n other halves. Its qubits have the author's numbers."""
    lost: Sequence[int] = ()
    """Masks of results that can flip together and change nothing that is kept."""
    notes: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        return len(self.wiring.data) // 2

    def gate_count_and_depth(self) -> tuple[int, int]:
        return replace(self.wiring, steps=self.wiring.steps[_STEPS_A_PAIR * self.n :]).gate_count_and_depth()

    def plain(self) -> tuple[list[Operation], list[int]]:
        """Its resets, CNOTs and measurements with the data first, and the author's number of each qubit."""
        wiring = self.wiring
        steps = wiring.steps[_STEPS_A_PAIR * self.n :]
        wires = [(a, b) if kind == CNOT else (a,) for kind, a, b in steps]
        used = {
            *wiring.data,
            *(it for step, own in zip(steps, wires, strict=True) if step[0] in _USES for it in own),
        }
        authors = list(dict.fromkeys([*(wiring.qubits[it] for it in wiring.data), *sorted(wiring.qubits)]))
        numbers = {qubit: number for number, qubit in enumerate(authors)}
        return [
            (NAMES[kind], tuple(numbers[wiring.qubits[wire]] for wire in own))
            for (kind, a, _), own in zip(steps, wires, strict=True)
            if kind in (*_USES, PREPARE_Z, PREPARE_X) and a in used
        ], authors

    def fault_at(self, pauli: Pauli, place: int) -> Fault:
        """In the author's terms. For a place, see `Flow.signatures`."""
        fault = fault_at(self.wiring, pauli, place)
        if 0 <= place < _STEPS_A_PAIR * self.n:
            return replace(fault, operation="", kind="input", number=0)
        is_data = fault.qubit in self.wiring.qubits[: 2 * self.n]
        of_pairs = {"gate": self.n, "reset": 2 * is_data, "measurement": 0}
        return replace(fault, number=fault.number - of_pairs[fault.kind])


def round_of(source: Source, listing: Listing, data: Sequence[int]) -> Round:
    """The source's listing as a round on these data qubits. InputError if it is not CSS."""
    n = len(data)
    ancillas = sorted({qubit for _, qubits in listing.operations for qubit in qubits} - set(data))
    cleared = sorted({*data, *ancillas}.intersection(source.cleared))
    operations = [*(("R", (qubit,)) for qubit in cleared), *listing.operations]
    opening, unready = _opening(operations, ancillas)
    notes = []
    if unready:
        names = " ".join(map(source.name_of, unready))
        notes.append(
            f"ancillas that no reset makes ready are taken as reset to |0> before each round: {names}"
        )

    # The other halves get numbers that no qubit has, until all are renumbered.
    halves = [~qubit for qubit in data]
    pairs: list[Operation] = []
    for half, qubit in zip(halves, data, strict=True):
        pairs += [("RX", (half,)), ("R", (qubit,)), ("CX", (half, qubit))]
    whole = Listing([*pairs, *opening, *operations], listing.inverted, [])
    whole = whole.renumbered([*data, *halves, *ancillas])
    qubits = [*data, *data, *ancillas]

    def name_of(qubit: int) -> str:
        return "the input of " * (n <= qubit < 2 * n) + f"qubit {source.name_of(qubits[qubit])}"

    try:
        wiring = unroll(flat_text(whole.to_stim()), 2 * n)
    except InputError:
        plain = css_form(whole, 2 * n, name_of)
        wiring = unroll(flat_text(plain.to_stim()), 2 * n)
        notes += counting_notes(
            *(replace(it, operations=it.operations[len(pairs) :]) for it in (whole, plain))
        )
    lost = [] if source.kept is None else gf2.null_space(source.kept, len(wiring.measurements))
    return Round(replace(wiring, qubits=[qubits[it] for it in wiring.qubits]), lost, tuple(notes))


def _opening(operations: list[Operation], ancillas: list[int]) -> tuple[list[Operation], list[int]]:
    """The resets that end a round and make ancillas ready for the next; and the ancillas that have none."""
    first: dict[int, str] = {}
    tails: dict[int, list[Operation]] = {}
    for name, qubits in operations:
        for qubit in qubits:
            first.setdefault(qubit, name)
            if name in RESETS:
                tails[qubit] = [(name, qubits)]
            elif name in MEASUREMENTS or len(qubits) == 2:
                tails.pop(qubit, None)
            elif qubit in tails:
                tails[qubit].append((name, qubits))
    waiting = [qubit for qubit in ancillas if first[qubit] not in RESETS]
    return [it for qubit in waiting for it in tails.get(qubit, ())], [it for it in waiting if it not in tails]
