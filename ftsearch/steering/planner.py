"""What to run next."""

import hashlib
import math
from dataclasses import replace

from ftsearch.steering.loop import Loop
from ftsearch.steering.run import Run
from ftsearch.steering.trial import Parent, Trial
from ftsearch.store.rows import Row


class Planner:
    """Proposes trials and learns from their rows. To resume, tell a new one every stored row."""

    def __init__(self, run: Run, first_number: int = 0, is_timed: bool = False) -> None:
        self._run = run
        self._next_number = first_number
        self._loops = {problem.key: Loop(run, problem, is_timed) for problem in run.problems}
        self._running: set[int] = set()

    def ask(self, seconds_left: float = math.inf, workers: int = 1, trials_left: float = math.inf) -> Trial:
        """The problems take turns."""
        loop, share = min(self._loops.values(), key=lambda loop: loop.begun), workers / len(self._loops)
        number, is_last = self._next_number, trials_left <= len(self._loops)
        seed = trial_seed(self._run.seed, number)
        trial = loop.ask(number, seed, seconds_left * min(share, 1), math.ceil(share), is_last)
        self._begin(loop)
        return trial

    def continuation(self, lost: Trial, checkpoint: Row) -> Trial:
        """The trial that carries on from a lost one's checkpoint. Ask before telling that row."""
        loop = self._loops[lost.problem.key]
        number = self._begin(loop)
        loop.hand_over(lost.number, number)
        parent = Parent.of(checkpoint, is_walk=checkpoint.walk is not None)
        return replace(lost, number=number, seed=trial_seed(self._run.seed, number), parent=parent)

    def tell(self, row: Row) -> None:
        """Learn from a row, whether just finished or stored by an earlier command."""
        if loop := self._loops.get(row.problem):
            loop.begun += row.trial not in self._running
            loop.tell(row)
        self._running.discard(row.trial)
        self._next_number = max(self._next_number, row.trial + 1)

    def _begin(self, loop: Loop) -> int:
        loop.begun += 1
        self._running.add(self._next_number)
        self._next_number += 1
        return self._next_number - 1


def trial_seed(run_seed: int, number: int) -> int:
    """31 bits: every generator takes it, and pandas holds it exactly even as a float."""
    return int.from_bytes(hashlib.sha256(f"{run_seed}:{number}".encode()).digest()[:4]) >> 1
