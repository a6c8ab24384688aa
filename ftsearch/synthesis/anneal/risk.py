"""Keeping a ledger's risk up to date: the sum, over irreducible undetected sets, of their chance times harm.

The risk is linear in each fault's chance. So the chances that a move changes are changed one at a time, each
with one search for the sets that contain that fault.

A round's risk is a union bound on its failures. It sums the product of the effects' weights over the
undetected sets that flip a logical operator, and is linear in each weight.

A move changes many chances, by the waits and seats that it shifts. So the exposures that were last found
first turn down the moves that are clearly too dear.
"""

import math

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.chances import tally_chances
from ftsearch.synthesis.anneal.draft import X, Z
from ftsearch.synthesis.anneal.intrinsics import Record, index, signed
from ftsearch.synthesis.anneal.ledger import FLIP, checks_of
from ftsearch.synthesis.anneal.logical_sets import find_logical
from ftsearch.synthesis.anneal.undetected import find_large, find_small

DOUBT = 0.15
"""By how much an exposure is taken to have changed in a move's favour since it was found."""


@subkernel
def _least_change(risk: Record, number: int, old: float, new: float) -> float:
    """Of the risk, by one fault or effect. Nothing is known of a new one."""
    return (
        (new - old)
        * risk.last_exposure[index(number)]
        * (1 + DOUBT if new < old else (1 - DOUBT) * (old > 0))
    )


@subkernel
def _exposure(ledger: Record, fault: int) -> float:
    """The risk for each unit of this fault's chance."""
    checks = checks_of(ledger, fault)
    ledger.search.exposure = 0.0
    find_small(ledger, fault, checks, ledger.faults.syndrome[fault], ledger.risk.largest)
    for size in range(3, ledger.risk.largest + 1 if checks else 0):
        find_large(ledger, fault, size, math.inf)
    return ledger.search.exposure


@subkernel
def _tally_weights(ledger: Record) -> None:
    """Work out each effect's `new_weight`, and keep the old one in `other_weight`."""
    risk = ledger.risk
    for group in range(1, ledger.groups.made + 1):
        chance, fault = 0, signed(ledger.groups.first_fault[group])
        while fault:
            chance += risk.other_chance[index(fault)]
            fault = signed(ledger.faults.next[index(fault)])
        risk.other_weight[group], risk.new_weight[group] = risk.weight[group], math.sqrt(chance / FLIP)


@subkernel
def _effect_exposure(ledger: Record, group: int) -> float:
    """The risk for each unit of this effect's weight."""
    search, total = ledger.search, 0.0
    search.weighing = True
    for size in range(1, ledger.risk.largest + 1):
        search.exposure = 0.0
        find_logical(ledger, group, size, math.inf)
        total = total / ledger.risk.fault_factor + search.exposure
    search.weighing = search.barred_rounds[index(group)] = 0
    return total * ledger.risk.fault_factor ** (ledger.risk.largest - ledger.risk.order)


@subkernel
def _reweigh_effects(ledgers: Record, limit: float) -> float:
    """Weights that fall go first, so that the rest can be given up past the limit."""
    least = change = 0.0
    for kind in range(2):
        _tally_weights(ledgers[kind])
        risk = ledgers[kind].risk
        for group in range(1, ledgers[kind].groups.made + 1):
            least += _least_change(risk, group, risk.weight[group], risk.new_weight[group])
    if least > limit:
        return math.inf
    for rising in range(2):
        for kind in range(2):
            risk = ledgers[kind].risk
            for group in range(1, ledgers[kind].groups.made + 1):
                step = risk.new_weight[group] - risk.weight[group]
                if step and (step > 0) == rising:
                    risk.last_exposure[group] = _effect_exposure(ledgers[kind], group)
                    change += step * risk.last_exposure[group]
                    risk.weight[group] = risk.new_weight[group]
                    if rising and change > limit:
                        return change
    return change


@subkernel
def _is_hopeless(ledgers: Record, limit: float) -> bool:
    """If so, the new chances are dropped."""
    least = 0.0
    for kind in range(2):
        risk = ledgers[kind].risk
        for fault in range(1, ledgers[kind].faults.made + 1):
            least += (
                _least_change(risk, fault, float(risk.chance[fault]), float(risk.other_chance[fault])) / FLIP
            )
    for kind in range(2 if least > limit else 0):
        risk = ledgers[kind].risk
        for fault in range(1, ledgers[kind].faults.made + 1):
            risk.other_chance[fault] = risk.chance[fault]
    return least > limit


@subkernel
def reweigh(ledgers: Record, draft: Record, rates: Record, machine: Record, limit: float) -> float:
    """After a full audit: by how much the edit changes the risk, unless that is past the limit."""
    tally_chances(ledgers, draft, rates, machine)
    if ledgers[X].repeats:
        return _reweigh_effects(ledgers, limit)
    # Sets of two are found by hash, as quickly as they could be guessed.
    if max(ledgers[X].risk.largest, ledgers[Z].risk.largest) > 2 and _is_hopeless(ledgers, limit):
        return math.inf
    change = 0.0
    for kind in range(2):
        ledger, risk = ledgers[kind], ledgers[kind].risk
        ledger.search.weighing = True
        for fault in range(1, ledger.faults.made + 1):
            old, new = risk.chance[fault], risk.other_chance[fault]
            if old != new:
                risk.last_exposure[fault] = _exposure(ledger, fault)
                change += (new - old) / FLIP * risk.last_exposure[fault]
                risk.chance[fault], risk.other_chance[fault] = new, old
        ledger.search.weighing = False
    return change


@subkernel
def undo_reweigh(ledgers: Record) -> None:
    for kind in range(2):
        risk = ledgers[kind].risk
        for fault in range(1, ledgers[kind].faults.made + 1):
            risk.chance[fault] = risk.other_chance[fault]
        for group in range(1, ledgers[kind].groups.made + 1 if ledgers[kind].repeats else 0):
            risk.weight[group] = risk.other_weight[group]
