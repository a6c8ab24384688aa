"""Which rates cause a circuit's failures, by the leading terms."""

from collections import defaultdict

import stim

from ftsearch.codes.problem import Problem
from ftsearch.noise.coefficient import failure_term
from ftsearch.noise.memory import Memory
from ftsearch.noise.model import Noise
from ftsearch.noise.round_term import round_term
from ftsearch.noise.timeline import Blame


def blamed(circuit: stim.Circuit, problem: Problem, noise: Noise) -> tuple[float | None, Blame]:
    """The failure rate at the usual p, if it is within reach, and the part of it that each rate causes."""
    blame: Blame = defaultdict(float)
    if problem.distance:
        memory = Memory.of(circuit, problem.code, noise, tagged=True)
        term = round_term(memory, problem.distance, problem.code.distance_bounds.upper, blame)
        return term.at(noise.usual_p) if term else None, blame
    return failure_term(circuit, problem, noise, blame), blame


def causes(circuit: stim.Circuit, problem: Problem, noise: Noise) -> dict[str, float]:
    """The share of the failures for each kind of fault, the largest first. Empty if they are unknown."""
    rate, blame = blamed(circuit, problem, noise)
    shares: defaultdict[str, float] = defaultdict(float)
    for part, amount in blame.items() if rate else ():
        is_read_out = part.rate == "measure" and part.qubits[0] < problem.n and not problem.has_inputs
        shares["read_out" if is_read_out else part.rate] += amount / sum(blame.values())
    return dict(sorted(shares.items(), key=lambda it: -it[1]))
