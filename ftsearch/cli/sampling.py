"""What the commands that sample share: options and progress."""

import math
import time
from typing import TYPE_CHECKING

from ftsearch.api import options
from ftsearch.terminal import warn

if TYPE_CHECKING:
    from collections.abc import Sequence

    from ftsearch.memories.jobs import Job
    from ftsearch.memories.outcomes import Tally
    from ftsearch.noise.sampling import Simulation
    from ftsearch.noise.shots import ShotLimits

SAMPLING = (*options.NOISE, *options.SHOT_LIMITS, options.DECODER, options.SAMPLE_SEED, options.JSON)
PLAIN_LINE_SECONDS = 10


class ShotProgress:
    """A bar on a terminal, and a plain line now and then elsewhere."""

    def __init__(self, limits: "ShotLimits") -> None:
        from ftsearch.report.live import LiveLine

        self._limits, self._live = limits, LiveLine()
        self._begun = self._shown_at = time.monotonic()

    def show(self, p: float | None, so_far: "Simulation | Tally") -> None:
        shots, errors = so_far.acceptance.shots, so_far.logical_error.count
        line = ("" if p is None else f"p = {p:g}: ") + f"{shots:,} shots, {errors:,} logical errors"
        if so_far.heralded.count:
            line += f", {so_far.heralded.count:,} given up"
        self._show(line, self._share(shots, errors))

    def show_jobs(self, jobs: "Sequence[Job]", seconds: float = math.inf) -> None:
        """`seconds` is the limit on the time."""
        counts = [job.counts for job in jobs]
        shares = [self._share(it.shots, it.failures) for it in counts]
        line = f"{sum(it.shots for it in counts):,} shots, {sum(it.failures for it in counts):,} failures"
        share = max(sum(shares) / len(shares), (time.monotonic() - self._begun) / seconds)
        self._show(f"{line}; {shares.count(1)} of {len(shares)} memories done", share)

    def _share(self, shots: int, errors: int) -> float:
        return min(1, max(shots / self._limits.shots, errors / (self._limits.errors or math.inf)))

    def _show(self, line: str, share: float) -> None:
        if self._live.on_terminal:
            self._live.show(line, share)
        elif time.monotonic() - self._shown_at >= PLAIN_LINE_SECONDS:
            self._shown_at = time.monotonic()
            warn(line)

    def clear(self) -> None:
        self._live.clear()
