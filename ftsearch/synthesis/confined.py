"""The schedule for an anneal under a tight depth cap, where promotion's repairs would not fit.

A cold landing only freezes the last flaws in. So the walk stays warm, and its penalties chase them out. Each
lap begins with a burst of heat and of flaws, and spends the rest on the edge of soundness.
"""

from typing import ClassVar

from ftsearch.synthesis.schedule import DANGER, LATE, MISFIT, ROAMING_STAGES, Schedule

BURST = 0.4
"""The share of a lap in which heat and flaws fall."""
FOCUS = 45
"""Without it, the last danger of a large circuit gets too few moves."""


class ConfinedSchedule(Schedule):
    _price_step = 0.04
    # While a danger is cheap a walk sheds whole blocks, and under a tight cap they do not come back.
    _price_bounds: ClassVar = Schedule._price_bounds | {DANGER: (0.3, 8.0), LATE: (0.5, 12.0)}

    def _stages_in_all(self) -> int:
        return self._stages

    def _roam(self, progress: float) -> None:
        chain, settings = self._chain, self.settings
        burst = max(1 - self._done % ROAMING_STAGES / ROAMING_STAGES / BURST, 0)
        self._set_prices(FOCUS)
        self._terms["temperature"] = self._heat * (
            burst * settings.first_temperature + (1 - burst) * settings.last_temperature
        )
        stage = self._stage()
        # In a tight circuit even a stubborn set has few copies.
        chain.update_penalties(settings.penalty_growth, settings.penalty_decay, exponent=0)
        aims = {
            DANGER: settings.danger_share * chain.ops,
            LATE: settings.late_slack,
            MISFIT: settings.misfit_share * chain.ops,
        }
        self._steer(stage, {term: burst * aim for term, aim in aims.items()})

    def _land(self, overtime: int) -> None:
        """Each lap ends as a landing would."""
