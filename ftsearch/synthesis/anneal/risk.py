"""Keeping a ledger's risk up to date: the sum, over irreducible undetected sets, of their chance times harm.

The risk is linear in each fault's chance. So the chances that a move changes are changed one at a time, each
with one search for the sets that contain that fault.
"""

import math

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.draft import (
    AFTER,
    BEFORE,
    DATA,
    DEPTH,
    GATE,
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
from ftsearch.synthesis.anneal.intrinsics import Record, index
from ftsearch.synthesis.anneal.ledger import FLIP, checks_of
from ftsearch.synthesis.anneal.undetected import find_large, find_small


@subkernel
def _tally_waiting(ledgers: Record, draft: Record, segment: int, until: int) -> None:
    """A wire is prepared just in time, so it waits only after its first gate."""
    since = of_node(draft, at(draft, segment, BEFORE), LAYER)
    for kind in range(2 if since else 0):
        own, other = ledgers[index(kind)], ledgers[index(1 - kind)]
        ways = 1 + other.faults.unseen[other.faults.at[index(segment)]]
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
                x_ways += z.faults.unseen[z_faults[which]]
                z_ways += x.faults.unseen[x_faults[which]]
            for which in range(3):
                x.risk.other_chance[x_faults[which]] += x_ways * x.risk.cnot
                z.risk.other_chance[z_faults[which]] += z_ways * x.risk.cnot
        elif role >= MEASURED:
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
def reweigh(ledgers: Record, draft: Record) -> float:
    """After a full audit: by how much the edit changes the risk. `undo_reweigh` takes it back."""
    _tally_chances(ledgers, draft)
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
