"""What comes before and after a sweep: posing the run, and saying how it went."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.codes.problem import Problem, State
from ftsearch.errors import InputError
from ftsearch.reading import Note
from ftsearch.sweep.run import Budget, Run
from ftsearch.sweep.size import check_problem
from ftsearch.sweep.store import read_parts
from ftsearch.sweep.strategy import Strategy
from ftsearch.synthesis.settings import Goal

if TYPE_CHECKING:
    import stim

    from ftsearch.sweep.standings import Standings


def with_states(problem: Problem, both: bool) -> list[Problem]:
    """The problem, and with `both` its plus state too. Refuses one that is too large to search."""
    check_problem(problem)
    return [problem, replace(problem, state=State.PLUS)] if both else [problem]


def new_run(
    problems: Iterable[Problem],
    goal: Goal,
    strategy: Strategy,
    seed: int,
    start: "stim.Circuit | None",
    start_title: str,
) -> Run:
    """A problem that is given twice counts once."""
    distinct: dict[str, Problem] = {}
    for problem in problems:
        distinct.setdefault(problem.key, problem)
    run = Run(tuple(distinct.values()), goal, strategy, seed)
    if start is None:
        return run
    check_one_start(run.problems)
    from ftsearch.actions.promoting import starting_network
    from ftsearch.circuits.stim_format import stim_text

    return replace(run, start=stim_text(starting_network(start, run.problems[0], start_title)))


def check_one_start(problems: Iterable[Problem]) -> None:
    if len({problem.key for problem in problems}) > 1:
        raise InputError("--start is a circuit for one state of one code: give a single CODE and state")


def resumed_run(folder: Path, given: Budget) -> tuple[Run, Budget]:
    """The run in a folder, and the budget to go on with."""
    run, last_budget = Run.load(folder)
    # The driver names any damaged part when it sets it aside.
    stored = sum(len(table) for _, table in read_parts(folder, ["trial"], notify=lambda _: None))
    return run, last_budget.resumed(given, stored)


def with_limits(run: Run, seconds: float | None, hang_seconds: float | None, memory: int | None) -> Run:
    """The run with those limits of a trial that are given."""
    limits = run.limits
    return replace(
        run,
        limits=replace(
            limits,
            seconds=seconds or limits.seconds,
            hang_seconds=hang_seconds or limits.hang_seconds,
            memory=memory or limits.memory,
        ),
    )


def tell_outcome(standings: "Standings", note: Note) -> None:
    """Name each problem that has no circuit, and each record that fell. Only now are the records read."""
    from ftsearch.records.news import beaten_record
    from ftsearch.records.shelf import read_records

    records = read_records()
    for problem in standings.run.problems:
        name = f"{problem.code.name}, {problem.state} state"
        if row := standings.best.get(problem.key):
            if news := beaten_record(row, problem, standings.run.goal, records):
                note(news)
        elif failure := standings.last_failure.get(problem.key):
            note(f"No circuit for {name}. Its last trial ended with: {failure.summary}")
        else:
            note(f"No circuit for {name}: no trial finished. Give it more time.")
