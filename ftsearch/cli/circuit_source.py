"""A circuit named on the command line: a file with its code, or the best of a run."""

from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.errors import InputError
from ftsearch.terminal import warn

if TYPE_CHECKING:
    import stim

    from ftsearch.codes.problem import Problem


def best_of_run(
    folder: Path, code: str | None, state: str | None, by: str | None
) -> "tuple[stim.Circuit, Problem]":
    """The best circuit for the run's one problem with this code and state. None stands for any."""
    import stim

    from ftsearch.store.queries import Query, best_of_runs, stored_problems

    problems = stored_problems(folder)
    keys = [k for k, it in problems.items() if code in (None, it.code.name) and state in (None, it.state)]
    if len(keys) != 1:
        held = ", ".join(f"{problem.code.name!r} ({problem.state})" for problem in problems.values())
        remedy = "name one as CODE" if keys else "name one of these, or give another run"
        raise InputError(f"the run {folder} is for {held}: {remedy}")
    problem = problems[keys[0]]
    found = best_of_runs([folder], Query(problem.code.name, problem.state, by=by), warn)[0]
    warn("{code}: {state} state, trial {trial} of {run}, {ops} ops, depth {depth}".format_map(found))
    return stim.Circuit(found["circuit"]), problem


def require_code(source: Path, code: str | None) -> str:
    if code is None:
        raise InputError(f"{source} is not a run's folder: give a circuit file and then its CODE")
    return code
