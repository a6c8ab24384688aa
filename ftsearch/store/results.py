"""Reading finished or live runs: the best circuits and a summary. Only pyarrow is needed."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ftsearch.reading import Note
from ftsearch.store.folder import is_live, ranking_of, read_manifest
from ftsearch.store.parts import read_part, read_parts
from ftsearch.store.ranking import pareto_front, rank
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
    error_coefficient: float | None
    error_order: int | None
    noisy_coefficient: float | None
    noisy_order: int | None
    acceptance: float | None
    elapsed: float | None
    part: Path
    position: int

    @property
    def folder(self) -> Path:
        return self.part.parent.parent

    def row(self) -> Row:
        """The whole row. A part only ever grows at its end, so the position holds in a live run too."""
        return Row.from_record(read_part(self.part).slice(self.position, 1).to_pylist()[0])


def read_entries(folder: Path, notify: Note) -> Iterator[Entry]:
    read_manifest(folder)
    for path, table in read_parts(folder, Entry._fields[:-2], notify):
        columns = [column.to_pylist() for column in table.columns]
        yield from map(Entry._make, zip(*columns, [path] * len(table), range(len(table)), strict=True))


def choose(entries: Iterable[Entry], by: str = "ops", front: bool = False) -> list[Entry]:
    """For each problem, its best verified entry or its whole front, best first."""
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        if entry.status == Status.OK:
            groups.setdefault(entry.problem, []).append(entry)
    chosen = []
    for group in groups.values():
        ranked = sorted(pareto_front(group) if front else group, key=lambda entry: rank(entry, by))
        chosen.append(ranked if front else ranked[:1])
    return [entry for group in sorted(chosen, key=lambda group: group[0].code) for entry in group]


def describe(row: Row, folder: Path) -> dict[str, Any]:
    """A verified row for JSON."""
    record = row.to_record()
    values = {name: record[name] for name in record if name not in row.settings}
    finished = row.finished and row.finished.isoformat() + "Z"
    return {"run": str(folder)} | values | {"finished": finished, "settings": dict(row.settings)}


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
        "best": [describe(entry.row(), folder) for entry in choose(entries, ranking_of(manifest))],
    }
