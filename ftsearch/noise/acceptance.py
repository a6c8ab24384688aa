"""The share of shots that a preparation keeps, worked out with no sampling."""

import stim

from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import wiring_for
from ftsearch.noise.model import MAX_RATE, NoiseModel
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.noise.sampler import Sampler

USUAL_P = 1e-3


def computed_acceptance(circuit: stim.Circuit, problem: Problem, noise: NoiseModel) -> float | None:
    """At p = 0.001, if the noise allows that. It is a close lower bound."""
    if max(vars(noise).values()) * USUAL_P > MAX_RATE:
        return None
    return Sampler(NoisyWriter(wiring_for(circuit, problem), USUAL_P, noise).circuit(), 1, 0).least_acceptance
