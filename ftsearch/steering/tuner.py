"""Optuna picks a leg's settings from the strategy's ranges, with a study for each kind of situation."""

import math
import random
import statistics
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from ftsearch.steering.grid import Grid
from ftsearch.steering.strategy import REGIME, Choices, Domain, Sampler, Strategy
from ftsearch.synthesis.settings import AXES

# A proposal slows down as a study grows, so it sees only the best and the latest results, and serves a batch.
BEST_KEPT, LATEST_KEPT, FORGOTTEN_AT_ONCE = 25, 100, 25
RESULTS_PER_BATCH_STEP, LONGEST_BATCH = 100, 64
RANDOM_TRIALS = 2
TIE_BREAK = 1e-9
PLAIN = AXES[REGIME].default


class Result(NamedTuple):
    loss: float
    """Infinite for a trial with no circuit, which TPE would ignore if it were told as failed."""
    values: Mapping[str, Any]
    length: int = 0
    """A class of lengths."""
    aim: int = 0


class Tuner:
    """Proposes settings for the legs of one problem that have the same facts."""

    def __init__(self, strategy: Strategy, facts: frozenset[str]) -> None:
        self._strategy, self._facts = strategy, facts
        self._results: list[Result] = []
        self._told = 0
        self._tried: dict[int, set[str]] = defaultdict(set)
        self._batch: list[dict[str, Any]] = []
        lists = {name: it.values for name, it in strategy.axes.items() if isinstance(it, Choices)}
        self._grid = Grid(lists) if strategy.sampler is Sampler.GRID else None

    def ask(self, seed: int, length: int = 0) -> dict[str, Any]:
        """The seed differs from all before, so a resumed run is fresh.

        What pays at one length may not at another, so each regime gets a try at each, the best first.
        """
        if self._grid:
            return self._grid.ask()
        if untried := [it for it in self._strategy.regimes(self._facts) if it not in self._tried[length]]:
            totals: dict[str, float] = defaultdict(float)
            for result, loss in zip(self._results, self._unusual_losses(), strict=True):
                totals[result.values.get(REGIME, PLAIN)] += loss
            regime = min(untried, key=totals.__getitem__)
            self._tried[length].add(regime)
            return self._strategy.usual(self._facts, regime)
        if not self._batch:
            self._batch = [self._proposal(seed)] * min(
                1 + self._told // RESULTS_PER_BATCH_STEP, LONGEST_BATCH
            )
        return self._batch.pop()

    def tell(self, result: Result, was_asked: bool) -> None:
        """A result of another strategy's ranges is passed over."""
        regime = result.values.get(REGIME, PLAIN)
        space = self._strategy.space(self._facts, regime)
        if any(result.values.get(name) not in domain for name, domain in space.items()):
            return
        if self._grid and not was_asked:
            self._grid.tell(result.values)
        self._told += 1
        self._tried[result.length].add(regime)
        self._results.append(result)
        if len(self._results) >= BEST_KEPT + LATEST_KEPT + FORGOTTEN_AT_ONCE:
            best = sorted(range(BEST_KEPT + FORGOTTEN_AT_ONCE), key=self._unusual_losses().__getitem__)
            self._results[:-LATEST_KEPT] = [self._results[place] for place in best[:BEST_KEPT]]

    def _unusual_losses(self) -> list[float]:
        """Each loss, less what is usual at its length and aim."""
        peers: dict[tuple[int, int], list[float]] = defaultdict(list)
        for result in self._results:
            peers[result.length, result.aim] += [result.loss] * math.isfinite(result.loss)
        usual = {key: statistics.median(losses or [0]) for key, losses in peers.items()}
        return [result.loss - usual[result.length, result.aim] for result in self._results]

    def _proposal(self, seed: int) -> dict[str, Any]:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed))
        if self._strategy.sampler is Sampler.TPE:
            # With so few results, a model of each axis alone learns sooner than one of all together.
            study.sampler = optuna.samplers.TPESampler(
                seed=seed, multivariate=False, n_startup_trials=RANDOM_TRIALS
            )
            # Most legs gain nothing. Of such ties, TPE would always take the oldest for good ones.
            rng = random.Random(seed)
            losses = (loss + TIE_BREAK * rng.random() for loss in self._unusual_losses())
            study.add_trials(map(self._finished, self._results, losses))
        trial, values = study.ask(), {}
        if regimes := self._strategy.space(self._facts).get(REGIME):
            values[REGIME] = _suggested(trial, REGIME, regimes)
        for name, (label, domain) in self._labelled(values.get(REGIME, PLAIN)).items():
            values[name] = _suggested(trial, label, domain)
        return values

    def _labelled(self, regime: str) -> dict[str, tuple[str, Domain]]:
        """Each regime has ranges of its own, so to Optuna its axes are parameters of their own."""
        space = self._strategy.space(self._facts, regime)
        return {name: (name if name == REGIME else f"{regime} {name}", it) for name, it in space.items()}

    def _finished(self, result: Result, loss: float) -> optuna.trial.FrozenTrial:
        free = {
            name: it
            for name, it in self._labelled(result.values.get(REGIME, PLAIN)).items()
            if not it[1].is_fixed
        }
        return optuna.trial.create_trial(
            params={label: result.values[name] for name, (label, _) in free.items()},
            distributions={label: _distribution(domain) for label, domain in free.values()},
            value=loss,
        )


def _suggested(trial: optuna.Trial, label: str, domain: Domain) -> Any:
    if isinstance(domain, Choices):
        return domain.values[0] if domain.is_fixed else trial.suggest_categorical(label, domain.values)
    suggest: Any = trial.suggest_int if isinstance(domain.low, int) else trial.suggest_float
    return suggest(label, domain.low, domain.high, log=domain.log)


def _distribution(domain: Domain) -> BaseDistribution:
    if isinstance(domain, Choices):
        return CategoricalDistribution(domain.values)
    if isinstance(domain.low, int):
        return IntDistribution(domain.low, domain.high, log=domain.log)
    return FloatDistribution(domain.low, domain.high, log=domain.log)
