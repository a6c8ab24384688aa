"""`ftsearch search` on a simulated clock, with any number of workers on one core.

The driver, the loop and the trials are the real ones. A trial runs at once, and its row arrives when its CPU
seconds have passed, as if the workers ran side by side. So a busy machine hardly changes a result.

It takes one search from each line of standard input, as JSON, and answers with its exit code. It imports the
ftsearch that PYTHONPATH names, which may be another commit's.
"""

import heapq
import json
import os
import sys
import time
from dataclasses import replace
from typing import Any

from ftsearch import cli
from ftsearch.workers import driver, supervisor
from ftsearch.workers.events import Finished
from ftsearch.workers.perform import run_trial
from ftsearch.workers.warm_up import load_kernels

DISPATCH_SECONDS = 0.02
"""What Ray and the watched process add to a trial."""
START_SECONDS = 12.0
"""Until Ray is up and its workers have loaded the kernels, one process runs the trials."""


class Clock:
    """The driver's own CPU time passes on it too, since no worker gets a trial meanwhile."""

    def __init__(self) -> None:
        self._offset = time.monotonic() - time.process_time()

    def now(self) -> float:
        return self._offset + time.process_time()

    def set(self, moment: float) -> None:
        self._offset = moment - time.process_time()


class SimulatedPool:
    can_queue = False

    def __init__(self, clock: Clock, workers: int, up_at: float, deadline: float) -> None:
        self._clock, self._workers, self._up_at, self._deadline = clock, workers, up_at, deadline
        self._waiting: list[tuple[float, Any]] = []
        self._arrivals: list[tuple[float, int, Any]] = []

    @property
    def slots(self) -> int:
        return self._workers if self._clock.now() >= self._up_at else 1

    def submit(self, trial: Any) -> None:
        self._waiting.append((self._clock.now() + DISPATCH_SECONDS, trial))

    def collect(self, timeout: float) -> list[Finished]:
        now = self._clock.now()
        while self._waiting:
            self._run(*self._waiting.pop())
        now = max(now, min([now + timeout, *(it[0] for it in self._arrivals[:1])]))
        self._clock.set(now)
        events = []
        while self._arrivals and self._arrivals[0][0] <= now:
            events.append(Finished(*heapq.heappop(self._arrivals)[1:]))
        return events

    def _run(self, begins: float, trial: Any) -> None:
        self._clock.set(begins)
        row = run_trial(trial, lambda: self._clock.now() > self._deadline)
        ends = self._clock.now()
        heapq.heappush(self._arrivals, (ends, trial.number, row and replace(row, seconds=ends - begins)))

    def stop_trials(self) -> None:
        """They knew the deadline."""

    def close(self) -> None:
        pass


def search(options: list[str], workers: int, seconds: float, is_up: bool, changes: str) -> int:
    """`changes` is Python code to run first, such as one that switches a mechanism off."""
    exec(changes, {})
    clock = Clock()
    pool = SimulatedPool(clock, workers, clock.now() + (0 if is_up else START_SECONDS), clock.now() + seconds)
    time.monotonic, driver.Pool, supervisor.start_early = clock.now, lambda *_: pool, lambda: None
    return cli.main(["search", *options, "--time", str(seconds)])


def main() -> None:
    load_kernels(lambda: None)
    for line in sys.stdin:
        if not (child := os.fork()):
            os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
            os._exit(search(**json.loads(line)))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    main()
