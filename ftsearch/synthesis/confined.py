"""The schedule for an anneal under a tight depth cap, where promotion's repairs would not fit.

A cold landing only freezes the last flaws in. So the walk stays warm, and its grudges chase them out. Each
lap begins with a burst of heat and of flaws, and spends the rest on the edge of soundness.
"""

import math

from ftsearch.synthesis.anneal.stoppable import between
from ftsearch.synthesis.schedule import MISFIT_COSTS, ROAMING_STAGES, Schedule

BURST = 0.4
"""The share of a lap in which heat and flaws fall."""
DANGER_COSTS, LATE_COSTS = (0.3, 8.0), (0.5, 12.0)
"""While a danger is cheap a walk sheds whole blocks, and under a tight cap they do not come back."""
SWEEP = 0.8
"""The share of a lap in which `late_sweep` raises the price."""
FOCUS = 45
"""Without it, the last danger of a large circuit gets too few moves."""
PRICE_STEP = 0.03
STRAY_FLAWS = 0.02
"""A mean level that counts as none."""


def _nudged(price: float, level: float, aim: float, bounds: tuple[float, float]) -> float:
    step = PRICE_STEP if level > aim + STRAY_FLAWS else -PRICE_STEP
    return min(max(price * math.exp(step), bounds[0]), bounds[1])


class ConfinedSchedule(Schedule):
    def _stages_in_all(self) -> int:
        return self._stages

    def _roam(self, progress: float) -> None:
        chain, settings, terms = self._chain, self.settings, self._terms
        phase = self._done % ROAMING_STAGES / ROAMING_STAGES
        burst = max(1 - phase / BURST, 0)
        if settings.late_sweep:
            self._late_cost = between(*LATE_COSTS, phase / SWEEP)
        self._set_prices(FOCUS)
        terms["temperature"] = burst * settings.first_temperature + (1 - burst) * settings.last_temperature
        stage = self._stage()
        # In a tight circuit even a stubborn set has few copies.
        chain.bear_grudges(settings.grudge, settings.fading, stubbornness=0)
        dangers, misfit = (
            burst * share * chain.ops for share in (settings.danger_share, settings.misfit_share)
        )
        self._danger_cost = _nudged(self._danger_cost, chain.danger_count, dangers, DANGER_COSTS)
        self._late_cost = _nudged(
            self._late_cost, stage.mean_lateness, burst * settings.late_slack, LATE_COSTS
        )
        self._misfit_cost = _nudged(self._misfit_cost, stage.mean_misfit, misfit, MISFIT_COSTS)

    def _land(self, overtime: int) -> None:
        """Each lap ends as a landing would."""
