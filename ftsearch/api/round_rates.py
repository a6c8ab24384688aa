"""A round's failures, as `simulate` works them out."""

from collections.abc import Callable, Sequence
from typing import Any

from ftsearch.api.options import MOST_SAMPLED_ROUNDS
from ftsearch.api.tasks import Extraction
from ftsearch.errors import InputError
from ftsearch.memories.collecting import collect
from ftsearch.memories.jobs import Point
from ftsearch.noise.memory import Correction, Memory
from ftsearch.noise.round_term import round_term
from ftsearch.noise.shots import ShotLimits
from ftsearch.rounds.distance import BUDGET
from ftsearch.rounds.verify import verify_round
from ftsearch.workers.capacity import usable_cores

PROOF_BUDGET = BUDGET // 30
"""A round that takes longer is too large for a leading term."""


class RoundSampling:
    """The counts grow batch by batch, so that Ctrl-C loses no shot."""

    def __init__(
        self, taken: Extraction, rounds: int | None, rates: Sequence[float], decoder: str | None
    ) -> None:
        memory = Memory(Correction.by_round(taken.candidate), taken.noise)
        self.rounds = rounds or taken.problem.t + 1
        if self.rounds > MOST_SAMPLED_ROUNDS:
            raise InputError(f"at most {MOST_SAMPLED_ROUNDS:,} rounds are sampled: give fewer, or --export")
        self._points = [Point(memory, self.rounds, p, decoder, is_bulk=True) for p in rates]
        self.jobs = [job for point in self._points for job in point.jobs]
        # The order comes from the distance that the round has, whatever it should have.
        verdict = verify_round(taken.candidate, 1, PROOF_BUDGET)
        proved = min(bounds[0] for bounds in (verdict.x_bounds, verdict.z_bounds) if bounds)
        self.term = round_term(memory, proved, taken.problem.code.distance_bounds.upper)

    def columns(self) -> dict[str, Any]:
        return {f"error_{part}": getattr(self.term, part, None) for part in ("coefficient", "order")}

    def sample(
        self, limits: ShotLimits, seed: int | None, progress: Callable[[], None] = lambda: None
    ) -> None:
        collect(self.jobs, limits, seed, usable_cores(), progress=progress)

    def rows(self) -> list[dict[str, Any]]:
        """For each p that has shots in both bases."""
        return [row for it in self._points if (row := it.figures())["error_per_round"] is not None]
