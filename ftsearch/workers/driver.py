"""The loop of a search: keep every slot busy, and store each row as it arrives."""

import contextlib
import itertools
import math
import statistics
import time
from collections import Counter, deque
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Protocol

from threadpoolctl import threadpool_limits

from ftsearch.errors import BreakdownError
from ftsearch.steering.planner import Planner
from ftsearch.steering.run import Budget, Run
from ftsearch.steering.size import check_goal, check_problem
from ftsearch.steering.trial import Trial
from ftsearch.store.folder import locked
from ftsearch.store.parts import TrialStore
from ftsearch.store.recovery import Checkpoints, TrialNumbers
from ftsearch.store.rows import Row, Status
from ftsearch.workers.events import Checkpoint, Compiling, Event, Finished, Lost, Notice
from ftsearch.workers.pool import Pool
from ftsearch.workers.signals import caught_signals
from ftsearch.workers.standings import Standings
from ftsearch.workers.survivors import Survivors
from ftsearch.workers.work import SYNTHESIS, Work

TICK_SECONDS = 0.2
GRACE_SECONDS = 5.0
"""How long running trials get to hand in what they have."""
FIRST_ROW_SECONDS = 10.0
"""A run with no row yet goes on this much longer: on a busy machine, loading can use up a short budget."""
BROKEN_AT_START = 8
BROKEN_IN_A_ROW = 100
MOST_LOSSES = 4
"""A trial that is lost this often may be what kills its nodes."""
SHORT_TRIAL_SECONDS = 5.0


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
    work: Work = SYNTHESIS,
) -> Ending:
    """Start or resume the run in `folder`. The time budget counts from `began`, on the monotonic clock."""
    began = time.monotonic() if began is None else began
    for problem in run.problems:
        check_problem(problem)
        check_goal(problem, run.goal)
    # Optuna calls BLAS, whose threads deadlock if another thread forks, as a starting Ray does.
    with locked(folder, observer.note), threadpool_limits(1, "blas"):
        run = run.as_begun(folder)
        run.save(folder, budget, observer.note)
        driver = _Driver(run, folder, budget, observer, began)
        if driver.trials_left <= 0:
            observer.note(f"The run has its {budget.trials} trials. Raise --trials for more.")
            return Ending(driver.standings, None)
        with (
            caught_signals() as signals,
            contextlib.closing(Pool(workers, address, run, work)) as pool,
        ):
            driver.drive(pool, signals)
        return Ending(driver.standings, signals[0] if signals else None)


class _Driver:
    def __init__(self, run: Run, folder: Path, budget: Budget, observer: Observer, began: float) -> None:
        self._run = run
        self._budget = budget
        self._observer = observer
        self._began = began
        self._compiling: set[int] = set()
        self._compiling_since: float | None = None
        self._has_compiled = False
        self._store = TrialStore(folder, observer.note)
        self._checkpoints = Checkpoints(folder, observer.note)
        self._numbers = TrialNumbers(folder)
        self._planner = Planner(run, self._numbers.next, is_timed=not budget.trials)
        self.standings = Standings(run, folder)
        self._running: dict[int, Trial] = {}
        self._again: deque[Trial] = deque()
        self._losses: Counter[int] = Counter()
        self._durations: deque[float] = deque(maxlen=15)
        self._slots = self._broken = 0
        self._any_worked = False
        self._load()

    def _load(self) -> None:
        survivors = Survivors(self.standings, self._observer.note)
        for row in self._store.rows():
            survivors.see(row)
            self._planner.tell(row)
            self.standings.add(row)
            self._checkpoints.drop(row.trial)
        self._elapsed_before = self.standings.elapsed
        stored, folder = self.standings.statuses.total(), self.standings.folder
        self._observer.note(
            f"Resuming {folder} after {stored} trials." if stored else f"Storing trials in {folder}."
        )
        if self._checkpoints.rows:
            self._observer.note(f"Trials recovered from their checkpoints: {len(self._checkpoints.rows)}.")
        for row in self._checkpoints.rows.values():
            survivors.see(row)
        self._store_checkpoints("its driver was killed")
        for row in survivors.rows(self._numbers):
            self._record(row)
        self._save()

    @property
    def seconds(self) -> float:
        """The time spent of the budget, which stands still while the kernels compile."""
        return (self._compiling_since or time.monotonic()) - self._began

    @property
    def seconds_left(self) -> float:
        return (self._budget.seconds or math.inf) - self.seconds

    @property
    def _has_time(self) -> bool:
        return self.seconds_left > (0 if self.standings.statuses else -FIRST_ROW_SECONDS)

    @property
    def trials_left(self) -> float:
        return math.inf if self._budget.trials is None else self._budget.trials - self.standings.trials

    def drive(self, pool: Pool, signals: list[int]) -> None:
        try:
            while not signals and self.trials_left > 0 and self._has_time:
                full = self._fill(pool)
                for row in self._gather(pool, TICK_SECONDS if full else 0):
                    self._stop_if_all_break(row)
            if signals:
                self._observer.note("Stopping: running trials hand in their best. Ctrl-C again drops them.")
            self._wind_down(pool, signals)
        finally:
            self._store_checkpoints("it did not stop in time")
            self._save()
            self._numbers.release_unused()

    def _fill(self, pool: Pool) -> bool:
        """Submit trials, for at most a tick. Returns whether the pool is full."""
        self._slots = pool.slots
        wanted = self._slots + (self._queue_length() if pool.can_queue else 0)
        give_up = time.monotonic() + TICK_SECONDS
        while len(self._running) < min(wanted, self.trials_left):
            if time.monotonic() > give_up:
                return False
            left = self.seconds_left, self._slots, self.trials_left - len(self._running)
            trial = self._again.popleft() if self._again else self._planner.ask(*left)
            self._numbers.use(trial.number)
            self._running[trial.number] = trial
            pool.submit(trial)
        return True

    def _queue_length(self) -> int:
        """A queue hides the driver's delay, but only behind short trials: behind long ones it goes stale."""
        if not self._durations or statistics.median(self._durations) >= SHORT_TRIAL_SECONDS:
            return 0
        begun = itertools.islice(self._running.values(), self._slots)
        return math.ceil(sum(trial.settings.stretch == 1 for trial in begun) / 4)

    def _wind_down(self, pool: Pool, signals: list[int]) -> None:
        pool.stop_trials()
        give_up = time.monotonic() + GRACE_SECONDS
        while self._running and time.monotonic() < give_up and len(signals) < 2:
            self._gather(pool, TICK_SECONDS)
        if dropped := self._running.keys() - self._checkpoints.rows.keys():
            self._observer.note(f"Dropped trials that did not stop in time: {len(dropped)}.")

    def _gather(self, pool: Pool, timeout: float) -> list[Row]:
        running = min(len(self._running), self._slots)
        events = pool.collect(timeout)
        self.standings.elapsed = self._elapsed_before + self.seconds
        rows = [row for event in events if (row := self._handle(event))]
        self._hold_clock_while_compiling()
        for row in rows:
            self._record(row)
        if self._checkpoints.save_is_due:
            self._save()
        # A new best circuit is on disk before the user hears of it.
        elif self._store.flush_is_due or self.standings.has_new_best:
            self._flush()
        self._observer.update(self.standings, self.seconds, running)
        return rows

    def _hold_clock_while_compiling(self) -> None:
        now = time.monotonic()
        self._began += now - (self._compiling_since or now)
        self._compiling.intersection_update(self._running)
        self._compiling_since = now if self._compiling else None
        if self._compiling and not self._has_compiled:
            self._has_compiled = True
            self._observer.note("Compiling the kernels. This happens once, and is outside the time budget.")

    def _handle(self, event: Event) -> Row | None:
        """Act on an event, and return the row that it brings, if any."""
        match event:
            case Finished(number, row):
                del self._running[number]
                self._losses.pop(number, None)
                return row
            case Lost(number, reason):
                return self._run_again(self._running.pop(number), reason)
            case Checkpoint(row) if row.trial in self._running:
                self._checkpoints.keep(row)
            case Compiling(number, True):
                self._compiling.add(number)
            case Compiling(number, False):
                self._compiling.discard(number)
            case Notice(message):
                self._observer.note(message)
        return None

    def _run_again(self, trial: Trial, reason: str) -> Row | None:
        """A lost trial runs again: from its checkpoint, which becomes its row, or else from its start."""
        if checkpoint := self._checkpoints.rows.get(trial.number):
            self._again.append(self._planner.continuation(trial, checkpoint))
            return replace(checkpoint, reason=f"its worker was lost: {reason}")
        self._losses[trial.number] += bool(reason)
        if self._losses[trial.number] >= MOST_LOSSES:
            return trial.row(Status.CRASHED, reason=f"its worker was lost {MOST_LOSSES} times: {reason}")
        self._again.append(trial)
        return None

    def _record(self, row: Row) -> None:
        row = replace(
            row,
            strategy=self._run.strategy.name,
            elapsed=self.standings.elapsed,
            finished=datetime.now(UTC).replace(tzinfo=None),
        )
        self._store.add(row)
        self._checkpoints.drop(row.trial)
        self._planner.tell(row)
        self.standings.add(row)
        if row.seconds is not None and row.settings.get("stretch") == 1:
            self._durations.append(row.seconds)

    def _store_checkpoints(self, reason: str) -> None:
        for row in list(self._checkpoints.rows.values()):
            self._record(replace(row, reason=reason))

    def _flush(self) -> None:
        self._store.flush()
        self.standings.write_best()

    def _save(self) -> None:
        self._flush()
        self._checkpoints.save()

    def _stop_if_all_break(self, row: Row) -> None:
        working = row.status in (Status.OK, Status.PAUSED, Status.OVER_CAP, Status.NO_CIRCUIT)
        self._any_worked |= working
        self._broken = 0 if working else self._broken + 1
        # Failures tend to arrive first, so on a large cluster a few of them prove nothing.
        if self._broken >= max(BROKEN_IN_A_ROW if self._any_worked else BROKEN_AT_START, 2 * self._slots):
            raise BreakdownError(
                f"stopped: every trial breaks. Trial {row.trial} ended as {row.status}: {row.summary}. "
                f"The `reason` column of {self.standings.folder / 'trials'} has the details"
            )
