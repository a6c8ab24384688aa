"""Options that several commands share, and the parsers of their values."""

import argparse
import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from ftsearch.cli.output import warn

if TYPE_CHECKING:
    from ftsearch.codes.problem import Problem

SECONDS_IN = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}


def add_problem_options(parser: argparse.ArgumentParser) -> None:
    """Add --state, --t and --criterion."""
    parser.add_argument(
        "--state", choices=("zero", "plus"), default="zero", help="the logical state (default: zero)"
    )
    parser.add_argument("--t", type=int, metavar="T", help="faults to tolerate (default: d // 2)")
    parser.add_argument(
        "--criterion",
        choices=("strict", "postselect"),
        help="when faults count as tolerated (default: postselect for even d, strict for odd d)",
    )


def problem_from(code_argument: str, args: argparse.Namespace) -> "Problem":
    """Load a code, pose the problem that the options describe, and echo it on standard error."""
    from ftsearch.codes.load import load_code
    from ftsearch.codes.problem import Problem

    code = load_code(code_argument)
    problem = Problem.create(code, args.state, args.t, args.criterion)
    warn(f"{code.name} {code.label}: {problem.state} state, t = {problem.t}, {problem.criterion}")
    return problem


def whole_number(least: int, most: int = 2**53 - 1) -> Callable[[str], int]:
    """An argparse type for the integers from `least` to `most`."""

    def parse(text: str) -> int:
        try:
            value = int(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None
        if value < least:
            raise argparse.ArgumentTypeError(f"{value} is too small: give {least} or more")
        if value > most:
            raise argparse.ArgumentTypeError(f"{value} is too large: give {most} or less")
        return value

    return parse


def duration(text: str) -> float:
    """An argparse type for a length of time, in seconds.

    >>> duration("90"), duration("10m"), duration("1.5h")
    (90.0, 600.0, 5400.0)
    """
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*([smhd]?)", text.strip().lower())
    if not match or not 0 < float(match[1]) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a length of time: write it like 90, 10m, 2h or 3d")
    return float(match[1]) * SECONDS_IN[match[2]]
