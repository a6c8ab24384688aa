"""The schedule for annealing a whole fault-tolerant circuit.

A walk shrinks a circuit best while it is hot, deep and carries dangerous sets, but then it never stands on a
circuit that can be kept. So depth counts only late in a run, and the last laps end in a short, cold landing
at high prices.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.anneal.chain import Chain, Risk, Stage
from ftsearch.synthesis.anneal.stoppable import StoppableChain, Watch, between
from ftsearch.synthesis.settings import Goal, Objective, Settings
from ftsearch.synthesis.starts.promotion.promote import promote
from ftsearch.synthesis.walk import Walk

# A stage is a stretch of moves at fixed settings.
ROAMING_STAGES, LANDING_STAGES, FLATTENING_STAGES = 100, 24, 12

# While roaming, two prices are steered within these bounds.
FIRST_DANGER_COST, DANGER_COSTS = 2.0, (0.4, 8.0)
LATE_COSTS = 0.02, 30.0
STEERING = 0.06
LAST_DANGER_SHARE = 0.006
MELTING_LAPS = 6
"""A shorter run has no time to clear as many dangers, so it starts with as few as half."""
PRESSING = 0.25
"""The share of a run in which the cap falls from the walk's own depth to the goal's."""
FIRST_LANDING = 0.75
ENERGY_MEMORY = 30
"""In stages."""

LANDING_TEMPERATURE, PATIENT_DANGER_COST, LANDING_DANGER_COST = 0.3, 5.0, 10.0
LANDING_FOCUS = 50
REPAIR_EVERY = 12
"""Landing stages that the moves get to remove the dangers, before promotion does it."""
REPAIR = Settings(cover="greedy", heavy_rounds=0, prune=False)

FLATTENING_TEMPERATURE, FLATTENING_LATE_COST = 0.1, 0.06

WalkWatch = Callable[[Callable[[], Walk]], None]
"""Is offered the walk after each stage, and makes the call if it wants it."""


@dataclass(frozen=True)
class Refinement:
    network: Network | None
    """The best fault-tolerant circuit met. It may be past the goal's limits."""
    moves: int
    interrupted: bool
    walk: Walk | None = None
    """Where it stands, unless it came to the schedule's end."""


def setting_out(network: Network, objective: Objective, settings: Settings) -> Walk:
    return Walk(network, objective, 0.0, network.ops, FIRST_DANGER_COST, settings.late_cost, 0, network.ops)


def _steered(price: float, level: float, aim: float, bounds: tuple[float, float]) -> float:
    """Raise a price while the level that it punishes is above its aim, and lower it while that is below."""
    return min(max(price * math.exp(STEERING * (level - aim) / (level + aim)), bounds[0]), bounds[1])


@dataclass
class Schedule:
    """Anneals a circuit against sets of `up_to` faults, for `effort` thousand moves an op in all."""

    problem: Problem
    goal: Goal
    settings: Settings
    start: Walk
    effort: float
    up_to: int
    rng: np.random.Generator
    watch: Watch
    watch_walk: WalkWatch = lambda _: None

    def __post_init__(self) -> None:
        settings, start, sizes = self.settings, self.start, (self.up_to, self.up_to)
        risk = Risk(settings.cross_weight, self.goal.max_ops) if start.objective is Objective.ERROR else None
        seed, cap = int(self.rng.integers(2**63)), self.goal.max_depth
        self._chain = Chain(self.problem, start.network, seed, sizes, cap, settings.size_ratio, risk)
        self._stoppable, self._terms = StoppableChain(self._chain, self.watch), self._chain.walk
        self._laps = max(1, round(self.effort / settings.lap_effort))
        self._stages = self._laps * ROAMING_STAGES
        stages_in_all = self._stages + LANDING_STAGES * math.ceil(self._laps * (1 - FIRST_LANDING))
        self._stage_effort = 1000 * self.effort * max(start.first_ops, 1) / stages_in_all
        self._done = round(start.progress * self._stages)
        self._free_depth, self._energy = start.free_depth, start.energy
        self._danger_cost, self._late_cost = start.danger_cost, start.late_cost

    def run(self, until: float = 1.0) -> Refinement:
        """Go on to this place in the schedule."""
        arrived = self._stoppable.follow(lambda: self._walk_to(until))
        walk = None if arrived and until == 1 else self._walk()
        return Refinement(self._chain.best(), self._stoppable.moves, not arrived, walk)

    def _walk(self) -> Walk:
        start, prices = self.start, (self._danger_cost, self._late_cost)
        place = self._done / self._stages, start.first_ops
        return Walk(self._chain.current(), start.objective, *place, *prices, self._free_depth, self._energy)

    def _walk_to(self, until: float) -> None:
        self._terms["measurement_cost"] = self.settings.ancilla_cost
        self._terms["density_cost"] = self.settings.density_cost
        while self._done < round(until * self._stages):
            self._roam(self._done / self._stages)
            self._done += 1
            self.watch_walk(self._walk)
            if self._done % ROAMING_STAGES == 0 and FIRST_LANDING < self._done / self._stages < 1:
                self._land(overtime=0)
        if until == 1:
            self._land(overtime=3 * LANDING_STAGES)
            self._flatten()

    def _stage(self) -> Stage:
        self._chain.price_singles(self.settings.single_cost)
        # Pricing the risk, if the chain follows it, by its own size makes the term a logarithm.
        self._terms["risk_cost"] = self.settings.error_cost / max(self._terms["risk"], 1.0)
        return self._stoppable.advance(self._stage_effort)

    def _set_terms(self, progress: float) -> None:
        terms, settings = self._terms, self.settings
        terms["temperature"] = between(settings.first_temperature, settings.last_temperature, progress)
        terms["danger_cost"], terms["late_cost"] = self._danger_cost, self._late_cost
        terms["ignores_depth"] = progress < settings.free_share
        terms["focus"] = settings.focus
        if not terms["ignores_depth"]:
            cap = int(terms["max_depth"])
            self._free_depth = self._free_depth or max(self._chain.current().depth, cap)
            pressed = 1 if progress == 1 else (progress - settings.free_share) / PRESSING
            terms["depth_cap"] = round(between(self._free_depth, cap, pressed))
            terms["layer_cost"] = settings.layer_cost

    def _roam(self, progress: float) -> None:
        chain, settings = self._chain, self.settings
        self._set_terms(progress)
        lateness = self._stage().mean_lateness
        chain.bear_grudges(settings.grudge, settings.fading)
        # With few dangers the walk is all but frozen, so they are kept high for most of the run.
        first_share = between(settings.danger_share / 2, settings.danger_share, self._laps / MELTING_LAPS)
        aim = between(first_share, LAST_DANGER_SHARE, progress**2) * max(chain.ops, 1)
        self._danger_cost = _steered(self._danger_cost, chain.danger_count, aim, DANGER_COSTS)
        if self._free_depth:
            self._late_cost = _steered(self._late_cost, lateness, settings.late_slack, LATE_COSTS)
        risk = settings.error_cost * math.log1p(self._terms["risk"])
        self._energy += (chain.ops + chain.danger_count / 2 + risk - self._energy) / ENERGY_MEMORY

    def _land(self, overtime: int) -> None:
        """Up to `overtime` more stages are spent if the walk has hardly stood on a sound circuit."""
        terms, sound_stages = self._terms, 0
        self._set_terms(self._done / self._stages)
        terms["focus"] = LANDING_FOCUS
        temperature = float(terms["temperature"])
        for index in range(1, LANDING_STAGES + overtime + 1):
            if index > LANDING_STAGES and sound_stages >= REPAIR_EVERY // 2:
                break
            terms["temperature"] = between(temperature, LANDING_TEMPERATURE, index / LANDING_STAGES)
            # Before the first repair a danger is not worth a new check: promotion covers several with one.
            least = PATIENT_DANGER_COST if index <= REPAIR_EVERY else self._forbidding_price()
            terms["danger_cost"] = max(self._danger_cost, least)
            stage = self._stage()
            sound_stages += stage.was_sound
            if stage.mean_lateness >= 1:
                terms["late_cost"] = min(terms["late_cost"] * 1.15, LATE_COSTS[1])
            if index % REPAIR_EVERY == 0 and not self._chain.is_safe:
                self._repair()

    def _forbidding_price(self) -> float:
        """So that not even the largest set is worth a check, or a few late gates."""
        price = max(LANDING_DANGER_COST, 4 * float(self._terms["late_cost"]))
        return float(price * self.settings.size_ratio ** max(self.up_to - 2, 0))

    def _repair(self) -> None:
        with contextlib.suppress(SynthesisError):
            self._chain.load(
                promote(self.problem, self._chain.current(), REPAIR, self.rng, self.up_to).network
            )

    def _flatten(self) -> None:
        """Heat makes circuits deep for nothing, so the best one is pressed down, too cold to change size."""
        if not (best := self._chain.best()):
            return
        self._chain.load(best)
        terms = self._terms
        terms["temperature"] = FLATTENING_TEMPERATURE
        terms["late_cost"] = FLATTENING_LATE_COST
        terms["danger_cost"] = self._forbidding_price()
        for _ in range(FLATTENING_STAGES * math.isqrt(self._laps)):
            terms["depth_cap"] = min(terms["depth"] - 3, terms["depth_cap"] + 1, terms["max_depth"])
            self._stage()
