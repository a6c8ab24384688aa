"""Keeping a ledger's risk up to date: the sum, over irreducible undetected sets, of their chance times harm.

The risk is linear in each fault's chance. So the chances that a move changes are changed one at a time, each
with one search for the sets that contain that fault.
"""

import math

import numpy as np

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.dangers import SHALLOW, find_deep, find_shallow
from ftsearch.synthesis.anneal.draft import SLOT, X, Z, slot_of, wire_of
from ftsearch.synthesis.anneal.intrinsics import Record, signed
from ftsearch.synthesis.anneal.ledger import CHANGED_FAULT, CHANGED_SLOT, FLIP


@subkernel
def _swap_changes(ledger: Record) -> None:
    """Make `fault_in` describe the edited circuit, or the kept one again."""
    for index in range(ledger.edit.change_count):
        change = ledger.edit.changes[index]
        kept = ledger.faults.fault_in[change[CHANGED_SLOT]]
        ledger.faults.fault_in[change[CHANGED_SLOT]] = change[CHANGED_FAULT]
        change[CHANGED_FAULT] = kept


@subkernel
def _tally_chances(ledgers: Record, draft: Record) -> None:
    """Work out the chance of each fault of the edited circuit, in `other_chance`."""
    x, z = ledgers[X], ledgers[Z]
    open_x, open_z = draft.by_wire[X], draft.by_wire[Z]
    for kind in range(2):
        ledger, open_fault = ledgers[kind], draft.by_wire[kind]
        for fault in range(ledger.faults.faults_made + 1):
            ledger.risk.other_chance[fault] = 0
        for wire in range(draft.wire_count):
            open_fault[wire] = ledger.faults.fault_in[draft.wires[SLOT, wire]]
            ledger.risk.other_chance[open_fault[wire]] += FLIP * (wire >= draft.data_count)
    for position in range(draft.gate_count - 1, -1, -1):
        gate = draft.gates[np.uint64(position)]
        control, target, slot = wire_of(gate, X), wire_of(gate, Z), slot_of(gate)
        x_faults = open_x[control], open_x[target], signed(x.faults.fault_in[slot])
        z_faults = open_z[control], open_z[target], signed(z.faults.fault_in[slot])
        # Of a CNOT's 15 Pauli faults, four have a given X part. Those whose Z part fires a check do no harm.
        x_ways = (
            1 + z.faults.unseen[z_faults[0]] + z.faults.unseen[z_faults[1]] + z.faults.unseen[z_faults[2]]
        )
        z_ways = (
            1 + x.faults.unseen[x_faults[0]] + x.faults.unseen[x_faults[1]] + x.faults.unseen[x_faults[2]]
        )
        for index in range(3):
            x.risk.other_chance[x_faults[index]] += x_ways
            z.risk.other_chance[z_faults[index]] += z_ways
        open_x[control], open_z[target] = x_faults[2], z_faults[2]
    for wire in range(draft.wire_count):
        x.risk.other_chance[open_x[wire]] += FLIP
        z.risk.other_chance[open_z[wire]] += FLIP


@subkernel
def _exposure(ledger: Record, fault: int) -> float:
    """The risk for each unit of this fault's chance."""
    group, syndrome = signed(ledger.faults.group_of[fault]), ledger.faults.syndrome[fault]
    checks = 0 if ledger.faults.unseen[fault] else ledger.groups.checks[group]
    ledger.search.exposure = 0.0
    find_shallow(ledger, fault, checks, ledger.groups.pivots[group], syndrome, math.inf)
    for size in range(SHALLOW + 1, ledger.search.reach + 1 if checks else 0):
        find_deep(ledger, fault, size, math.inf)
    return ledger.search.exposure


@subkernel
def reweigh(ledgers: Record, draft: Record) -> float:
    """After a full audit: by how much the edit changes the risk. `undo_reweigh` takes it back."""
    for kind in range(2):
        _swap_changes(ledgers[kind])
    _tally_chances(ledgers, draft)
    change = 0.0
    for kind in range(2):
        ledger = ledgers[kind]
        _swap_changes(ledger)
        ledger.search.weighing, ledger.search.reach = True, ledger.risk.largest_risk
        for fault in range(1, ledger.faults.faults_made + 1):
            old, new = ledger.risk.chance[fault], ledger.risk.other_chance[fault]
            if old != new:
                change += (new - old) / FLIP * _exposure(ledger, fault)
                ledger.risk.chance[fault], ledger.risk.other_chance[fault] = new, old
        ledger.search.weighing, ledger.search.reach = False, ledger.rule.largest_danger
    return change


@subkernel
def undo_reweigh(ledgers: Record) -> None:
    for kind in range(2):
        ledger = ledgers[kind]
        for fault in range(1, ledger.faults.faults_made + 1):
            ledger.risk.chance[fault] = ledger.risk.other_chance[fault]
