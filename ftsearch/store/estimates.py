"""A circuit's failure rate as a number: by its leading terms, or by a short sample where they may mislead."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import stim

from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.noise.model import Noise
from ftsearch.noise.rates import rate_in

Figures = Mapping[str, Any]

PREPARATION_LIMITS, ROUND_LIMITS = (10_000_000, 2500), (100_000, 200)
"""Shots and errors. Each takes about a second, as a round's decoder is slow."""
ROUND_SECONDS = 15
"""For a large round, on which the decoder can take far longer."""
FEWEST_EVENTS = 30
"""A rate too low to show as many failures is one at which the higher orders count for little."""
TRUSTED_RATE = 1e-3
"""Of a preparation under even noise at the usual p. A round's higher orders count at any rate."""


def leading_rate(figures: Figures, noise: Noise, p: float | None = None) -> dict[str, Any]:
    """The keys that a circuit's description gains, with no work. Under a calibration there is no p."""
    rate, p = figures["noisy_coefficient"], noise.usual_p if p is None else p
    if rate is not None and not noise.is_calibrated:
        heralded = figures["heralded_coefficient"]
        rate *= p ** figures["noisy_order"]
        rate = None if heralded is None else rate + heralded * p ** figures["heralded_order"]
    return {"p": None if noise.is_calibrated else p, "failure_rate": rate, "failure_interval": None}


def estimated(figures: Figures, problem: Problem, noise: Noise, p: float | None = None) -> dict[str, Any]:
    """The figures at a stated p, or else at the usual one. The same question always gets the same sample."""
    known = {**figures, **leading_rate(figures, noise, p)}
    leading, circuit = known["failure_rate"] or 0.0, stim.Circuit(figures["circuit"])
    is_trusted = leading < TRUSTED_RATE or known["acceptance"] is None
    if p is not None:
        if noise.is_calibrated:
            raise InputError(f"{noise} gives probabilities: leave out p")
        noise.check(p)
        known["acceptance"] = 1.0 if problem.has_inputs else None
    elif not leading or (is_trusted and not (noise.is_calibrated or problem.has_inputs)):
        return known
    if leading >= 1:
        known["failure_rate"] = None
    sampled = _of_round if problem.has_inputs else _of_preparation
    # A run opens even if this release cannot sample its circuit. The leading terms then stand.
    with suppress(InputError):
        known |= sampled(circuit, problem, noise, noise.usual_p if p is None else p, leading)
    return known


def _of_preparation(
    circuit: stim.Circuit, problem: Problem, noise: Noise, p: float, leading: float
) -> dict[str, Any]:
    from ftsearch.noise.figures import least_acceptance
    from ftsearch.noise.sampling import simulate
    from ftsearch.noise.shots import ShotLimits

    found: dict[str, Any] = {"acceptance": (kept := least_acceptance(circuit, problem, noise, p))}
    if leading * kept * PREPARATION_LIMITS[0] > FEWEST_EVENTS:
        result = simulate(circuit, problem, p, noise, ShotLimits(*PREPARATION_LIMITS), seed=0)
        if result.failure.count >= FEWEST_EVENTS:
            failure, found["acceptance"] = result.failure, result.acceptance.value
            found |= {"failure_rate": failure.value, "failure_interval": list(failure.interval)}
    return found


def _of_round(
    circuit: stim.Circuit, problem: Problem, noise: Noise, p: float, leading: float
) -> dict[str, Any]:
    from ftsearch.memories.collecting import collect
    from ftsearch.memories.jobs import Point
    from ftsearch.noise.memory import Memory
    from ftsearch.noise.shots import ShotLimits

    if leading * (rounds := problem.t + 1) * ROUND_LIMITS[0] < FEWEST_EVENTS:
        return {}
    point = Point(Memory.of(circuit, problem.code, noise), rounds, p, is_bulk=True)
    collect(point.jobs, ShotLimits(*ROUND_LIMITS), seed=0, seconds=ROUND_SECONDS)
    if sum(job.counts.failures for job in point.jobs) < FEWEST_EVENTS:
        return {}
    rate, *interval = rate_in(point.figures(), "error_per_round")
    return {"failure_rate": rate, "failure_interval": interval}
