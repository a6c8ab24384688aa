"""A circuit named on the command line: a file with its code, or the best of a run."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.cli.output import warn
from ftsearch.errors import FtsearchError, InputError

if TYPE_CHECKING:
    import stim

    from ftsearch.codes.problem import Problem


def add_ranking_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--by",
        choices=("ops", "depth", "qubits", "error"),
        help="what makes a run's circuit the best (default: the run's objective)",
    )


def stored_problems(folder: Path) -> "dict[str, Problem]":
    """A run's problems by their keys."""
    from ftsearch.codes.problem import Problem
    from ftsearch.sweep.folder import read_manifest

    return {problem.key: problem for problem in map(Problem.from_json, read_manifest(folder)["problems"])}


def best_of_run(
    folder: Path, code: str | None, state: str | None, by: str | None
) -> "tuple[stim.Circuit, Problem]":
    """The best circuit for the run's one problem with this code and state. None stands for any."""
    import stim

    from ftsearch.sweep.folder import read_manifest
    from ftsearch.sweep.results import choose, read_entries

    problems = stored_problems(folder)
    keys = [k for k, it in problems.items() if code in (None, it.code.name) and state in (None, it.state)]
    if len(keys) != 1:
        held = ", ".join(f"{problem.code.name!r} ({problem.state})" for problem in problems.values())
        remedy = "name one as CODE" if keys else "name one of these, or give another run"
        raise InputError(f"the run {folder} is for {held}: {remedy}")
    entries = [entry for entry in read_entries(folder, warn) if entry.problem == keys[0]]
    chosen = choose(entries, by or read_manifest(folder)["goal"]["objective"])
    if not chosen:
        raise FtsearchError(f"{folder} has no verified circuit yet: `ftsearch resume` searches on")
    if by == "error" and chosen[0].error_coefficient is None:
        raise FtsearchError("no circuit has an estimate of its error rate: rank by ops, depth or qubits")
    row, problem = chosen[0].row(), problems[keys[0]]
    warn(f"{row.code}: {row.state} state, trial {row.trial} of {folder}, {row.ops} ops, depth {row.depth}")
    return stim.Circuit(row.circuit or ""), problem


def require_code(source: Path, code: str | None) -> str:
    if code is None:
        raise InputError(f"{source} is not a run's folder: give a circuit file and then its CODE")
    return code
