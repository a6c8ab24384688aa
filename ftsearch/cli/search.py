"""Search for the smallest fault-tolerant circuit that prepares a code's state."""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.cli.options import add_problem_options, problem_from, whole_number
from ftsearch.cli.output import warn
from ftsearch.cli.sweeping import add_budget_options, sweep_and_show
from ftsearch.errors import InputError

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
    from ftsearch.cli.sweep_file import expand
    from ftsearch.sweep.run import Budget, Run
    from ftsearch.sweep.strategy import load_strategy
    from ftsearch.synthesis.settings import Goal, Objective

    args, requests = expand(args, add_arguments)
    strategy = load_strategy(args.strategy or "default")
    distinct: dict[str, Problem] = {}
    for request in requests:
        for problem in _problems(request):
            distinct.setdefault(problem.key, problem)
    problems = tuple(distinct.values())
    if args.start and len(problems) > 1:
        raise InputError("--start is a circuit for one state of one code: give a single CODE and state")
    goal = Goal(Objective(args.objective or "ops"), args.max_depth, args.max_ops)
    start = _read_start(args.start, problems[0]) if args.start else None
    search = Run(problems, goal, strategy, args.seed or 0, start)
    budget = Budget(args.time, args.trials).or_default()
    return sweep_and_show(search, args.run or search.default_folder(), budget, args, began)


def _problems(request: argparse.Namespace) -> "Iterator[Problem]":
    from ftsearch.codes.problem import State
    from ftsearch.sweep.size import check_problem

    both = request.state == "both"
    options = argparse.Namespace(**vars(request) | {"state": "zero" if both else request.state or "zero"})
    for code in request.codes:
        problem = problem_from(code, options)
        check_problem(problem)
        yield problem
        if both:
            warn(f"{problem.code.name}: and the plus state")
            yield replace(problem, state=State.PLUS)


def _read_start(path: Path, problem: "Problem") -> str:
    from ftsearch.circuits.load import load_circuit
    from ftsearch.circuits.stim_format import stim_text, to_network
    from ftsearch.faults.verify import prepares_state, verify

    circuit = load_circuit(path, warn)
    if not prepares_state(circuit, problem):
        raise InputError(
            f"{path} does not prepare the {problem.state} state of {problem.code.name}: "
            f"{verify(circuit, problem).cause}"
        )
    return stim_text(to_network(circuit, problem.code.n))
