"""Optuna's ask and tell over one strategy space, with a bounded memory."""

import bisect
import math
import warnings
from collections import deque
from typing import Any, NamedTuple

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from ftsearch.steering.grid import Grid
from ftsearch.steering.strategy import Choices, Range, Sampler, Strategy
from ftsearch.store.ranking import error_rank
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import AXES, Objective, Settings

# `ask` slows down as a study grows, so a study is rebuilt from only the best and the latest results.
BEST_KEPT = 25
LATEST_KEPT = 200
ASKS_PER_STUDY = 100
# A TPE proposal takes tens of milliseconds. So as a run grows, each serves a longer batch of seeds.
RESULTS_PER_BATCH_STEP = 500
LONGEST_BATCH = 32
MISS = 1e6
"""What each layer of a circuit past the caps counts for."""


class Result(NamedTuple):
    loss: float
    trial: int
    values: dict[str, Any]


class Tuner:
    """Proposes settings for one problem."""

    def __init__(self, strategy: Strategy, objective: Objective) -> None:
        self._strategy = strategy
        self._objective = objective
        self._space = {name: _distribution(domain) for name, domain in strategy.axes.items()}
        self._best: list[Result] = []
        self._latest: deque[Result] = deque(maxlen=LATEST_KEPT)
        self._study: optuna.Study | None = None
        self._asked: dict[int, optuna.Trial] = {}
        self._asks_left = 0
        self._results = 0
        self._batch: list[Settings] = []
        lists = {name: domain.values for name, domain in strategy.axes.items() if isinstance(domain, Choices)}
        self._grid = Grid(lists) if strategy.sampler is Sampler.GRID else None
        self._from_grid: set[int] = set()

    def ask(self, number: int, seed: int) -> Settings:
        """Settings for the trial `number`. Its seed differs from all before, so a resumed run is fresh."""
        if self._grid is not None:
            self._from_grid.add(number)
            return Settings(**self._grid.ask())
        if not self._batch:
            if self._study is None or self._asks_left <= 0:
                self._study = self._new_study(seed)
            self._asked[number] = self._study.ask(self._space)
            size = min(1 + self._results // RESULTS_PER_BATCH_STEP, LONGEST_BATCH)
            self._batch = [Settings(**self._asked[number].params)] * size
        self._asks_left -= 1
        return self._batch.pop()

    def tell(self, row: Row, comparable: bool = True) -> None:
        """Learn from a row, unless its budget makes it not `comparable` with the others."""
        if row.trial in self._from_grid:
            self._from_grid.remove(row.trial)
            return
        asked = self._asked.pop(row.trial, None)
        values = {name: row.settings.get(name, AXES[name].default) for name in self._space}
        # A trial that was cut short says nothing about its settings.
        if (
            not comparable
            or row.interrupted
            or any(values[name] not in self._strategy.axes[name] for name in values)
        ):
            if self._study is not None and asked is not None:
                self._study.tell(asked, state=optuna.trial.TrialState.FAIL)
            return
        if self._grid is not None:
            self._grid.tell(values)
            return
        self._results += 1
        result = Result(loss(row, self._objective), row.trial, values)
        self._latest.append(result)
        bisect.insort(self._best, result, key=lambda result: result.loss)
        del self._best[BEST_KEPT:]
        if self._study is not None and asked is not None:
            self._study.tell(asked, result.loss)
        elif self._study is not None:
            self._study.add_trial(self._finished(result))

    def _new_study(self, seed: int) -> optuna.Study:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        study = optuna.create_study(sampler=_sampler(self._strategy.sampler, seed))
        results = {result.trial: result for result in (*self._best, *self._latest)}
        study.add_trials(self._finished(results[trial]) for trial in sorted(results))
        if self._study is None and not results:
            # The defaults are known to be sound and quick, so they give the first circuit.
            axes = self._strategy.axes
            study.enqueue_trial(
                {name: AXES[name].default for name in axes if AXES[name].default in axes[name]}
            )
        self._asked.clear()
        self._asks_left = ASKS_PER_STUDY
        return study

    def _finished(self, result: Result) -> optuna.trial.FrozenTrial:
        return optuna.trial.create_trial(params=result.values, distributions=self._space, value=result.loss)


def loss(row: Row, objective: Objective) -> float:
    """The order of `ranking.rank` as one number. TPE ignores failed trials, so a failure is a bad value."""
    if row.ops is None or row.depth is None or row.qubits is None:
        return MISS * (1 + row.size[1]) + row.size[0] if row.size else math.inf
    if objective is Objective.ERROR and row.error_coefficient is not None:
        order, coefficient = error_rank(row)
        return math.log(max(coefficient, 1e-20)) + 100 * order
    return row.ops + row.depth * 1e-4 + row.qubits * 1e-8


def _sampler(kind: Sampler, seed: int) -> optuna.samplers.BaseSampler:
    if kind is Sampler.RANDOM:
        return optuna.samplers.RandomSampler(seed)
    with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
        return optuna.samplers.TPESampler(seed=seed, multivariate=True, constant_liar=True)


def _distribution(domain: Choices | Range) -> BaseDistribution:
    if isinstance(domain, Choices):
        return CategoricalDistribution(domain.values)
    if isinstance(domain.low, int):
        return IntDistribution(domain.low, domain.high, log=domain.log)
    return FloatDistribution(domain.low, domain.high, log=domain.log)
