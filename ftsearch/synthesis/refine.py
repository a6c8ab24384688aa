"""Annealing schedules: for a whole fault-tolerant circuit, and for a bare encoder."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.anneal.chain import Chain
from ftsearch.synthesis.anneal.moves import SHARES
from ftsearch.synthesis.promotion.promote import promote
from ftsearch.synthesis.settings import Goal, Settings

Watch = Callable[[Network | None], bool]
"""Hears of the best circuit so far, several times a second. Returning True ends the work."""

STAGE_MOVES = 10_000
FEWEST_STAGES = 200
STAGES_PER_WATCH = 4

ENCODER_TEMPERATURES = 0.35, 0.15

PRESS_FROM = 0.5
"""After this share of a run, a limit that is still broken gets dearer until it holds."""
PRESS_RATE = 8.0
"""By how many factors of e a price could rise over a whole run."""

# Late in a run, a walk that has long been near fault tolerance but never on it is put there by promotion.
REPAIR_FROM, REPAIR_AFTER = 0.7, 0.15
REPAIR = Settings(cover="greedy", heavy_rounds=0, prune=False)


@dataclass(frozen=True)
class Refinement:
    network: Network
    moves: int
    interrupted: bool


def _stages(moves: int) -> Iterator[tuple[float, int, float]]:
    """Cut a run into stages at fixed settings: (progress, moves, share of the run)."""
    count = min(max(moves // STAGE_MOVES, FEWEST_STAGES), moves)
    for stage in range(count):
        yield (stage + 1) / count, moves // count, 1 / count


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)


def _pressed(pressure: float, share_within: float, share_of_run: float) -> float:
    """A price's factor rises while its limit is broken most of the time, and eases back when it is not."""
    return max(1.0, pressure * math.exp(PRESS_RATE * share_of_run * (1 - 3 * share_within)))


def polish_encoder(
    problem: Problem, encoder: Network, settings: Settings, rng: np.random.Generator, watch: Watch
) -> Refinement:
    """Anneal with the fault term off."""
    chain = Chain(problem, encoder, int(rng.integers(2**63)), largest=(0, 0))
    chain.deal({name: share for name, share in SHARES.items() if "check" not in name})
    chain.walk["layer_cost"] = settings.layer_cost
    done, stopped = 0, False
    for progress, moves, _ in _stages(int(1000 * settings.encoder_effort * encoder.ops)):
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
    chain = Chain(problem, network, int(rng.integers(2**63)), (up_to, up_to), goal.max_depth)
    walk = chain.walk
    walk["measurement_cost"], walk["layer_cost"] = settings.ancilla_cost, settings.layer_cost
    done, danger_pressure, depth_pressure, last_safe = 0, 1.0, 1.0, 0.0
    for stage, (progress, count, share) in enumerate(_stages(moves)):
        if stage % STAGES_PER_WATCH == 0 and watch(chain.best()):
            return Refinement(chain.best() or network, done, interrupted=True)
        walk["temperature"] = _between(settings.first_temperature, settings.last_temperature, progress)
        danger_cost = _between(settings.first_danger_cost, settings.last_danger_cost, progress)
        walk["danger_cost"], walk["late_cost"] = (
            danger_cost * danger_pressure,
            settings.late_cost * depth_pressure,
        )
        safe, shallow = chain.advance(count)
        done += count
        last_safe = progress if safe else last_safe
        if progress > PRESS_FROM:
            danger_pressure = _pressed(danger_pressure, safe, share)
            depth_pressure = _pressed(depth_pressure, shallow, share)
        if progress > REPAIR_FROM and progress - last_safe > REPAIR_AFTER:
            last_safe = progress
            with contextlib.suppress(SynthesisError):
                chain.load(promote(problem, chain.current(), REPAIR, rng, up_to).network)
    return Refinement(chain.best() or network, done, interrupted=False)
