"""The loop of a search: keep every slot busy, and store each row as it arrives."""

import contextlib
import math
import time
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Protocol

from ftsearch.errors import FtsearchError
from ftsearch.sweep.folder import locked
from ftsearch.sweep.planner import Planner
from ftsearch.sweep.pool import Pool
from ftsearch.sweep.rows import Row, Status
from ftsearch.sweep.run import Budget, Run
from ftsearch.sweep.signals import caught_signals
from ftsearch.sweep.standings import Standings
from ftsearch.sweep.store import TrialStore
from ftsearch.sweep.warm_up import load_kernels

TICK_SECONDS = 0.2
GRACE_SECONDS = 5.0
"""How long running trials get to hand in what they have."""
BROKEN_AT_START = 8
BROKEN_IN_A_ROW = 100


class Observer(Protocol):
    """Whoever shows a search to the user."""

    def note(self, message: str) -> None: ...

    def update(self, standings: Standings, seconds: float, running: int) -> None: ...


@dataclass(frozen=True)
class Ending:
    """How a search ended."""

    standings: Standings
    signal: int | None


def sweep(
    run: Run,
    folder: Path,
    budget: Budget,
    observer: Observer,
    workers: int | None = None,
    address: str | None = None,
    began: float | None = None,
) -> Ending:
    """Start or resume the run in `folder`. The time budget counts from `began`, on the monotonic clock."""
    began = time.monotonic() if began is None else began
    with locked(folder):
        run.save(folder, budget, observer.note)
        driver = _Driver(run, folder, budget, observer, began)
        if driver.trials_left <= 0:
            observer.note(f"The run has its {budget.trials} trials. Raise --trials for more.")
            return Ending(driver.standings, None)
        driver.compile()
        with caught_signals() as signals, contextlib.closing(Pool(workers, address)) as pool:
            driver.drive(pool, signals)
        return Ending(driver.standings, signals[0] if signals else None)


class _Driver:
    def __init__(self, run: Run, folder: Path, budget: Budget, observer: Observer, began: float) -> None:
        self._run = run
        self._budget = budget
        self._observer = observer
        self._began = began
        self._store = TrialStore(folder, observer.note)
        self._planner = Planner(run)
        self.standings = Standings(run, folder)
        for row in self._store.rows():
            self._planner.tell(row)
            self.standings.add(row)
        self.standings.write_best()
        self._elapsed_before = self.standings.elapsed
        self._broken_left = BROKEN_AT_START
        stored = self.standings.trials
        observer.note(
            f"Resuming {folder} after {stored} trials." if stored else f"Storing trials in {folder}."
        )

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def trials_left(self) -> float:
        return math.inf if self._budget.trials is None else self._budget.trials - self.standings.trials

    def compile(self) -> None:
        """Fill the kernel cache once, for all workers, and outside the budget."""
        began = time.monotonic()
        message = "Compiling the kernels. This happens once, and is outside the time budget."
        if load_kernels(lambda: self._observer.note(message)):
            self._began += time.monotonic() - began

    def drive(self, pool: Pool, signals: list[int]) -> None:
        try:
            while not signals and self.trials_left > 0 and self.seconds < (self._budget.seconds or math.inf):
                for _ in range(int(min(pool.slots, self.trials_left)) - pool.running):
                    pool.submit(self._planner.ask((self._budget.seconds or math.inf) - self.seconds))
                for row in self._gather(pool):
                    self._stop_if_all_break(row)
            if signals:
                self._observer.note("Stopping: running trials hand in their best. Ctrl-C again drops them.")
            self._wind_down(pool, signals)
        finally:
            self._flush()

    def _wind_down(self, pool: Pool, signals: list[int]) -> None:
        pool.stop_trials()
        give_up = self.seconds + GRACE_SECONDS
        while pool.running and self.seconds < give_up and len(signals) < 2:
            self._gather(pool)
        if pool.running:
            self._observer.note(f"Dropped trials that did not stop in time: {pool.running}.")

    def _gather(self, pool: Pool) -> list[Row]:
        running = pool.running
        rows = pool.collect(TICK_SECONDS)
        self.standings.elapsed = self._elapsed_before + self.seconds
        for row in rows:
            stamped = replace(
                row,
                strategy=self._run.strategy.name,
                elapsed=self.standings.elapsed,
                finished=datetime.now(UTC).replace(tzinfo=None),
            )
            self._store.add(stamped)
            self._planner.tell(stamped)
            self.standings.add(stamped)
        if self._store.flush_is_due:
            self._flush()
        self._observer.update(self.standings, self.seconds, running)
        return rows

    def _flush(self) -> None:
        self._store.flush()
        self.standings.write_best()

    def _stop_if_all_break(self, row: Row) -> None:
        working = row.status in (Status.OK, Status.NO_CIRCUIT)
        self._broken_left = BROKEN_IN_A_ROW if working else self._broken_left - 1
        if self._broken_left <= 0:
            raise FtsearchError(
                f"stopped: every trial breaks. Trial {row.trial} ended as {row.status}: {row.summary}. "
                f"The `reason` column of {self.standings.folder / 'trials'} has the details"
            )
