"""Keeping a ledger's risk up to date: the sum, over irreducible undetected sets, of their chance times harm.

The risk is linear in each fault's chance. So the chances that a move changes are changed one at a time, each
with one search for the sets that contain that fault.

A round's risk is a union bound on its failures. It sums the product of the effects' weights over the
undetected sets that flip a logical operator, and is linear in each weight.
"""

import math

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.draft import (
    AFTER,
    BEFORE,
    DATA,
    DEPTH,
    GATE,
    INPUT,
    LAYER,
    MEASURED,
    NODES,
    PREPARED,
    ROLE,
    X,
    Z,
    at,
    of_node,
)
from ftsearch.synthesis.anneal.intrinsics import Record, index, signed
from ftsearch.synthesis.anneal.ledger import FLIP, checks_of
from ftsearch.synthesis.anneal.logical_sets import find_logical
from ftsearch.synthesis.anneal.undetected import find_large, find_small


@subkernel
def _is_kept(ledger: Record, fault: int) -> int:
    """Whether a shot with this fault counts. A round discards none."""
    return ledger.faults.unseen[index(fault)] | ledger.repeats


@subkernel
def _tally_waiting(ledgers: Record, draft: Record, segment: int, until: int) -> None:
    """A wire is prepared just in time, so it waits only after its first gate."""
    before = at(draft, segment, BEFORE)
    since = of_node(draft, before, LAYER)
    for kind in range(2 if since or of_node(draft, before, ROLE) == INPUT else 0):
        own, other = ledgers[index(kind)], ledgers[index(1 - kind)]
        ways = 1 + _is_kept(other, other.faults.at[index(segment)])
        own.risk.other_chance[own.faults.at[index(segment)]] += (until - since - 1) * ways * own.risk.idle


@subkernel
def _tally_chances(ledgers: Record, draft: Record) -> None:
    """Work out the chance of each fault of the edited circuit, in `other_chance`."""
    x, z = ledgers[X], ledgers[Z]
    for kind in range(2):
        for fault in range(ledgers[kind].faults.made + 1):
            ledgers[kind].risk.other_chance[fault] = 0
    for port in range(0, 2 * draft.cells[NODES], 2):
        role = at(draft, port, ROLE)
        if role == GATE:
            control, target = index(at(draft, port, AFTER)), index(at(draft, port + 1, AFTER))
            x_faults = x.faults.at[control], x.faults.at[target], x.faults.at[port]
            z_faults = z.faults.at[control], z.faults.at[target], z.faults.at[port + 1]
            # Of a CNOT's 15 Pauli faults, four have a given X part. One whose Z part fires a check is lost.
            x_ways = z_ways = 1
            for which in range(3):
                x_ways += _is_kept(z, z_faults[which])
                z_ways += _is_kept(x, x_faults[which])
            for which in range(3):
                x.risk.other_chance[x_faults[which]] += x_ways * x.risk.cnot
                z.risk.other_chance[z_faults[which]] += z_ways * x.risk.cnot
        elif MEASURED <= role < INPUT:
            segment = at(draft, port, AFTER) if role >= PREPARED else port
            chance = x.risk.reset if role >= PREPARED else x.risk.measure
            x.risk.other_chance[x.faults.at[segment]] += chance
            z.risk.other_chance[z.faults.at[segment]] += chance
        if x.risk.idle and role == DATA:
            _tally_waiting(ledgers, draft, port, draft.cells[DEPTH] + 1)
        elif x.risk.idle and role == GATE:
            for side in range(2):
                _tally_waiting(ledgers, draft, port + side, at(draft, port, LAYER))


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
def reweigh(ledgers: Record, draft: Record, limit: float) -> float:
    """After a full audit: by how much the edit changes the risk, unless that is past the limit."""
    _tally_chances(ledgers, draft)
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
