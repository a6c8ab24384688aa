"""Joining gadgets, leg to leg, into one circuit."""

import heapq

from ftsearch.circuits.network import Network
from ftsearch.synthesis.starts.construction.gadgets import LEG, Step


class Assembly:
    """Runs each gadget up to its next leg, and joins two legs at a time."""

    def __init__(self, pivots: set[int], gadgets: list[tuple[Step, ...]]) -> None:
        self._pivots = pivots
        self._steps_left = [list(reversed(steps)) for steps in gadgets]
        self._wires = {(qubit, 0): qubit for qubit in range(len(gadgets))}
        self._gates: list[tuple[int, int]] = []
        self._reached: dict[int, int] = {}
        for qubit in range(len(gadgets)):
            self._run_to_leg(qubit)

    def join(self, edges: list[tuple[int, int]]) -> None:
        """Legs are interchangeable, so the edges can go in any order. The earliest keeps it shallow."""
        queue = sorted((self._urgency(edge), edge) for edge in edges)
        while queue:
            urgency, edge = heapq.heappop(queue)
            if (now := self._urgency(edge)) > urgency:
                heapq.heappush(queue, (now, edge))
                continue
            self._add(*(self._wire(qubit, self._steps_left[qubit].pop()[0]) for qubit in edge))
            for qubit in edge:
                self._run_to_leg(qubit)

    def network(self, n: int, inputs: bool = False) -> Network:
        """The first n gadgets end as the data, and all else is measured."""
        plus = tuple((qubit in self._pivots) == (wire == 0) for qubit, wire in self._wires)
        return Network(n, plus, tuple(self._gates), plus[n:], inputs=inputs)

    def _urgency(self, edge: tuple[int, int]) -> tuple[int, int]:
        legs = (self._wire(qubit, self._steps_left[qubit][-1][0]) for qubit in edge)
        return max(self._reached.get(leg, 0) for leg in legs), -sum(len(self._steps_left[it]) for it in edge)

    def _run_to_leg(self, qubit: int) -> None:
        steps = self._steps_left[qubit]
        while steps and steps[-1][1] != LEG:
            wires = [self._wire(qubit, wire) for wire in steps.pop()]
            self._add(*(wires if qubit in self._pivots else reversed(wires)))

    def _wire(self, qubit: int, wire: int) -> int:
        return self._wires.setdefault((qubit, wire), len(self._wires))

    def _add(self, control: int, target: int) -> None:
        self._gates.append((control, target))
        layer = 1 + max(self._reached.get(control, 0), self._reached.get(target, 0))
        self._reached[control] = self._reached[target] = layer
