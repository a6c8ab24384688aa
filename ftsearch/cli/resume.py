"""Continue a search from its folder."""

import argparse
import time
from pathlib import Path

from ftsearch.api import options
from ftsearch.api.codes import tell_basis
from ftsearch.cli.flags import add_flags
from ftsearch.cli.sweeping import sweep_and_show
from ftsearch.terminal import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the run's folder")
    add_flags(parser, *options.RESUME)


def run(args: argparse.Namespace) -> int:
    began = time.monotonic()
    from ftsearch.api.sweeps import resumed_sweep

    request = resumed_sweep(args.folder, args)
    for problem in request.run.problems:
        warn(f"{problem.code.name}: {problem.summary}")
        tell_basis(problem, warn)
    return sweep_and_show(request, args, began)
