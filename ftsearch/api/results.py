"""Reading runs, finished or live, and the records."""

import warnings
from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import stim

from ftsearch.api.codes import Code, wrap
from ftsearch.api.options import QUERY, Criterion, Ranking, State
from ftsearch.api.values import PATH, PathLike, checked
from ftsearch.errors import InputError
from ftsearch.reading import warn_of_assumption
from ftsearch.store.folder import read_manifest
from ftsearch.store.parts import read_parts
from ftsearch.store.queries import Found, Query, best_of_records, best_of_runs, problem_of
from ftsearch.store.results import summarize
from ftsearch.store.rows import row_schema

if TYPE_CHECKING:
    import pandas as pd


_FACTS = (
    *("state", "t", "criterion", "ops", "cnots", "measurements", "depth", "qubits"),
    *("error_coefficient", "error_order", "trial"),
)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified circuit. Its logical error rate tends to error_coefficient * p ** error_order, if known."""

    circuit: stim.Circuit = field(repr=False)
    code: Code
    state: State
    t: int
    criterion: Criterion
    ops: int
    cnots: int
    measurements: int
    depth: int
    qubits: int
    error_coefficient: float | None
    error_order: int | None
    run: Path | None
    """None for a record, as `trial` is."""
    trial: int | None


def best(
    *runs: PathLike,
    code: str | None = None,
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    by: Ranking | None = None,
    max_depth: int | None = None,
) -> Result:
    """The best circuit in the runs, by default by their objective. With no run, our record for `code`.

    If they hold several problems, pick one by its code's name, its state, t or criterion.

    >>> best(code="steane").ops
    12
    """
    found = _find(runs, checked(QUERY, locals()))
    if len(found) > 1:
        held = "; ".join("{code}, {state} state, t = {t}, {criterion}".format_map(it) for it in found)
        raise InputError(f"pick one problem with code, state, t or criterion: there are {held}")
    [one] = found
    return Result(
        circuit=stim.Circuit(one["circuit"]),
        code=wrap(problem_of(one).code),
        run=one["run"] and Path(one["run"]),
        **{name: one[name] for name in _FACTS},
    )


def front(
    *runs: PathLike,
    code: str | None = None,
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    by: Ranking | None = None,
    max_depth: int | None = None,
) -> "pd.DataFrame":
    """For each problem, the circuits that no other matches or beats in all of ops, depth, qubits and error.

    The columns are the fields of `Result`, with the code's name and the circuit's stim text.

    >>> int(front(code="steane").ops.min())
    12
    """
    import pandas as pd

    found = _find(runs, checked(QUERY, locals()), front=True)
    return pd.DataFrame(found, columns=["code", *_FACTS, "run", "circuit"])


def read_trials(run: PathLike) -> "pd.DataFrame":
    """A row for each trial of a run, failed ones included. A damaged part is left out, with a warning."""
    folder = PATH.check("run", run)
    read_manifest(folder)
    tables = [table for _, table in read_parts(folder, None, _warn)]
    return pa.concat_tables([row_schema().empty_table(), *tables], promote_options="default").to_pandas()


def status(run: PathLike) -> dict[str, Any]:
    """How far a run has come, as `ftsearch status --json` gives it."""
    return summarize(PATH.check("run", run), _warn)


def write_report(run: PathLike, *, out: PathLike | None = None) -> Path:
    """Write a run's report as one HTML page, by default in its folder, and return the page's path."""
    from ftsearch.report import page

    return page.write_report(PATH.check("run", run), None if out is None else PATH.check("out", out))


def _find(runs: tuple[PathLike, ...], given: Namespace, front: bool = False) -> list[Found]:
    query = Query(**vars(given), front=front)
    if not runs:
        return best_of_records(query, warn_of_assumption)
    return best_of_runs([PATH.check("a run", run) for run in runs], query, _warn)


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)
