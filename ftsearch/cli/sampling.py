"""What the commands that sample share: options, progress and tables."""

import argparse
import shutil
import sys
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ftsearch.cli.options import whole_number
from ftsearch.terminal import ERASE_LINE, warn

if TYPE_CHECKING:
    from ftsearch.noise.model import NoiseModel
    from ftsearch.noise.shots import Limits

DEFAULT_P = 1e-3


def add_sampling_options(parser: argparse.ArgumentParser) -> None:
    rates = parser.add_argument_group("noise, each rate as a multiple of p")
    for name, share, what in (
        ("cnot", 1.0, "depolarising after a CNOT"),
        ("reset", 1.0, "a flip after a reset"),
        ("measure", 1.0, "a flip before a measurement or read-out"),
        ("idle", 0.01, "depolarising for each layer that a qubit waits"),
    ):
        rates.add_argument(
            f"--{name}", type=float, default=share, metavar="X", help=f"{what} (default: {share:g})"
        )
    stop = parser.add_argument_group("when to stop (default: at 100 logical errors or 100,000,000 shots)")
    stop.add_argument("--shots", type=whole_number(1), metavar="N", help="after this many shots")
    stop.add_argument("--errors", type=whole_number(1), metavar="N", help="after this many logical errors")
    parser.add_argument("--seed", type=whole_number(0), metavar="S", help="repeat a sample (default: random)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def noise_from(args: argparse.Namespace) -> "NoiseModel":
    from ftsearch.noise.model import NoiseModel

    return NoiseModel(args.cnot, args.reset, args.measure, args.idle)


def limits_from(args: argparse.Namespace) -> "Limits":
    from ftsearch.actions.simulating import stopping_at

    return stopping_at(args.shots, args.errors)


class ShotProgress:
    """One live line on a terminal, and a plain line now and then elsewhere."""

    def __init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        self._shown_at = time.monotonic()

    def show(self, p: float, shots: int, errors: int) -> None:
        if time.monotonic() - self._shown_at < (0.2 if self._on_terminal else 10):
            return
        self._shown_at = time.monotonic()
        line = f"p = {p:g}: {shots:,} shots, {errors:,} logical errors"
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


def print_table(lines: Sequence[Sequence[object]]) -> None:
    cells = [[f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in line] for line in lines]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pads = [str.rjust if isinstance(cell, int) else str.ljust for cell in lines[-1]]
    for line in cells:
        print(
            "  ".join(pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)).rstrip()
        )
