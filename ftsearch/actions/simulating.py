"""Sampling a circuit over several error rates."""

from collections.abc import Callable, Sequence

import stim

from ftsearch.codes.problem import Problem
from ftsearch.noise.coefficient import DEFAULT_BUDGET, LeadingTerm, cross_term, error_term
from ftsearch.noise.model import NoiseModel
from ftsearch.noise.sampling import Simulation, simulate
from ftsearch.noise.shots import DEFAULT_LIMITS, Limits

MOST_SHOTS = 10**10


def stopping_at(shots: int | None, errors: int | None) -> Limits:
    """A limit that is given lifts the default of the other."""
    return Limits(shots or MOST_SHOTS, errors) if shots or errors else DEFAULT_LIMITS


def leading_terms(
    circuit: stim.Circuit, problem: Problem, noise: NoiseModel, effort: int
) -> tuple[LeadingTerm | None, LeadingTerm | None]:
    """Of the logical error rate, and of the cross error rate."""
    budget = effort * DEFAULT_BUDGET
    return error_term(circuit, problem, noise, budget), cross_term(circuit, problem, noise, budget)


def sample_rates(
    circuit: stim.Circuit,
    problem: Problem,
    rates: Sequence[float],
    noise: NoiseModel,
    limits: Limits,
    seed: int | None,
    results: dict[int, Simulation],
    progress: Callable[[Simulation], None] = lambda _: None,
) -> None:
    """Fill in `results` by position in `rates`, batch by batch, so that Ctrl-C loses no shot."""
    for number, p in enumerate(rates):

        def keep(result: Simulation, number: int = number) -> None:
            results[number] = result
            progress(result)

        simulate(circuit, problem, p, noise, limits, None if seed is None else seed + number, keep)
