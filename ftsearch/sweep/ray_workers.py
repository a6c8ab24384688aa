"""Trials as Ray tasks."""

import math
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from ftsearch.errors import FtsearchError
from ftsearch.sweep.ray_session import cluster_ray, local_ray
from ftsearch.sweep.rows import Row, Status
from ftsearch.sweep.trial import REASON_LENGTH, Trial, run_trial

STOP_POLL_SECONDS = 0.25
SIZE_POLL_SECONDS = 2.0

Deliver = Callable[[Row | None], None]


class RayWorkers:
    """A local Ray or a cluster. It starts in the background, and has no slots until it is up."""

    def __init__(self, limit: int | None, address: str | None, deliver: Deliver) -> None:
        self._limit = limit
        self._address = address
        self._deliver = deliver
        self._stop_key = f"ftsearch-stop-{secrets.token_hex(8)}"
        self._task: Any = None
        self._cpus = 0
        self._failure: Exception | None = None
        self._closing = threading.Event()
        self._keeper = threading.Thread(target=self._keep_ray, name="ray", daemon=True)
        self._keeper.start()

    @property
    def slots(self) -> int:
        """How many trials can run at once now. Raises if Ray could not start."""
        if isinstance(self._failure, FtsearchError):
            raise self._failure
        if self._failure is not None:
            remedy = "check the cluster, then resume" if self._address else "--workers 1 runs without it"
            raise FtsearchError(f"Ray failed ({self._failure}): {remedy}")
        return min(self._cpus, self._limit or self._cpus)

    def submit(self, trial: Trial) -> None:
        future = self._task.remote(trial, self._stop_key).future()
        future.add_done_callback(lambda done: self._deliver(_row_of(trial, done)))

    def stop_trials(self) -> None:
        """Ask every running trial to end with what it has."""
        if self._cpus and self._failure is None:
            from ray.experimental.internal_kv import _internal_kv_put

            _internal_kv_put(self._stop_key, b"stop")

    def close(self) -> None:
        self._closing.set()
        self._keeper.join()

    def _keep_ray(self) -> None:
        # A local Ray dies with the thread that started it, so this one lives until `close`.
        try:
            with cluster_ray(self._address) if self._address else local_ray(self._limit or 1):
                import ray

                self._task = ray.remote(num_cpus=1, max_retries=0)(_run_on_worker)
                while not self._closing.is_set():
                    self._cpus = int(ray.cluster_resources().get("CPU", 0))
                    self._closing.wait(SIZE_POLL_SECONDS)
        except Exception as error:
            self._failure = error


def _row_of(trial: Trial, done: Future[Row | None]) -> Row | None:
    if error := done.exception():
        return trial.row(Status.CRASHED, reason=f"{type(error).__name__}: {error}"[:REASON_LENGTH])
    return done.result()


def _run_on_worker(trial: Trial, stop_key: str) -> Row | None:
    # Cancelling a task discards its result, so the request to stop goes through Ray's key-value store.
    from ray.experimental.internal_kv import _internal_kv_exists

    stopped, asked_at = False, -math.inf

    def should_stop() -> bool:
        nonlocal stopped, asked_at
        if not stopped and time.monotonic() - asked_at >= STOP_POLL_SECONDS:
            stopped, asked_at = _internal_kv_exists(stop_key), time.monotonic()
        return stopped

    return run_trial(trial, should_stop)
