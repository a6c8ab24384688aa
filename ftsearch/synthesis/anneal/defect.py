"""Opening and closing defects: the steps that moves are made of.

A gate matters to the state only through two factors: the value of its control and the X signature of its
target. In a right circuit, segments have equal values just when their Z signatures are equal. So the factor
on one side is a fault in the other type's ledger, and gates can be replaced by any whose products add up to
the same. The steps choose by the factors from before the move, and `is_right` has the last word.

A step returns False, or 0, when it finds no way on.
"""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.dangers import random_culprit
from ftsearch.synthesis.anneal.draft import (
    FREE,
    GATE,
    ROLE,
    SIGNATURE,
    X,
    Z,
    at,
    insert_gate,
    of_node,
    random_neighbour,
    surviving,
)
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_below, signed
from ftsearch.synthesis.anneal.ledger import (
    NO_PORT,
    checks_of,
    find_fault,
    random_port,
)
from ftsearch.synthesis.anneal.spreading import defect_at, is_right
from ftsearch.synthesis.anneal.timing import meeting_time

ATTEMPTS = 4
"""Random pairs of segments tried for one gate."""


@subkernel
def factor(ledgers: Record, side: int, segment: int) -> int:
    """What this segment would be to a gate, as its control (side 0) or its target."""
    return signed(ledgers[index(1 - side)].faults.at[index(segment)])


@subkernel
def segment_with(draft: Record, ledgers: Record, side: int, wanted: int) -> int:
    return surviving(draft, random_port(ledgers[index(1 - side)].faults, wanted, draft))


@subkernel
def segment_near_danger(draft: Record, ledgers: Record) -> int:
    """There must be a dangerous set."""
    count = ledgers[X].dangers.count
    ledger = ledgers[index(random_below(draft, count + ledgers[Z].dangers.count) >= count)]
    culprit = random_culprit(ledger.dangers)
    fault = signed(ledger.groups.first_fault[index(culprit)]) if ledger.repeats else culprit
    segment = random_port(ledger.faults, fault, draft)
    for _ in range(random_below(draft, 3)):
        segment = random_neighbour(draft, segment)
    return segment


@subkernel
def connect(draft: Record, side: int, own: int, other: int) -> bool:
    """Add a gate with one segment on this side, and another on the other."""
    time = meeting_time(draft, own, other)
    if time >= 0:
        insert_gate(draft, other if side else own, own if side else other, time)
    return time >= 0


@subkernel
def place(draft: Record, ledgers: Record, side: int, own: int, other: int, vacated: int) -> bool:
    """Add a gate with these factors, but not just where the `vacated` gate was. A zero factor needs none."""
    if own == 0 or other == 0:
        return True
    was = (
        (surviving(draft, vacated + side), surviving(draft, vacated + 1 - side)) if vacated >= 0 else (-1, -1)
    )
    for _ in range(ATTEMPTS):
        first, second = segment_with(draft, ledgers, side, own), segment_with(draft, ledgers, 1 - side, other)
        if (first != was[0] or second != was[1]) and connect(draft, side, first, second):
            return True
    return False


@subkernel
def sum_of(ledger: Record, first: int, second: int) -> int:
    """The fault that is the sum of two, or 0."""
    syndrome = ledger.faults.syndrome[index(first)] ^ ledger.faults.syndrome[index(second)]
    return find_fault(ledger, checks_of(ledger, first) ^ checks_of(ledger, second), syndrome)


@subkernel
def find_partner(draft: Record, ledgers: Record, side: int, gate: int, to_merge: bool) -> int:
    """Another gate with the same factor on this side, or -1. To merge, their other factors need a sum."""
    shared, other = factor(ledgers, side, gate + side), factor(ledgers, 1 - side, gate + 1 - side)
    faults, chosen, count = ledgers[index(1 - side)].faults, -1, 0
    port = signed(faults.first_port[index(shared)]) if shared else NO_PORT
    while port != NO_PORT:
        if port & 1 == side and port != gate + side and of_node(draft, port, ROLE) == GATE:
            theirs = factor(ledgers, 1 - side, port ^ 1)
            if not to_merge or theirs == other or sum_of(ledgers[index(side)], other, theirs):
                count += 1
                chosen = port - side if random_below(draft, count) == 0 else chosen
        port = signed(faults.next_port[index(port)])
    return chosen


@subkernel
def close_defect(draft: Record, ledgers: Record, kind: int) -> bool:
    """Say whether the circuit is right. If one more gate could make it so, add that first."""
    if is_right(draft, kind):
        return True
    edit, seen, field = draft.edit, draft.scratch.visited, SIGNATURE + 2 * kind
    draft.scratch.visit += 1
    checks = syndrome = value_checks = value_syndrome = 0
    for spot in range(edit.suspect_count[index(kind)]):
        start = signed(edit.suspects[index(kind), spot])
        own_checks, own_syndrome = defect_at(draft, start, kind)
        if seen[index(start >> 1)] != draft.scratch.visit and own_checks | own_syndrome:
            seen[index(start >> 1)] = draft.scratch.visit
            if checks | syndrome and checks ^ own_checks | syndrome ^ own_syndrome:
                return False
            checks, syndrome = own_checks, own_syndrome
            value = factor(ledgers, kind, draft.kept_after[index(start >> 1)])
            value_checks ^= checks_of(ledgers[index(1 - kind)], value)
            value_syndrome ^= ledgers[index(1 - kind)].faults.syndrome[index(value)]
    value = find_fault(ledgers[index(1 - kind)], value_checks, value_syndrome)
    signature = find_fault(ledgers[index(kind)], checks, syndrome)
    for _ in range(ATTEMPTS if value and signature else 0):
        source = random_port(ledgers[index(1 - kind)].faults, value, draft)
        sink = random_port(ledgers[index(kind)].faults, signature, draft)
        is_there = of_node(draft, source, ROLE) != FREE and of_node(draft, sink, ROLE) != FREE
        if is_there and at(draft, sink, field) == checks and connect(draft, kind, source, sink):
            return is_right(draft, kind)
    return False
