"""A search's progress on standard error: a bar on a terminal, and plain lines elsewhere."""

from math import inf
from typing import Any

from ftsearch.report.live import LiveLine
from ftsearch.steering.run import Budget
from ftsearch.store.wording import rates, share_kept
from ftsearch.synthesis.settings import Objective
from ftsearch.terminal import clock, warn
from ftsearch.workers.standings import Standings

LEAST_QUIET_SECONDS = 15
MOST_QUIET_SECONDS = 600


class Progress:
    """Reports each new best circuit, and now and then that the search is alive."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._live = LiveLine()
        self._printed_at = 0.0
        self._announced: dict[str, int] = {}

    def note(self, message: str) -> None:
        self.clear()
        warn(message)

    def update(self, standings: Standings, seconds: float, running: int) -> None:
        for key, row in standings.best.items():
            if self._announced.get(key) != row.trial:
                if not self._announced:
                    discards = not all(it.has_inputs for it in standings.run.problems)
                    noise = standings.run.goal.noise
                    at = " Kept is at p = 0.001." * (discards and not noise.is_calibrated)
                    self.note(f"Noise: {noise}.{at}")
                self._announced[key] = row.trial
                self._printed_at = seconds
                self.note(
                    f"[{clock(seconds)}] {_news(standings.described(row), standings.run.goal.objective)}"
                )
        if self._live.on_terminal:
            budget = self._budget
            share = max(seconds / (budget.seconds or inf), standings.trials / (budget.trials or inf))
            self._live.show(self._line(standings, seconds, running), share)
        elif seconds - self._printed_at >= min(max(seconds / 10, LEAST_QUIET_SECONDS), MOST_QUIET_SECONDS):
            self._printed_at = seconds
            warn(self._line(standings, seconds, running))

    def clear(self) -> None:
        self._live.clear()

    def _line(self, standings: Standings, seconds: float, running: int) -> str:
        time_limit = f" of {clock(self._budget.seconds)}" if self._budget.seconds else ""
        trial_limit = f" of {self._budget.trials}" if self._budget.trials else ""
        pieces = [f"{standings.trials}{trial_limit} trials", f"{running} running"]
        pieces += [
            f"{count} {status}"
            for status, count in standings.statuses.items()
            if status not in ("ok", "paused")
        ]
        if len(standings.run.problems) > 1:
            pieces.append(f"circuits for {len(standings.best)} of {len(standings.run.problems)} problems")
        else:
            pieces += [f"best {row.ops} ops" for row in standings.best.values()]
        return f"[{clock(seconds)}{time_limit}] {', '.join(pieces)}"


def _news(found: dict[str, Any], objective: Objective) -> str:
    pieces = ["{code} {state}: {ops} ops, depth {depth}, {qubits} qubits".format_map(found)]
    if found["task"] == "round":
        pieces += [f"{rates(found)} failures a round"] * (found["noisy_coefficient"] is not None)
    else:
        pieces += [f"error {rates(found)}"] * (found["noisy_coefficient"] is not None)
        pieces += [f"{share_kept(found['acceptance'])} kept"] * (found["acceptance"] is not None)
    if objective is Objective.ANCILLA and found["data_errors"] is not None:
        pieces.append(f"{found['data_errors']:.4g} errors on the data")
    return f"{', '.join(pieces)} (trial {found['trial']})"
