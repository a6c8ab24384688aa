"""Trials as Ray tasks, on whichever nodes are alive and have the driver's ftsearch."""

import contextlib
import pickle
import re
import secrets
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from ftsearch.errors import BreakdownError, FtsearchError, InputError
from ftsearch.release import release
from ftsearch.workers.events import Event, Finished, Lost, Notice
from ftsearch.workers.memory import Allowance, lost_for_memory, shortage
from ftsearch.workers.ray_nodes import Nodes, Room
from ftsearch.workers.ray_scaling import requested_cpus
from ftsearch.workers.ray_session import HeadWatch, cluster_ray, local_ray
from ftsearch.workers.ray_task import StopBell, event_key, guarded_task, stop_key
from ftsearch.workers.supervisor import Job, KilledForMemoryError

POLL_SECONDS = 1.0
LEAVE_CLUSTER_SECONDS = 5.0
END_LOCAL_RAY_SECONDS = 60.0


@dataclass(frozen=True)
class LocalRay:
    workers: int
    memory: int
    """Bytes for all of them."""


@dataclass(frozen=True)
class Cluster:
    address: str
    workers: int | None


class RayWorkers:
    """A local Ray or a cluster. It starts in the background, and has no slots until it is up.

    Every call that waits for Ray is made by one thread, so a dead head node cannot block the driver.
    """

    def __init__(
        self, where: LocalRay | Cluster, allowance: Allowance, deliver: Callable[[Event], None]
    ) -> None:
        self._where, self._allowance, self._deliver = where, allowance, deliver
        self._is_cluster = isinstance(where, Cluster)
        self._prefix = f"ftsearch-{secrets.token_hex(8)}"
        self._release = release() if self._is_cluster else None
        self._task: Any = None
        self._bell: bytes | None = None
        self._nodes, self._room = Nodes(), Room()
        self._head = HeadWatch()
        self._announced: list[str] = []
        self._notices: set[Notice] = set()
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
            remedy = "check the cluster, then resume" if self._is_cluster else "--workers 1 runs without it"
            raise BreakdownError(f"Ray failed ({self._failure}): {remedy}")
        self._head.check()
        if not self._room.cpus and self._nodes.refused and not self._any_accepted:
            raise InputError(f"every node is refused: {next(iter(self._nodes.refused.values()))}")
        return self._within_limit(self._room.trials)

    @property
    def can_queue(self) -> bool:
        return 0 < self._room.trials == self._within_limit(self._room.trials)

    def submit(self, job: Job) -> None:
        memory = self._room.bytes_each
        options: dict[str, Any] = {"memory": memory}
        if refused := list(self._nodes.refused):
            options["label_selector"] = {"ray.io/node-id": f"!in({','.join(refused)})"}
        result = self._task.options(**options).remote(
            pickle.dumps(job), self._prefix, self._bell, self._release
        )
        result.future().add_done_callback(lambda done: self._settle(job.blank.trial, memory, done))

    def stop_trials(self) -> None:
        """Ask every running trial to end with what it has."""
        self._stopping = True
        self._wake.set()

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._keeper.join(LEAVE_CLUSTER_SECONDS if self._is_cluster else END_LOCAL_RAY_SECONDS)

    def _within_limit(self, trials: int) -> int:
        return min(trials, self._where.workers or trials)

    def _recount(self) -> None:
        self._room = self._nodes.room(self._allowance.bytes)

    def _settle(self, trial: int, memory: int, done: Future[bytes | tuple[str, str]]) -> None:
        try:
            result = done.result()
            if isinstance(result, bytes):
                self._any_accepted = True
                self._deliver(Finished(trial, pickle.loads(result)))
            else:
                self._refuse(*result)
                self._deliver(Lost(trial, ""))
        except Exception as error:
            if not (killer := _killer_for_memory(error)):
                self._deliver(Lost(trial, f"{type(error).__name__}: {' '.join(str(error).split())[:500]}"))
                return
            self._allowance.fell_short(memory)
            self._recount()
            for event in lost_for_memory(trial, killer):
                self._deliver(event)

    def _refuse(self, node: str, found: str) -> None:
        if node not in self._nodes.refused:
            self._deliver(Notice(f"Refused: {self._nodes.refuse(node, found)}."))
            self._recount()

    def _keep_ray(self) -> None:
        # A local Ray dies with the thread that started it, so this one lives until `close`.
        try:
            with contextlib.ExitStack() as session:
                self._serve(session)
        except Exception as error:
            self._failure = error

    def _serve(self, session: contextlib.ExitStack) -> None:
        where, bell, request = self._where, None, None
        if isinstance(where, LocalRay):
            session.enter_context(local_ray(where.workers, where.memory))
        else:
            session.enter_context(cluster_ray(where.address))
            bell = StopBell()
            self._bell = bell.pickled
            if where.workers:
                request = session.enter_context(requested_cpus(where.workers, self._notify))
        import ray
        from ray.experimental import internal_kv as store

        self._task = ray.remote(num_cpus=1, max_retries=0)(guarded_task())
        while not self._closing:
            if self._stopping:
                store._internal_kv_put(stop_key(self._prefix), b"stop")
                if bell:
                    bell.ring()
            self._nodes.alive = {node["NodeID"]: node for node in ray.nodes() if node["Alive"]}
            self._head.heard()
            self._recount()
            self._announce()
            self._fetch_events(store)
            if request:
                request.review()
            self._wake.wait(POLL_SECONDS)
            self._wake.clear()
        store._internal_kv_del(self._prefix, del_by_prefix=True)

    def _announce(self) -> None:
        room, lines = self._room, []
        if self._is_cluster:
            lines.append(f"CPUs in the cluster: {room.cpus or 'none, so waiting for nodes'}.")
            if not room.cpus and not self._where.workers:
                lines.append("An autoscaler adds nodes only if you give --workers.")
        if room.trials < (wanted := self._within_limit(room.cpus)):
            lines.append(shortage(room.trials, wanted, room.bytes_each))
        for line in lines:
            if line not in self._announced:
                self._notify(line)
        self._announced = lines

    def _notify(self, message: str) -> None:
        self._deliver(Notice(message))

    def _fetch_events(self, store: Any) -> None:
        for key in store._internal_kv_list(event_key(self._prefix)):
            event = pickle.loads(store._internal_kv_get(key))
            store._internal_kv_del(key)
            self._head.heard()
            if not isinstance(event, Notice):
                self._deliver(event)
            elif event not in self._notices:
                self._notices.add(event)
                self._deliver(event)


def _killer_for_memory(error: Exception) -> str | None:
    """Who ended a task for lack of memory, and where, if that is what happened."""
    from ray.exceptions import OutOfMemoryError

    if isinstance(error, OutOfMemoryError):
        node = re.search(r"IP: ([^\s,)]+)", str(error))
        return f"Ray's memory monitor{f' on {node[1]}' if node else ''}"
    cause = getattr(error, "cause", None)
    return cause.killer if isinstance(cause, KilledForMemoryError) else None
