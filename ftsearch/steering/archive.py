"""The best few circuits of each niche. A niche is a depth, as far as the goal tells depths apart."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ftsearch.store.ranking import error_rank
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Goal, Objective

KEPT = 16
LAYER_COST = 0.2
"""What a layer past an aim counts for."""
TIE_BREAK = 1e-6
"""What a layer counts for."""
LOG_P = math.log(1e-3)
"""Error terms of different orders are compared at this p."""
UNRATED = 100.0
"""Puts a circuit with no error rate behind all that have one."""


class Entry(NamedTuple):
    cost: float
    """The logarithm of what the goal minimises, so that a difference is a relative gain."""
    ops: int
    depth: int
    family: int
    """The trial that brought it, or an ancestor, into its niche."""
    row: Row

    @property
    def is_annealed(self) -> bool:
        return 0 not in (self.row.settings.get("stretch"), self.row.settings.get("refine_effort"))

    def aimed_cost(self, aim: int) -> float:
        return self.cost + LAYER_COST * max(self.depth - aim, 0)


class Archive:
    """It keeps one circuit of each family: a leg's result often shares its parent's structure."""

    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._niches: dict[int, list[Entry]] = defaultdict(list)

    def __iter__(self) -> Iterator[Entry]:
        return (entry for entries in self._niches.values() for entry in entries)

    def record(self, depth: float, annealed: bool = False) -> float:
        """The least cost within a depth."""
        fitting = (it for it in self if it.depth <= depth and (it.is_annealed or not annealed))
        return min((entry.cost for entry in fitting), default=math.inf)

    def add(self, row: Row, parent: Entry | None) -> Entry | None:
        """The row's entry, whether or not it is good enough to stay. None if it has no circuit."""
        if not row.size:
            return None
        ops, depth = row.size
        niche = self._niche(depth)
        family = parent.family if parent and self._niche(parent.depth) == niche else row.trial
        entry = Entry(self._cost(row, ops) + TIE_BREAK * depth, ops, depth, family, row)
        families: dict[int, Entry] = {}
        # Of equals the newest stays, so that legs drift across a plateau.
        for it in sorted([entry, *self._niches[niche]], key=lambda it: it.cost):
            families.setdefault(it.family, it)
        self._niches[niche] = list(families.values())[:KEPT]
        return entry

    def _niche(self, depth: int) -> int:
        if self._goal.objective.tries_each_depth:
            return depth
        return max(depth - self._goal.max_depth, 0) if self._goal.max_depth else 0

    def _cost(self, row: Row, ops: int) -> float:
        if self._goal.objective is Objective.ANCILLA and row.data_errors:
            return math.log(row.data_errors)
        if not self._goal.objective.is_weighed:
            return math.log(max(ops, 1))
        negated_order, coefficient = error_rank(row)
        if math.isfinite(coefficient) and self._goal.objective is Objective.ERROR:
            return math.log(max(coefficient, 1e-20)) - negated_order * LOG_P
        return UNRATED + math.log(max(ops, 1))
