"""All that is worked out, with no sampling, of how a circuit fares under noise."""

from dataclasses import dataclass

import stim

from ftsearch.circuits.calibration import MAX_RATE
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import wiring_for
from ftsearch.noise.ancilla import data_errors
from ftsearch.noise.coefficient import NIL, LeadingTerm, cross_term, error_term, heralded_term
from ftsearch.noise.memory import Memory
from ftsearch.noise.model import DEFAULT_NOISE, NO_IDLE, Noise
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.noise.round_term import round_term
from ftsearch.noise.sampler import Sampler


@dataclass(frozen=True)
class Figures:
    """Named as a run's columns, which docs/run-format.md describes. None stands for unknown."""

    noisy_coefficient: float | None
    """Under a calibration the order is 0, and this counts the heralded failures too."""
    noisy_order: int | None
    heralded_coefficient: float | None
    heralded_order: int | None
    acceptance: float | None
    error_coefficient: float | None
    """This and the next three are under NO_IDLE. They are stored, but never shown or ranked."""
    error_order: int | None
    cross_coefficient: float | None
    cross_order: int | None
    data_errors: float | None = None
    """Under the given noise, and only for a preparation."""


def figures(circuit: stim.Circuit, problem: Problem, noise: Noise = DEFAULT_NOISE) -> Figures:
    """The logical error rate, the share that the decoder gives up on, and the acceptance, under `noise`."""
    if problem.distance:
        term = round_term(
            Memory.of(circuit, problem.code, noise), problem.distance, problem.code.distance_bounds.upper
        )
        # Nothing is discarded, and the decoder never gives up.
        return Figures(*_columns(term), *_columns(term and NIL), 1.0, *_columns(None), *_columns(None))
    plain = error_term(circuit, problem, NO_IDLE)
    # What stops one term, k = 0 or the budget, stops the other too.
    noisy = error_term(circuit, problem, noise) if plain and noise != NO_IDLE else plain
    heralded = noisy and heralded_term(circuit, problem, noise)
    if noise.is_calibrated:
        noisy = noisy and heralded and LeadingTerm(noisy.coefficient + heralded.coefficient, 0)
    is_usable = max(noise.multiples.values(), default=0) * noise.usual_p <= MAX_RATE
    acceptance = least_acceptance(circuit, problem, noise, noise.usual_p) if is_usable else None
    return Figures(
        *_columns(noisy),
        *_columns(heralded),
        acceptance,
        *_columns(plain),
        *_columns(cross_term(circuit, problem, NO_IDLE)),
        data_errors(circuit, problem, noise, acceptance) if acceptance else None,
    )


def _columns(term: LeadingTerm | None) -> tuple[float | None, int | None]:
    return (term.coefficient, term.order) if term else (None, None)


def least_acceptance(circuit: stim.Circuit, problem: Problem, noise: Noise, p: float) -> float:
    """A lower bound, which is close unless most shots are discarded."""
    return Sampler(NoisyWriter(wiring_for(circuit, problem), p, noise).circuit(), 1, 0).least_acceptance
