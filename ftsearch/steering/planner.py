"""What to run next."""

import hashlib
import math
from collections import Counter
from dataclasses import replace

from ftsearch.steering.ladder import Ladder
from ftsearch.steering.run import Run
from ftsearch.steering.trial import Parent, Trial
from ftsearch.steering.tuner import Tuner
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Settings


class Planner:
    """Proposes trials and learns from their rows. To resume, tell a new one every stored row."""

    def __init__(self, run: Run, first_number: int = 0) -> None:
        self._run = run
        self._next_number = first_number
        self._tuners = {problem.key: Tuner(run.strategy, run.goal.objective) for problem in run.problems}
        self._ladders = {problem.key: Ladder(run.goal.objective) for problem in run.problems}
        self._begun: Counter[str] = Counter()
        self._running: set[int] = set()

    def ask(self, seconds_left: float = math.inf) -> Trial:
        """The next trial. The problems take turns."""
        number = self._next_number
        self._next_number += 1
        problem = min(self._run.problems, key=lambda problem: self._begun[problem.key])
        self._begun[problem.key] += 1
        self._running.add(number)
        seed = trial_seed(self._run.seed, number)
        step = self._ladders[problem.key].ask(number, seconds_left) if self._run.strategy.ladder else None
        parent = Parent(self._run.start) if self._run.start else None
        if step and step.parent and step.parent.circuit:
            settings = Settings(**{**step.parent.settings, "stretch": step.stretch})
            parent = Parent(step.parent.circuit, step.parent.trial)
        else:
            settings = self._tuners[problem.key].ask(number, seed)
            settings = replace(settings, stretch=step.stretch) if step else settings
            if step and self._begun[problem.key] == 1:
                settings = _hurried(settings)
        return Trial(number, problem, self._run.goal, settings, seed, parent)

    def continuation(self, lost: Trial, checkpoint: Row) -> Trial:
        """The trial that carries on from a lost one's checkpoint. Ask before telling that row."""
        number = self._next_number
        self._next_number += 1
        self._begun[lost.problem.key] += 1
        self._running.add(number)
        self._ladders[lost.problem.key].hand_over(lost.number, number)
        parent = Parent(checkpoint.circuit or "", lost.number)
        return replace(lost, number=number, seed=trial_seed(self._run.seed, number), parent=parent)

    def tell(self, row: Row) -> None:
        """Learn from a row, whether just finished or stored by an earlier command."""
        if row.trial not in self._running:
            self._begun[row.problem] += 1
        self._running.discard(row.trial)
        self._next_number = max(self._next_number, row.trial + 1)
        if row.problem in self._tuners:
            self._ladders[row.problem].tell(row)
            self._tuners[row.problem].tell(row, comparable=not self._run.strategy.ladder or _is_short(row))


def _hurried(settings: Settings) -> Settings:
    """A problem's first trial goes straight to t, so that even a large code soon has a circuit to hand in."""
    return replace(settings, encoder_effort=settings.encoder_effort / 8, interim_effort=0.0)


def _is_short(row: Row) -> bool:
    return bool(row.settings.get("stretch", 1) == 1)


def trial_seed(run_seed: int, number: int) -> int:
    """31 bits: every generator takes it, and pandas holds it exactly even as a float."""
    return int.from_bytes(hashlib.sha256(f"{run_seed}:{number}".encode()).digest()[:4]) >> 1
