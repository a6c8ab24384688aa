"""Sampling several jobs side by side, on several cores."""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

import numpy as np

from ftsearch.errors import BreakdownError
from ftsearch.memories.jobs import Counts, Job
from ftsearch.noise.shots import ShotLimits

_Batch = tuple[int, int, list[int]]
"""The number of its job, its shots, and its seed."""
_Result = Future[tuple[Counts, float]]

_inherited: list[Job] = []
"""In a worker."""


def collect(
    jobs: Sequence[Job],
    limits: ShotLimits,
    seed: int | None = None,
    workers: int = 1,
    seconds: float = math.inf,
    progress: Callable[[], None] = lambda: None,
) -> None:
    """Add to the counts of each job until it reaches the limits. The jobs share the time alike.

    Batches are counted in their order, so a seed gives the same counts on any number of cores.
    """
    entropy = int(np.random.default_rng(seed).integers(2**63))
    deadline, spent = time.monotonic() + seconds, [0.0] * len(jobs)
    queues: list[deque[tuple[int, _Result]]] = [deque() for _ in jobs]

    def next_batch() -> _Batch | None:
        for number in sorted(range(len(jobs)), key=lambda it: (len(queues[it]), spent[it])):
            job, queue = jobs[number], queues[number]
            planned = job.counts.shots + sum(shots for shots, _ in queue)
            if planned < limits.shots and not limits.has_enough(job.counts.failures):
                shots = min(job.batch_after(planned), limits.shots - planned)
                return number, shots, [entropy, int(job.key, 16), job.counts.batches + len(queue)]
        return None

    def running() -> list[_Result]:
        return [result for queue in queues for _, result in queue if not result.done()]

    with _pool(jobs, workers) as submit:
        while (left := deadline - time.monotonic()) > 0:
            for _ in range(2 * workers - 1 - len(running())):
                if batch := next_batch():
                    queues[batch[0]].append((batch[1], submit(batch)))
            if not any(queues):
                break
            wait(running(), min(left, 1.0), FIRST_COMPLETED)
            for number, (job, queue) in enumerate(zip(jobs, queues, strict=True)):
                while queue and queue[0][1].done():
                    counts, taken = queue.popleft()[1].result()
                    job.counts += counts
                    spent[number] += taken
                    if limits.has_enough(job.counts.failures):
                        queue.clear()
            progress()


@contextmanager
def _pool(jobs: Sequence[Job], workers: int) -> Iterator[Callable[[_Batch], _Result]]:
    def at_once(batch: _Batch) -> _Result:
        result: _Result = Future()
        result.set_result(_sample(batch, jobs))
        return result

    if workers == 1:
        yield at_once
        return
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _begin, (jobs,))
    try:
        yield lambda batch: pool.submit(_sample, batch)
    except BrokenProcessPool:
        raise BreakdownError(
            "a sampling process was killed, perhaps for memory: give fewer --workers"
        ) from None
    finally:
        # A batch that is no longer wanted can take minutes.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown()


def _begin(jobs: Sequence[Job]) -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    _inherited[:] = jobs


def _sample(batch: _Batch, jobs: Sequence[Job] = _inherited) -> tuple[Counts, float]:
    (number, shots, seed), begun = batch, time.process_time()
    return jobs[number].sampled(shots, np.random.default_rng(seed)), time.process_time() - begun
