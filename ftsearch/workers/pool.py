"""Where trials run: in one child process, on Ray, or in that child while Ray starts."""

import contextlib
import pickle
import queue
import threading
import traceback
from dataclasses import replace

from ftsearch.steering.run import Run
from ftsearch.steering.trial import Trial
from ftsearch.store.rows import Status
from ftsearch.workers.capacity import free_memory, usable_cores
from ftsearch.workers.events import Event, Finished, Notice
from ftsearch.workers.memory import LOCAL_RAY_BYTES, Allowance, lost_for_memory, shortage
from ftsearch.workers.ray_workers import Cluster, LocalRay, RayWorkers
from ftsearch.workers.supervisor import Job, KilledForMemoryError, supervise
from ftsearch.workers.work import Work


class Pool:
    """Runs trials and hands back their events. Each trial ends in one Finished or Lost."""

    def __init__(self, workers: int | None, address: str | None, run: Run, work: Work) -> None:
        self._limits, self._work = run.limits, work
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self._stopping, self._closing = threading.Event(), threading.Event()
        self._here: threading.Thread | None = None
        self._is_local = address is None
        allowance = Allowance(run)
        where = self._local_ray(workers, allowance.bytes) if address is None else Cluster(address, workers)
        self._ray = RayWorkers(where, allowance, self._events.put) if where else None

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

    def _local_ray(self, workers: int | None, bytes_each: int) -> LocalRay | None:
        """None if only one trial can run at a time, which needs no Ray."""
        wanted, memory = workers or usable_cores(), free_memory() - LOCAL_RAY_BYTES
        fitting = min(wanted, max(1, memory // bytes_each))
        if fitting < wanted:
            self._events.put(Notice(shortage(fitting, wanted, bytes_each)))
        return LocalRay(fitting, memory) if fitting > 1 else None

    def _run_here(self, job: Job) -> None:
        try:
            row = supervise(job, self._stopping.is_set, self._events.put, self._closing.is_set)
        except KilledForMemoryError as error:
            for event in lost_for_memory(job.blank.trial, error.killer):
                self._events.put(event)
            return
        except Exception:
            row = replace(job.blank, reason=traceback.format_exc().strip())
        self._events.put(Finished(job.blank.trial, row))
