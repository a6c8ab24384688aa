"""The settings of trials that stay within a depth that is hard to reach."""

import itertools
from dataclasses import asdict
from typing import Any

from ftsearch.circuits.parities import holds_parities
from ftsearch.codes.problem import Problem
from ftsearch.steering.run import Run
from ftsearch.steering.strategy import Choices
from ftsearch.synthesis.settings import Settings

TIGHT = {
    "confined": True,
    "single_cost": 1000.0,
    "fading": 0.015,
    "late_cost": 4.0,
    "late_slack": 0.7,
    "late_grudge": 0.04,
    "parity_share": 0.28,
    "ancilla_cost": 0.9,
    "danger_share": 0.03,
    "first_temperature": 1.25,
    "last_temperature": 0.9,
    "grudge": 0.13,
    "lap_effort": 2.0,
    "layer_cost": 0.0,
    "density_cost": 0.0,
}
"""The axes of a confined anneal. Many cheap ancillas share each check, and the walk stays warm."""
MOST_FAULTS_FOR_BLOCKS = 3
"""Four blocks leave too many dangers past this."""
BLOCK_COUNTS = 4, 4, 2, 4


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
