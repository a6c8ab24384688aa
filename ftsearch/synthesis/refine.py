"""Annealing schedules: for a whole fault-tolerant circuit, and for a bare encoder."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.anneal.chain import Chain, Risk
from ftsearch.synthesis.anneal.moves import SHARES
from ftsearch.synthesis.promotion.promote import promote
from ftsearch.synthesis.settings import Goal, Objective, Settings

Watch = Callable[[Network | None], bool]
"""Hears of the best circuit so far, several times a second. Returning True ends the work."""

STAGE_MOVES = 10_000
FEWEST_STAGES = 200
STAGES_PER_WATCH = 4

ENCODER_TEMPERATURES = 0.35, 0.15

STEERING = 0.02
LATE_COSTS = 0.02, 30.0
LAST_LATENESS = 0.3
"""The mean lateness that the end of a run aims at, so that it is mostly within the depth cap."""

REPAIR_GRUDGE = 5.0
"""A danger that the moves do not remove even at this price is left to promotion."""
REPAIR = Settings(cover="greedy", heavy_rounds=0, prune=False)

LANDING = 0.95
"""A run goes on, with rising prices, until it has stood on a sound circuit after this share of it."""
OVERTIME = 0.5


@dataclass(frozen=True)
class Refinement:
    network: Network
    moves: int
    interrupted: bool


def _stages(moves: int, overtime: float = 0) -> Iterator[tuple[float, int]]:
    """Cut a run into stages at fixed settings: (progress, moves)."""
    count = min(max(moves // STAGE_MOVES, FEWEST_STAGES), moves)
    for stage in range(int(count * (1 + overtime))):
        yield (stage + 1) / count, moves // count


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)


def _steered(price: float, level: float, aim: float, rate: float, bounds: tuple[float, float]) -> float:
    """Raise a price while the level that it punishes is above its aim, and lower it while that is below."""
    return min(max(price * math.exp(rate * (level - aim) / (level + aim)), bounds[0]), bounds[1])


def polish_encoder(
    problem: Problem, encoder: Network, settings: Settings, rng: np.random.Generator, watch: Watch
) -> Refinement:
    """Anneal with the fault term off."""
    chain = Chain(problem, encoder, int(rng.integers(2**63)), largest=(0, 0))
    chain.deal({name: share for name, share in SHARES.items() if "check" not in name})
    chain.walk["layer_cost"] = settings.layer_cost
    done, stopped = 0, False
    for progress, moves in _stages(int(1000 * settings.encoder_effort * encoder.ops)):
        if stopped := watch(None):
            break
        chain.walk["temperature"] = _between(*ENCODER_TEMPERATURES, progress)
        chain.advance(moves)
        done += moves
    return Refinement(chain.best() or encoder, done, stopped)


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
    """Anneal a circuit that tolerates `up_to` faults. The result may be past the goal's limits."""
    risk = Risk(settings.cross_weight, goal.max_ops) if goal.objective is Objective.ERROR else None
    chain = Chain(
        problem,
        network,
        int(rng.integers(2**63)),
        (up_to, up_to),
        goal.max_depth,
        settings.single_factor,
        settings.size_ratio,
        risk,
    )
    walk = chain.walk
    walk["measurement_cost"], walk["layer_cost"] = settings.ancilla_cost, settings.layer_cost
    walk["late_cost"] = settings.late_cost
    done, landed = 0, False
    for index, (progress, count) in enumerate(_stages(moves, OVERTIME)):
        if progress > 1 and landed:
            break
        if index % STAGES_PER_WATCH == 0 and watch(chain.best()):
            return Refinement(chain.best() or network, done, interrupted=True)
        walk["temperature"] = _between(
            settings.first_temperature, settings.last_temperature, min(progress, 1)
        )
        walk["danger_cost"] = _between(
            settings.first_danger_cost, settings.last_danger_cost, min(progress, 1)
        )
        walk["danger_cost"] *= 100 ** max(progress - 1, 0)
        # Pricing the risk by its own size makes the term a logarithm.
        walk["risk_cost"] = settings.error_cost / max(walk["risk"], 1.0) if risk else 0

        stage = chain.advance(count)
        done += count
        landed |= stage.was_sound and progress > LANDING
        aim = _between(settings.late_slack, LAST_LATENESS, progress)
        rate = max(STEERING, 20 * count / moves)
        walk["late_cost"] = _steered(walk["late_cost"], stage.mean_lateness, aim, rate, LATE_COSTS)
        if chain.bear_grudges(settings.grudge, settings.fading) > REPAIR_GRUDGE:
            with contextlib.suppress(SynthesisError):
                network = promote(problem, chain.current(), REPAIR, rng, up_to).network
            chain.load(network)
    return Refinement(chain.best() or network, done, interrupted=False)
