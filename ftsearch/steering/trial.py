"""What a worker is asked to do."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from ftsearch.codes.problem import Problem
from ftsearch.release import VERSION
from ftsearch.store.rows import Row, Status
from ftsearch.synthesis.settings import Goal, Settings


@dataclass(frozen=True)
class Parent:
    """A circuit or a walk that a trial begins from."""

    text: str
    """Exactly as stored, so that the trial can be replayed from the run's files."""
    trial: int | None = None
    """The trial that found it, or None for the user's own circuit."""
    is_walk: bool = False

    @classmethod
    def of(cls, row: Row, is_walk: bool) -> "Parent":
        return cls((row.walk if is_walk else row.circuit or row.nearest_circuit) or "", row.trial, is_walk)


@dataclass(frozen=True)
class Trial:
    """Everything that decides a trial's circuit."""

    number: int
    problem: Problem
    goal: Goal
    settings: Settings
    seed: int
    parent: Parent | None = None
    seconds: float = math.inf
    """A trial that would take longer is hurried, and its row says that it was interrupted."""

    def row(self, status: Status, **results: Any) -> Row:
        return Row(
            trial=self.number,
            problem=self.problem.key,
            code=self.problem.code.name,
            **self.problem.columns,
            status=str(status),
            seed=self.seed,
            settings=asdict(self.settings),
            parent=self.parent.trial if self.parent else None,
            from_start=self.parent is not None and self.parent.trial is None,
            from_walk=self.parent is not None and self.parent.is_walk,
            version=VERSION,
            **results,
        )
