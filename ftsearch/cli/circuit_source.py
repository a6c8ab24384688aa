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

    from ftsearch.store.queries import best_of_problem, stored_problems

    held = stored_problems(folder).values()
    problems = [it for it in held if code in (None, it.code.name) and state in (None, it.state)]
    found = best_of_problem(folder, problems, by, warn, "name one as CODE")
    warn("{code}: {state} state, trial {trial} of {run}, {ops} ops, depth {depth}".format_map(found))
    return stim.Circuit(found["circuit"]), problems[0]


def require_code(source: Path, code: str | None) -> str:
    if code is None:
        raise InputError(f"{source} is not a run's folder: give a circuit file and then its CODE")
    return code
