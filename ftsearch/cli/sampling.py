"""What the commands that sample share: options and progress."""

import argparse
import math
import time
from typing import TYPE_CHECKING

from ftsearch.api import options
from ftsearch.terminal import warn

if TYPE_CHECKING:
    from ftsearch.noise.outcomes import Tally
    from ftsearch.noise.sampling import Simulation
    from ftsearch.noise.shots import ShotLimits

SAMPLING = (*options.NOISE, *options.SHOT_LIMITS, options.DECODER, options.SAMPLE_SEED, options.JSON)
PLAIN_LINE_SECONDS = 10


def limits_from(args: argparse.Namespace) -> "ShotLimits":
    from ftsearch.noise.shots import stopping_at

    return stopping_at(args.shots, args.errors)


class ShotProgress:
    """A bar on a terminal, and a plain line now and then elsewhere."""

    def __init__(self, limits: "ShotLimits") -> None:
        from ftsearch.report.live import LiveLine

        self._limits, self._live, self._shown_at = limits, LiveLine(), time.monotonic()

    def show(self, p: float | None, so_far: "Simulation | Tally") -> None:
        self.show_counts(p, so_far.acceptance.shots, so_far.logical_error.count, so_far.heralded.count)

    def show_counts(self, p: float | None, shots: int, errors: int, heralded: int = 0) -> None:
        line = ("" if p is None else f"p = {p:g}: ") + f"{shots:,} shots, {errors:,} logical errors"
        if heralded:
            line += f", {heralded:,} given up"
        if self._live.on_terminal:
            self._live.show(line, max(shots / self._limits.shots, errors / (self._limits.errors or math.inf)))
        elif time.monotonic() - self._shown_at >= PLAIN_LINE_SECONDS:
            self._shown_at = time.monotonic()
            warn(line)

    def clear(self) -> None:
        self._live.clear()
