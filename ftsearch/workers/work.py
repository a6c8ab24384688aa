"""What a worker does with a trial. Tests and benchmarks put stand-ins here."""

from collections.abc import Callable
from typing import NamedTuple

from ftsearch.steering.trial import Trial
from ftsearch.store.rows import Row
from ftsearch.workers.perform import run_trial
from ftsearch.workers.warm_up import load_for


class Work(NamedTuple):
    """Functions that a worker can import by name, with the signatures of the two in SYNTHESIS."""

    perform: Callable[[Trial, Callable[[], bool], Callable[[Row], None]], Row | None]
    warm_up: Callable[[Trial], None] | None = None


SYNTHESIS = Work(run_trial, load_for)
