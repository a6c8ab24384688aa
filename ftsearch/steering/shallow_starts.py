"""Choosing the kind of start for a confined trial. Which is best differs with the code and the depth."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

from ftsearch.circuits.parities import holds_parities
from ftsearch.codes.problem import Problem
from ftsearch.steering.confinement import TIGHT
from ftsearch.steering.strategy import Choices, Strategy
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import AXES, Settings


class Kind(NamedTuple):
    weight: float
    axes: dict[str, Any]


CONSTRUCTED = Kind(0.4, {"start": "constructed"})
"""Its draws differ little."""
PROMOTED = Kind(1.8, {"start": "promoted", "cover": "greedy"})
"""Its draws are quick, and differ most."""
BLOCKS = [
    Kind(weight, {"start": "blocks", "block_count": count, "blocks_swapped": is_swapped})
    for weight, count, is_swapped in ((0.8, 4, False), (0.8, 4, True), (0.2, 2, False))
]
"""The better order differs with the code. Two blocks leave one type unchecked, which a walk seldom mends."""
MOST_FAULTS_FOR_BLOCKS = 3
"""Four blocks leave too many dangers past this."""
LATE_LAYER_PRICE = 1.2
"""The factor on a start's ops for each layer by which it missed its depth."""
STEEPNESS, MOST_HANDICAP = 16, 6.0
"""A kind whose best is larger by a factor f gets f ** STEEPNESS times fewer tries, up to this bound."""


class ShallowStarts:
    """The kinds in turn, with more turns for those that did well. The rows alone rebuild it."""

    def __init__(self, strategy: Strategy, problem: Problem, max_depth: int | None, is_given: bool) -> None:
        """There is no choice if the strategy fixes the start, or if the user has given one."""
        starts = strategy.axes.get("start")
        self.is_open = isinstance(starts, Choices) and len(starts.values) > 1 and not is_given
        self._kinds = [CONSTRUCTED] if self.is_open else []
        if self.is_open and problem.t <= MOST_FAULTS_FOR_BLOCKS and holds_parities(problem):
            self._kinds += BLOCKS
        if self.is_open and strategy.offers("start", "promoted"):
            self._kinds.append(PROMOTED)
        self._max_depth = max_depth
        self._results: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
        """By depth aim and kind, and then by trial."""

    def ask(self, number: int, settings: Settings) -> Settings:
        if not self._kinds:
            return replace(settings, **TIGHT)
        results = [self._results[settings.depth_aim, place] for place in range(len(self._kinds))]
        bests = [min(it.values(), default=math.inf) for it in results]

        def turns_taken(place: int) -> float:
            ratio = bests[place] / min(bests) if min(bests) < math.inf else 1.0
            return len(results[place]) * min(ratio**STEEPNESS, MOST_HANDICAP) / self._kinds[place].weight

        place = min(range(len(self._kinds)), key=turns_taken)
        results[place][number] = math.inf
        return replace(settings, **TIGHT, **self._kinds[place].axes)

    def tell(self, row: Row) -> None:
        if row.parent is not None or not row.settings.get("confined"):
            return
        aim, result = row.settings.get("depth_aim", 0), math.inf
        if row.size:
            late = max(row.size[1] - (aim or self._max_depth or row.size[1]), 0)
            result = max(row.size[0], 1) * LATE_LAYER_PRICE ** min(late, 20)
        for place, kind in enumerate(self._kinds):
            if all(row.settings.get(name, AXES[name].default) == it for name, it in kind.axes.items()):
                self._results[aim, place][row.trial] = result
