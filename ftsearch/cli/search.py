"""Search for the smallest fault-tolerant circuit that prepares a code's state."""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.cli.options import add_problem_options, problem_from, whole_number
from ftsearch.cli.sweeping import add_budget_options, sweep_and_show
from ftsearch.terminal import warn

if TYPE_CHECKING:
    from ftsearch.codes.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "codes",
        nargs="+",
        metavar="CODE",
        help="a built-in name, a file, HX,HZ files, or a sweep's .toml file",
    )
    add_problem_options(parser)
    # No option has a default here, so that a sweep file can fill in those that were not given.
    [state] = (action for action in parser._actions if action.dest == "state")
    state.choices, state.default = ("zero", "plus", "both"), None
    parser.add_argument("--max-depth", type=whole_number(1), metavar="D", help="at most D layers of CNOTs")
    parser.add_argument("--objective", choices=("ops", "error"), help="what to minimise (default: ops)")
    parser.add_argument(
        "--max-ops", type=whole_number(1), metavar="N", help="at most N CNOTs and measurements"
    )
    parser.add_argument("--strategy", metavar="NAME|FILE", help="default, paper, grid, or your own TOML file")
    parser.add_argument("--start", type=Path, metavar="CIRCUIT", help="begin from this circuit")
    parser.add_argument(
        "--run", type=Path, metavar="DIR", help="the run's folder (default: in runs/, named for the problem)"
    )
    add_budget_options(parser, default_time="60 s, or no limit with --trials")
    parser.add_argument("--seed", type=whole_number(0), metavar="S", help="(default: 0)")


def run(args: argparse.Namespace) -> int:
    began = time.monotonic()
    from ftsearch.actions.searching import check_one_start, new_run
    from ftsearch.cli.sweep_file import expand
    from ftsearch.sweep.run import Budget
    from ftsearch.sweep.strategy import load_strategy
    from ftsearch.synthesis.settings import Goal, Objective

    args, requests = expand(args, add_arguments)
    strategy = load_strategy(args.strategy or "default")
    problems = [problem for request in requests for problem in _problems(request)]
    goal = Goal(Objective(args.objective or "ops"), args.max_depth, args.max_ops)
    start = None
    if args.start:
        from ftsearch.circuits.load import load_circuit

        check_one_start(problems)
        start = load_circuit(args.start, warn)
    search = new_run(problems, goal, strategy, args.seed or 0, start, str(args.start))
    budget = Budget(args.time, args.trials).or_default()
    return sweep_and_show(search, args.run or search.default_folder(), budget, args, began)


def _problems(request: argparse.Namespace) -> "Iterator[Problem]":
    from ftsearch.actions.searching import with_states

    both = request.state == "both"
    options = argparse.Namespace(**vars(request) | {"state": "zero" if both else request.state or "zero"})
    for code in request.codes:
        problem = problem_from(code, options)
        yield from with_states(problem, both)
        if both:
            warn(f"{problem.code.name}: and the plus state")
