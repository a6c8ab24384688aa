"""The settings of trials that stay within a depth that is hard to reach."""

import itertools
from dataclasses import asdict
from typing import Any

from ftsearch.circuits.parities import holds_parities
from ftsearch.codes.problem import Problem
from ftsearch.steering.run import Run
from ftsearch.steering.strategy import Choices
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Settings

TIGHT: dict[str, Any] = {
    "confined": True,
    "first_temperature": 1.3,
    "last_temperature": 0.85,
    "lap_effort": 3.0,
    "danger_share": 0.03,
    "single_cost": 1000.0,
    "grudge": 0.1,
    "fading": 0.015,
    "late_cost": 4.0,
    "late_slack": 0.7,
    "late_grudge": 0.04,
    "parity_share": 0.28,
    "ancilla_cost": 0.8,
    "layer_cost": 0.0,
    "density_cost": 0.0,
}
"""Many cheap ancillas share each check. A dangerous single fault would hide checks that never fit back in."""
PRESSING = TIGHT | {"last_temperature": 0.7, "lap_effort": 6.0, "late_slack": 2.0, "late_grudge": 0.025}
SHRINKING = PRESSING | {
    "first_temperature": 0.9,
    "last_temperature": 0.6,
    "ancilla_cost": 1.6,
    "grudge": 0.06,
}
"""Too cool to lose the structure."""
MOST_FAULTS_FOR_BLOCKS = 3
"""Four blocks leave too many dangers past this."""
BLOCK_COUNTS = 4, 4, 4, 4, 4, 4, 4, 4, 2
"""Two blocks leave one type of fault unchecked, which a walk seldom mends."""


def confined_axes(parent: Row, cap: int | None, is_gentle: bool) -> dict[str, Any]:
    """For a trial that continues from a circuit."""
    if cap and parent.size and parent.size[1] > cap:
        return PRESSING
    return SHRINKING if is_gentle else TIGHT


class ConfinedStarts:
    """The shallow kinds of start in turn, unless the strategy or the user fixes the start."""

    def __init__(self, run: Run, problem: Problem) -> None:
        kinds = run.strategy.axes.get("start")
        self.is_open = isinstance(kinds, Choices) and len(kinds.values) > 1 and not run.start
        has_blocks = self.is_open and problem.t <= MOST_FAULTS_FOR_BLOCKS and holds_parities(problem)
        counts = BLOCK_COUNTS if has_blocks else ()
        turns: list[dict[str, Any]] = [{"start": "blocks", "block_count": count} for count in counts]
        self._turns = itertools.cycle([{"start": "constructed"} if self.is_open else {}, *turns])

    def next(self, settings: Settings) -> Settings:
        return Settings(**{**asdict(settings), **TIGHT, **next(self._turns)})
