"""Fitting a circuit to a device's couplings, so that it stays as fault tolerant as it was.

A faulty swap harms both its qubits, which is why an ordinary router breaks fault tolerance. Here a wire swaps
only with a hole: an ancilla in |0> that does nothing else, so that the fault is one on that wire alone.
A round's data step back at once, since they must leave where they came in.
"""

import heapq
import itertools
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from ftsearch.circuits.device import Device
from ftsearch.circuits.network import Network

OBSTACLE_STEPS = 2.0
"""What a path pays, on average, for a wire that has to step aside."""
TRIES, PATHS_TRIED = 8, 4
MOST_SHUFFLES = 40


@dataclass
class _Board:
    """Wires on sites, and the gates on sites that have brought them there."""

    device: Device
    rng: np.random.Generator
    inputs: int
    """How many wires come in."""
    site_of: dict[int, int] = field(default_factory=dict)
    first_wire: dict[int, int | None] = field(default_factory=dict)
    """For each site in use, the wire that is prepared there, or None for a hole."""
    gates: list[tuple[int, int]] = field(default_factory=list)
    steps: list[tuple[int, int, int]] = field(default_factory=list)
    """Since the last gate: the wire that moved, from where, and to where."""

    def _fork(self) -> "_Board":
        return _Board(
            self.device, self.rng, self.inputs, dict(self.site_of), dict(self.first_wire), [], [*self.steps]
        )

    def _path(
        self, start: int, is_goal: Callable[[int], bool], walls: Collection[int], toll: Callable[[int], float]
    ) -> list[int] | None:
        """The cheapest, from `start` to a goal."""
        queue, seen = [(0.0, [start])], {start, *walls}
        while queue:
            cost, path = heapq.heappop(queue)
            if is_goal(path[-1]):
                return path
            for site in self.device.neighbours[path[-1]]:
                if site not in seen:
                    seen.add(site)
                    heapq.heappush(queue, (cost + 1 + toll(site) * self.rng.exponential(), [*path, site]))
        return None

    def place(self, wire: int, near: int | None = None) -> bool:
        """Unless it has a site, prepare a wire on the unused one nearest to this, or to the middle."""
        if wire in self.site_of:
            return True
        start = self.device.largest_part[0] if near is None else near
        path = self._path(start, lambda site: site not in self.first_wire, (), lambda _: 0.3)
        if path:
            self.site_of[wire], self.first_wire[path[-1]] = path[-1], wire
        return bool(path)

    def _step(self, source: int, hole: int) -> None:
        if hole in self.first_wire:  # an unused site is known to hold |0>, which saves this gate
            self.gates.append((hole, source))
        self.first_wire.setdefault(hole, None)
        self.gates += [(source, hole), (hole, source)]
        mover = next(wire for wire, site in self.site_of.items() if site == source)
        self.site_of[mover] = hole
        self.steps.append((mover, source, hole))

    def _step_back(self) -> None:
        """Undo the steps, back to the first that moved an input."""
        steps = list(itertools.dropwhile(lambda step: step[0] >= self.inputs, self.steps))
        for _, source, hole in reversed(steps):
            self._step(hole, source)
        self.steps.clear()

    def _vacate(self, site: int, walls: Collection[int]) -> bool:
        """Push its wire, and any behind that, one step towards a hole."""
        taken = set(self.site_of.values())
        path = self._path(site, lambda it: it not in taken, walls, lambda _: 0.3) or []
        for place in range(len(path) - 1, 0, -1):
            self._step(path[place - 1], path[place])
        return bool(path)

    def _bring(self, mover: int, host: int) -> bool:
        """Move one wire next to another."""
        taken, goal = set(self.site_of.values()), self.site_of[host]
        path = self._path(
            self.site_of[mover], goal.__eq__, (), lambda site: 0.1 + OBSTACLE_STEPS * (site in taken)
        )
        assert path
        for place in range(1, len(path) - 1):
            here, ahead = path[place - 1 : place + 1]
            if not (self._vacate(ahead, {here, *path[place + 1 :]}) or self._vacate(ahead, {here, goal})):
                return False
            self._step(here, ahead)
        return True

    def _ways_to_join(self, control: int, target: int) -> Iterator["_Board"]:
        for mover, host in ((control, target), (target, control)) * (PATHS_TRIED // 2):
            if (board := self._fork())._bring(mover, host):
                board.gates.append((board.site_of[control], board.site_of[target]))
                board._step_back()
                yield board

    def join(self, control: int, target: int) -> bool:
        """Add a gate. False if its wires cannot be brought together."""
        for wire, other in ((control, target), (target, control)):
            if not self.place(wire, self.site_of.get(other)):
                return False
        for _ in range(MOST_SHUFFLES):
            if way := min(self._ways_to_join(control, target), key=lambda it: len(it.gates), default=None):
                self.site_of, self.first_wire = way.site_of, way.first_wire
                self.gates += way.gates
                self.steps.clear()
                return True
            self._vacate(int(self.rng.choice(list(self.site_of.values()))), ())
        return False

    def network(self, given: Network) -> Network:
        """A wire is numbered by what it holds at the end, and the holes come last."""
        sites = [self.site_of[wire] for wire in range(given.wires)]
        sites += sorted(set(self.first_wire) - set(sites))
        number = {site: wire for wire, site in enumerate(sites)}
        return Network(
            given.n,
            tuple((wire := self.first_wire[site]) is not None and given.plus[wire] for site in sites),
            tuple((number[control], number[target]) for control, target in self.gates),
            given.measure_x + (False,) * (len(sites) - given.wires),
            tuple(sites),
            given.inputs,
        )


def routed(
    network: Network, device: Device, rng: np.random.Generator, pause: Callable[[], object] = lambda: None
) -> Network | None:
    """The smallest of a few tries. None if the device has too few sites, or no room for wires to pass."""

    def one_try() -> Network | None:
        board = _Board(device, rng, network.prepared.start)
        for gate in network.gates:
            pause()
            if not board.join(*gate):
                return None
        return board.network(network) if all(map(board.place, range(network.wires))) else None

    return min(filter(None, (one_try() for _ in range(TRIES))), key=lambda it: it.ops, default=None)
