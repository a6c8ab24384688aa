"""Keeping a ledger's risk up to date: the sum, over irreducible undetected sets, of their chance times harm.

The risk is linear in each fault's chance. So the chances that a move changes are changed one at a time, each
with one search for the sets that contain that fault.
"""

import math

import numpy as np

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.dangers import SHALLOW, find_deep, find_shallow
from ftsearch.synthesis.anneal.draft import SLOT, slot_of, wire_of
from ftsearch.synthesis.anneal.ledger import CHANGED_FAULT, CHANGED_SLOT, FLIP, filing_key
from ftsearch.synthesis.anneal.machine import Record, signed

GATE_FAULT = 4
"""Of a CNOT's 15 Pauli faults, this many give each pattern of one type."""


@subkernel
def _swap_changes(ledger: Record) -> None:
    """Make `fault_in` describe the edited circuit, or the kept one again."""
    for index in range(ledger.change_count):
        change = ledger.changes[index]
        kept = ledger.fault_in[change[CHANGED_SLOT]]
        ledger.fault_in[change[CHANGED_SLOT]] = change[CHANGED_FAULT]
        change[CHANGED_FAULT] = kept


@subkernel
def _tally_chances(ledger: Record, draft: Record, kind: int) -> None:
    tally, open_fault = ledger.other_chance, draft.by_wire[0]
    for fault in range(ledger.faults_made + 1):
        tally[fault] = 0
    for wire in range(draft.wire_count):
        open_fault[wire] = ledger.fault_in[draft.wires[SLOT, wire]]
        tally[open_fault[wire]] += FLIP * (wire >= draft.data_count)
    for position in range(draft.gate_count - 1, -1, -1):
        gate = draft.gates[np.uint64(position)]
        source, both = wire_of(gate, kind), ledger.fault_in[slot_of(gate)]
        tally[open_fault[source]] += GATE_FAULT
        tally[open_fault[wire_of(gate, 1 - kind)]] += GATE_FAULT
        tally[both] += GATE_FAULT
        open_fault[source] = both
    for wire in range(draft.wire_count):
        tally[open_fault[wire]] += FLIP


@subkernel
def _exposure(ledger: Record, fault: int) -> float:
    """The risk for each unit of this fault's chance."""
    group, syndrome = signed(ledger.group_of[fault]), ledger.syndrome[fault]
    checks = 0 if ledger.checks[group] == filing_key(0, syndrome) else ledger.checks[group]
    ledger.exposure = 0.0
    find_shallow(ledger, fault, checks, ledger.pivots[group], syndrome, math.inf)
    for size in range(SHALLOW + 1, ledger.reach + 1 if checks else 0):
        find_deep(ledger, fault, size, math.inf)
    return ledger.exposure


@subkernel
def reweigh(ledger: Record, draft: Record, kind: int) -> float:
    """After a full audit: by how much the edit changes the risk. `undo_reweigh` takes it back."""
    _swap_changes(ledger)
    _tally_chances(ledger, draft, kind)
    _swap_changes(ledger)
    ledger.weighing, ledger.reach = True, ledger.largest_risk
    change = 0.0
    for fault in range(1, ledger.faults_made + 1):
        old, new = ledger.chance[fault], ledger.other_chance[fault]
        if old != new:
            change += (new - old) / FLIP * _exposure(ledger, fault)
            ledger.chance[fault], ledger.other_chance[fault] = new, old
    ledger.weighing, ledger.reach = False, ledger.largest_danger
    return change


@subkernel
def undo_reweigh(ledger: Record) -> None:
    for fault in range(1, ledger.faults_made + 1):
        ledger.chance[fault] = ledger.other_chance[fault]
