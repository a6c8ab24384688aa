"""Sharing confined trials among depths. A circuit found at one depth seeds those beside it.

A small circuit that is pressed down a layer at a time stays far smaller than a start inside the cap gets.
But the last layers seldom give, so the shallow end needs such starts too.
"""

from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, auto

from ftsearch.steering.ladder import Step
from ftsearch.steering.press_queue import PressQueue, boldness, promised_ops
from ftsearch.store.ranking import depth_front
from ftsearch.store.rows import Row

FIRST_STRETCH, GROWTH = 2.0, 1.3
"""Each further trial of one task is longer, but a press only if it takes the same family of circuits."""
LEAST_GAIN, MOST_GAIN = 0.03, 0.25
"""A task's share of the effort goes by the share of the ops that it could save, within these bounds."""
START_DEPTHS, START_WEIGHT, STARTS_OF_A_LENGTH = 3, 0.4, 3
LOOSE_START_STRETCH, LOOSE_START_WEIGHT = 1.5, 0.12
"""A longer start above the cap settles into a structure that needs its extra layer."""
LEAST_PRESS = 250
"""Stretch times ops, at the cap. A shorter press ends before it has shed the ops that it added."""
FREE_SHARES = 0.7, 0.3
"""Of the effort so far, at first and at last."""
PATIENCE = 3
"""That share falls once the effort is this many times what the last saving took."""


class Way(Enum):
    PRESS = auto()
    SHRINK = auto()
    START = auto()


Task = tuple[int, Way]
"""With the depth that it aims at."""


class Depths:
    """The front of one problem, and the effort spent on each task. The rows alone rebuild it."""

    def __init__(self, free_aim: int) -> None:
        """`free_aim` is the depth aim of the trials that seek the smallest circuit."""
        self.front: list[Row] = []
        self._free_aim, self._effort_at_last_saving = free_aim, 0.0
        self._queue = PressQueue()
        self._stretches: dict[Task, dict[int, float]] = defaultdict(dict)

    @property
    def _free_effort(self) -> float:
        return sum(self._effort((self._free_aim, way)) for way in Way)

    def is_free_owed(self, progress: float) -> bool:
        """Whether the smallest circuit, which seeds the others, is behind its share of the effort."""
        free = self._free_effort
        aimed = sum(self._effort(task) for task in self._stretches if task[0] not in (0, self._free_aim))
        hope = min(PATIENCE * (self._effort_at_last_saving + FIRST_STRETCH) / max(free, 1), 1)
        return free <= hope * (FREE_SHARES[0] * (1 - progress) + FREE_SHARES[1] * progress) * (free + aimed)

    def begin(self, number: int, aim: int, stretch: float, parent: int | None) -> None:
        way = Way.START if parent is None else Way.SHRINK
        if parent is not None and self._queue.is_deeper(parent, aim):
            way = Way.PRESS
            self._queue.begin(number, parent, aim)
        self._stretches[aim, way][number] = stretch

    def tell(self, row: Row) -> None:
        if not row.from_walk:
            aim, stretch = row.settings.get("depth_aim", 0), row.settings.get("stretch", 1.0)
            self.begin(row.trial, aim, stretch, row.parent)
        if row.size:
            if not self.front or _ops(row) < _ops(self.front[0]):
                self._effort_at_last_saving = self._free_effort
            self.front = depth_front([*self.front, row])
            self._queue.tell(row)

    def press(self, cap: int, most_stretch: float, may_start: bool) -> Step | None:
        """A trial on the way down to the cap, if any circuit is deeper. A nearer aim is worth more."""
        offers = [
            (weight / (1 + task[0] - cap), task, parent)
            for weight, task, parent in self._offers(cap, None)
            if task != (cap, Way.SHRINK)
        ]
        if not offers:
            return None
        if may_start:  # a start has more room to shrink one layer above the cap
            offers.append((LOOSE_START_WEIGHT * self._gain(cap), (cap + 1, Way.START), None))
        step = self._step(offers, most_stretch)
        if not step.parent:
            return step._replace(stretch=LOOSE_START_STRETCH)
        least = min(LEAST_PRESS / max(_ops(step.parent), 1), most_stretch) if step.depth_aim == cap else 0
        return step._replace(stretch=round(max(step.stretch, least), 2))

    def spread(self, cap: int | None, most_stretch: float, may_start: bool) -> Step:
        """A trial anywhere on the front, or one layer below it."""
        if may_start and not self._stretches[1, Way.START]:
            return Step(0.0, None, depth_aim=1, is_tight=True, changes={"start": "constructed"})
        lowest = max(_depth(self.front[-1]) - 1, 1)
        offers = list(self._offers(lowest, cap and max(cap, lowest)))
        offers += [
            (START_WEIGHT * self._gain(aim), (aim, Way.START), None)
            for aim in range(lowest, min(lowest + START_DEPTHS, cap or _depth(self.front[0])) + 1)
            if may_start
        ]
        return self._step(offers, most_stretch)

    def _offers(self, lowest: int, highest: int | None) -> Iterator[tuple[float, Task, Row | None]]:
        for aim in range(lowest, (highest or max(_depth(self.front[0]), lowest)) + 1):
            if parent := self._queue.next_for(aim):
                yield self._gain(aim) / boldness(_depth(parent), aim) ** 2, (aim, Way.PRESS), parent
            if (parent := self._fitting(aim)) and (_depth(parent) == aim or aim == lowest):
                yield self._gain(aim) / 2, (aim, Way.SHRINK), parent

    def _fitting(self, aim: int) -> Row | None:
        return next((row for row in self.front if _depth(row) <= aim), None)

    def _deeper(self, aim: int) -> Row | None:
        """The circuit that promises the fewest ops once it is pressed."""
        deeper = (row for row in self.front if _depth(row) > aim)
        return min(deeper, key=lambda row: promised_ops(_ops(row), _depth(row), aim), default=None)

    def _gain(self, aim: int) -> float:
        fitting, deeper = self._fitting(aim), self._deeper(aim)
        if not fitting:
            return MOST_GAIN
        return min(max(1 - _ops(deeper or fitting) / max(_ops(fitting), 1), LEAST_GAIN), MOST_GAIN)

    def _effort(self, task: Task) -> float:
        return sum(self._stretches.get(task, {}).values())

    def _step(self, offers: list[tuple[float, Task, Row | None]], most_stretch: float) -> Step:
        _, task, parent = min(offers, key=lambda it: (FIRST_STRETCH + self._effort(it[1])) / it[0])
        tries = len(self._stretches[task]) // (1 if parent else STARTS_OF_A_LENGTH)
        if parent and task[1] is Way.PRESS:
            tries = self._queue.tries(parent, task[0])
        stretch = min(FIRST_STRETCH * GROWTH ** min(tries, 30), most_stretch)
        return Step(round(max(stretch, 1.01), 2), parent, depth_aim=task[0], is_tight=True)


def _ops(row: Row) -> int:
    return row.size[0] if row.size else 0


def _depth(row: Row) -> int:
    return row.size[1] if row.size else 0
