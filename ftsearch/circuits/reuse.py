"""Reordering a circuit and recycling its measured qubits.

Each wire keeps its own steps in order, so every fault spreads as before and fault tolerance is kept.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import stim

from ftsearch.circuits import steps as kinds
from ftsearch.circuits.instructions import flat_text
from ftsearch.circuits.steps import CNOT, HADAMARD, MEASURE_X, MEASURE_Z, Step
from ftsearch.circuits.wiring import Wiring, unroll
from ftsearch.errors import FtsearchError

SEARCH_BUDGET = 2_000_000
"""How many next ancillas the search for a better order may weigh."""

_NAMES = {
    CNOT: "CX",
    kinds.PREPARE_Z: "R",
    kinds.PREPARE_X: "RX",
    MEASURE_Z: "M",
    MEASURE_X: "MX",
    kinds.PAULI_X: "X",
    kinds.PAULI_Y: "Y",
    kinds.PAULI_Z: "Z",
}


@dataclass(frozen=True)
class Reuse:
    """A circuit that recycles qubits. Its data still end on qubits 0..n-1."""

    circuit: stim.Circuit
    qubits: int
    depth: int
    proved_least: bool
    """Whether no order that keeps each wire's gates in sequence needs fewer qubits."""


def reuse_ancillas(circuit: stim.Circuit, n: int, max_qubits: int | None = None) -> Reuse:
    """The circuit on the fewest qubits found, or on up to `max_qubits`, which leaves it shallower.

    An ancilla may borrow a data qubit before that is first used. Noise in the circuit is dropped.
    """
    wiring, layers, proved = _recycle(unroll(flat_text(circuit), n), max_qubits)
    places: dict[int, int] = {}
    lines, inverted = [], set(wiring.inverted)
    for layer in layers:
        for kind, a, b in layer:
            targets = f"{wiring.qubits[a]} {wiring.qubits[b]}" if kind == CNOT else f"{wiring.qubits[a]}"
            if kind in (MEASURE_Z, MEASURE_X):
                places[b] = len(places)
                targets = "!" * (b in inverted) + targets
            lines.append(f"{_NAMES[kind]} {targets}")
        lines.append("TICK")
    lines[-1:] = [
        " ".join(["DETECTOR", *(f"rec[{places[result] - len(places)}]" for result in check)])
        for check in wiring.checks
    ]
    qubits, depth = len(set(wiring.qubits)), wiring.gate_count_and_depth()[1]
    return Reuse(stim.Circuit("\n".join(lines)), qubits, depth, proved)


def recycle(wiring: Wiring, max_qubits: int | None = None) -> tuple[Wiring, bool]:
    """`reuse_ancillas` on a wiring, and whether its count is proved least. Results keep their numbers."""
    recycled, _, proved = _recycle(wiring, max_qubits)
    return recycled, proved


def _recycle(wiring: Wiring, max_qubits: int | None) -> tuple[Wiring, list[list[Step]], bool]:
    steps = [step for step in wiring.steps if step[0] != HADAMARD]
    # A wire's cone is the set of wires that must have begun before it can end.
    cones = [1 << wire for wire in range(len(wiring.qubits))]
    ends = {}
    for index, (kind, a, b) in enumerate(steps):
        ends[a] = index
        if kind == CNOT:
            ends[b] = index
            cones[a] = cones[b] = cones[a] | cones[b]
    ancillas = sorted(set(ends) - set(wiring.data), key=ends.__getitem__)
    order, bound = _least_order(cones, ancillas, len(wiring.data), max_qubits or 0)
    least = max(len(wiring.data), _peak(cones, order))
    if max_qubits is not None and least > max_qubits:
        raise FtsearchError(
            f"the circuit does not fit {max_qubits} qubits: the fewest "
            f"{'possible' if least == bound else 'found'} is {least}. Allow more"
        )

    schedule = _Schedule(steps, cones, order, wiring.data, max_qubits or least)
    layers, places = min(map(schedule.run, schedule.priorities()), key=lambda result: len(result[0]))
    numbers = list(dict.fromkeys([*(places[wire] for wire in wiring.data), *sorted(places)]))
    steps = [step for layer in layers for step in layer]
    measured = {b: index for index, (kind, _, b) in enumerate(steps) if kind in (MEASURE_Z, MEASURE_X)}
    recycled = replace(
        wiring,
        written=steps,
        steps=steps,
        first_frames=[False] * len(places),
        qubits=[numbers.index(place) for place in places],
        measurements=[measured[number] for number in range(len(measured))],
    )
    return recycled, layers, len(numbers) == bound


def _peak(cones: list[int], order: Sequence[int], begun: int = 0, ended: int = 0) -> int:
    """The most wires alive at once, if the ancillas end in this order and nothing begins early."""
    peak = 0
    for wire in order:
        if not ended >> wire & 1:
            begun |= cones[wire]
            peak = max(peak, (begun & ~ended).bit_count())
            ended |= 1 << wire
    return peak


def _least_order(cones: list[int], ancillas: list[int], n: int, enough: int) -> tuple[list[int], int]:
    """The best order found in which to end the ancillas, and a lower bound on the qubits of any order."""
    best, budget = ancillas, SEARCH_BUDGET
    bound = max(n, min((cones[wire].bit_count() for wire in ancillas), default=0))
    # A set of ended ancillas that is a dead end stays one under a lower cap.
    dead: set[int] = set()
    while (cap := _peak(cones, best) - 1) >= max(bound, enough):
        stack: list[tuple[tuple[int, ...], int, int]] = [((), 0, 0)]
        path: list[int] = []
        while stack and len(stack[-1][0]) < len(ancillas):
            order, begun, ended = stack.pop()
            if ended in dead:
                continue
            dead.add(ended)
            path[len(order) :] = [ended]
            budget -= len(ancillas) - len(order)
            if budget < 0:
                return best, bound
            room = cap - (begun & ~ended).bit_count()
            costs = sorted(((cones[w] & ~begun).bit_count(), w) for w in ancillas if not ended >> w & 1)
            # An ancilla that frees as many qubits as it takes is never worse taken now.
            for cost, wire in reversed(costs[:1] if costs[0][0] <= 1 else costs):
                if cost <= room:
                    stack.append(((*order, wire), begun | cones[wire], ended | 1 << wire))
        if not stack:
            return best, cap + 1
        best = list(stack[-1][0])
        dead.difference_update(path)
    return best, bound


class _Schedule:
    """Layers of gates, run as soon as a qubit is free and the ancillas can still end in their order."""

    def __init__(
        self, steps: list[Step], cones: list[int], order: list[int], data: list[int], qubits: int
    ) -> None:
        self._steps, self._cones, self._order, self._data = steps, cones, order, set(data)
        self._qubits = min(qubits, len(cones))

    def _wires(self, index: int) -> tuple[int, ...]:
        kind, a, b = self._steps[index]
        return (a, b) if kind == CNOT else (a,)

    def priorities(self) -> list[Callable[[int], object]]:
        """Sort keys for the steps: the longest chain of gates first, or what the next ancilla waits for."""
        chain, due = [0] * len(self._steps), [0] * len(self._steps)
        wire_chain, wire_due = [0] * len(self._cones), [len(self._order)] * len(self._cones)
        for place, wire in enumerate(self._order):
            wire_due[wire] = place
        for index in reversed(range(len(self._steps))):
            wires = self._wires(index)
            chain[index] = max(wire_chain[wire] for wire in wires) + len(wires) - 1
            due[index] = min(wire_due[wire] for wire in wires)
            for wire in wires:
                wire_chain[wire], wire_due[wire] = chain[index], due[index]
        return [lambda index: (-chain[index], due[index]), lambda index: (due[index], -chain[index])]

    def run(self, priority: Callable) -> tuple[list[list[Step]], list[int]]:
        """The layers, and the qubit of each wire."""
        steps = self._steps
        # Each wire's steps still to do, last first.
        todo: list[list[int]] = [[] for _ in self._cones]
        for index in reversed(range(len(steps))):
            for wire in self._wires(index):
                todo[wire].append(index)
        # A wire waits at its next gate, or if it has none at its preparation.
        waits = [[i for i in mine if steps[i][0] == CNOT] or mine[-1:] for mine in todo]
        free, places = list(range(self._qubits)), [0] * len(todo)
        layers: list[list[Step]] = []
        begun = ended = 0

        def advance(wire: int) -> list[Step]:
            done = []
            while todo[wire] and steps[todo[wire][-1]][0] != CNOT:
                done.append(steps[todo[wire].pop()])
            return done

        while any(waits):
            heads = {mine[-1] for mine in waits if mine}
            ready = [i for i in sorted(heads) if all(waits[wire][-1] == i for wire in self._wires(i))]
            before, gates, active = [], [], []
            for index in sorted(ready, key=priority):
                new = [wire for wire in self._wires(index) if not begun >> wire & 1]
                widened = begun | sum(1 << wire for wire in new)
                if new and (
                    len(new) > len(free) or _peak(self._cones, self._order, widened, ended) > self._qubits
                ):
                    continue
                begun = widened
                for wire in new:
                    places[wire] = free.pop(0)
                    before += advance(wire)
                for wire in self._wires(index):
                    waits[wire].pop()
                    active.append(wire)
                    del todo[wire][-1:]
                gates += [steps[index]] * (steps[index][0] == CNOT)
            after = [step for wire in active for step in advance(wire)]
            for wire in active:
                if not todo[wire] and wire not in self._data:
                    ended |= 1 << wire
                    free.append(places[wire])
            layers.append(before + gates + after)
        return layers, places
