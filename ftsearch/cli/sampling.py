"""What the commands that sample share: options and progress."""

import argparse
import shutil
import sys
import time
from typing import TYPE_CHECKING

from ftsearch.api import options
from ftsearch.terminal import ERASE_LINE, warn

if TYPE_CHECKING:
    from ftsearch.noise.outcomes import Tally
    from ftsearch.noise.sampling import Simulation
    from ftsearch.noise.shots import ShotLimits

SAMPLING = (*options.NOISE, *options.SHOT_LIMITS, options.DECODER, options.SAMPLE_SEED, options.JSON)


def limits_from(args: argparse.Namespace) -> "ShotLimits":
    from ftsearch.noise.shots import stopping_at

    return stopping_at(args.shots, args.errors)


class ShotProgress:
    """One live line on a terminal, and a plain line now and then elsewhere."""

    def __init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        self._shown_at = time.monotonic()

    def show(self, p: float, so_far: "Simulation | Tally") -> None:
        if time.monotonic() - self._shown_at < (0.2 if self._on_terminal else 10):
            return
        self._shown_at = time.monotonic()
        line = f"p = {p:g}: {so_far.acceptance.shots:,} shots, {so_far.logical_error.count:,} logical errors"
        if so_far.heralded.count:
            line += f", {so_far.heralded.count:,} given up"
        if self._on_terminal:
            print(
                ERASE_LINE + line[: shutil.get_terminal_size().columns - 1],
                end="",
                file=sys.stderr,
                flush=True,
            )
        else:
            warn(line)

    def clear(self) -> None:
        if self._on_terminal:
            print(ERASE_LINE, end="", file=sys.stderr, flush=True)
