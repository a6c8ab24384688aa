"""Search for the smallest fault-tolerant circuit that prepares a code's state."""

import argparse
import time
from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.cli.options import add_problem_options, problem_from, whole_number
from ftsearch.cli.sweeping import add_budget_options, sweep_and_show
from ftsearch.errors import InputError

if TYPE_CHECKING:
    from ftsearch.codes.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("codes", nargs="+", metavar="CODE", help="a built-in name or a file")
    add_problem_options(parser)
    parser.add_argument("--max-depth", type=whole_number(1), metavar="D", help="at most D layers of CNOTs")
    parser.add_argument(
        "--objective", choices=("ops", "error"), default="ops", help="what to minimise (default: ops)"
    )
    parser.add_argument(
        "--max-ops", type=whole_number(1), metavar="N", help="at most N CNOTs and measurements"
    )
    parser.add_argument(
        "--strategy", default="default", metavar="NAME|FILE", help="default, paper, or your own TOML file"
    )
    parser.add_argument("--start", type=Path, metavar="CIRCUIT", help="begin from this circuit")
    parser.add_argument(
        "--run", type=Path, metavar="DIR", help="the run's folder (default: in runs/, named for the problem)"
    )
    add_budget_options(parser, default_time="60 s, or no limit with --trials")
    parser.add_argument("--seed", type=whole_number(0), default=0, metavar="S", help="(default: 0)")


def run(args: argparse.Namespace) -> int:
    began = time.monotonic()
    from ftsearch.sweep.run import Budget, Run
    from ftsearch.sweep.strategy import load_strategy
    from ftsearch.synthesis.settings import Goal, Objective

    if args.start and len(args.codes) > 1:
        raise InputError("--start is a circuit for one code: give a single CODE")
    strategy = load_strategy(args.strategy)
    distinct: dict[str, Problem] = {}
    for code in args.codes:
        problem = problem_from(code, args)
        distinct.setdefault(problem.key, problem)
    problems = tuple(distinct.values())
    goal = Goal(Objective(args.objective), args.max_depth, args.max_ops)
    start = _read_start(args.start, problems[0]) if args.start else None
    search = Run(problems, goal, strategy, args.seed, start)
    budget = Budget(args.time, args.trials).or_default()
    return sweep_and_show(search, args.run or search.default_folder(), budget, args, began)


def _read_start(path: Path, problem: "Problem") -> str:
    from ftsearch.circuits.load import load_circuit
    from ftsearch.circuits.stim_format import stim_text, to_network
    from ftsearch.faults.verify import prepares_state, verify

    circuit = load_circuit(path)
    if not prepares_state(circuit, problem):
        raise InputError(
            f"{path} does not prepare the {problem.state} state of {problem.code.name}: "
            f"{verify(circuit, problem).cause}"
        )
    return stim_text(to_network(circuit, problem.code.n))
