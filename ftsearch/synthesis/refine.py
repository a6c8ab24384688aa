"""Annealing schedules: for a whole fault-tolerant circuit, and for a bare encoder.

A walk shrinks a circuit best while it is hot and carries a few dangerous sets, but then it never stands on a
circuit that can be kept. So a run is made of laps, and the later ones end in a short, cold landing at high
prices.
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
from ftsearch.synthesis.anneal.moves import SHARES
from ftsearch.synthesis.promotion.promote import promote
from ftsearch.synthesis.settings import Goal, Objective, Settings

Watch = Callable[[Network | None], bool]
"""Hears of the best circuit so far, several times a second. Returning True ends the work."""

ENCODER_TEMPERATURES = 0.35, 0.15
MOVES_PER_WATCH = 20_000

# A stage is a stretch of moves at fixed settings. A lap has so many of each kind.
ROAMING_STAGES, LANDING_STAGES = 100, 24
LANDING_TEMPERATURE, PATIENT_DANGER_COST, LANDING_DANGER_COST = 0.3, 5.0, 16.0
REPAIR_EVERY = 12
"""Landing stages that the moves get to remove the dangers, before promotion does it."""
REPAIR = Settings(cover="greedy", heavy_rounds=0, prune=False)

FLATTENING_STAGES, FLATTENING_TEMPERATURE, FLATTENING_LATE_COST = 12, 0.1, 0.06

# While roaming, two prices are steered within these bounds.
FIRST_DANGER_COST, DANGER_COSTS = 2.0, (0.4, 8.0)
LATE_COSTS = 0.02, 30.0
STEERING = 0.06
LAST_DANGER_SHARE = 0.006
MELTING_LAPS = 6
"""A shorter run has no time to clear as many dangers, so it starts with as few as half."""


@dataclass(frozen=True)
class Refinement:
    network: Network
    moves: int
    interrupted: bool


class _Stopped(Exception):
    """The watcher asked for an end."""


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** min(progress, 1))


def _steered(price: float, level: float, aim: float, bounds: tuple[float, float]) -> float:
    """Raise a price while the level that it punishes is above its aim, and lower it while that is below."""
    return min(max(price * math.exp(STEERING * (level - aim) / (level + aim)), bounds[0]), bounds[1])


class _Run:
    """A chain, with the count of its moves and its watcher."""

    def __init__(self, chain: Chain, watch: Watch) -> None:
        self.chain, self.moves, self._watch = chain, 0, watch
        self.move_cost = chain.move_cost

    def advance(self, moves: int) -> Stage:
        """Long stages are cut up, so that the watcher is heard."""
        pieces = min(math.ceil(moves * self.move_cost / MOVES_PER_WATCH), moves)
        stages = []
        for _ in range(pieces):
            if self._watch(self.chain.best()):
                raise _Stopped
            stages.append(self.chain.advance(moves // pieces))
            self.moves += moves // pieces
        return Stage(sum(s.mean_lateness for s in stages) / pieces, any(s.was_sound for s in stages))

    def finish(self, work: Callable[[], None], start: Network) -> Refinement:
        try:
            work()
        except _Stopped:
            return Refinement(self.chain.best() or start, self.moves, interrupted=True)
        return Refinement(self.chain.best() or start, self.moves, interrupted=False)


def polish_encoder(
    problem: Problem, encoder: Network, settings: Settings, rng: np.random.Generator, watch: Watch
) -> Refinement:
    """Anneal with the fault term off."""
    run = _Run(Chain(problem, encoder, int(rng.integers(2**63)), largest=(0, 0)), watch)
    run.chain.deal({name: share for name, share in SHARES.items() if "check" not in name})
    run.chain.walk["layer_cost"] = settings.layer_cost
    stage_moves = int(1000 * settings.encoder_effort * encoder.ops) // ROAMING_STAGES

    def cool() -> None:
        for stage in range(ROAMING_STAGES if stage_moves else 0):
            run.chain.walk["temperature"] = _between(*ENCODER_TEMPERATURES, stage / ROAMING_STAGES)
            run.advance(stage_moves)

    return run.finish(cool, encoder)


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
    seed, largest = int(rng.integers(2**63)), (up_to, up_to)
    chain = Chain(problem, network, seed, largest, goal.max_depth, settings.size_ratio, risk)
    run, walk = _Run(chain, watch), chain.walk
    laps = max(1, round(moves / run.move_cost / (1000 * settings.lap_effort * network.ops)))
    stage_moves = math.ceil(moves / run.move_cost / (laps * (ROAMING_STAGES + LANDING_STAGES)))
    walk["measurement_cost"], walk["layer_cost"] = settings.ancilla_cost, settings.layer_cost
    walk["danger_cost"], walk["late_cost"] = FIRST_DANGER_COST, settings.late_cost

    def stage() -> Stage:
        chain.price_singles(settings.single_cost)
        # Pricing the risk by its own size makes the term a logarithm.
        walk["risk_cost"] = settings.error_cost / max(walk["risk"], 1.0) if risk else 0
        return run.advance(stage_moves)

    def roam(lap: int) -> None:
        melting = min(laps, MELTING_LAPS) / MELTING_LAPS
        first_share = _between(settings.danger_share / 2, settings.danger_share, melting)
        for index in range(ROAMING_STAGES):
            progress = (lap + index / ROAMING_STAGES) / laps
            walk["temperature"] = _between(settings.first_temperature, settings.last_temperature, progress)
            lateness = stage().mean_lateness
            chain.bear_grudges(settings.grudge, settings.fading)
            aim = _between(first_share, LAST_DANGER_SHARE, progress) * chain.ops / run.move_cost
            walk["danger_cost"] = _steered(walk["danger_cost"], chain.danger_count, aim, DANGER_COSTS)
            walk["late_cost"] = _steered(walk["late_cost"], lateness, settings.late_slack, LATE_COSTS)

    def land(overtime: int) -> None:
        temperature, danger_cost, late_cost = walk["temperature"], walk["danger_cost"], walk["late_cost"]
        sound_stages = 0
        for index in range(1, LANDING_STAGES + overtime + 1):
            if index > LANDING_STAGES and sound_stages >= REPAIR_EVERY // 2:
                break
            walk["temperature"] = _between(temperature, LANDING_TEMPERATURE, index / LANDING_STAGES)
            # Before the first repair a danger is not worth a new check: promotion covers several with one.
            walk["danger_cost"] = max(
                danger_cost, PATIENT_DANGER_COST if index <= REPAIR_EVERY else LANDING_DANGER_COST
            )
            result = stage()
            sound_stages += result.was_sound
            if result.mean_lateness >= 1:
                walk["late_cost"] = min(walk["late_cost"] * 1.15, LATE_COSTS[1])
            if index % REPAIR_EVERY == 0 and not chain.is_safe:
                with contextlib.suppress(SynthesisError):
                    chain.load(promote(problem, chain.current(), REPAIR, rng, up_to).network)
        walk["danger_cost"], walk["late_cost"] = danger_cost, late_cost

    def flatten() -> None:
        """Heat makes circuits deep for nothing, so the best one is pressed down, too cold to change size."""
        if best := chain.best():
            chain.load(best)
            walk["danger_cost"] = LANDING_DANGER_COST
            walk["temperature"], walk["late_cost"] = FLATTENING_TEMPERATURE, FLATTENING_LATE_COST
            for _ in range(FLATTENING_STAGES * math.isqrt(laps)):
                walk["depth_cap"] = min(walk["depth"] - 3, walk["depth_cap"] + 1, walk["max_depth"])
                stage()

    def work() -> None:
        for lap in range(laps):
            roam(lap)
            if lap == laps - 1:
                land(overtime=3 * LANDING_STAGES)
            elif lap >= laps // 2:  # any earlier, there are too many dangers to land well
                land(overtime=0)
        flatten()

    return run.finish(work, network)
