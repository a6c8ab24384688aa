"""What comes before and after a sweep: making a run of the checked options, and saying how it went."""

import os
from argparse import Namespace
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ftsearch.api.codes import posed
from ftsearch.api.options import noise_model, rates_in
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.codes.states import State
from ftsearch.errors import InputError
from ftsearch.reading import Note, warn_of_assumption
from ftsearch.steering.limits import TrialLimits
from ftsearch.steering.run import Budget, Run
from ftsearch.steering.size import check_goal, check_problem
from ftsearch.steering.strategy import Strategy, load_strategy
from ftsearch.store.beaten_records import beaten_record
from ftsearch.store.parts import read_parts
from ftsearch.store.records import read_records
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Goal, Objective
from ftsearch.terminal import silent
from ftsearch.workers.standings import Standings


class Request(NamedTuple):
    run: Run
    folder: Path
    budget: Budget


def problems_of(code: CSSCode, given: Namespace, note: Note) -> list[Problem]:
    """One for each state that is asked for. Refuses one that is too large to search."""
    both = given.state == "both"
    problem = posed(code, Namespace(**vars(given) | {"state": "zero"}) if both else given, note)
    check_problem(problem)
    if not both:
        return [problem]
    note(f"{code.name}: and the plus state")
    return [problem, replace(problem, state=State.PLUS)]


def new_sweep(
    problems: Iterable[Problem], given: Namespace, start_title: str, note: Note = warn_of_assumption
) -> Request:
    """A problem that is given twice counts once."""
    distinct: dict[str, Problem] = {}
    for problem in problems:
        distinct.setdefault(problem.key, problem)
    caps, noise = (
        (given.max_depth, given.max_ops, given.max_qubits),
        noise_model(rates_in(given), given.device),
    )
    goal = Goal(Objective(given.objective), *caps, given.device, noise)
    for problem in distinct.values():
        check_goal(problem, goal)
    strategy = _strategy(given.strategy, goal)
    run = Run(tuple(distinct.values()), goal, strategy, given.seed, limits=_limits(TrialLimits(), given))
    if given.start is not None:
        if len(distinct) > 1:
            raise InputError("--start is a circuit for one state of one code: give a single CODE and state")
        from ftsearch.api.building import starting_network
        from ftsearch.circuits.stim_format import stim_text

        start = starting_network(given.start, run.problems[0], start_title, given.data, note)
        run = replace(run, start=stim_text(start) if start else None)
    return Request(run, given.run or run.default_folder(), Budget(given.time, given.trials).or_default())


def resumed_sweep(folder: Path, given: Namespace) -> Request:
    run, last_budget = Run.load(folder)
    # The driver names any damaged part when it sets it aside.
    stored = sum(table["walk"].null_count for _, table in read_parts(folder, ["walk"], silent))
    budget = last_budget.resumed(Budget(given.time, given.trials), stored)
    return Request(replace(run, limits=_limits(run.limits, given)), folder, budget)


def _strategy(given: Mapping[str, Any] | str | os.PathLike[str], goal: Goal) -> Strategy:
    if isinstance(given, Mapping):
        return Strategy.from_table("custom", given)
    name = os.fspath(given) or "default"
    if name == "default" and goal.qubit_cap:
        name = "device" if goal.coupled else "few-qubits"
    return load_strategy(name)


def _limits(kept: TrialLimits, given: Namespace) -> TrialLimits:
    return TrialLimits(
        given.trial_time or kept.seconds,
        given.hang_time or kept.hang_seconds,
        given.trial_memory or kept.memory,
    )


def _describe_miss(row: Row, path: Path, goal: Goal) -> str:
    caps = (("depth", row.nearest_depth, goal.max_depth), ("ops", row.nearest_ops, goal.max_ops))
    enough = " ".join(f"--max-{name} {count}" for name, count, cap in caps if count and cap and count > cap)
    return (
        f"The nearest is verified, and has {row.nearest_ops} ops at depth {row.nearest_depth}: {path}. "
        f"{enough} would admit it, and `resume` goes on from it."
    )


def tell_outcome(standings: Standings, note: Note) -> None:
    """Name each problem that has no circuit, and each record that fell. Only now are the records read."""
    records = read_records()
    for problem in standings.run.problems:
        name = f"{problem.code.name}, {problem.state} state"
        if row := standings.best.get(problem.key):
            if news := beaten_record(row, problem, standings.run.goal, records):
                note(news)
        elif nearest := standings.write_nearest(problem):
            note(f"No circuit for {name} meets the caps. {_describe_miss(*nearest, standings.run.goal)}")
        elif failure := standings.last_failure.get(problem.key):
            note(f"No circuit for {name}. Its last trial ended with: {failure.summary}")
        else:
            note(f"No circuit for {name}: no trial finished. Give it more time.")
