"""The Parquet parts in a run's `trials` folder.

New rows join the last part, which is replaced as a whole by one rename until it is full. So parts never
need merging, no file ever disappears under a reader, and no kill can leave a row in two files.
"""

import re
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ftsearch.atomic import read_whole, write_atomically
from ftsearch.errors import InputError
from ftsearch.reading import Note
from ftsearch.store.encoding import MAGIC_BYTES, encode, encode_beside, pages
from ftsearch.store.folder import is_run, read_manifest, term_columns
from ftsearch.store.lock import Fence
from ftsearch.store.rows import Row, row_schema
from ftsearch.terminal import encodable

PART_ROWS = 1000
PART_BYTES = 4 << 20
FLUSH_SECONDS = 0.5


class DamagedPartError(InputError):
    """A part is not a whole Parquet file of trials."""


def part_paths(run_folder: Path) -> list[Path]:
    return sorted((run_folder / "trials").glob("[!.]*.parquet"))


def read_part(path: Path, columns: Sequence[str] | None = None) -> pa.Table:
    """Read one part. Columns that it lacks come back as nulls."""
    try:
        contents = read_whole(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        file = pq.ParquetFile(pa.BufferReader(contents), page_checksum_verification=True)
        present = file.schema_arrow.names
        wanted = None if columns is None else [name for name in columns if name in present]
        table = file.read(wanted, use_threads=False)
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        raise DamagedPartError(f"{path} is damaged ({str(error).strip().splitlines()[0]})") from None
    if "trial" not in present:
        raise DamagedPartError(f"{path} is not a table of trials")
    return _selected(table, columns)


def _selected(table: pa.Table, columns: Sequence[str] | None) -> pa.Table:
    if columns is None:
        return table
    for name in set(columns) - set(table.column_names):
        table = table.append_column(name, pa.nulls(len(table)))
    return table.select(list(columns))


def read_rows(path: Path, run_folder: Path) -> Iterator[Row]:
    """The rows of one part, each with its term under the run's noise, whichever release wrote it."""
    coefficient, order = term_columns(read_manifest(run_folder) if is_run(run_folder) else {})
    for record in read_part(path).to_pylist():
        term = {"noisy_coefficient": record.get(coefficient), "noisy_order": record.get(order)}
        yield Row.from_record(record | term)


def read_parts(
    run_folder: Path, columns: Sequence[str] | None, notify: Note
) -> Iterator[tuple[Path, pa.Table]]:
    """Read a run, live or not, one part at a time and without changing it."""
    for path in part_paths(run_folder):
        try:
            # Whole, as damage in another column would only show once a row has been chosen.
            yield path, _selected(read_part(path), columns)
        except DamagedPartError as error:
            notify(f"{error}: its rows are left out. `ftsearch resume` takes back the circuits that survive")


class TrialStore:
    """Adds rows to a run. Only the holder of the run's lock may make one."""

    def __init__(self, run_folder: Path, notify: Note) -> None:
        self._folder = run_folder
        self._fence = Fence(run_folder)
        schemas = self._check_parts(notify)
        self._schema = row_schema(schemas.values())
        # pandas and DuckDB drop a column that the first part lacks, so older parts gain the new columns.
        for path, schema in schemas.items():
            if schema != self._schema:
                write_part(path, _widened(read_part(path), self._schema))
        self._waiting: list[Row] = []
        self._padded: list[tuple[Path, pa.Table, bytes]] = []
        self._flushed_at = -FLUSH_SECONDS
        self._begin_part()
        if schemas:
            self._tail_path = max(schemas)
            self._tail = read_part(self._tail_path)
            self._tail_bytes = self._tail_path.read_bytes()
        else:
            write_part(self._tail_path, self._tail)

    def rows(self) -> Iterator[Row]:
        """Every stored row, in order of arrival."""
        for path in part_paths(self._folder):
            yield from read_rows(path, self._folder)

    def add(self, row: Row) -> None:
        self._waiting.append(row)

    @property
    def flush_is_due(self) -> bool:
        return bool(self._waiting) and time.monotonic() - self._flushed_at >= FLUSH_SECONDS

    def flush(self) -> None:
        """Put every added row on disk."""
        self._fence.check()
        padded_before = len(self._padded)
        while self._waiting:
            if len(self._tail) >= PART_ROWS or self._tail.nbytes >= PART_BYTES:
                self._padded.append((self._tail_path, self._tail, self._tail_bytes))
                self._begin_part()
            batch = self._waiting[: PART_ROWS - len(self._tail)]
            added = table_of(batch, self._schema)
            tail = pa.concat_tables([self._tail, added]).combine_chunks()
            self._tail_bytes = _replace_part(self._tail_path, tail, self._tail_bytes)
            self._tail = tail
            del self._waiting[: len(batch)]
        for _ in range(padded_before):
            self._shrink(*self._padded.pop(0))
        self._flushed_at = time.monotonic()

    def _shrink(self, path: Path, table: pa.Table, contents: bytes) -> None:
        """One step towards a full part with no dead bytes: move its pages to the front, then cut the rest."""
        if pages(contents).start > MAGIC_BYTES:
            self._padded.append((path, table, _replace_part(path, table, contents)))
        elif len(plain := encode(table)) < len(contents):
            write_atomically(path, plain)

    def _begin_part(self) -> None:
        names = (path.name for path in self._folder.glob("*/part-*"))
        numbers = (int(match[1]) for name in names if (match := re.match(r"part-(\d+)", name)))
        self._tail_path = self._folder / "trials" / f"part-{max(numbers, default=-1) + 1:06d}.parquet"
        self._tail, self._tail_bytes = self._schema.empty_table(), b""

    def _check_parts(self, notify: Note) -> dict[Path, pa.Schema]:
        """The schema of each sound part. The others move to `damaged`."""
        schemas = {}
        for path in part_paths(self._folder):
            try:
                schemas[path] = read_part(path).schema
            except DamagedPartError as error:
                notify(f"{error}: moved to {set_aside(path, self._folder)}")
        return schemas


def set_aside(path: Path, run_folder: Path) -> Path:
    """Move a damaged file out of every reader's way, and return its new path."""
    aside = run_folder / "damaged" / f"{path.name}.{time.time_ns()}"
    try:
        aside.parent.mkdir(exist_ok=True)
        return path.rename(aside)
    except OSError as error:
        raise InputError(f"{path} is damaged, and cannot be moved to {aside}: {error.strerror}") from None


def _widened(table: pa.Table, schema: pa.Schema) -> pa.Table:
    columns = [
        table[column.name] if column.name in table.column_names else pa.nulls(len(table), column.type)
        for column in schema
    ]
    return pa.Table.from_arrays(columns, names=schema.names).cast(schema)


def table_of(rows: Iterable[Row], schema: pa.Schema) -> pa.Table:
    """A reason can hold a path, and a path bytes that are not text."""
    records = [row.to_record() for row in rows]
    for record in records:
        record |= {name: encodable(record[name]) for name in ("reason", "worker") if record[name]}
    return pa.Table.from_pylist(records, schema)


def write_part(path: Path, table: pa.Table) -> None:
    write_atomically(path, encode(table))


def _replace_part(path: Path, table: pa.Table, previous: bytes) -> bytes:
    """Write a part that someone may be reading, and return its new contents."""
    contents = encode_beside(table, previous) if previous else encode(table)
    write_atomically(path, contents)
    return contents
