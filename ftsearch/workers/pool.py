"""Where trials run: in one child process, on Ray, or in that child while Ray starts."""

import contextlib
import math
import os
import pickle
import queue
import threading
import traceback
from dataclasses import replace
from pathlib import Path

from ftsearch.steering.limits import TrialLimits
from ftsearch.steering.trial import Trial
from ftsearch.store.rows import Status
from ftsearch.workers.events import Event, Finished
from ftsearch.workers.ray_workers import RayWorkers
from ftsearch.workers.supervisor import Job, supervise
from ftsearch.workers.work import Work


class Pool:
    """Runs trials and hands back their events. Each trial ends in one Finished or Lost."""

    def __init__(self, workers: int | None, address: str | None, limits: TrialLimits, work: Work) -> None:
        self._limits, self._work = limits, work
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self._stopping, self._closing = threading.Event(), threading.Event()
        self._here: threading.Thread | None = None
        self._is_local = address is None
        if self._is_local:
            workers = workers or usable_cores()
        without_ray = self._is_local and workers == 1
        self._ray = None if without_ray else RayWorkers(workers, address, self._events.put)

    @property
    def slots(self) -> int:
        """How many trials can run at once now."""
        return self._ray_slots or int(self._is_local)

    @property
    def can_queue(self) -> bool:
        """Whether a trial beyond `slots` would wait its turn."""
        return self._ray is not None and self._ray.can_queue

    def submit(self, trial: Trial) -> None:
        job = Job(pickle.dumps((self._work, trial)), trial.row(Status.CRASHED), self._limits)
        if self._ray is not None and (self._ray_slots or not self._is_local):
            self._ray.submit(job)
        else:
            self._here = threading.Thread(target=self._run_here, args=(job,), name="trial", daemon=True)
            self._here.start()

    def collect(self, timeout: float) -> list[Event]:
        """The events that have arrived, waiting up to `timeout` seconds for the first."""
        events: list[Event] = []
        with contextlib.suppress(queue.Empty):
            while True:
                events.append(self._events.get(block=not events, timeout=timeout))
        return events

    def stop_trials(self) -> None:
        """Ask every running trial to end with what it has."""
        self._stopping.set()
        if self._ray is not None:
            self._ray.stop_trials()

    def close(self) -> None:
        """End whatever still runs."""
        self._closing.set()
        if self._ray is not None:
            self._ray.close()
        if self._here is not None:
            self._here.join()

    @property
    def _ray_slots(self) -> int:
        return self._ray.slots if self._ray is not None else 0

    def _run_here(self, job: Job) -> None:
        try:
            row = supervise(job, self._stopping.is_set, self._events.put, self._closing.is_set)
        except Exception:
            row = replace(job.blank, reason=traceback.format_exc().strip())
        self._events.put(Finished(job.blank.trial, row))


def usable_cores() -> int:
    """The cores that this process may use, within its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores
