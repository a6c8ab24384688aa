"""Reading finished or live runs: the best circuits and a summary."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from itertools import count, repeat
from pathlib import Path
from typing import Any, NamedTuple

from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.noise.model import DEFAULT_NOISE, Noise
from ftsearch.reading import Note
from ftsearch.store.estimates import estimated, leading_rate
from ftsearch.store.folder import is_live, noise_of, ranking_of, read_manifest, stored_problems, term_columns
from ftsearch.store.parts import read_part, read_parts
from ftsearch.store.ranking import best_among, rank
from ftsearch.store.rescue import rescued_rows
from ftsearch.store.reworking import completed, error_columns, lacks_heralded, under_noise
from ftsearch.store.rows import Row, Status


class Entry(NamedTuple):
    """Enough of a row to rank it, and where the rest is."""

    trial: int
    problem: str
    code: str
    status: str
    ops: int
    depth: int
    qubits: int
    acceptance: float | None
    data_errors: float | None
    elapsed: float | None
    noisy_coefficient: float | None
    noisy_order: int | None
    noise: Noise
    """What that term is for."""
    part: Path
    position: int
    rescued: Row | None = None
    """A row that is in no part. `part` then only tells the run."""

    @property
    def folder(self) -> Path:
        return self.part.parent.parent

    def row(self) -> Row:
        """The stored row. A part only ever grows at its end, so the position holds in a live run too."""
        return self.rescued or Row.from_record(read_part(self.part).slice(self.position, 1).to_pylist()[0])

    def shown(self) -> Row:
        """The row of a verified circuit, with every figure under `noise`."""
        row = replace(self.row(), noisy_coefficient=self.noisy_coefficient, noisy_order=self.noisy_order)
        if self.noise != noise_of(read_manifest(self.folder)):
            return under_noise(row, self._problem(), self.noise)
        return completed(row, self._problem(), self.noise) if lacks_heralded(row) else row

    def describe(self) -> dict[str, Any]:
        return describe(self.shown(), self.folder, self.noise) | ({"trial": None} if self.rescued else {})

    def estimated(self) -> dict[str, Any]:
        return estimated(self.describe(), self._problem(), self.noise)

    def _problem(self) -> Problem:
        return stored_problems(self.folder)[self.problem]


def read_entries(folder: Path, notify: Note) -> Iterator[Entry]:
    manifest = read_manifest(folder)
    names, noise = (*Entry._fields[:-6], *term_columns(manifest)), noise_of(manifest)
    for path, table in read_parts(folder, names, notify):
        columns = [column.to_pylist() for column in table.columns]
        yield from map(Entry._make, zip(*columns, repeat(noise), repeat(path), count(), repeat(None)))


def with_rescued(folder: Path, entries: list[Entry], notify: Note) -> list[Entry]:
    """A run's entries, and one for each file in `best` that has lost its row."""
    manifest, last = read_manifest(folder), max((it.trial for it in entries), default=-1)
    parts = dict.fromkeys(it.part for it in [*choose(entries, ranking_of(manifest)), *entries])
    where = noise_of(manifest), folder / "trials" / "lost", 0
    return entries + [
        Entry._make([*(getattr(row, name) for name in Entry._fields[:-4]), *where, row])
        for row in rescued_rows(folder, list(parts), last + 1, notify)
    ]


def under_one_noise(entries: Iterable[Entry], by: str, front: bool, notify: Note) -> list[Entry]:
    """Verified entries that can be ranked. Where a problem's runs differ in noise, the default holds."""
    ranked = []
    for group in by_problem(entries):
        if len({entry.noise for entry in group}) > 1:
            if by == "ancilla":
                raise InputError(
                    f"the runs for {group[0].code} differ in noise, so their ancillas do not compare: give "
                    "one run, or give them all to `ftsearch memory --steane`"
                )
            notify(f"The runs for {group[0].code} differ in noise, so all are judged under the default.")
            if by == "error" or front:
                group = list(_under_default_noise(group))
            else:
                # The error rate only breaks ties.
                least = min((getattr(it, by), it.ops, it.depth) for it in group)
                tied = [it for it in group if (getattr(it, by), it.ops, it.depth) == least]
                group = [min(_under_default_noise(tied), key=lambda it: rank(it, "error"))]
        ranked += group
    return ranked


def _under_default_noise(entries: list[Entry]) -> Iterator[Entry]:
    problem = stored_problems(entries[0].folder)[entries[0].problem]
    term_of = cache(lambda circuit: error_columns(circuit, problem, DEFAULT_NOISE))
    circuits_of = lru_cache(1)(lambda part: read_part(part, ["circuit"])["circuit"])
    for entry in entries:
        if entry.noise != DEFAULT_NOISE:
            text = entry.rescued.circuit if entry.rescued else circuits_of(entry.part)[entry.position].as_py()
            coefficient, order = term_of(text)
            entry = entry._replace(noisy_coefficient=coefficient, noisy_order=order, noise=DEFAULT_NOISE)
        yield entry


def by_problem(entries: Iterable[Entry]) -> list[list[Entry]]:
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        if entry.status == Status.OK:
            groups.setdefault(entry.problem, []).append(entry)
    return list(groups.values())


def choose(entries: Iterable[Entry], by: str = "ops", front: bool = False) -> list[Entry]:
    """For each problem, its best verified entry or its whole front, best first."""
    chosen = [best_among(group, by, front) for group in by_problem(entries)]
    return [entry for group in sorted(chosen, key=lambda group: group[0].code) for entry in group]


def describe(row: Row, folder: Path, noise: Noise) -> dict[str, Any]:
    """A verified row for JSON, with the noise that its figures are for."""
    record = row.to_record()
    values = {name: record[name] for name in record if name not in row.settings}
    finished = row.finished and row.finished.isoformat() + "Z"
    values |= {"finished": finished, "noise": noise.multiples, "settings": dict(row.settings)}
    return {"run": str(folder), "task": row.task} | values | leading_rate(values, noise)


def summarize(folder: Path, notify: Note) -> dict[str, Any]:
    """What `ftsearch status` shows of one run."""
    manifest = read_manifest(folder)
    entries = list(read_entries(folder, notify))
    failed = [entry for entry in entries if entry.status not in (Status.OK, Status.PAUSED)]
    return {
        "run": str(folder),
        "running": is_live(folder),
        "problems": len(manifest["problems"]),
        "strategy": manifest["strategy"]["name"],
        "goal": manifest["goal"],
        "budget": manifest["budget"],
        "trials": len(entries),
        "statuses": dict(Counter(entry.status for entry in entries).most_common()),
        "elapsed": max((entry.elapsed or 0.0 for entry in entries), default=0.0),
        "last_failure": failed[-1].row().summary if failed else None,
        "best": [
            it.estimated() for it in choose(with_rescued(folder, entries, notify), ranking_of(manifest))
        ],
    }
