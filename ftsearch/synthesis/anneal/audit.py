"""Bringing a ledger up to date with an edited draft, then keeping or undoing that.

A move changes few signatures, and a new dangerous set must contain a new one. So only those are searched
from, and an old dangerous set lasts as long as all its faults do.
"""

import numpy as np

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.dangers import SHALLOW, find_deep, find_shallow
from ftsearch.synthesis.anneal.draft import (
    CHECKS,
    FAULT,
    MAX_WIRES,
    PIVOTS,
    SLOT,
    SYNDROME,
    slot_of,
    wire_of,
)
from ftsearch.synthesis.anneal.intrinsics import Record, copy_words, signed
from ftsearch.synthesis.anneal.ledger import (
    CHANGED_FAULT,
    CHANGED_SLOT,
    add_fault,
    discard_if_unused,
    find_fault,
    next_number,
    price,
)

_UNFILED = -1


@subkernel
def _compare(ledger: Record, slot: int, checks: int, pivots: int, syndrome: int) -> None:
    if ledger.faults.imprint[slot] != checks ^ syndrome:
        change = ledger.edit.changes[ledger.edit.change_count]
        change[CHECKS], change[PIVOTS], change[SYNDROME], change[CHANGED_SLOT] = (
            checks,
            pivots,
            syndrome,
            slot,
        )
        ledger.edit.change_count += 1


@subkernel
def _list_changes(ledger: Record, draft: Record, kind: int) -> None:
    """Each gate adds one distinct fault of each type: the one that enters it and spreads."""
    copy = FAULT + 3 * kind
    for word in range(3):
        copy_words(draft.by_wire, word * MAX_WIRES, draft.wires, (copy + word) * MAX_WIRES, draft.wire_count)
    checks, pivots, syndromes = draft.by_wire[CHECKS], draft.by_wire[PIVOTS], draft.by_wire[SYNDROME]
    for index in range(draft.freed_count):
        _compare(ledger, draft.freed[index], 0, 0, 0)
    if draft.wires_edited:
        for wire in range(draft.wire_count):
            _compare(ledger, draft.wires[SLOT, wire], checks[wire], pivots[wire], syndromes[wire])
    for position in range(draft.gate_count - 1, -1, -1):
        gate = draft.gates[np.uint64(position)]
        source, sink = wire_of(gate, kind), wire_of(gate, 1 - kind)
        check = checks[source] ^ checks[sink]
        pivot = pivots[source] ^ pivots[sink]
        syndrome = syndromes[source] ^ syndromes[sink]
        checks[source], pivots[source], syndromes[source] = check, pivot, syndrome
        _compare(ledger, slot_of(gate), check, pivot, syndrome)


@subkernel
def _survives(ledger: Record, row: int) -> bool:
    alive = True
    for index in range(ledger.found.danger_size[row]):
        alive &= ledger.faults.copies[ledger.found.dangers[row, index]] > 0
    return alive


@subkernel
def surviving_cost(ledger: Record) -> float:
    cost = 0.0
    for row in range(ledger.found.danger_count):
        if _survives(ledger, row):
            cost += price(ledger, ledger.found.danger_size[row], ledger.found.danger_cell[row])
    return cost


@subkernel
def _recount_copies(ledger: Record) -> None:
    """Apply the changes that need no new fault, and price the old dangers that are left."""
    for index in range(ledger.edit.change_count):
        change = ledger.edit.changes[index]
        ledger.faults.copies[ledger.faults.fault_in[change[CHANGED_SLOT]]] -= 1
        fault = find_fault(ledger, change[CHECKS], change[SYNDROME])
        if fault or change[CHECKS] | change[SYNDROME] == 0:
            change[CHANGED_FAULT] = fault
            ledger.faults.copies[fault] += 1
        else:
            change[CHANGED_FAULT] = _UNFILED
    ledger.found.cost = surviving_cost(ledger)


@subkernel
def audit_shallow(ledger: Record, draft: Record, kind: int, limit: float) -> bool:
    """Set `ledger.found.cost` from the small dangerous sets, and say whether it stays within the limit.

    With no limit it searches the large sets too, which then meets each from one of its faults only.
    """
    ledger.found.cost = 0.0
    if ledger.rule.largest_danger == ledger.risk.largest_risk == 0:
        return limit >= 0
    _list_changes(ledger, draft, kind)
    _recount_copies(ledger)
    for index in range(ledger.edit.change_count):
        change = ledger.edit.changes[index]
        if change[CHANGED_FAULT] != _UNFILED:
            continue
        checks, pivots, syndrome = change[CHECKS], change[PIVOTS], change[SYNDROME]
        fault = find_fault(ledger, checks, syndrome)
        if fault == 0:
            find_shallow(ledger, next_number(ledger), checks, pivots, syndrome, limit)
            if ledger.found.cost > limit:
                return False
            fault = add_fault(ledger, checks, pivots, syndrome)
            if checks and limit == np.inf:
                for size in range(SHALLOW + 1, ledger.rule.largest_danger + 1):
                    find_deep(ledger, fault, size, limit)
            elif checks:
                ledger.edit.fresh[ledger.edit.fresh_count] = fault
                ledger.edit.fresh_count += 1
        change[CHANGED_FAULT] = fault
        ledger.faults.copies[fault] += 1
    return ledger.found.cost <= limit


@subkernel
def audit_deep(ledger: Record, size: int, limit: float) -> bool:
    """Add the dangerous sets of one size above three to a shallow audit."""
    if size <= ledger.rule.largest_danger:
        for index in range(ledger.edit.fresh_count):
            find_deep(ledger, signed(ledger.edit.fresh[index]), size, limit)
    return ledger.found.cost <= limit


@subkernel
def keep_audit(ledger: Record) -> None:
    count = 0
    for row in range(ledger.found.danger_count):
        if _survives(ledger, row):
            ledger.found.danger_size[count], ledger.found.danger_cell[count] = (
                ledger.found.danger_size[row],
                ledger.found.danger_cell[row],
            )
            for index in range(ledger.found.danger_size[row]):
                ledger.found.dangers[count, index] = ledger.found.dangers[row, index]
            count += 1
    ledger.found.danger_count = ledger.found.kept_danger_count = ledger.found.dangers_seen = count
    for index in range(ledger.edit.change_count):
        change = ledger.edit.changes[index]
        slot = change[CHANGED_SLOT]
        discard_if_unused(ledger, signed(ledger.faults.fault_in[slot]))
        ledger.faults.fault_in[slot] = change[CHANGED_FAULT]
        ledger.faults.imprint[slot] = change[CHECKS] ^ change[SYNDROME]
    ledger.edit.change_count = ledger.edit.fresh_count = 0


@subkernel
def undo_audit(ledger: Record) -> None:
    for index in range(ledger.edit.change_count):
        ledger.faults.copies[ledger.faults.fault_in[ledger.edit.changes[index, CHANGED_SLOT]]] += 1
    for index in range(ledger.edit.change_count - 1, -1, -1):
        fault = ledger.edit.changes[index, CHANGED_FAULT]
        if fault != _UNFILED:
            ledger.faults.copies[fault] -= 1
            discard_if_unused(ledger, fault)
    ledger.found.danger_count = ledger.found.dangers_seen = ledger.found.kept_danger_count
    ledger.edit.change_count = ledger.edit.fresh_count = 0
