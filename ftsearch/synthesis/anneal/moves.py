"""The moves. Each edits the draft and returns whether it again prepares the state.

To add one: write it from the steps in `defect`, then give it a line in SHARES and a branch in `make_move`.
The tests pick it up from SHARES.
"""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.defect import (
    KEPT,
    bring_together,
    close_defect,
    connect,
    find_marked,
    peel,
    random_match,
    remove_one,
    remove_two,
    segment_count,
    segment_wire,
    survey,
    survey_kept,
)
from ftsearch.synthesis.anneal.draft import (
    MAX_GATES,
    MAX_WIRES,
    MEASURE_X,
    VALUE,
    Z,
    add_ancilla,
    delete_ancilla,
    renamed,
)
from ftsearch.synthesis.anneal.intrinsics import Record, random_below

SHARES = {
    "relocate": 30,
    "merge": 17,
    "split": 15,
    "exchange": 24,
    "cross": 12,
    "add_check": 7,
    "drop_check": 4,
    "add_pair": 3,
}
"""How often each move is tried, in the order of `make_move`."""

HEAVIEST_NEW_CHECK = 8


@subkernel
def relocate(draft: Record) -> bool:
    """Move a gate to other segments with the same marks."""
    remove_one(draft)
    return close_defect(draft)


@subkernel
def merge(draft: Record, side: int) -> bool:
    """Replace two gates that share a factor by one."""
    return remove_two(draft, side, True) and close_defect(draft)


@subkernel
def split(draft: Record, side: int) -> bool:
    """Replace a gate by two."""
    remove_one(draft)
    return peel(draft, side) and close_defect(draft)


@subkernel
def exchange(draft: Record, side: int) -> bool:
    """Replace two gates that share a factor by two others."""
    return remove_two(draft, side, False) and peel(draft, 1 - side) and close_defect(draft)


@subkernel
def cross(draft: Record, side: int) -> bool:
    """Swap the pasts of two segments with an equal mark."""
    survey_kept(draft)
    segment = random_below(draft, segment_count(draft))
    mark = draft.marks[KEPT + side, segment]
    if mark == 0:
        return False
    twin = random_match(draft, side, find_marked(draft, KEPT + side, mark))
    first, second = segment_wire(draft, segment), segment_wire(draft, twin)
    meeting = bring_together(draft, segment, twin)
    if meeting < 0:
        return False
    for position in range(meeting):
        draft.gates[position] = renamed(draft.gates[position], first, second)
    starts = draft.wires[VALUE]
    starts[first], starts[second] = starts[second], starts[first]
    draft.wires_edited = True
    return True


@subkernel
def add_check(draft: Record, kind: int) -> bool:
    """Measure a gauge operator with a new ancilla."""
    add_ancilla(draft, kind)
    ancilla = segment_count(draft) - 1
    segment = random_below(draft, ancilla)
    draft.vacated[0] = -1
    if not connect(draft, ancilla if kind == Z else segment, segment if kind == Z else ancilla):
        return False
    survey(draft)
    for _ in range(HEAVIEST_NEW_CHECK - 2):
        if random_below(draft, 2):
            break
        if not peel(draft, kind):
            return False
    return close_defect(draft)


@subkernel
def drop_check(draft: Record) -> bool:
    """Delete an ancilla with its gates."""
    if draft.wire_count == draft.data_count:
        return False
    wire = draft.data_count + random_below(draft, draft.wire_count - draft.data_count)
    if (draft.wires[VALUE, wire] != 0) != draft.wires[MEASURE_X, wire]:
        return False
    delete_ancilla(draft, wire)
    survey(draft)
    return close_defect(draft)


@subkernel
def add_pair(draft: Record) -> bool:
    """Add any gate, and another that makes up for it."""
    segments = segment_count(draft)
    draft.vacated[0] = -1
    if not connect(draft, random_below(draft, segments), random_below(draft, segments)):
        return False
    survey(draft)
    return draft.defect_rank == 1 and close_defect(draft)


@subkernel
def make_move(draft: Record, move: int, spare_gates: float, measurement_cost: float) -> bool:
    """Try a move, unless it needs more energy than `spare_gates` CNOTs have: it would be rejected anyway."""
    if not 0 < draft.gate_count < MAX_GATES - HEAVIEST_NEW_CHECK or draft.wire_count == MAX_WIRES:
        return drop_check(draft)
    side = random_below(draft, 2)
    if move == 0:
        return relocate(draft)
    if move == 1:
        return merge(draft, side)
    if move == 2:
        return spare_gates >= 1 and split(draft, side)
    if move == 3:
        return exchange(draft, side)
    if move == 4:
        return cross(draft, side)
    if move == 5:
        return spare_gates >= 2 + measurement_cost and add_check(draft, side)
    if move == 6:
        return drop_check(draft)
    return spare_gates >= 2 and add_pair(draft)
