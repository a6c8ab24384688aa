"""Opening and closing defects: the steps that moves are made of.

Segments 2i and 2i + 1 enter the control and the target of gate i, and segment 2G + w ends wire w. Each has
two marks: on side X its value (which |+> preparations reach it), on side Z its X signature. The circuit is
right when no signature is left at a |+> preparation. What is left is the defect, and a gate changes it by
value(control) (x) signature(target).

A step returns False when it finds no way on, and does nothing once the defect is closed.
"""

import numpy as np

from ftsearch.jit import lowest_bit, subkernel
from ftsearch.synthesis.anneal.draft import (
    MAX_SEGMENTS,
    MAX_WIRES,
    SIEVE_CELLS,
    SIGNATURE,
    VALUE,
    X,
    Z,
    delete_gate,
    insert_gate,
    wire_of,
)
from ftsearch.synthesis.anneal.intrinsics import (
    LANES,
    Record,
    copy_words,
    equal_lanes,
    random_below,
    random_word,
    signed,
    without_lowest,
)

ATTEMPTS = 6
"""Random pairs of segments tried for one gate."""

KEPT = 2
"""Rows KEPT + side of `marks` describe the circuit before the move. Most moves can be ruled out from them."""


@subkernel
def segment_count(draft: Record) -> int:
    return 2 * draft.gate_count + draft.wire_count


@subkernel
def segment_wire(draft: Record, segment: int) -> int:
    if segment >= 2 * draft.gate_count:
        return segment - 2 * draft.gate_count
    return wire_of(draft.gates[segment >> 1], segment & 1)


@subkernel
def segment_at(draft: Record, wire: int, position: int) -> int:
    """The segment of a wire that is open just before a position."""
    for later in range(position, draft.gate_count):
        gate = draft.gates[np.uint64(later)]
        if (wire_of(gate, X) == wire) | (wire_of(gate, Z) == wire):
            return 2 * later + (wire_of(gate, Z) == wire)
    return 2 * draft.gate_count + wire


@subkernel
def survey(draft: Record) -> None:
    """Mark every segment, and find the defect. Its rank is given as 2 for anything above 1."""
    gates, wires = draft.gate_count, draft.wire_count
    value, signature = draft.by_wire[X], draft.by_wire[Z]
    values, signatures = draft.marks[X], draft.marks[Z]
    copy_words(value, 0, draft.wires, VALUE * MAX_WIRES, wires)
    copy_words(signature, 0, draft.wires, SIGNATURE * MAX_WIRES, wires)
    copy_words(signatures, 2 * gates, signature, 0, wires)
    # One loop for both passes: their chains of dependent loads then overlap.
    for early in range(gates):
        gate = draft.gates[early]
        control, target = value[wire_of(gate, X)], value[wire_of(gate, Z)]
        values[np.uint64(2 * early)], values[np.uint64(2 * early + 1)] = control, target
        value[wire_of(gate, Z)] = control ^ target
        late = gates - 1 - early
        gate = draft.gates[np.uint64(late)]
        target = signature[wire_of(gate, Z)]
        control = signature[wire_of(gate, X)] ^ target
        signatures[np.uint64(2 * late)], signatures[np.uint64(2 * late + 1)] = control, target
        signature[wire_of(gate, X)] = control
    copy_words(values, 2 * gates, value, 0, wires)

    left = some = 0
    every = -1
    for wire in range(wires):
        start, end = draft.wires[VALUE, wire], signature[wire]
        spoiled = -signed((start != 0) & (end != 0))
        left ^= start & spoiled
        some |= end & spoiled
        every &= end | ~spoiled
    draft.defect[X], draft.defect[Z] = left, some
    draft.defect_rank = 0 if some == 0 else 1 if some == every else 2
    draft.vacated[X] = -1


@subkernel
def survey_kept(draft: Record) -> None:
    """Fill the KEPT rows. Call it before any edit."""
    if not draft.kept_is_surveyed:
        survey(draft)
        for side in range(2):
            copy_words(draft.marks, (KEPT + side) * MAX_SEGMENTS, draft.marks[side], 0, segment_count(draft))
        draft.kept_is_surveyed = True


@subkernel
def find_marked(draft: Record, row: int, mark: int) -> int:
    """List the segments with this mark in `matches[side]`, and count them."""
    total, side = segment_count(draft), row % KEPT
    count = 0
    for start in range(0, total, 4 * LANES):
        found = 0
        for block in range(0, 4 * LANES, LANES):
            found |= equal_lanes(draft.marks, row * MAX_SEGMENTS + start + block, mark) << block
        if total - start < 4 * LANES:
            found &= (1 << total - start) - 1
        while found:
            draft.matches[side, np.uint64(count)] = start + lowest_bit(found)
            count += 1
            found = without_lowest(found)
    return count


@subkernel
def random_match(draft: Record, side: int, count: int) -> int:
    return draft.matches[side, random_below(draft, count)]


@subkernel
def bring_together(draft: Record, first: int, second: int) -> int:
    """Reorder gates to open two segments at once. The position, or -1 if one precedes the other."""
    first, second = min(first, second), max(first, second)
    wire = segment_wire(draft, second)
    if wire == segment_wire(draft, first):
        return -1
    closing = min(first >> 1, draft.gate_count)
    opening = min(second >> 1, draft.gate_count) - 1
    while opening >= closing:
        gate = draft.gates[np.uint64(opening)]
        if (wire_of(gate, X) == wire) | (wire_of(gate, Z) == wire):
            break
        opening -= 1
    if opening < closing:
        return closing

    # Whatever depends on the gate that closes the first segment must wait.
    waits = draft.by_wire[2]
    for other in range(draft.wire_count):
        waits[other] = 0
    waits[segment_wire(draft, first)] = 1
    early = late = 0
    for position in range(closing, opening + 1):
        gate = draft.gates[np.uint64(position)]
        waiting = waits[wire_of(gate, X)] | waits[wire_of(gate, Z)]
        waits[wire_of(gate, X)] = waits[wire_of(gate, Z)] = waiting
        if waits[wire]:
            return -1
        draft.advanced[np.uint64(early)] = draft.postponed[np.uint64(late)] = gate
        early += 1 - waiting
        late += waiting
    copy_words(draft.gates, closing, draft.advanced, 0, early)
    copy_words(draft.gates, closing + early, draft.postponed, 0, late)
    return closing + early


@subkernel
def connect(draft: Record, control: int, target: int) -> bool:
    """Add a gate between two segments, unless that is impossible or only puts back the gate just removed."""
    if control == draft.vacated[X] and target == draft.vacated[Z]:
        return False
    control_wire, target_wire = segment_wire(draft, control), segment_wire(draft, target)
    position = bring_together(draft, control, target)
    if position >= 0:
        insert_gate(draft, position, control_wire, target_wire)
    return position >= 0


@subkernel
def remove_one(draft: Record) -> None:
    """Remove any gate."""
    position = random_below(draft, draft.gate_count)
    gate = draft.gates[position]
    delete_gate(draft, position)
    survey(draft)
    for side in range(2):
        draft.vacated[side] = segment_at(draft, wire_of(gate, side), position)


@subkernel
def remove_two(draft: Record, side: int, to_merge: bool) -> bool:
    """Remove two gates that share a factor. To merge them, some segment must carry the sum of the others."""
    survey_kept(draft)
    first = random_below(draft, draft.gate_count)
    others = draft.marks[KEPT + 1 - side]
    count = 0
    for index in range(find_marked(draft, KEPT + side, draft.marks[KEPT + side, 2 * first + side])):
        segment = draft.matches[side, index]
        if segment & 1 == side and segment < 2 * draft.gate_count and segment >> 1 != first:
            total = others[2 * first + 1 - side] ^ others[segment ^ 1]
            if not to_merge or total == 0 or find_marked(draft, KEPT + 1 - side, total):
                draft.matches[side, count] = segment
                count += 1
    if count == 0:
        return False
    second = random_match(draft, side, count) >> 1
    delete_gate(draft, max(first, second))
    delete_gate(draft, min(first, second))
    survey(draft)
    return draft.defect_rank < 2


@subkernel
def find_summand(draft: Record, side: int) -> int:
    """A segment whose mark, added to the defect's factor, gives another segment's mark; or -1."""
    marks, total, factor = draft.marks[side], segment_count(draft), draft.defect[side]
    # A salt stands in for clearing the sieve. Its rare mistakes only make a move fail.
    salt = random_word(draft)
    for segment in range(total):
        draft.sieve[marks[segment] & SIEVE_CELLS - 1] = marks[segment] >> 32 ^ salt
    count = 0
    for segment in range(total):
        rest = marks[segment] ^ factor
        if draft.sieve[rest & SIEVE_CELLS - 1] == np.uint16(rest >> 32 ^ salt) and rest and rest != factor:
            draft.matches[side, np.uint64(count)] = segment
            count += 1
    return random_match(draft, side, count) if count else -1


@subkernel
def peel(draft: Record, side: int) -> bool:
    """Add a gate that takes one summand off the defect's factor on this side."""
    if draft.defect_rank == 0:
        return True
    count = find_marked(draft, 1 - side, draft.defect[1 - side])
    summand = find_summand(draft, side) if count else -1
    if summand < 0:
        return False
    for _ in range(min(count, ATTEMPTS)):
        other = random_match(draft, 1 - side, count)
        if connect(draft, other if side == Z else summand, summand if side == Z else other):
            survey(draft)
            return True
    return False


@subkernel
def close_defect(draft: Record) -> bool:
    """Add the gate that makes the circuit right again."""
    if draft.defect_rank != 1:
        return draft.defect_rank == 0
    controls = find_marked(draft, X, draft.defect[X])
    targets = find_marked(draft, Z, draft.defect[Z]) if controls else 0
    for _ in range(min(controls * targets, ATTEMPTS)):
        if connect(draft, random_match(draft, X, controls), random_match(draft, Z, targets)):
            return True
    return False
