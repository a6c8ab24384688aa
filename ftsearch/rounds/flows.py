"""What a round does to the operators of one type, and the detectors and faults that follow from that.

A flow is a product of inputs, results and outputs whose value is fixed. It is a mask of them, in that order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ftsearch.circuits.flow import Flow, Pauli, pull_back
from ftsearch.circuits.steps import MEASURE_X, MEASURE_Z
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError
from ftsearch.faults.counterexample import pauli_string
from ftsearch.rounds.circuit import Round
from ftsearch.rounds.model import MOST_FAULTS, Effect, FaultModel


class Parts(NamedTuple):
    """Of a flow, each as a mask of its own."""

    entering: int
    results: int
    leaving: int


class Flows:
    """Those that faults of one type can flip: for X faults, the flows of Z operators."""

    def __init__(self, circuit: Round, code: CSSCode, fault: Pauli) -> None:
        self.circuit, self.fault = circuit, fault
        seen_in = code if fault is Pauli.X else code.dual()
        self._checks, self._logicals = seen_in.z_checks, seen_in.z_logicals
        wiring, n = circuit.wiring, circuit.n
        self._outputs = n + len(wiring.measurements)
        self._width = self._outputs + n

        randomizers = self._pull_back([1 << bit for bit in range(self._width)]).randomizers
        # A flow can read neither the results of the other basis nor those that are not kept.
        other = MEASURE_X if fault is Pauli.X else MEASURE_Z
        unread = [1 << it for it, index in enumerate(wiring.measurements) if wiring.steps[index][0] == other]
        randomizers += [mask << n for mask in (*unread, *circuit.lost)]
        self._clashes = gf2.transpose(randomizers, self._width)
        """For each input, result and output, what makes it random."""
        self._results = gf2.Span()
        for bit in range(n, self._outputs):
            # The low bits record which results were added together.
            if (rest := self._results.reduce(self._clashes[bit] << self._width | 1 << bit)) >> self._width:
                self._results.add(rest)
        self.readings = gf2.null_space(randomizers, self._outputs)
        """A basis of the flows with no output. Each measures its input part, or with none is a flag."""

    def defect(self, names: Sequence[str]) -> str:
        """What the round fails to do, or empty. `names` are those of the data qubits."""
        measured = gf2.Span(map(self._input, self.readings))
        demands = [("measure the stabilizer", [it for it in self._checks if it not in measured])]
        for kind, rows in (("stabilizer", self._checks), ("logical operator", self._logicals)):
            demands.append((f"keep the {kind}", [it for it in rows if self.keeping(it) is None]))
        for demand, missed in demands:
            if missed:
                return f"It does not {demand} {_operator(self.fault.other, missed[0], names)}."
        return ""

    def keeping(self, operator: int) -> int | None:
        """The flow that takes an operator from the input to the output, or None. It is linear."""
        ends, clashes = operator | operator << self._outputs, 0
        for bit in gf2.support(ends):
            clashes ^= self._clashes[bit]
        flow = self._results.reduce(clashes << self._width | ends)
        return None if flow >> self._width else flow

    def detectors(self) -> list[tuple[int, int]]:
        """For each reading, its flow and the flow of the round before that gives the value to expect.

        Readings that depend on each other need no detector of their own: their sum is one of these over time.
        """
        return [(it, it ^ self._kept(self._input(it)) if self._input(it) else 0) for it in self.readings]

    def observables(self) -> list[int]:
        """The flow of each logical operator. Its results give the Pauli frame."""
        return [self._kept(it) for it in self._logicals]

    def parts(self, flow: int) -> Parts:
        return Parts(self._input(flow), flow % (1 << self._outputs) >> self.circuit.n, flow >> self._outputs)

    def repeated(self, rounds: int) -> "Repetitions":
        """The faults of this many rounds between two ideal read-outs. Neither type may have a defect."""
        detectors = self.detectors()
        flows = [now for now, _ in detectors] + [before for _, before in detectors] + self.observables()
        pulled = self._pull_back(gf2.transpose(flows, self._width))
        assert not pulled.randomizers, "a detector or an observable is random"

        # A fault fires detectors of its own round and of the next. One that fires only those of the next
        # is listed with that round.
        layer = len(detectors)
        origins: dict[Effect, tuple[int, int]] = {}
        for mask, place in reversed(pulled.signatures.items()):
            fired = gf2.support(mask & (1 << 2 * layer) - 1)
            is_late = bool(fired) and fired[0] >= layer
            effect = Effect(tuple([it - layer * is_late for it in fired]), mask >> 2 * layer)
            origins.setdefault(effect, (-is_late, place))
        if (total := len(origins) * rounds) > MOST_FAULTS:
            raise InputError(
                f"{rounds} such rounds have {total:,} different faults, and at most {MOST_FAULTS:,} are "
                "supported: give a smaller round or code"
            )
        # A least set can be moved to begin in the first round. A round without a fault would part it in two.
        return Repetitions(FaultModel(list(origins), len(origins), rounds, layer), list(origins.values()))

    def _input(self, flow: int) -> int:
        return flow & (1 << self.circuit.n) - 1

    def _kept(self, operator: int) -> int:
        flow = self.keeping(operator)
        assert flow is not None, "the round has a defect"
        return flow

    def _pull_back(self, masks: list[int]) -> Flow:
        """With a mask for each input, result and output."""
        n, outputs = self.circuit.n, self._outputs
        return pull_back(self.circuit.wiring, self.fault, masks[outputs:] + masks[:n], masks[n:outputs])


@dataclass(frozen=True)
class Repetitions:
    model: FaultModel
    origins: list[tuple[int, int]]

    def origin(self, fault: int) -> tuple[int, int]:
        """The round of a fault of the model, and its place in that round."""
        number, index = divmod(fault, len(self.origins))
        return number + self.origins[index][0], self.origins[index][1]


def _operator(pauli: Pauli, qubits: int, names: Sequence[str]) -> str:
    members = [names[qubit] for qubit in gf2.support(qubits)]
    if all(map(str.isdigit, members)):
        return pauli_string(pauli, list(map(int, members)))
    return f"{pauli} on {' '.join(members)}"
