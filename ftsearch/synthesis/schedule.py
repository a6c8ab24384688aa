"""The schedule for annealing a whole fault-tolerant circuit.

A walk shrinks a circuit best while it is hot and carries dangerous sets, but then it never stands on a
circuit that can be kept. So a run is made of laps, and the later ones end in a short, cold landing at high
prices.
"""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.anneal.chain import Chain, Risk, Stage
from ftsearch.synthesis.anneal.stoppable import Refinement, StoppableChain, Watch, between
from ftsearch.synthesis.settings import Goal, Objective, Settings
from ftsearch.synthesis.starts.promotion.promote import promote

# A stage is a stretch of moves at fixed settings.
ROAMING_STAGES, LANDING_STAGES, FLATTENING_STAGES = 100, 24, 12

# While roaming, two prices are steered within these bounds.
FIRST_DANGER_COST, DANGER_COSTS = 2.0, (0.4, 8.0)
LATE_COSTS = 0.02, 30.0
STEERING = 0.06
LAST_DANGER_SHARE = 0.006
MELTING_LAPS = 6
"""A shorter run has no time to clear as many dangers, so it starts with as few as half."""

LANDING_TEMPERATURE, PATIENT_DANGER_COST, LANDING_DANGER_COST = 0.3, 5.0, 16.0
REPAIR_EVERY = 12
"""Landing stages that the moves get to remove the dangers, before promotion does it."""
REPAIR = Settings(cover="greedy", heavy_rounds=0, prune=False)

FLATTENING_TEMPERATURE, FLATTENING_LATE_COST = 0.1, 0.06


def refine(
    problem: Problem,
    goal: Goal,
    network: Network,
    settings: Settings,
    moves: int,
    rng: np.random.Generator,
    watch: Watch,
    up_to: int,
) -> Refinement:
    """Anneal a circuit that tolerates `up_to` faults. The result may be past the goal's limits.

    Where moves are slow, as they are for large sets in dense circuits, fewer than `moves` are made.
    """
    if not moves:
        return Refinement(network, 0, interrupted=False)
    risk = Risk(settings.cross_weight, goal.max_ops) if goal.objective is Objective.ERROR else None
    seed = int(rng.integers(2**63))
    chain = Chain(problem, network, seed, (up_to, up_to), goal.max_depth, settings.size_ratio, risk)
    stoppable = StoppableChain(chain, watch)
    laps = max(1, round(moves / stoppable.move_cost / (1000 * settings.lap_effort * network.ops)))
    stage_moves = math.ceil(moves / stoppable.move_cost / (laps * (ROAMING_STAGES + LANDING_STAGES)))
    return stoppable.follow(_Schedule(problem, up_to, settings, rng, stoppable, laps, stage_moves).run)


def _steered(price: float, level: float, aim: float, bounds: tuple[float, float]) -> float:
    """Raise a price while the level that it punishes is above its aim, and lower it while that is below."""
    return min(max(price * math.exp(STEERING * (level - aim) / (level + aim)), bounds[0]), bounds[1])


@dataclass
class _Schedule:
    problem: Problem
    up_to: int
    settings: Settings
    rng: np.random.Generator
    stoppable: StoppableChain
    laps: int
    stage_moves: int

    def __post_init__(self) -> None:
        self.chain, self.walk = self.stoppable.chain, self.stoppable.chain.walk

    def run(self) -> None:
        walk, settings = self.walk, self.settings
        walk["measurement_cost"], walk["layer_cost"] = settings.ancilla_cost, settings.layer_cost
        walk["danger_cost"], walk["late_cost"] = FIRST_DANGER_COST, settings.late_cost
        for lap in range(self.laps):
            self._roam(lap)
            if lap == self.laps - 1:
                self._land(overtime=3 * LANDING_STAGES)
            elif lap >= self.laps // 2:  # any earlier, there are too many dangers to land well
                self._land(overtime=0)
        self._flatten()

    def _stage(self) -> Stage:
        self.chain.price_singles(self.settings.single_cost)
        # Pricing the risk, if the chain follows it, by its own size makes the term a logarithm.
        self.walk["risk_cost"] = self.settings.error_cost / max(self.walk["risk"], 1.0)
        return self.stoppable.advance(self.stage_moves)

    def _roam(self, lap: int) -> None:
        chain, walk, settings = self.chain, self.walk, self.settings
        first_share = between(settings.danger_share / 2, settings.danger_share, self.laps / MELTING_LAPS)
        for index in range(ROAMING_STAGES):
            progress = (lap + index / ROAMING_STAGES) / self.laps
            walk["temperature"] = between(settings.first_temperature, settings.last_temperature, progress)
            lateness = self._stage().mean_lateness
            chain.bear_grudges(settings.grudge, settings.fading)
            # With few dangers the walk is all but frozen, so they are kept high for most of the run.
            aim = between(first_share, LAST_DANGER_SHARE, progress**2) * chain.ops / self.stoppable.move_cost
            walk["danger_cost"] = _steered(walk["danger_cost"], chain.danger_count, aim, DANGER_COSTS)
            walk["late_cost"] = _steered(walk["late_cost"], lateness, settings.late_slack, LATE_COSTS)

    def _land(self, overtime: int) -> None:
        """Up to `overtime` more stages are spent if the walk has hardly stood on a sound circuit."""
        walk = self.walk
        temperature, danger_cost, late_cost = walk["temperature"], walk["danger_cost"], walk["late_cost"]
        sound_stages = 0
        for index in range(1, LANDING_STAGES + overtime + 1):
            if index > LANDING_STAGES and sound_stages >= REPAIR_EVERY // 2:
                break
            walk["temperature"] = between(temperature, LANDING_TEMPERATURE, index / LANDING_STAGES)
            # Before the first repair a danger is not worth a new check: promotion covers several with one.
            least = PATIENT_DANGER_COST if index <= REPAIR_EVERY else LANDING_DANGER_COST
            walk["danger_cost"] = max(danger_cost, least)
            stage = self._stage()
            sound_stages += stage.was_sound
            if stage.mean_lateness >= 1:
                walk["late_cost"] = min(walk["late_cost"] * 1.15, LATE_COSTS[1])
            if index % REPAIR_EVERY == 0 and not self.chain.is_safe:
                self._repair()
        walk["danger_cost"], walk["late_cost"] = danger_cost, late_cost

    def _repair(self) -> None:
        with contextlib.suppress(SynthesisError):
            self.chain.load(promote(self.problem, self.chain.current(), REPAIR, self.rng, self.up_to).network)

    def _flatten(self) -> None:
        """Heat makes circuits deep for nothing, so the best one is pressed down, too cold to change size."""
        if not (best := self.chain.best()):
            return
        self.chain.load(best)
        walk = self.walk
        walk["temperature"] = FLATTENING_TEMPERATURE
        walk["danger_cost"], walk["late_cost"] = LANDING_DANGER_COST, FLATTENING_LATE_COST
        for _ in range(FLATTENING_STAGES * math.isqrt(self.laps)):
            walk["depth_cap"] = min(walk["depth"] - 3, walk["depth_cap"] + 1, walk["max_depth"])
            self._stage()
