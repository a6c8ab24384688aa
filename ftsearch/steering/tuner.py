"""Optuna picks a leg's settings from the strategy's ranges, with a study for each kind of situation."""

import random
import statistics
from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from ftsearch.steering.grid import Grid
from ftsearch.steering.strategy import REGIME, Choices, Domain, Sampler, Strategy
from ftsearch.synthesis.settings import AXES

# A proposal slows down as a study grows, so it sees only the best and the latest results, and serves a batch.
BEST_KEPT, LATEST_KEPT = 25, 100
RESULTS_PER_BATCH_STEP, LONGEST_BATCH = 100, 64
RANDOM_TRIALS = 2
TIE_BREAK = 1e-9
PLAIN = AXES[REGIME].default


class Result(NamedTuple):
    loss: float
    peers: Hashable
    """Results with the same peers had like parents and lengths."""
    values: Mapping[str, Any]


class Tuner:
    """Proposes settings for the legs of one problem that have the same facts."""

    def __init__(self, strategy: Strategy, facts: frozenset[str]) -> None:
        self._strategy, self._facts = strategy, facts
        self._results: list[Result] = []
        self._told = self._turns = 0
        self._batch: list[dict[str, Any]] = []
        lists = {name: it.values for name, it in strategy.axes.items() if isinstance(it, Choices)}
        self._grid = Grid(lists) if strategy.sampler is Sampler.GRID else None

    def ask(self, seed: int) -> dict[str, Any]:
        """The seed differs from all before, so a resumed run is fresh."""
        self._turns += 1
        if self._grid:
            return self._grid.ask()
        regimes = self._strategy.space(self._facts).get(REGIME)
        if (turn := self._turns - 1) < (len(regimes.values) if isinstance(regimes, Choices) else 1):
            return self._strategy.usual(self._facts, turn)
        if not self._batch:
            self._batch = [self._proposal(seed)] * min(1 + self._told // RESULTS_PER_BATCH_STEP, LONGEST_BATCH)
        return self._batch.pop()

    def tell(self, result: Result, was_asked: bool) -> None:
        """A result of another strategy's ranges is passed over."""
        space = self._strategy.space(self._facts, result.values.get(REGIME, PLAIN))
        if any(result.values.get(name) not in domain for name, domain in space.items()):
            return
        if self._grid and not was_asked:
            self._grid.tell(result.values)
        self._told, self._turns = self._told + 1, self._turns + (not was_asked)
        self._results.append(result)
        if len(self._results) > BEST_KEPT + LATEST_KEPT:
            losses = self._unusual_losses()
            del self._results[max(range(BEST_KEPT + 1), key=losses.__getitem__)]

    def _unusual_losses(self) -> list[float]:
        """Each loss, less what is usual among its peers."""
        by_peers = defaultdict(list)
        for result in self._results:
            by_peers[result.peers].append(result.loss)
        usual = {peers: statistics.median(losses) for peers, losses in by_peers.items()}
        return [result.loss - usual[result.peers] for result in self._results]

    def _proposal(self, seed: int) -> dict[str, Any]:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed))
        if self._strategy.sampler is Sampler.TPE:
            # With so few results, a model of each axis alone learns sooner than one of all together.
            study.sampler = optuna.samplers.TPESampler(seed=seed, multivariate=False, n_startup_trials=RANDOM_TRIALS)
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
        free = {name: it for name, it in self._labelled(result.values.get(REGIME, PLAIN)).items() if not it[1].is_fixed}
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
