"""Keeping a ledger's risk up to date: the sum, over irreducible undetected sets, of their chance times harm.

The risk is linear in each fault's chance. So the chances that a move changes are changed one at a time, each
with one search for the sets that contain that fault.

A round's risk is a union bound on its failures. It sums the product of the effects' weights over the
undetected sets that flip a logical operator, and is linear in each weight.
"""

import math

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.chances import tally_chances
from ftsearch.synthesis.anneal.draft import X
from ftsearch.synthesis.anneal.intrinsics import Record, index, signed
from ftsearch.synthesis.anneal.ledger import FLIP, checks_of
from ftsearch.synthesis.anneal.logical_sets import find_logical
from ftsearch.synthesis.anneal.undetected import find_large, find_small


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
    for kind in range(2):
        _tally_weights(ledgers[kind])
    change = 0.0
    for rising in range(2):
        for kind in range(2):
            risk = ledgers[kind].risk
            for group in range(1, ledgers[kind].groups.made + 1):
                step = risk.new_weight[group] - risk.weight[group]
                if step and (step > 0) == rising:
                    change += step * _effect_exposure(ledgers[kind], group)
                    risk.weight[group] = risk.new_weight[group]
                    if rising and change > limit:
                        return change
    return change


@subkernel
def reweigh(ledgers: Record, draft: Record, rates: Record, machine: Record, limit: float) -> float:
    """After a full audit: by how much the edit changes the risk, unless that is past the limit."""
    tally_chances(ledgers, draft, rates, machine)
    if ledgers[X].repeats:
        return _reweigh_effects(ledgers, limit)
    change = 0.0
    for kind in range(2):
        ledger, risk = ledgers[kind], ledgers[kind].risk
        ledger.search.weighing = True
        for fault in range(1, ledger.faults.made + 1):
            old, new = risk.chance[fault], risk.other_chance[fault]
            if old != new:
                change += (new - old) / FLIP * _exposure(ledger, fault)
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
