"""The phases that end a search for the fewest ops. Each keeps a share of the time for itself."""

import math
from collections.abc import Mapping
from typing import Any, Protocol

from ftsearch.codes.problem import Problem
from ftsearch.steering.ladder import Step
from ftsearch.steering.lanes import Lanes
from ftsearch.steering.nudges import GENTLE, NUDGE_STRETCH, Nudges
from ftsearch.steering.race import is_small
from ftsearch.steering.size import why_not_weighed

NUDGING_SHARE = 0.2
POLISHING: dict[str, Any] = {
    "polishing": True,
    "free_share": 0.0,
    "danger_share": 0.02,
    "misfit_share": 0.02,
    "late_slack": 0.5,
}
POLISHING_SHARE, MOST_POLISHING_SECONDS, MOST_POLISHING_STRETCH = 0.08, 120.0, 16.0
LEAST_POLISHING_SECONDS = 2.0
"""Or a search would end in a flurry of trials that are too short to gain anything."""


def passing_axes(settings: Mapping[str, Any]) -> list[str]:
    """Those that a phase has set in a row, and that its children do not inherit."""
    phases = (("polishing", POLISHING), ("nudging", GENTLE))
    return [name for mark, changes in phases if settings.get(mark) for name in changes]


class Phase(Protocol):
    def seconds(self, whole: float) -> float:
        """What it keeps of a search this long. 0 if it has nothing to work on."""

    def ask(self, seconds_left: float, whole: float, is_last: bool) -> Step | None:
        """None unless its time has come."""


class Polishing:
    """Lowers the error rate of the best circuit, at that size."""

    def __init__(self, lanes: Lanes, problem: Problem) -> None:
        self._lanes, self._problem = lanes, problem

    def _has_work(self) -> bool:
        best = self._lanes.leader.best
        return bool(best and best.error_coefficient and not why_not_weighed(self._problem))

    def seconds(self, whole: float) -> float:
        is_due = math.isfinite(whole) and self._has_work()
        return min(POLISHING_SHARE * whole, MOST_POLISHING_SECONDS) if is_due else 0.0

    def ask(self, seconds_left: float, whole: float, is_last: bool) -> Step | None:
        ladder = self._lanes.leader
        if not ((seconds_left <= self.seconds(whole) or is_last) and self._has_work() and ladder.best):
            return None
        seconds = max(seconds_left, LEAST_POLISHING_SECONDS)
        stretch = min(max(round(seconds / max(ladder.pace, 1e-3), 2), 0.1), MOST_POLISHING_STRETCH)
        return Step(stretch, ladder.best, depth_aim=ladder.best.depth or 0, changes=POLISHING)


class Nudging:
    """Gives a small circuit's nudges their time."""

    def __init__(self, lanes: Lanes, nudges: Nudges) -> None:
        self._lanes, self._nudges = lanes, nudges

    def seconds(self, whole: float) -> float:
        best = self._lanes.ordinary.best
        is_due = math.isfinite(whole) and self._lanes.leader is self._lanes.ordinary
        return NUDGING_SHARE * whole if is_due and best and best.ok and is_small(best) else 0.0

    def ask(self, seconds_left: float, whole: float, is_last: bool) -> Step | None:
        seconds, pace = self.seconds(whole), max(self._lanes.ordinary.pace, 1e-3)
        if not seconds or seconds_left > seconds + min(NUDGE_STRETCH * pace, seconds / 2):
            return None
        parent, changes = self._nudges.ask()
        return Step(min(max(round(seconds_left / pace, 2), 1.0), NUDGE_STRETCH), parent, changes=changes)
