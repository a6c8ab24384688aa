"""The exact leading term of a preparation's logical error rate."""

from dataclasses import dataclass

import stim

from ftsearch.circuits.network import Network
from ftsearch.codes.problem import Problem
from ftsearch.noise.decoders.bounded import MAX_ENTRIES
from ftsearch.noise.failing_sets import LOGICAL, PREPARED, FailingSets
from ftsearch.noise.fault_classes import fault_classes
from ftsearch.noise.model import NO_IDLE, NoiseModel
from ftsearch.noise.preparation import checked_wiring
from ftsearch.noise.readout import harmful_type, readout_for
from ftsearch.noise.table import build_table, entries, fingerprints

DEFAULT_BUDGET = 40_000_000
"""Steps of enumeration for one term. They are counted, so a result does not depend on the machine."""

_STEPS_PER_ENTRY = 100


@dataclass(frozen=True)
class LeadingTerm:
    """A rate that tends to coefficient * p^order as p tends to 0."""

    coefficient: float
    order: int

    def at(self, p: float) -> float:
        return self.coefficient * p**self.order

    def __str__(self) -> str:
        return f"{self.coefficient:.6g} p^{self.order}"


def error_term(
    circuit: stim.Circuit | Network,
    problem: Problem,
    noise: NoiseModel = NO_IDLE,
    budget: int = DEFAULT_BUDGET,
) -> LeadingTerm | None:
    """Of the share of accepted shots whose read-out, in the state's basis, is corrected wrongly.

    None if the budget runs out, or if nothing can fail: the code has k = 0, or there is no noise.
    """
    return _leading_term(circuit, problem, noise, budget, cross=False)


def cross_term(
    circuit: stim.Circuit | Network,
    problem: Problem,
    noise: NoiseModel = NO_IDLE,
    budget: int = DEFAULT_BUDGET,
) -> LeadingTerm | None:
    """The same for the other type of error, which leaves the state alone but spreads in Steane correction.

    The error left is replaced by its lightest representative, and flips of a read-out in the other basis are
    added. A representative beyond the decoder's radius is heralded, and does not count.
    """
    return _leading_term(circuit, problem, noise, budget, cross=True)


def _leading_term(
    circuit: stim.Circuit | Network, problem: Problem, noise: NoiseModel, budget: int, cross: bool
) -> LeadingTerm | None:
    wiring = checked_wiring(circuit, problem)
    if not problem.code.k:
        return None
    fault = harmful_type(problem).other if cross else harmful_type(problem)
    readout = readout_for(problem, fault)
    syndromes = fingerprints(readout.checks, readout.n)
    if entries(syndromes, readout.radius) > min(MAX_ENTRIES, budget // _STEPS_PER_ENTRY):
        return None
    flips = [s | flipped << 64 * LOGICAL for s, flipped in zip(syndromes, readout.logicals, strict=True)]
    on_data = [s | s << 64 * PREPARED for s in syndromes] if cross else flips
    classes = fault_classes(wiring, fault, on_data, noise)
    for flip in flips:
        if flip and noise.measure:
            classes[flip][0] += noise.measure
    if not classes:
        return None
    sets = FailingSets(classes, build_table(syndromes, readout.logicals, readout.radius), budget)
    for order in range(1, min(len(classes), problem.code.n) + 1):
        coefficient = sets.total(order)
        if coefficient is None:
            return None
        if coefficient:
            return LeadingTerm(coefficient, order)
    return None


def leading_terms(
    circuit: stim.Circuit, problem: Problem, noise: NoiseModel, effort: int
) -> tuple[LeadingTerm | None, LeadingTerm | None]:
    """Of the logical error rate, and of the cross error rate."""
    budget = min(effort, 10**9) * DEFAULT_BUDGET
    return error_term(circuit, problem, noise, budget), cross_term(circuit, problem, noise, budget)
