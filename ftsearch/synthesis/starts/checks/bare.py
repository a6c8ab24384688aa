"""A round with one ancilla for each check, in few layers, and with as few dangerous sets as can be found."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.codes import gf2
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.anneal.chain import Chain
from ftsearch.synthesis.starts import Workbench
from ftsearch.synthesis.starts.checks.generators import Generators
from ftsearch.synthesis.starts.checks.hooks import harmful_sets
from ftsearch.synthesis.starts.checks.symmetry import Gate, orbits, symmetries
from ftsearch.synthesis.starts.checks.timetable import Hook, Timetable

CONFLICTS = 750
"""The solver's budget for one timetable, for each unit of `encoder_effort`. It grows with the depth."""
GROUPS = 4
MOST_SOLUTIONS, JUDGED_SOLUTIONS = 30, 4
MOST_CUTS = 200


class Bare(NamedTuple):
    lost: int
    """How far its distance falls short."""
    dangers: float
    """The smallest dangerous sets."""
    network: Network

    @property
    def rank(self) -> tuple[float, ...]:
        return self.lost, self.dangers, self.network.ops, self.network.depth


def bare_round(bench: Workbench, x: Generators, z: Generators) -> Bare:
    """The shallowest found, unless the next depth gives a better one."""
    needed = _Checks(bench, x.needed, z.needed)
    whole = _Checks(bench, x.needed + x.spare, z.needed + z.spare)
    moves = symmetries(whole.kinds, whole.gates)
    groups = [orbits(whole.gates, moves, bench.rng) for _ in range(GROUPS)]
    ways = [(whole, classes) for classes in groups if len(set(classes)) < len(classes)]
    ways.append((needed, list(range(len(needed.gates)))))
    found: list[Bare] = []
    for depth in _depths(needed.least_depth):
        is_last = bool(found)
        for checks, classes in ways:
            for bare in checks.rounds(classes, depth, needed):
                if not bare.lost and len(bare.network.measure_x) == len(needed.rows):
                    return bare
                found.append(bare)
        if is_last or (found and depth >= (bench.depth_cap or math.inf)):
            break
    return min(found, key=lambda it: it.rank)


def _depths(least: int) -> Iterator[int]:
    """The deeper, the easier to solve."""
    extra = 0
    while True:
        yield max(least, 1) + extra
        extra += 1 + extra // 2


@dataclass
class _Checks:
    """Each has an ancilla: wires n, n + 1, ..., those for X first."""

    bench: Workbench
    x: list[int]
    z: list[int]

    def __post_init__(self) -> None:
        n = self.bench.problem.n
        self.rows = [*((True, row) for row in self.x), *((False, row) for row in self.z)]
        self.kinds: list[bool | None] = [*[None] * n, *(in_x for in_x, _ in self.rows)]
        self.gates: list[Gate] = []
        self._places: dict[tuple[bool, int], range] = {}
        for ancilla, (in_x, row) in enumerate(self.rows, n):
            self._places[in_x, row] = range(len(self.gates), len(self.gates) + row.bit_count())
            self.gates += [(ancilla, qubit) if in_x else (qubit, ancilla) for qubit in gf2.support(row)]
        self.least_depth = int(np.bincount(np.array(self.gates, int).ravel(), minlength=1).max())

    def rounds(self, classes: Sequence[int], depth: int, needed: "_Checks") -> Iterator[Bare]:
        """Solve, rule out the harmful hooks of that solution, and solve again."""
        bench = self.bench
        if depth < self.least_depth:
            return
        timetable = Timetable(bench.problem.n, self.gates, classes, depth, bench.rng)
        conflicts = round(CONFLICTS * max(bench.settings.encoder_effort, 1) * depth / (self.least_depth or 1))
        solutions: list[list[int]] = []
        for _ in range(MOST_SOLUTIONS):
            bench.pause()
            if (layers := timetable.solve(conflicts)) is None:
                break
            if not (harmful := self._harmful(True, layers) + self._harmful(False, layers)):
                yield Bare(0, 0, needed.timed_as(self, layers))
                return
            solutions.append(layers)
            for hooks in harmful:
                timetable.forbid(hooks)
        # A hook that could do harm may still be caught by when the other checks run.
        for layers in solutions[-JUDGED_SOLUTIONS:]:
            yield (bare := self._judged(self.timed_as(self, layers)))
            if not bare.lost and self.rows != needed.rows:
                yield self._judged(needed.timed_as(self, layers))

    def timed_as(self, larger: "_Checks", layers: list[int]) -> Network:
        """These checks, at their times in a schedule that may have more."""
        n, plus = self.bench.problem.n, tuple(map(bool, self.kinds))
        times = [layers[place] for row in self.rows for place in larger._places[row]]
        gates = tuple(gate for _, gate in sorted(zip(times, self.gates, strict=True)))
        return Network(n, plus, gates, plus[n:], inputs=True)

    def _judged(self, network: Network) -> Bare:
        problem, size = self.bench.problem, 1
        with contextlib.suppress(SynthesisError):
            for size in range(1, problem.t + 1):
                self.bench.pause()
                if dangers := Chain(problem, network, largest=(size, size)).danger_count:
                    return Bare(problem.t + 1 - size, dangers, network)
            return Bare(0, 0, network)
        return Bare(problem.t + 1 - size, math.inf, network)

    def _harmful(self, in_x: bool, layers: list[int]) -> list[list[Hook]]:
        problem, hooks = self.bench.problem, []
        for ancilla, places in enumerate(self._places.values(), problem.n):
            if self.kinds[ancilla] == in_x:
                order = sorted(places, key=layers.__getitem__)
                hooks += [(ancilla, frozenset(order[:cut])) for cut in range(2, len(order) - 1)]
        errors = [gf2.from_support(min(self.gates[place]) for place in side) for _, side in hooks]
        seeing = problem.z_stabilizers if in_x else problem.x_stabilizers
        sets = harmful_sets(errors, seeing, problem.n, problem.t, self.bench.rng) if hooks else []
        return [[hooks[it] for it in chosen] for chosen in sets[:MOST_CUTS]]
