"""The exact leading term of a preparation's logical error rate."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import stim

from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.network import Network
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes.problem import Problem
from ftsearch.noise.decoders.bounded import MAX_ENTRIES
from ftsearch.noise.failing_sets import LOGICAL, PREPARED, FailingSets
from ftsearch.noise.fault_classes import fault_classes, faults_of, pass_on
from ftsearch.noise.model import NO_IDLE, Noise
from ftsearch.noise.preparation import checked_wiring
from ftsearch.noise.readout import harmful_types, readout_for
from ftsearch.noise.table import build_table, entries, fingerprints, joined_table
from ftsearch.noise.timeline import Blame, Timeline

DEFAULT_BUDGET = 40_000_000
"""Steps of enumeration for one term. They are counted, so a result does not depend on the machine."""

_STEPS_PER_ENTRY = 100
_HERALDED_EFFORT = 100
"""Few sets fool the decoder, but it gives up on most, and each of them has to be weighed."""


@dataclass(frozen=True)
class LeadingTerm:
    """A rate that tends to coefficient * p^order as p tends to 0. Under a calibration the order is 0."""

    coefficient: float
    order: int

    def at(self, p: float) -> float:
        return self.coefficient * p**self.order

    def __str__(self) -> str:
        return f"{self.coefficient:.6g} p^{self.order}" if self.order else f"{self.coefficient:.3g}"


NIL = LeadingTerm(0.0, 0)


def error_term(
    circuit: stim.Circuit | Network,
    problem: Problem,
    noise: Noise = NO_IDLE,
    budget: int = DEFAULT_BUDGET,
) -> LeadingTerm | None:
    """Of the share of accepted shots whose read-out, in the state's basis, is corrected wrongly.

    None if the budget runs out, or if nothing can fail: the code has k = 0, or there is no noise.
    A state with two read-outs gets the sum of their terms, which counts twice what spoils both.
    """
    wiring = checked_wiring(circuit, problem)
    return _sum([_leading_term(wiring, problem, error, noise, budget) for error in harmful_types(problem)])


def heralded_term(
    circuit: stim.Circuit | Network, problem: Problem, noise: Noise, budget: int = DEFAULT_BUDGET
) -> LeadingTerm | None:
    """The same for the share of accepted shots on which the decoder gives up.

    NIL if it has a correction for every syndrome, as in a perfect code.
    """
    wiring, budget = checked_wiring(circuit, problem), budget * _HERALDED_EFFORT
    return _sum([_leading_term(wiring, problem, it, noise, budget, True) for it in harmful_types(problem)])


def failure_term(circuit: stim.Circuit, problem: Problem, noise: Noise, blame: Blame) -> float | None:
    """Both terms together at the usual p. `blame` gains the part of that which each rate causes."""
    wiring, total = checked_wiring(circuit, problem), 0.0
    for error in harmful_types(problem):
        for heralded, budget in ((False, DEFAULT_BUDGET), (True, DEFAULT_BUDGET * _HERALDED_EFFORT)):
            if not (term := _leading_term(wiring, problem, error, noise, budget, heralded, blame)):
                return None
            total += term.at(noise.usual_p)
    return total


def _sum(terms: list[LeadingTerm | None]) -> LeadingTerm | None:
    if None in terms:
        return None
    known = [term for term in terms if term and term.coefficient]
    order = min((term.order for term in known), default=NIL.order)
    return LeadingTerm(sum((term.coefficient for term in known if term.order == order), 0.0), order)


def cross_term(
    circuit: stim.Circuit | Network,
    problem: Problem,
    noise: Noise = NO_IDLE,
    budget: int = DEFAULT_BUDGET,
) -> LeadingTerm | None:
    """The same for the other type of error, which leaves the state alone but spreads in Steane correction.

    The error left is replaced by its lightest representative, and flips of a read-out in the other basis are
    added. A representative beyond the decoder's radius is heralded, and does not count.
    None too for a state that both types can harm.
    """
    wiring, (harmful, *other) = checked_wiring(circuit, problem), harmful_types(problem)
    return None if other else _leading_term(wiring, problem, harmful.other, noise, budget)


def _leading_term(
    wiring: Wiring,
    problem: Problem,
    fault: Pauli,
    noise: Noise,
    budget: int,
    heralded: bool = False,
    blame: Blame | None = None,
) -> LeadingTerm | None:
    if not problem.code.k:
        return None
    cross, readout, n = fault not in harmful_types(problem), readout_for(problem, fault), problem.code.n
    checks = [row << block * n for block in range(problem.blocks) for row in readout.checks]
    syndromes, logicals = fingerprints(checks, problem.n), readout.logicals * problem.blocks
    if entries(syndromes[:n], readout.radius) ** problem.blocks > min(
        MAX_ENTRIES, budget // _STEPS_PER_ENTRY
    ):
        return None
    flips = [s | flipped << 64 * LOGICAL for s, flipped in zip(syndromes, logicals, strict=True)]
    on_data = [s | s << 64 * PREPARED for s in syndromes] if cross else flips
    faults = list(faults_of(wiring, timeline := Timeline(wiring, noise), fault, on_data, flips))
    if not (classes := fault_classes(faults)):
        return None
    blocks = (syndromes[first : first + n] for first in range(0, problem.n, n))
    table = reduce(joined_table, (build_table(block, readout.logicals, readout.radius) for block in blocks))
    if heralded and np.count_nonzero(table.weights >= 0) == 2 ** len(checks):
        return NIL
    sets = FailingSets(classes, table, budget, heralded)
    for order in range(1, min(len(classes), problem.n) + 1):
        coefficient = sets.total(order)
        if coefficient is None:
            return None
        if coefficient:
            if blame is not None:
                scale = noise.usual_p**order / order
                pass_on({it: scale * part for it, part in sets.blame().items()}, faults, timeline, blame)
            return LeadingTerm(coefficient, 0 if noise.is_calibrated else order)
    return None
