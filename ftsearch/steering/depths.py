"""Sharing trials among depths. A circuit found at one depth seeds those beside it."""

from collections import defaultdict
from collections.abc import Sequence

from ftsearch.steering.ladder import Step
from ftsearch.store.ranking import depth_front
from ftsearch.store.rows import Row

FIRST_STRETCH, GROWTH = 3.0, 1.4
"""Each further trial at one depth is longer."""
STARTS_EVERY = 3
"""At a tight depth, one trial in this many has a new start."""
SHALLOW_WEIGHT = 3
"""The least depth so far and the next below get this many times the effort of another."""


class Depths:
    """The front of one problem, and the effort spent at each depth. The rows alone rebuild it."""

    def __init__(self) -> None:
        self.front: list[Row] = []
        self._stretches: dict[int, dict[int, float]] = defaultdict(dict)
        """By depth aim and trial."""

    def effort(self, aim: int) -> float:
        return sum(self._stretches[aim].values())

    @property
    def total_effort(self) -> float:
        return sum(map(self.effort, self._stretches))

    def begin(self, number: int, aim: int, stretch: float) -> None:
        self._stretches[aim][number] = stretch

    def tell(self, row: Row) -> None:
        if not row.from_walk:
            self.begin(row.trial, row.settings.get("depth_aim", 0), row.settings.get("stretch", 1.0))
        if row.size:
            self.front = depth_front([*self.front, row])

    def press(self, cap: int, most_stretch: float) -> Step:
        """A trial that aims one layer below the shallowest circuit, until one is within the cap."""
        return self._step(max(self._depths[-1] - 1, cap), most_stretch)._replace(is_tight=True)

    def spread(self, cap: int | None, most_stretch: float, may_start: bool) -> Step:
        """A trial at the depth that is owed the most effort."""
        deepest, least = self._depths[0], self._depths[-1]
        aims = range(max(least - 1, 1), max(min(deepest, cap or deepest), least - 1, 1) + 1)
        aim = min(aims, key=lambda it: self.effort(it) / (SHALLOW_WEIGHT if it <= least else 1))
        step = self._step(aim, most_stretch)
        if may_start and step.is_tight and len(self._stretches[aim]) % STARTS_EVERY == 0:
            # A start is twice as large, and effort is counted for each op.
            return step._replace(parent=None, stretch=max(step.stretch / 2, 1.01))
        return step

    @property
    def _depths(self) -> Sequence[int]:
        return [row.size[1] for row in self.front if row.size]

    def _step(self, aim: int, most_stretch: float) -> Step:
        depths, tries = self._depths, len(self._stretches[aim])
        deeper = sum(depth > aim for depth in depths)
        # The best that fits and the nearest that does not take turns.
        parents = self.front[max(deeper - 1, 0) : deeper + 1]
        stretch = round(max(min(FIRST_STRETCH * GROWTH ** min(tries, 20), most_stretch), 1.01), 2)
        is_tight = 3 * aim <= depths[0] + 2 * depths[-1]
        return Step(stretch, parents[tries % len(parents)], depth_aim=aim, is_tight=is_tight)
