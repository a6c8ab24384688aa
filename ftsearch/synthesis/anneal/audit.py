"""Bringing a ledger up to date with an edited draft in steps of rising cost, then keeping or undoing that.

A move changes few signatures, and a new dangerous set must contain a new one. So only those are searched
from, and an old dangerous set lasts as long as all its faults do.
"""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.buckets import add_bits, check_count, give_unused_bit, list_group, unlist_group
from ftsearch.synthesis.anneal.dangers import doom, keep_dangers, undo_dangers
from ftsearch.synthesis.anneal.draft import AFTER, DATA, FREE, GATE, MEASURED, ROLE, SIGNATURE, at, of_node
from ftsearch.synthesis.anneal.effects import is_gone, spell_effect
from ftsearch.synthesis.anneal.intrinsics import Record, index, signed, word_at
from ftsearch.synthesis.anneal.ledger import (
    UNLISTED,
    add_fault,
    discard_if_unused,
    find_fault,
    next_number,
    refile_port,
)
from ftsearch.synthesis.anneal.logical_sets import EVERY_ROUND, find_logical
from ftsearch.synthesis.anneal.undetected import bar_if_absent, find_large, find_small

_UNFILED = 0xFFFF


@subkernel
def _file_at_once(ledger: Record, checks: int, syndrome: int) -> int:
    """A round's new fault may have an old effect, whose dangers then last."""
    changes, fault = ledger.changes, add_fault(ledger, checks, syndrome)
    changes.gained[index(changes.gained_count)] = ledger.faults.group[index(fault)]
    changes.gained_count += ledger.faults.next[index(fault)] == 0
    return fault


@subkernel
def recount(ledger: Record, draft: Record, kind: int) -> None:
    """Apply the changes that need no new fault, and take off the dangers that the move ended."""
    faults, changes, field = ledger.faults, ledger.changes, SIGNATURE + 2 * kind
    changes.count = draft.edit.touched_count[index(kind)]
    for place in range(changes.count):
        port = draft.edit.touched[index(kind), place]
        changes.old_fault[place] = faults.at[port]
        faults.copies[faults.at[port]] -= 1
        mask = -signed(of_node(draft, port, ROLE) != FREE)
        checks, syndrome = at(draft, port, field) & mask, at(draft, port, field + 1) & mask
        fault = find_fault(ledger, checks, syndrome)
        is_new = (fault == 0) & (checks | syndrome != 0)
        if not ledger.repeats:
            fault += _UNFILED * is_new
        elif is_new:
            fault = _file_at_once(ledger, checks, syndrome)
        faults.at[port] = fault
        faults.copies[index(fault if fault != _UNFILED else 0)] += 1
    for place in range(changes.count):
        member = signed(changes.old_fault[place])
        if faults.copies[index(member)]:
            continue
        if ledger.repeats:
            member = signed(faults.group[index(member)])
            if not is_gone(ledger, member):
                continue
            changes.lost[index(changes.lost_count)] = member
            changes.lost_count += 1
        doom(ledger.dangers, member)


@subkernel
def audit_small(ledger: Record, draft: Record, kind: int, limit: float) -> bool:
    """File the new faults, with their dangerous sets of one and two. False past the limit."""
    faults, field = ledger.faults, SIGNATURE + 2 * kind
    for place in range(ledger.changes.count if ledger.dangers.cost <= limit and not ledger.repeats else 0):
        port = draft.edit.touched[index(kind), place]
        if faults.at[port] == _UNFILED:
            checks, syndrome = at(draft, port, field), at(draft, port, field + 1)
            fault = find_fault(ledger, checks, syndrome)
            if fault == 0:
                find_small(ledger, next_number(faults), checks, syndrome, ledger.rule.largest_danger)
                if ledger.dangers.cost > limit:
                    return False
                fault = add_fault(ledger, checks, syndrome)
            faults.at[port] = fault
            faults.copies[index(fault)] += 1
    return ledger.dangers.cost <= limit


@subkernel
def _spell_out(ledger: Record, draft: Record, port: int, first: int, second: int) -> bool:
    """Give a port's new fault its bits: the sum of two others', or its own at the end of a wire."""
    faults, buckets = ledger.faults, ledger.buckets
    fault, role = signed(faults.at[index(port)]), of_node(draft, port, ROLE)
    words = buckets.words if ledger.repeats else faults.words
    given = ledger.given + 8 * words * (port >> 1) if port >> 1 < ledger.given_count else 0
    add_bits(faults.bits, faults.words, fault, first, second)
    for word in range(faults.words if given else 0):
        faults.bits[fault * faults.words + word] = word_at(given, word)
    group = signed(faults.group[index(fault)])
    if buckets.is_listed[index(group)]:
        return True
    is_new_check = role > DATA and not faults.unseen[index(fault)] and second == 0
    if ledger.repeats:
        spell_effect(ledger, fault, first, second, given)
        is_new_check &= given == 0
    else:
        first, second = signed(faults.group[index(first)]), signed(faults.group[index(second)])
        add_bits(buckets.bits, buckets.words, group, first, second)
    return (not is_new_check or give_unused_bit(buckets, group)) and list_group(buckets, group)


@subkernel
def list_new_faults(ledger: Record, draft: Record, kind: int) -> bool:
    """Put them in their buckets, if there is room."""
    faults, changes, waiting = ledger.faults, ledger.changes, True
    sink = draft.edit.sink[index(kind)] - 1
    addend = signed(faults.at[index(sink)]) if sink >= 0 else 0
    for place in range(changes.count if sink >= 0 and addend == 0 else 0):  # the move deleted it
        if draft.edit.touched[index(kind), place] == sink:
            addend = signed(changes.old_fault[place])
    while waiting:
        waiting = False
        for place in range(changes.count):
            port = signed(draft.edit.touched[index(kind), place])
            fault, first, second = signed(faults.at[index(port)]), 0, 0
            if faults.turn[index(fault)] != UNLISTED:
                continue
            if of_node(draft, port, ROLE) == GATE:
                first = signed(faults.at[index(at(draft, port, AFTER))])
                second = signed(faults.at[index(at(draft, port ^ 1, AFTER))]) if port & 1 == kind else 0
            elif at(draft, port, ROLE) == MEASURED + kind:
                first, second = signed(changes.old_fault[place]), addend if port != sink else 0
            if max(faults.turn[index(first)], faults.turn[index(second)]) == UNLISTED:
                waiting = True
                continue
            if not _spell_out(ledger, draft, port, first, second):
                return False
            changes.fresh[index(changes.fresh_count)] = fault
            faults.turn[index(fault)] = changes.fresh_count = changes.fresh_count + 1
    return True


@subkernel
def _audit_effects(ledger: Record, size: int, limit: float) -> None:
    changes, barred = ledger.changes, ledger.search.barred_rounds
    for place in range(changes.lost_count):
        barred[changes.lost[place]] = EVERY_ROUND
    for place in range(changes.gained_count):
        barred[changes.gained[place]] = EVERY_ROUND
    for place in range(changes.gained_count):
        if ledger.dangers.cost <= limit:
            find_logical(ledger, signed(changes.gained[place]), size, limit)
        barred[changes.gained[place]] = 0
    for place in range(changes.lost_count):
        barred[changes.lost[place]] = 0


@subkernel
def first_large(ledger: Record) -> int:
    """The least size that `audit_small` leaves to `audit_large`."""
    return 1 if ledger.repeats else 3


@subkernel
def audit_large(ledger: Record, size: int, limit: float) -> bool:
    """Add the new dangerous sets of one size. Each is met from the last of its new faults."""
    faults, changes, search = ledger.faults, ledger.changes, ledger.search
    if size > ledger.rule.largest_danger or changes.fresh_count == 0:
        return ledger.dangers.cost <= limit
    if ledger.repeats:
        _audit_effects(ledger, size, limit)
        return ledger.dangers.cost <= limit
    search.turn = 1
    for place in range(changes.count):
        if faults.copies[changes.old_fault[place]] == 0:
            bar_if_absent(ledger, signed(faults.group[changes.old_fault[place]]))
    for place in range(changes.fresh_count):
        bar_if_absent(ledger, signed(faults.group[changes.fresh[place]]))
    for place in range(changes.fresh_count):
        fault = changes.fresh[place]
        if ledger.dangers.cost <= limit and not faults.unseen[fault]:
            find_large(ledger, signed(fault), size, limit)
        search.barred[faults.group[fault]] = 0
    for place in range(changes.count):
        search.barred[faults.group[changes.old_fault[place]]] = 0
    return ledger.dangers.cost <= limit


@subkernel
def density_change(ledger: Record, draft: Record, kind: int) -> int:
    """By how many the move raises the checks that the distinct faults flip, summed."""
    faults, changes, change = ledger.faults, ledger.changes, 0
    for place in range(changes.fresh_count):
        change += check_count(ledger.buckets, signed(faults.group[changes.fresh[place]]))
    for place in range(changes.count):
        old = changes.old_fault[place]
        if faults.copies[old] == 0 and faults.first_port[old] == draft.edit.touched[index(kind), place]:
            change -= check_count(ledger.buckets, signed(faults.group[old]))
    return change


@subkernel
def _discard(ledger: Record, fault: int) -> None:
    group = discard_if_unused(ledger, fault)
    if group:
        unlist_group(ledger.buckets, group)


@subkernel
def keep_audit(ledger: Record, draft: Record, kind: int) -> None:
    faults, changes = ledger.faults, ledger.changes
    keep_dangers(ledger.dangers)
    for place in range(changes.count):
        port, old = draft.edit.touched[index(kind), place], changes.old_fault[place]
        refile_port(faults, port, old, faults.at[port])
        _discard(ledger, signed(old))
    for place in range(changes.fresh_count):
        faults.turn[changes.fresh[place]] = 0
    changes.count = changes.fresh_count = changes.gained_count = changes.lost_count = 0


@subkernel
def undo_audit(ledger: Record, draft: Record, kind: int) -> None:
    faults, changes = ledger.faults, ledger.changes
    undo_dangers(ledger.dangers)
    for place in range(changes.count):
        faults.copies[changes.old_fault[place]] += 1
    for place in range(changes.count - 1, -1, -1):
        port = draft.edit.touched[index(kind), index(place)]
        fault = faults.at[port]
        faults.at[port] = changes.old_fault[index(place)]
        if fault != _UNFILED:
            faults.copies[fault] -= 1
            _discard(ledger, signed(fault))
    changes.count = changes.fresh_count = changes.gained_count = changes.lost_count = 0
