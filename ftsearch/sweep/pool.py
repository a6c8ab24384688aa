"""Where trials run: in this process, on Ray, or in this process while Ray starts."""

import contextlib
import math
import os
import queue
import threading
from pathlib import Path

from ftsearch.sweep.ray_workers import RayWorkers
from ftsearch.sweep.rows import Row
from ftsearch.sweep.trial import Trial, run_trial


class Pool:
    """Runs trials and hands back their rows. One thread uses it."""

    def __init__(self, workers: int | None, address: str | None) -> None:
        self.running = 0
        self._finished: queue.SimpleQueue[Row | None] = queue.SimpleQueue()
        self._stopping = threading.Event()
        self._is_local = address is None
        if self._is_local:
            workers = workers or usable_cores()
        in_process = self._is_local and workers == 1
        self._ray = None if in_process else RayWorkers(workers, address, self._finished.put)

    @property
    def slots(self) -> int:
        """How many trials can run at once now."""
        return self._ray_slots or int(self._is_local)

    def submit(self, trial: Trial) -> None:
        self.running += 1
        if self._ray is not None and (self._ray_slots or not self._is_local):
            self._ray.submit(trial)
        else:
            # A thread, so that the driver can store rows and answer signals during a long trial.
            threading.Thread(target=self._run_here, args=(trial,), name="trial", daemon=True).start()

    def collect(self, timeout: float) -> list[Row]:
        """The rows that have arrived, waiting up to `timeout` seconds for the first."""
        results: list[Row | None] = []
        with contextlib.suppress(queue.Empty):
            while True:
                results.append(self._finished.get(block=not results, timeout=timeout))
        self.running -= len(results)
        return [row for row in results if row is not None]

    def stop_trials(self) -> None:
        """Ask every running trial to end with what it has."""
        self._stopping.set()
        if self._ray is not None:
            self._ray.stop_trials()

    def close(self) -> None:
        self._stopping.set()
        if self._ray is not None:
            self._ray.close()

    @property
    def _ray_slots(self) -> int:
        return self._ray.slots if self._ray is not None else 0

    def _run_here(self, trial: Trial) -> None:
        row = None
        try:
            row = run_trial(trial, self._stopping.is_set)
        finally:
            self._finished.put(row)


def usable_cores() -> int:
    """The cores that this process may use, within its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores
