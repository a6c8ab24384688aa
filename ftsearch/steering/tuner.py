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
from ftsearch.steering.strategy import REGIME, Choices, Domain, Sampler, Space, Strategy

# A proposal slows down as a study grows, so it sees only the best and the latest results, and serves a batch.
BEST_KEPT, LATEST_KEPT, FORGOTTEN_AT_ONCE = 25, 100, 25
RESULTS_PER_BATCH_STEP, LONGEST_BATCH = 100, 64
CANDIDATES = 4
"""TPE takes the best of so many draws. With more, workers that ask at once all try the same point."""
TIE_BREAK = 1e-9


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
        self._regimes = Choices(strategy.regimes(facts))
        self._results: list[Result] = []
        self._told = 0
        self._tried: set[str] = set()
        self._batch: list[dict[str, Any]] = []
        lists = {name: it.values for name, it in strategy.axes.items() if isinstance(it, Choices)}
        self._grid = Grid(lists) if strategy.sampler is Sampler.GRID else None

    def ask(self, seed: int) -> dict[str, Any]:
        """The seed differs from all before, so a resumed run is fresh."""
        if self._grid:
            return self._grid.ask()
        untried = [it for it in self._regimes.values if it not in self._tried]
        if untried and (self._strategy.sampler is Sampler.TPE or not self._tried):
            self._tried.add(untried[0])
            return self._strategy.usual(self._facts, untried[0])
        if not self._batch:
            self._batch = [self._proposal(seed)] * min(
                1 + self._told // RESULTS_PER_BATCH_STEP, LONGEST_BATCH
            )
        return self._batch.pop()

    def tell(self, result: Result, was_asked: bool) -> None:
        """A result of another strategy's ranges is passed over."""
        regime = result.values[REGIME]
        space = self._strategy.space(self._facts, regime)
        if regime not in self._regimes or any(result.values[name] not in it for name, it in space.items()):
            return
        if self._grid and not was_asked:
            self._grid.tell(result.values)
        self._told += 1
        self._tried.add(regime)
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
        """First the regime, and then its axes, by the results that it has had."""
        # Most legs gain nothing. Of such ties, TPE would always take the oldest for good ones.
        rng = random.Random(seed)
        losses = (loss + TIE_BREAK * rng.random() for loss in self._unusual_losses())
        past = [(result.values, loss) for result, loss in zip(self._results, losses, strict=True)]
        regime = self._sampled({REGIME: self._regimes}, past, seed)
        space = self._strategy.space(self._facts, regime[REGIME]) | {REGIME: Choices((regime[REGIME],))}
        return self._sampled(space, [it for it in past if regime.items() <= it[0].items()], seed + 1)

    def _sampled(
        self, space: Space, past: list[tuple[Mapping[str, Any], float]], seed: int
    ) -> dict[str, Any]:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        free = {name: _distribution(domain) for name, domain in space.items() if not domain.is_fixed}
        study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed))
        # Of failures alone, TPE would take one for good.
        if free and self._strategy.sampler is Sampler.TPE and any(loss < math.inf for _, loss in past):
            # With so few results, a model of each axis alone learns sooner than one of all together.
            study.sampler = optuna.samplers.TPESampler(
                seed=seed, multivariate=False, n_startup_trials=1, n_ei_candidates=CANDIDATES
            )
            study.add_trials(
                optuna.trial.create_trial(
                    params={it: values[it] for it in free}, distributions=free, value=loss
                )
                for values, loss in past
            )
        return {name: domain.usual(None) for name, domain in space.items()} | study.ask(free).params


def _distribution(domain: Domain) -> BaseDistribution:
    if isinstance(domain, Choices):
        return CategoricalDistribution(domain.values)
    if isinstance(domain.low, int):
        return IntDistribution(domain.low, domain.high, log=domain.log)
    return FloatDistribution(domain.low, domain.high, log=domain.log)
