"""Trials as Ray tasks, on whichever nodes are alive and have the driver's ftsearch."""

import pickle
import secrets
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from ftsearch.errors import BreakdownError, FtsearchError, InputError
from ftsearch.release import release
from ftsearch.workers.events import Event, Finished, Lost, Notice
from ftsearch.workers.ray_session import cluster_ray, local_ray
from ftsearch.workers.ray_task import event_key, guarded_task, stop_key
from ftsearch.workers.supervisor import Job

POLL_SECONDS = 1.0
LEAVE_CLUSTER_SECONDS = 5.0
END_LOCAL_RAY_SECONDS = 60.0


class RayWorkers:
    """A local Ray or a cluster. It starts in the background, and has no slots until it is up.

    Every call that waits for Ray is made by one thread, so a dead head node cannot block the driver.
    """

    def __init__(self, limit: int | None, address: str | None, deliver: Callable[[Event], None]) -> None:
        self._limit = limit
        self._address = address
        self._deliver = deliver
        self._prefix = f"ftsearch-{secrets.token_hex(8)}"
        self._release = release() if address else None
        self._task: Any = None
        self._nodes: dict[str, Any] = {}
        self._refused: dict[str, str] = {}
        self._any_accepted = False
        self._failure: Exception | None = None
        self._stopping = self._closing = False
        self._wake = threading.Event()
        self._keeper = threading.Thread(target=self._keep_ray, name="ray", daemon=True)
        self._keeper.start()

    @property
    def slots(self) -> int:
        """How many trials can run at once now. Raises if Ray could not start, or no node will do."""
        if isinstance(self._failure, FtsearchError):
            raise self._failure
        if self._failure is not None:
            remedy = "check the cluster, then resume" if self._address else "--workers 1 runs without it"
            raise BreakdownError(f"Ray failed ({self._failure}): {remedy}")
        cpus = self._cpus
        if not cpus and self._refused and not self._any_accepted:
            raise InputError(f"every node is refused: {next(iter(self._refused.values()))}")
        return min(cpus, self._limit or cpus)

    @property
    def can_queue(self) -> bool:
        return 0 < self._cpus <= (self._limit or self._cpus)

    def submit(self, job: Job) -> None:
        task = self._task
        if refused := list(self._refused):
            task = task.options(label_selector={"ray.io/node-id": f"!in({','.join(refused)})"})
        future = task.remote(pickle.dumps(job), self._prefix, self._release).future()
        future.add_done_callback(lambda done: self._settle(job.blank.trial, done))

    def stop_trials(self) -> None:
        """Ask every running trial to end with what it has."""
        self._stopping = True
        self._wake.set()

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._keeper.join(LEAVE_CLUSTER_SECONDS if self._address else END_LOCAL_RAY_SECONDS)

    @property
    def _cpus(self) -> int:
        usable = (node for key, node in self._nodes.items() if key not in self._refused)
        return sum(int(node["Resources"].get("CPU", 0)) for node in usable)

    def _settle(self, trial: int, done: Future[bytes | tuple[str, str]]) -> None:
        try:
            result = done.result()
            if isinstance(result, bytes):
                self._any_accepted = True
                self._deliver(Finished(trial, pickle.loads(result)))
            else:
                self._refuse(*result)
                self._deliver(Lost(trial, ""))
        except Exception as error:
            self._deliver(Lost(trial, f"{type(error).__name__}: {' '.join(str(error).split())[:500]}"))

    def _refuse(self, node: str, found: str) -> None:
        if node not in self._refused:
            host = self._nodes.get(node, {}).get("NodeManagerHostname", "")
            self._refused[node] = why = (
                f"node {host or node[:8]} has {found}, and the driver has {self._release}. "
                "Install the driver's ftsearch there, and start the node again"
            )
            self._deliver(Notice(f"Refused: {why}."))

    def _keep_ray(self) -> None:
        # A local Ray dies with the thread that started it, so this one lives until `close`.
        try:
            with cluster_ray(self._address) if self._address else local_ray(self._limit or 1):
                import ray
                from ray.experimental import internal_kv as store

                self._task = ray.remote(num_cpus=1, max_retries=0)(guarded_task())
                announced = None
                while not self._closing:
                    if self._stopping:
                        store._internal_kv_put(stop_key(self._prefix), b"stop")
                    self._nodes = {node["NodeID"]: node for node in ray.nodes() if node["Alive"]}
                    if self._address and announced != (cpus := self._cpus):
                        announced = cpus
                        self._deliver(Notice(f"CPUs in the cluster: {cpus or 'none, so waiting for nodes'}."))
                    self._fetch_events(store)
                    self._wake.wait(POLL_SECONDS)
                    self._wake.clear()
                store._internal_kv_del(self._prefix, del_by_prefix=True)
        except Exception as error:
            self._failure = error

    def _fetch_events(self, store: Any) -> None:
        for key in store._internal_kv_list(event_key(self._prefix)):
            event = pickle.loads(store._internal_kv_get(key))
            store._internal_kv_del(key)
            # A local search has already said that it compiles.
            if self._address or not isinstance(event, Notice):
                self._deliver(event)
