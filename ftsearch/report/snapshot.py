"""The rows of a run at one moment, by problem and without their circuits."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from ftsearch.codes.problem import Problem
from ftsearch.reading import Note
from ftsearch.store.folder import is_live, read_manifest, term_columns
from ftsearch.store.parts import read_parts
from ftsearch.store.results import Entry, read_entries, with_rescued
from ftsearch.store.rows import Status, row_schema
from ftsearch.synthesis.settings import AXES

COLUMNS = (
    *("trial", "problem", "status", "reason", "ops", "data_errors", "elapsed"),
    *("parent", "interrupted", "from_start", "strategy", *AXES),
)
TERM = ("noisy_coefficient", "noisy_order")
REASON_LENGTH = 300


@dataclass(frozen=True)
class Trials:
    """One problem's trials, twice: as entries to rank, and as a frame to count and plot."""

    problem: Problem
    entries: list[Entry]
    frame: pd.DataFrame


@dataclass(frozen=True)
class Snapshot:
    manifest: dict[str, Any]
    live: bool
    problems: list[Trials]


def take_snapshot(folder: Path, notify: Note) -> Snapshot:
    manifest, live = read_manifest(folder), is_live(folder)
    problems = [Problem.from_json(stored) for stored in manifest["problems"]]
    entries: dict[str, list[Entry]] = {}
    for entry in with_rescued(folder, list(read_entries(folder, notify)), notify):
        if entry.status != Status.PAUSED:
            entries.setdefault(entry.problem, []).append(entry)
    frame = _read_frame(folder, term_columns(manifest))
    groups = []
    for problem in problems:
        own = entries.get(problem.key, [])
        # A live run may have grown between the two readings.
        groups.append(Trials(problem, own, frame[frame["trial"].isin([entry.trial for entry in own])]))
    return Snapshot(manifest, live, groups)


def verified(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[frame["status"] == Status.OK]


def _read_frame(folder: Path, term: tuple[str, str]) -> pd.DataFrame:
    names = (*COLUMNS, *term)
    tables = [row_schema().empty_table().select(names)]
    # Reading the entries has already named the damaged parts.
    tables += [_with_short_reasons(table) for _, table in read_parts(folder, names, lambda _: None)]
    table = pa.concat_tables(tables, promote_options="permissive")
    return table.rename_columns([*COLUMNS, *TERM]).to_pandas()


def _with_short_reasons(table: pa.Table) -> pa.Table:
    """Only the last line, which names the error: a run's tracebacks can fill gigabytes."""
    lines = [(text or "").strip().rpartition("\n")[2][:REASON_LENGTH] for text in table["reason"].to_pylist()]
    return table.set_column(COLUMNS.index("reason"), "reason", pa.array(lines, pa.string()))
