"""What comes before and after a sweep: making a run of the checked options, and saying how it went."""

import os
from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ftsearch.api.codes import tell_problem
from ftsearch.api.intake import OPEN, caveats, settled, stated
from ftsearch.api.options import checked_rates
from ftsearch.circuits.stim_format import stim_text
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.codes.states import State
from ftsearch.errors import InputError
from ftsearch.noise.model import NoiseModel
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
from ftsearch.terminal import encodable, silent
from ftsearch.workers.standings import Standings


class Request(NamedTuple):
    run: Run
    folder: Path
    budget: Budget


def new_sweep(
    asked: Sequence[tuple[CSSCode, Namespace]], start_title: str, tell: Note, note: Note = warn_of_assumption
) -> Request:
    """Each code comes with its options, which differ only in the problem. One given twice counts once.

    `tell` hears the problems, and `note` what was assumed about the start.
    """
    given, start = asked[0][1], None
    purposes = [
        replace(stated(code, options), state=state)
        for code, options in asked
        for state in ((State.ZERO, State.PLUS) if options.state == "both" else (options.state,))
    ]
    if given.start is not None:
        from ftsearch.api.building import network_of, start_from

        if len(purposes) > 1 and len({purpose.problem().key for purpose in purposes}) > 1:
            raise InputError("--start is a circuit for one problem: give a single CODE and state")
        taken = start_from(given.start, purposes[0], given.data, note, Objective(given.objective).ranking)
        start, purposes = stim_text(network_of(taken, start_title, note)), [taken.purpose]
        for message in caveats(taken.source.purpose, taken.stated, taken.problem):
            note(message)
    else:
        purposes = [settled(it, OPEN, note if it is purposes[0] else silent) for it in purposes]
    distinct: dict[str, Problem] = {}
    for purpose in purposes:
        problem = purpose.problem()
        tell_problem(problem, tell, purpose.t is None)
        check_problem(problem)
        distinct.setdefault(problem.key, problem)
    caps, noise = (given.max_depth, given.max_ops, given.max_qubits), checked_rates(purposes[0].noise)
    goal = Goal(Objective(given.objective), *caps, purposes[0].device, NoiseModel(**noise))
    for problem in distinct.values():
        check_goal(problem, goal)
    strategy = _strategy(given.strategy)
    run = Run(tuple(distinct.values()), goal, strategy, given.seed, start, _limits(TrialLimits(), given))
    return Request(run, given.run or run.default_folder(), Budget(given.time, given.trials).or_default())


def resumed_sweep(folder: Path, given: Namespace) -> Request:
    run, last_budget = Run.load(folder)
    # The driver names any damaged part when it sets it aside.
    stored = sum(table["walk"].null_count for _, table in read_parts(folder, ["walk"], silent))
    budget = last_budget.resumed(Budget(given.time, given.trials), stored)
    return Request(replace(run, limits=_limits(run.limits, given)), folder, budget)


def _strategy(given: Mapping[str, Any] | str | os.PathLike[str]) -> Strategy:
    if isinstance(given, Mapping):
        return Strategy.from_table("custom", given)
    strategy = load_strategy(os.fspath(given) or "default")
    return replace(strategy, name=encodable(strategy.name))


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
        name = f"{problem.code.name}, {problem.subject}"
        if row := standings.best.get(problem.key):
            if news := beaten_record(row, problem, standings.run.goal, records):
                note(news)
        elif nearest := standings.write_nearest(problem):
            note(f"No circuit for {name} meets the caps. {_describe_miss(*nearest, standings.run.goal)}")
        elif failure := standings.last_failure.get(problem.key):
            note(f"No circuit for {name}. Its last trial ended with: {failure.summary}")
        else:
            note(f"No circuit for {name}: no trial finished. Give it more time.")
