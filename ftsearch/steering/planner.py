"""What to run next."""

import hashlib
import math
from dataclasses import replace

from ftsearch.steering.course import Course
from ftsearch.steering.run import Run
from ftsearch.steering.trial import Parent, Trial
from ftsearch.store.rows import Row


class Planner:
    """Proposes trials and learns from their rows. To resume, tell a new one every stored row."""

    def __init__(self, run: Run, first_number: int = 0, may_race: bool = False) -> None:
        self._run = run
        self._next_number = first_number
        self._courses = {problem.key: Course(run, problem, may_race) for problem in run.problems}
        self._running: set[int] = set()

    def ask(
        self, seconds_left: float = math.inf, workers: int = 1, trials_left: float = math.inf
    ) -> Trial | None:
        """The next trial, or None until a running one ends. The problems take turns."""
        number, share = self._next_number, workers / len(self._courses)
        seed, is_last = trial_seed(self._run.seed, number), trials_left <= len(self._courses)
        for problem in sorted(self._run.problems, key=lambda problem: self._courses[problem.key].begun):
            course = self._courses[problem.key]
            if plan := course.ask(number, seed, seconds_left * min(share, 1), math.ceil(share), is_last):
                self._begin(course)
                return Trial(number, problem, self._run.goal, plan[0], seed, plan[1])
        return None

    def continuation(self, lost: Trial, checkpoint: Row) -> Trial:
        """The trial that carries on from a lost one's checkpoint. Ask before telling that row."""
        course = self._courses[lost.problem.key]
        number = self._begin(course)
        course.hand_over(lost.number, number)
        parent = Parent.of(checkpoint, is_walk=checkpoint.walk is not None)
        return replace(lost, number=number, seed=trial_seed(self._run.seed, number), parent=parent)

    def tell(self, row: Row) -> None:
        """Learn from a row, whether just finished or stored by an earlier command."""
        if course := self._courses.get(row.problem):
            course.begun += row.trial not in self._running
            course.tell(row)
        self._running.discard(row.trial)
        self._next_number = max(self._next_number, row.trial + 1)

    def _begin(self, course: Course) -> int:
        course.begun += 1
        self._running.add(self._next_number)
        self._next_number += 1
        return self._next_number - 1


def trial_seed(run_seed: int, number: int) -> int:
    """31 bits: every generator takes it, and pandas holds it exactly even as a float."""
    return int.from_bytes(hashlib.sha256(f"{run_seed}:{number}".encode()).digest()[:4]) >> 1
