"""Continue a search from its folder."""

import argparse
import time
from pathlib import Path

from ftsearch.cli.output import warn
from ftsearch.cli.sweeping import add_budget_options, sweep_and_show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the run's folder")
    add_budget_options(parser, default_time="the run's last budget")


def run(args: argparse.Namespace) -> int:
    began = time.monotonic()
    from ftsearch.sweep.run import Budget, Run
    from ftsearch.sweep.store import read_parts

    search, last_budget = Run.load(args.folder)
    for problem in search.problems:
        warn(f"{problem.code.name}: {problem.state} state, t = {problem.t}, {problem.criterion}")
    # The driver names any damaged part when it sets it aside.
    stored = sum(len(table) for _, table in read_parts(args.folder, ["trial"], notify=lambda _: None))
    budget = last_budget.resumed(Budget(args.time, args.trials), stored)
    return sweep_and_show(search, args.folder, budget, args, began)
