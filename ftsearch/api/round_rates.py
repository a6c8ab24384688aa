"""A round's failures, as `simulate` works them out."""

from collections.abc import Callable, Sequence
from typing import Any

from ftsearch.api.tasks import Extraction
from ftsearch.noise.memory import Memory
from ftsearch.noise.memory_sampling import MemoryRates, sample_memory
from ftsearch.noise.round_term import round_term
from ftsearch.noise.shots import ShotLimits
from ftsearch.rounds.distance import BUDGET
from ftsearch.rounds.verify import verify_round

PROOF_BUDGET = BUDGET // 30
"""A round that takes longer is too large for a leading term."""


class RoundSampling:
    """`results` fill up batch by batch, so that Ctrl-C loses no shot."""

    def __init__(self, taken: Extraction, rounds: int | None) -> None:
        self._memory, self.rounds = Memory(taken.candidate, taken.noise), rounds or taken.problem.t + 1
        # The order comes from the distance that the round has, whatever it should have.
        verdict = verify_round(taken.candidate, 1, PROOF_BUDGET)
        proved = min(bounds[0] for bounds in (verdict.x_bounds, verdict.z_bounds) if bounds)
        self.term = round_term(self._memory, proved, taken.problem.code.distance_bounds.upper)
        self.results: dict[int, MemoryRates] = {}

    def columns(self) -> dict[str, Any]:
        return {f"error_{part}": getattr(self.term, part, None) for part in ("coefficient", "order")}

    def sample(
        self,
        rates: Sequence[float],
        limits: ShotLimits,
        seed: int | None,
        decoder: str | None,
        progress: Callable[[MemoryRates], None] = lambda _: None,
    ) -> None:
        for number, p in enumerate(rates):

            def keep(result: MemoryRates, number: int = number) -> None:
                self.results[number] = result
                progress(result)

            sample_memory(
                self._memory, self.rounds, p, limits, None if seed is None else seed + number, decoder, keep
            )
