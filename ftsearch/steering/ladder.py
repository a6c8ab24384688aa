"""Sharing one problem's budget between many short starts and ever longer continuations of the best."""

import bisect
import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from ftsearch.store.ranking import rank
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Goal

GROWTH = 4
"""A trial anneals this many times as long as one on the rung below."""
THINNING = 2
"""One trial in this many is continued. Less than GROWTH, as large codes gain most from long anneals."""
TOP_RUNG = 6
KEPT = 64
"""Rows that wait on each rung."""


class Step(NamedTuple):
    stretch: float
    parent: Row | None
    until: float = 1.0
    from_walk: bool = False
    depth_aim: int = 0
    is_tight: bool = False
    changes: Mapping[str, Any] = MappingProxyType({})
    """Axes that override the parent's."""


class Ladder:
    """Asynchronous successive halving. A rung is read from `stretch`, so the rows alone rebuild it."""

    def __init__(self, goal: Goal, thinning: int = THINNING, growth: float = GROWTH) -> None:
        self._goal, self._thinning, self._growth = goal, thinning, growth
        self._waiting: dict[int, list[Row]] = defaultdict(list)
        self._finished: Counter[int] = Counter()
        self._running: dict[int, int] = {}
        self.best: Row | None = None
        """It is past the caps if they all are."""
        self.pace = 0.0
        """Seconds for each unit of stretch, on the highest rung timed."""
        self._timed_rung = -1

    def ask(self, number: int, seconds_left: float) -> Step:
        """The highest rung that is owed a trial. With nothing to continue, the start itself is longer."""
        begun = self._finished + Counter(self._running.values())
        owed = (it for it in range(TOP_RUNG, 0, -1) if begun[it] < self._finished[it - 1] // self._thinning)
        rung = next(owed, 0)
        parent = self._waiting[rung - 1].pop(0) if rung and self._waiting[rung - 1] else None
        if rung == TOP_RUNG:
            parent = self.best
        stretch = round(float(self._growth**rung), 2)
        # An anneal that is cut off has not cooled, so the last ones are sized to end in time.
        if rung and stretch * self.pace > 0.9 * seconds_left:
            stretch, parent = max(round(0.9 * seconds_left / self.pace, 2), 1.01), self.best
        self._running[number] = rung
        return Step(stretch, parent)

    def hand_over(self, lost: int, heir: int) -> None:
        """Let a new trial take the place of a running one on its rung."""
        if lost in self._running:
            self._running[heir] = self._running[lost]

    def tell(self, row: Row) -> None:
        stretch = row.settings.get("stretch", 1.0)
        rung = min(round(math.log(max(stretch, 1), self._growth)), TOP_RUNG)
        if self._running.pop(row.trial, None) is None and row.parent is not None:
            for rows in self._waiting.values():
                rows[:] = [waiting for waiting in rows if waiting.trial != row.parent]
        if row.interrupted or row.walk or row.settings.get("polishing") or row.settings.get("nudging"):
            rung = max(rung - 1, 0)
        else:
            self._finished[rung] += 1
            if row.seconds and stretch and rung >= self._timed_rung and not row.from_walk:
                self._timed_rung, self.pace = rung, row.seconds / stretch
        if row.size:
            bisect.insort(self._waiting[rung], row, key=self.merit)
            del self._waiting[rung][KEPT:]
            if self.best is None or self.merit(row) < self.merit(self.best):
                self.best = row

    def merit(self, row: Row) -> tuple[float, ...]:
        assert row.size
        return self._goal.excess(*row.size), *(
            rank(row, self._goal.objective.ranking) if row.ok else row.size
        )
