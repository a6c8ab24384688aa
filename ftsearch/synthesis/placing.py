"""The schedule for an anneal that finds its own place on a device.

A gate that has been carried over a gap seldom comes back, and it pins the qubits round it. So gaps stay
cheap and earn no penalty until circuit and placement suit each other, and the walk lands only late.
"""

from ftsearch.synthesis.schedule import MISFIT, Schedule

LAST_MISFIT_COST = 4.0
"""About what it takes to bridge a gap. A price far above that jams the walk."""
PENALTY_DELAY = 4


class PlacingSchedule(Schedule):
    _first_landing = 0.9

    def _roam(self, progress: float) -> None:
        first = self.settings.first_misfit_cost
        self._prices.values[MISFIT] = first * max(LAST_MISFIT_COST / first, 1) ** progress
        super()._roam(progress)
        self._terms["misfit_penalty_growth"] *= progress**PENALTY_DELAY
