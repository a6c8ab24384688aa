"""How much memory to set aside for each worker."""

import time

from ftsearch.codes.problem import Problem
from ftsearch.steering.run import Run
from ftsearch.workers.events import Lost, Notice

MEGABYTE = 1 << 20
RAY_WORKER_BYTES = 100 * MEGABYTE
LOCAL_RAY_BYTES = 640 * MEGABYTE
"""Ray's own processes, and the trial that runs while they start."""
CALM_SECONDS = 3600.0


def trial_bytes(problem: Problem) -> int:
    """An estimate of the peak of a trial's process."""
    return (400 + problem.n * problem.t // 4) * MEGABYTE


class Allowance:
    """A worker's share of memory. It grows after a kill, so that fewer workers run on a node."""

    def __init__(self, run: Run) -> None:
        self._most = run.limits.memory + RAY_WORKER_BYTES
        self._estimate = min(max(map(trial_bytes, run.problems)) + RAY_WORKER_BYTES, self._most)
        self._raised, self._killed_at = 0, 0.0

    @property
    def bytes(self) -> int:
        # The cause may have been another program, or one rare trial, and a search can last for days.
        is_calm = time.monotonic() - self._killed_at > CALM_SECONDS
        return self._estimate if is_calm else max(self._estimate, self._raised)

    def fell_short(self, given: int) -> None:
        """A trial was killed that had been `given` so much. Many that are killed together count as one."""
        self._raised = max(self.bytes, min(given * 3 // 2, self._most))
        self._killed_at = time.monotonic()


def shortage(fitting: int, wanted: int, each: int) -> str:
    return (
        f"Memory is short, so workers are cut from {wanted} to {fitting}, at {each // MEGABYTE:,} MB each. "
        "For more, add memory, or lower --trial-memory if the trials need less."
    )


def lost_for_memory(trial: int, killer: str) -> tuple[Notice, Lost]:
    reason = f"{killer} killed it for lack of memory: lower --workers, or free some memory there"
    return Notice(f"Trial {trial} was lost: {reason}."), Lost(trial, reason)
