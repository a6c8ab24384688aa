"""Continue a search from its folder."""

import argparse
import time
from pathlib import Path

from ftsearch.cli.sweeping import add_budget_options, sweep_and_show
from ftsearch.terminal import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the run's folder")
    add_budget_options(parser, default_time="the run's last budget")


def run(args: argparse.Namespace) -> int:
    began = time.monotonic()
    from ftsearch.actions.searching import resumed_run
    from ftsearch.sweep.run import Budget

    search, budget = resumed_run(args.folder, Budget(args.time, args.trials))
    for problem in search.problems:
        warn(f"{problem.code.name}: {problem.state} state, t = {problem.t}, {problem.criterion}")
    return sweep_and_show(search, args.folder, budget, args, began)
