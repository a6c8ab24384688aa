"""Running a trial in a child process, so that a crash, a hang or a lack of memory ends only that trial.

The driver and Ray's workers both use this. It treats a trial as bytes, so a Ray worker never loads numba.
"""

import atexit
import contextlib
import os
import pickle
import queue
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from typing import IO, cast

import psutil

from ftsearch.steering.limits import TrialLimits
from ftsearch.store.rows import Row, Status
from ftsearch.workers.capacity import kills_for_memory
from ftsearch.workers.events import Checkpoint, Compiling, Event, Finished

POLL_SECONDS = 0.1
START_SECONDS = 1800.0
"""For a new process to load or compile the kernels."""
IDLE_SECONDS = 30.0
LAST_WORDS_BYTES = 1500

# Signals are for the driver to answer. What a library prints goes to standard error, clear of the pickles.
BOOTSTRAP = """
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(signal.SIGTERM, signal.SIG_IGN)
import faulthandler, os, sys
faulthandler.enable(all_threads=False)
output = os.dup(1)
os.dup2(2, 1)
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
sys.path[:] = sys.argv[1:]
from ftsearch.workers.trial_process import serve
serve(output)
"""


class Pulse(Enum):
    """A trial process's signs of life."""

    BEGAN = auto()
    BEAT = auto()
    DIED = auto()


class KilledForMemoryError(Exception):
    """The machine ran out of memory while the trial was within its own limit, so it should run again."""

    def __init__(self, killer: str) -> None:
        super().__init__(killer)
        self.killer = killer


@dataclass(frozen=True)
class Job:
    order: bytes
    """A pickled `(Work, Trial)`."""
    blank: Row
    """The trial's row, before any result."""
    limits: TrialLimits


class TrialProcess:
    """A child that runs trials. It is kept between them, with its kernels and tables, until it sits idle."""

    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        command = [sys.executable, "-P", "-c", BOOTSTRAP, *map(os.path.abspath, sys.path)]
        self._child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors
        )
        self.pid = self._child.pid
        # If memory runs out, Linux should kill a trial and not the driver.
        with contextlib.suppress(OSError):
            Path(f"/proc/{self.pid}/oom_score_adj").write_text("1000")
        self.inbox: queue.SimpleQueue[Event | Pulse] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._idle_timer: threading.Timer | None = None
        # Either pipe can block for as long as the child hangs, so each has a thread.
        for task in (self._read, self._write):
            threading.Thread(target=task, name="trial-pipe", daemon=True).start()

    @classmethod
    def take(cls) -> "TrialProcess":
        """An idle process, or else a new one."""
        with contextlib.suppress(IndexError):
            while process := _idle.pop():
                if process._idle_timer:
                    process._idle_timer.cancel()
                if process._child.poll() is None:
                    return process
                process.kill()
        return cls()

    def give_back(self) -> None:
        self._idle_timer = threading.Timer(IDLE_SECONDS, self._retire)
        self._idle_timer.daemon = True
        self._idle_timer.start()
        _idle.append(self)

    def send(self, order: bytes | None) -> None:
        self._outbox.put(pickle.dumps(order))

    def resident_bytes(self) -> int:
        try:
            return int(psutil.Process(self.pid).memory_info().rss)
        except psutil.Error:
            return 0

    @property
    def was_killed(self) -> bool:
        return self._child.returncode == -signal.SIGKILL

    def cause_of_death(self) -> str:
        """What it last printed, and then a line on how it ended."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(5)
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - LAST_WORDS_BYTES))
        words = self._errors.read().decode(errors="replace").strip()
        code = self._child.returncode
        if code is not None and code < 0:
            return f"{words}\nits process was ended by signal {-code} ({signal.strsignal(-code)})".strip()
        last_line = words.rpartition("\n")[2]
        return f"{words}\nits process ended with exit code {code}{last_line and ': '}{last_line}".strip()

    def kill(self) -> None:
        self._child.kill()
        self._outbox.put(b"")
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(1)
        self._errors.close()

    def _retire(self) -> None:
        with contextlib.suppress(ValueError):
            _idle.remove(self)
            self.kill()

    def _read(self) -> None:
        with contextlib.suppress(Exception), cast(IO[bytes], self._child.stdout) as pipe:
            while True:
                self.inbox.put(pickle.load(pipe))
        self.inbox.put(Pulse.DIED)

    def _write(self) -> None:
        with contextlib.suppress(OSError), cast(IO[bytes], self._child.stdin) as pipe:
            while message := self._outbox.get():
                pipe.write(message)
                pipe.flush()


_idle: list[TrialProcess] = []


@atexit.register
def _end_idle_processes() -> None:
    for process in _idle[:]:
        process._retire()


def start_early() -> None:
    """Have a process load its libraries while the caller does other things."""
    with contextlib.suppress(OSError):
        TrialProcess.take().give_back()


def supervise(
    job: Job,
    should_stop: Callable[[], bool],
    report: Callable[[Event], None],
    abandoned: Callable[[], bool] = lambda: False,
) -> Row | None:
    """The job's row, or None if it was stopped before it had a circuit. `report` gets its other events."""
    if should_stop():
        return None
    try:
        process = TrialProcess.take()
    except OSError as error:
        return replace(job.blank, status=str(Status.CRASHED), reason=f"its process could not start: {error}")
    watch = _Watch(job, process, report)
    try:
        return watch.until_done(should_stop, abandoned)
    finally:
        # A process that has grown fat would get the next trial blamed for its memory.
        if watch.finished and process.resident_bytes() < job.limits.memory * 3 // 4:
            process.give_back()
        else:
            process.kill()


class _Watch:
    """Follows one trial, and holds it to its limits."""

    def __init__(self, job: Job, process: TrialProcess, report: Callable[[Event], None]) -> None:
        self._job, self._process, self._report = job, process, report
        self.finished = self._began = self._compiling = self._overtime = False
        self._seconds = self._silence = 0.0
        self._checkpoint: Row | None = None
        self._kills_before = kills_for_memory()

    def until_done(self, should_stop: Callable[[], bool], abandoned: Callable[[], bool]) -> Row | None:
        self._process.send(self._job.order)
        stopping = False
        while not abandoned():
            message = self._listen()
            if isinstance(message, Finished):
                self.finished = True
                return self._ended(message.row)
            if message is Pulse.DIED:
                return self._died()
            if breach := self._breach():
                return self._failed(*breach)
            if not stopping:
                self._overtime = self._began and self._seconds > (self._job.limits.seconds or float("inf"))
                if stopping := self._overtime or should_stop():
                    if not self._began:
                        return None
                    self._process.send(None)
        return self._checkpoint

    def _listen(self) -> Event | Pulse | None:
        since = time.monotonic()
        try:
            message = self._process.inbox.get(timeout=POLL_SECONDS)
        except queue.Empty:
            message = None
        # Time for which the whole job was suspended is not the trial's.
        waited = min(time.monotonic() - since, 1.0)
        self._seconds += 0.0 if self._began and self._compiling else waited
        self._silence = self._silence + waited if message is None else 0.0
        if message is Pulse.BEGAN:
            self._began, self._seconds = True, 0.0
        if isinstance(message, Compiling):
            self._compiling = message.busy
        if isinstance(message, Checkpoint):
            self._checkpoint = message.row
        if isinstance(message, Checkpoint | Compiling):
            self._report(message)
        return message

    def _died(self) -> Row:
        cause = self._process.cause_of_death()
        if self._process.was_killed and kills_for_memory() > self._kills_before:
            raise KilledForMemoryError(f"Linux on {socket.gethostname()}")
        return self._failed(Status.CRASHED, cause)

    def _breach(self) -> tuple[Status, str] | None:
        limits = self._job.limits
        if not self._began:
            late = self._seconds > START_SECONDS
            return (Status.TIMEOUT, f"its process did not start in {START_SECONDS:g} s") if late else None
        if (used := self._process.resident_bytes()) > limits.memory:
            return Status.OUT_OF_MEMORY, (
                f"it used {used >> 20:,} MB, and --trial-memory is {limits.memory >> 20:,} MB"
            )
        if self._silence > (START_SECONDS if self._compiling else limits.hang_seconds):
            return Status.TIMEOUT, f"it gave no sign of life for --hang-time, {limits.hang_seconds:g} s"
        if self._seconds > limits.kill_seconds:
            return Status.TIMEOUT, self._overtime_reason
        return None

    @property
    def _overtime_reason(self) -> str:
        return f"it ran past --trial-time, {self._job.limits.seconds:g} s"

    def _ended(self, row: Row | None) -> Row | None:
        if row is None:
            return self._failed(Status.TIMEOUT, self._overtime_reason) if self._overtime else self._checkpoint
        if row.status == Status.ERROR and self._checkpoint:
            return self._failed(Status.ERROR, row.reason or "")
        if not (self._overtime and row.interrupted):
            return row
        status = Status.OK if row.ok else Status.TIMEOUT
        return replace(row, status=str(status), reason=self._overtime_reason, walk=None)

    def _failed(self, status: Status, reason: str) -> Row:
        """A verified circuit is never thrown away: with one in its checkpoint, the row is ok."""
        row = self._checkpoint or replace(self._job.blank, status=str(status))
        # A walk that broke a limit or raised would only do so again.
        walk = row.walk if status is Status.CRASHED else None
        row = replace(row, status=str(Status.OK if row.ok else status), walk=walk)
        worker = f"{socket.gethostname()}:{self._process.pid}"
        return replace(row, reason=reason, seconds=self._seconds, worker=worker)
