"""What a run keeps on disk only in case its driver is killed: checkpoints, and the trial numbers in use."""

import contextlib
import time
from pathlib import Path

from ftsearch.atomic import write_atomically
from ftsearch.reading import Note
from ftsearch.store.parts import DamagedPartError, read_rows, set_aside, table_of, write_part
from ftsearch.store.rows import Row, row_schema

SAVE_SECONDS = 5.0
NUMBERS_AT_ONCE = 100


class Checkpoints:
    """The latest checkpoint of each running trial. It opens with those that a killed driver left."""

    def __init__(self, run_folder: Path, notify: Note) -> None:
        self._path = run_folder / "checkpoints.parquet"
        self.rows: dict[int, Row] = {}
        self._changed = False
        self._saved_at = -SAVE_SECONDS
        if self._path.exists():
            try:
                self.rows = {row.trial: row for row in read_rows(self._path, run_folder)}
            except DamagedPartError as error:
                notify(f"{error}: moved to {set_aside(self._path, run_folder)}")

    def keep(self, row: Row) -> None:
        self.rows[row.trial] = row
        self._changed = True

    def drop(self, trial: int) -> None:
        self._changed |= self.rows.pop(trial, None) is not None

    @property
    def save_is_due(self) -> bool:
        return self._changed and time.monotonic() - self._saved_at >= SAVE_SECONDS

    def save(self) -> None:
        """Call this only when the rows that replace the dropped checkpoints are on disk."""
        if self.rows:
            write_part(self._path, table_of(self.rows.values(), row_schema()))
        else:
            self._path.unlink(missing_ok=True)
        self._changed, self._saved_at = False, time.monotonic()


class TrialNumbers:
    """Records a bound on the numbers given out. The rows cannot tell it, after a kill or a damaged part."""

    def __init__(self, run_folder: Path) -> None:
        self._path = run_folder / "next-trial"
        self.next = 0
        with contextlib.suppress(OSError, ValueError):
            self.next = max(0, int(self._path.read_text()))
        self._recorded = self.next

    def use(self, number: int) -> None:
        self.next = max(self.next, number + 1)
        if self.next > self._recorded:
            self._record(number + NUMBERS_AT_ONCE)

    def release_unused(self) -> None:
        if self.next < self._recorded:
            self._record(self.next)

    def _record(self, bound: int) -> None:
        write_atomically(self._path, f"{bound}\n".encode())
        self._recorded = bound
