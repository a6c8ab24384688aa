"""Reordering a circuit and recycling its measured qubits.

Each wire keeps its own steps in order, so every fault spreads as before and fault tolerance is kept.
"""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

import stim

from ftsearch.circuits.ending_order import EndingOrder, Room, ending_order
from ftsearch.circuits.instructions import flat_text
from ftsearch.circuits.steps import CNOT, HADAMARD, MEASURE_X, MEASURE_Z, PREPARE_Z, Step
from ftsearch.circuits.wiring import NAMES, Wiring, unroll
from ftsearch.errors import FtsearchError

Layers = list[list[Step]]


@dataclass(frozen=True)
class Reuse:
    """A circuit that recycles qubits. Its data still end on qubits 0..n-1."""

    circuit: stim.Circuit
    qubits: int
    depth: int
    proved_least: bool
    """Whether no order that keeps each wire's gates in sequence needs fewer qubits."""


def reuse_ancillas(
    circuit: stim.Circuit,
    n: int,
    max_qubits: int | None = None,
    max_depth: int | None = None,
    inputs: bool = False,
) -> Reuse:
    """The circuit on the fewest qubits found within `max_depth`, or on up to `max_qubits`.

    Unless the data are `inputs`, an ancilla may borrow a data qubit before that is first used. Noise
    in the circuit is dropped.
    """
    wiring, layers, proved = _recycle(unroll(flat_text(circuit), n, inputs), max_qubits, max_depth)
    places: dict[int, int] = {}
    lines, inverted = [], set(wiring.inverted)
    for layer in layers:
        for kind, a, b in layer:
            if inputs and kind == PREPARE_Z and a in wiring.data:
                continue
            targets = f"{wiring.qubits[a]} {wiring.qubits[b]}" if kind == CNOT else f"{wiring.qubits[a]}"
            if kind in (MEASURE_Z, MEASURE_X):
                places[b] = len(places)
                targets = "!" * (b in inverted) + targets
            lines.append(f"{NAMES[kind]} {targets}")
        lines.append("TICK")
    lines[-1:] = [
        " ".join(["DETECTOR", *(f"rec[{places[result] - len(places)}]" for result in check)])
        for check in wiring.checks
    ]
    qubits, depth = len(set(wiring.qubits)), wiring.gate_count_and_depth()[1]
    return Reuse(stim.Circuit("\n".join(lines)), qubits, depth, proved)


def recycle(wiring: Wiring, max_qubits: int) -> Wiring:
    """`reuse_ancillas` on a wiring. Results keep their numbers."""
    return _recycle(wiring, max_qubits, None)[0]


def _recycle(wiring: Wiring, max_qubits: int | None, max_depth: int | None) -> tuple[Wiring, Layers, bool]:
    wiring = replace(wiring, steps=[step for step in wiring.steps if step[0] != HADAMARD])
    order = ending_order(wiring, max_qubits or 0)
    if max_qubits is not None and order.qubits > max_qubits:
        raise FtsearchError(
            f"the circuit does not fit {max_qubits} qubits: the fewest "
            f"{'possible' if order.qubits == order.bound else 'found'} is {order.qubits}. Allow more"
        )
    schedule = _Schedule(wiring, order)

    @cache
    def on(qubits: int) -> tuple[Wiring, Layers]:
        layers, places = min(
            (schedule.run(priority, qubits) for priority in schedule.priorities()), key=lambda it: len(it[0])
        )
        return _rewired(wiring, layers, places), layers

    def depth_on(qubits: int) -> int:
        return on(qubits)[0].gate_count_and_depth()[1]

    most = min(max_qubits or len(wiring.qubits), len(wiring.qubits))
    qubits = most if max_qubits else order.qubits
    if max_depth is not None and depth_on(qubits) > max_depth:
        if depth_on(most) > max_depth:
            raise FtsearchError(
                f"the circuit does not fit depth {max_depth}: on {most} qubits it has depth {depth_on(most)}"
            )
        qubits = bisect_left(range(most), True, qubits, key=lambda count: depth_on(count) <= max_depth)
    recycled, layers = on(qubits)
    return recycled, layers, len(set(recycled.qubits)) == order.bound


def _rewired(wiring: Wiring, layers: Layers, places: list[int]) -> Wiring:
    data_first = dict.fromkeys([*(places[wire] for wire in wiring.data), *sorted(places)])
    numbers = {place: number for number, place in enumerate(data_first)}
    steps = [step for layer in layers for step in layer]
    measured = {b: index for index, (kind, _, b) in enumerate(steps) if kind in (MEASURE_Z, MEASURE_X)}
    return replace(
        wiring,
        written=steps,
        steps=steps,
        first_frames=[False] * len(places),
        qubits=[numbers[place] for place in places],
        measurements=[measured[number] for number in range(len(measured))],
    )


class _Schedule:
    """Layers of gates, run as soon as a qubit is free and the ancillas can still end in their order."""

    def __init__(self, wiring: Wiring, order: EndingOrder) -> None:
        self._steps, self._order, self._wire_count = wiring.steps, order, len(wiring.qubits)
        self._inputs = wiring.data if wiring.inputs else []
        self._wires = [(a, b) if kind == CNOT else (a,) for kind, a, b in wiring.steps]

    def priorities(self) -> list[list[tuple[int, ...]]]:
        """Sort keys for the steps: the longest chain of gates first, or what the next ancilla waits for."""
        by_chain, by_due = list[tuple[int, ...]](), list[tuple[int, ...]]()
        wire_chain, turns = [0] * self._wire_count, self._order.turns
        wire_due = [turns.get(wire, len(turns)) for wire in range(self._wire_count)]
        for index in reversed(range(len(self._steps))):
            wires = self._wires[index]
            chain = max(wire_chain[wire] for wire in wires) + len(wires) - 1
            due = min(wire_due[wire] for wire in wires)
            for wire in wires:
                wire_chain[wire], wire_due[wire] = chain, due
            by_chain.append((-chain, due, index))
            by_due.append((due, -chain, index))
        return [by_chain[::-1], by_due[::-1]]

    def run(self, priority: list[tuple[int, ...]], qubits: int) -> tuple[Layers, list[int]]:
        """The layers, and the qubit of each wire."""
        steps, wires_of = self._steps, self._wires
        # Each wire's steps still to do, last first.
        todo: list[list[int]] = [[] for _ in range(self._wire_count)]
        for index in reversed(range(len(steps))):
            for wire in wires_of[index]:
                todo[wire].append(index)
        # A wire waits at its next gate, or if it has none at its preparation.
        waits = [[i for i in mine if steps[i][0] == CNOT] or mine[-1:] for mine in todo]
        free, places, room = deque(range(qubits)), dict[int, int](), Room(self._order, qubits)
        layers: Layers = []

        def advance(wire: int) -> list[Step]:
            done = []
            while todo[wire] and steps[todo[wire][-1]][0] != CNOT:
                done.append(steps[todo[wire].pop()])
            return done

        def ready_on(wires: Iterable[int]) -> set[int]:
            heads = {waits[wire][-1] for wire in wires if waits[wire]}
            return {index for index in heads if all(waits[wire][-1] == index for wire in wires_of[index])}

        room.begin(self._inputs)
        places |= {wire: free.popleft() for wire in self._inputs}
        entering = [step for wire in self._inputs for step in advance(wire)]
        ready = list(ready_on(range(len(todo))))
        while ready:
            before, gates, active, blocked = [] if layers else entering, [], [], []
            for index in sorted(ready, key=priority.__getitem__):
                new = [wire for wire in wires_of[index] if wire not in places]
                if new and (len(new) > len(free) or not room.begin(new)):
                    blocked.append(index)
                    continue
                for wire in new:
                    places[wire] = free.popleft()
                    before += advance(wire)
                for wire in wires_of[index]:
                    waits[wire].pop()
                    active.append(wire)
                    del todo[wire][-1:]
                gates += [steps[index]] * (steps[index][0] == CNOT)
            after = [step for wire in active for step in advance(wire)]
            for wire in active:
                if not todo[wire] and wire in self._order.turns:
                    room.end(wire)
                    free.append(places[wire])
            layers.append(before + gates + after)
            ready = [*blocked, *ready_on(active)]
        return layers, [places[wire] for wire in range(len(todo))]
