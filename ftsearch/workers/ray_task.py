"""A trial as a Ray worker sees it.

Cancelling a task discards its result, and a task returns only once. So the request to stop, the
checkpoints and the notices go through Ray's key-value store, under a prefix that belongs to one driver.
"""

import functools
import math
import pickle
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from ftsearch.workers.events import Checkpoint, Compiling, Event, Notice
from ftsearch.workers.supervisor import supervise

STOP_POLL_SECONDS = 0.5
DYING_NODE_SECONDS = 1.0


def stop_key(prefix: str) -> str:
    return f"{prefix}/stop"


def event_key(prefix: str, sender: int | str = "") -> str:
    return f"{prefix}/event/{sender}"


class StopBell:
    """Tells a cluster's workers when to look for the request to stop, so that none polls the head till then.

    It is the result of a task that never ends. Cancelling the task reaches everyone who waits for it.
    """

    def __init__(self) -> None:
        import ray

        def ftsearch_stop_bell() -> None:
            threading.Event().wait()

        here = {"ray.io/node-id": ray.get_runtime_context().get_node_id()}
        task = ray.remote(num_cpus=0, max_retries=-1, label_selector=here)(ftsearch_stop_bell)
        self._result = task.remote()
        # As an argument of its own, each trial would leave another request waiting at the driver.
        self.pickled: bytes = ray.cloudpickle.dumps(self._result)

    def ring(self) -> None:
        import ray

        ray.cancel(self._result, force=True)


@functools.cache
def _listen_to(bell: bytes) -> Future[None]:
    ringing: Future[None] = pickle.loads(bell).future()
    return ringing


def guarded_task() -> Callable[[bytes, str, bytes | None, str | None], bytes | tuple[str, str]]:
    """The task: it returns a pickled row, or else its node's id and release if that is not the one `wanted`.

    Ray sends a nested function by value. It uses nothing of ours before the check, so it runs on any node.
    """

    def ftsearch_trial(
        job: bytes, prefix: str, bell: bytes | None, wanted: str | None
    ) -> bytes | tuple[str, str]:
        import ray

        if wanted is not None:
            try:
                from ftsearch.release import release

                found = release()
            except Exception as error:
                found = f"no ftsearch that can be used ({error})"
            if found != wanted:
                return ray.get_runtime_context().get_node_id(), found
        from ftsearch.workers.ray_task import run_job

        return run_job(job, prefix, bell)

    return ftsearch_trial


def run_job(job: bytes, prefix: str, bell: bytes | None) -> bytes:
    """A local Ray has few workers and no bell, so they poll."""
    from ray.experimental.internal_kv import _internal_kv_exists, _internal_kv_put

    ringing = _listen_to(bell) if bell else None
    stopped, asked_at = False, -math.inf

    def should_stop() -> bool:
        nonlocal stopped, asked_at
        # A failure rings the bell too, so the store has the last word.
        if ringing and not ringing.done():
            return False
        if not stopped and time.monotonic() - asked_at >= STOP_POLL_SECONDS:
            stopped, asked_at = _internal_kv_exists(stop_key(prefix)), time.monotonic()
        return stopped

    def report(event: Event) -> None:
        if isinstance(event, Checkpoint):
            _internal_kv_put(event_key(prefix, event.row.trial), pickle.dumps(event))
        elif isinstance(event, Compiling) and not bell:
            _internal_kv_put(event_key(prefix, f"compiling-{event.trial}"), pickle.dumps(event))
        elif isinstance(event, Compiling):
            # One new node must not stop a whole cluster's clock.
            host = socket.gethostname()
            notice = Notice(f"Node {host} is compiling the kernels. This happens once.")
            _internal_kv_put(event_key(prefix, f"node-{host}"), pickle.dumps(notice))

    row = supervise(pickle.loads(job), should_stop, report)
    if row is not None and "by signal" in row.summary:
        # A node's processes die in any order. If this one is next, the trial counts as lost and runs again.
        time.sleep(DYING_NODE_SECONDS)
    return pickle.dumps(row)
