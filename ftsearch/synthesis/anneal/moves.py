"""The moves. Each edits the draft and returns whether it again prepares the state."""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.defect import (
    ATTEMPTS,
    close_defect,
    connect,
    factor,
    find_partner,
    place,
    segment_near_danger,
    segment_with,
    sum_of,
)
from ftsearch.synthesis.anneal.device_moves import bridge, reseat, turn
from ftsearch.synthesis.anneal.draft import (
    BEFORE,
    GATE,
    GATES,
    MAX_NODES,
    MEASURED,
    NODES,
    PREPARED,
    ROLE,
    SPARES,
    TIME,
    WIRES,
    X,
    Z,
    add_ancilla,
    at,
    delete_ancilla,
    delete_gate,
    link,
    may_swap,
    of_node,
    random_neighbour,
    random_node,
    random_segment,
)
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_below
from ftsearch.synthesis.anneal.ledger import MAX_CHECKS
from ftsearch.synthesis.anneal.parity_moves import (
    gather_check,
    is_signed,
    leave_checks,
    look_alike,
    make_up_for,
    retap,
    spread_check,
    twist,
)
from ftsearch.synthesis.anneal.spreading import is_right
from ftsearch.synthesis.anneal.summands import find_summands
from ftsearch.synthesis.anneal.timing import meeting_time

SHARES = {
    "relocate": 15,
    "merge": 17,
    "split": 15,
    "exchange": 32,
    "cross": 20,
    "add_check": 7,
    "drop_check": 4,
    "add_pair": 4,
    "add_parity": 0,
    "twist": 0,
    "retap": 0,
    "spread_check": 0,
    "gather_check": 0,
    "reseat": 0,
    "bridge": 0,
    "turn": 0,
}
"""How often each move is tried. A move's number is its place here."""
RELOCATE, MERGE, SPLIT, EXCHANGE, CROSS, ADD_CHECK, DROP_CHECK, ADD_PAIR = range(8)
ADD_PARITY, TWIST, RETAP, SPREAD_CHECK, GATHER_CHECK = range(8, 13)
RESEAT, BRIDGE, TURN = range(13, len(SHARES))
DEVICE_SHARES = {"reseat": 0.5, "bridge": 0.35, "turn": 0.15}
PARITY_SHARES = {"add_parity": 0.06, "twist": 0.44, "retap": 0.12, "spread_check": 0.19, "gather_check": 0.19}

HEAVIEST_NEW_CHECK = 8
MOST_NEW_NODES = HEAVIEST_NEW_CHECK + 2


@subkernel
def relocate(draft: Record, ledgers: Record, gate: int) -> bool:
    """Move a gate to other segments with the same factors."""
    value, signature = factor(ledgers, X, gate), factor(ledgers, Z, gate + 1)
    # Each factor is on both halves of the gate's own wire.
    if (ledgers[Z].faults.copies[index(value)] == 2) & (ledgers[X].faults.copies[index(signature)] == 2):
        return False
    delete_gate(draft, gate)
    return place(draft, ledgers, X, value, signature, gate)


@subkernel
def merge(draft: Record, ledgers: Record, gate: int, side: int) -> bool:
    """Replace two gates that share a factor by one."""
    partner = find_partner(draft, ledgers, side, gate, True)
    if partner < 0:
        return False
    first, second = factor(ledgers, 1 - side, gate + 1 - side), factor(ledgers, 1 - side, partner + 1 - side)
    delete_gate(draft, gate)
    delete_gate(draft, partner)
    total = sum_of(ledgers[index(side)], first, second)
    return place(draft, ledgers, side, factor(ledgers, side, gate + side), total, -1)


@subkernel
def _replace_by_two(draft: Record, ledgers: Record, side: int, gate: int, partner: int) -> bool:
    """The new gates keep the factor on this side, and the sum of the others."""
    shared, own = factor(ledgers, side, gate + side), factor(ledgers, 1 - side, gate + 1 - side)
    theirs = factor(ledgers, 1 - side, partner + 1 - side) if partner >= 0 else 0
    first, second = find_summands(draft, ledgers[index(side)], own, theirs, gate + 1 - side)
    if first == 0:
        return False
    delete_gate(draft, gate)
    if partner >= 0:
        delete_gate(draft, partner)
    return place(draft, ledgers, side, shared, first, -1) and place(draft, ledgers, side, shared, second, -1)


@subkernel
def split(draft: Record, ledgers: Record, gate: int, side: int) -> bool:
    """Replace a gate by two."""
    return _replace_by_two(draft, ledgers, side, gate, -1)


@subkernel
def exchange(draft: Record, ledgers: Record, gate: int, side: int) -> bool:
    """Replace two gates that share a factor by two others."""
    partner = find_partner(draft, ledgers, side, gate, False)
    return partner >= 0 and _replace_by_two(draft, ledgers, side, gate, partner)


@subkernel
def cross(draft: Record, ledgers: Record, segment: int, side: int) -> bool:
    """Swap the pasts of two segments with an equal factor."""
    shared = factor(ledgers, side, segment)
    if shared == 0:
        return False
    twin = segment_with(draft, ledgers, side, shared)
    if not may_swap(draft, segment, twin) or meeting_time(draft, segment, twin) < 0:
        return False
    first, second = at(draft, segment, BEFORE), at(draft, twin, BEFORE)
    link(draft, first, twin)
    link(draft, second, segment)
    return True


@subkernel
def _collect(draft: Record, kind: int, segment: int, end: int) -> bool:
    """Join a segment to an ancilla, at the point of its wire that is nearest in time."""
    spot, time = end, of_node(draft, at(draft, segment, BEFORE), TIME)
    while of_node(draft, at(draft, spot, BEFORE), TIME) > time:
        spot = at(draft, spot, BEFORE)
    return connect(draft, kind, segment, spot)


@subkernel
def add_check(draft: Record, ledgers: Record, first: int, kind: int, as_parity: bool) -> bool:
    """Measure a gauge operator with a new ancilla: all of it, or the part that the random results lack."""
    rest = factor(ledgers, kind, first)
    if rest == 0:
        return False
    end = add_ancilla(draft, kind)
    for _ in range(HEAVIEST_NEW_CHECK - 2):
        if random_below(draft, 2):
            break
        part, rest = find_summands(draft, ledgers[index(1 - kind)], rest, 0, first)
        if part == 0 or not _collect(draft, kind, segment_with(draft, ledgers, kind, part), end):
            return False
    if as_parity:
        whole, rest = rest, look_alike(draft, ledgers[index(1 - kind)], rest)
        if rest < 0 or not make_up_for(draft, ledgers, kind, end, whole, rest):
            return False
    if rest == 0:
        return _collect(draft, kind, first, end)
    for _ in range(ATTEMPTS):
        last = segment_with(draft, ledgers, kind, rest)
        if last != first:
            return _collect(draft, kind, first, end) and _collect(draft, kind, last, end)
    return False


@subkernel
def drop_check(draft: Record, ledgers: Record) -> bool:
    """Delete an ancilla with its gates."""
    if draft.cells[WIRES] == draft.data_count:
        return False
    end = start = random_node(draft, MEASURED + X, MEASURED + Z)
    while of_node(draft, start, ROLE) < PREPARED:
        start = at(draft, start, BEFORE)
    kind = at(draft, end, ROLE) - MEASURED
    if at(draft, start, ROLE) != PREPARED + kind:
        return False
    if is_signed(draft, end, 1 - kind) and not leave_checks(draft, ledgers, end, kind):
        return False
    delete_ancilla(draft, end)
    return close_defect(draft, ledgers, kind)


@subkernel
def add_pair(draft: Record, ledgers: Record, control: int) -> bool:
    """Add any gate, and another that makes up for it."""
    target = control
    for _ in range(8):
        target = random_neighbour(draft, target)
    value, signature = factor(ledgers, X, control), factor(ledgers, Z, target)
    if value == 0 or signature == 0:
        return False
    return connect(draft, X, control, target) and place(draft, ledgers, X, value, signature, -1)


@subkernel
def make_move(
    draft: Record,
    ledgers: Record,
    machine: Record,
    move: int,
    spare_gates: float,
    measurement_cost: float,
    focus: int,
) -> bool:
    """Try a move, unless it needs more energy than `spare_gates` CNOTs have: it would be rejected anyway.

    `focus` is the percentage of moves that are made at a critical gate, and of the rest beside a danger.
    """
    is_full = draft.cells[NODES] - draft.cells[SPARES] > MAX_NODES - MOST_NEW_NODES
    if move == DROP_CHECK or is_full or draft.cells[GATES] == 0:
        return drop_check(draft, ledgers)
    has_room = draft.cells[WIRES] - draft.data_count < MAX_CHECKS
    if move >= RESEAT:
        gate, side = random_node(draft, GATE, GATE), random_below(draft, 2)
        if machine.seats == 0:
            return False
        if move == RESEAT:
            return reseat(machine, draft, gate + side)
        built = bridge(machine, draft, gate, side, has_room) if move == BRIDGE else turn(draft, gate, side)
        return built and is_right(draft, side)
    if move >= ADD_PARITY and (draft.cells[WIRES] == draft.data_count or draft.hidden_mask == 0):
        return False
    if move >= TWIST:
        if move == RETAP:
            return retap(draft, ledgers)
        if move == SPREAD_CHECK:
            return spare_gates >= 1 + measurement_cost and has_room and spread_check(draft, ledgers)
        return twist(draft, ledgers, spare_gates >= 1) if move == TWIST else gather_check(draft, ledgers)
    adds_check = (move == ADD_CHECK) | (move == ADD_PARITY)
    growth = (move == SPLIT) + 2 * (move == ADD_PAIR) + (2 + measurement_cost) * adds_check
    if spare_gates < growth:
        return False
    is_focused = ledgers[X].dangers.count + ledgers[Z].dangers.count and random_below(draft, 100) < focus
    segment = segment_near_danger(draft, ledgers) if is_focused else random_segment(draft)
    if draft.critical_count and random_below(draft, 100) < focus:
        segment = draft.critical[random_below(draft, draft.critical_count)] + random_below(draft, 2)
    gate, side = segment & -2, random_below(draft, 2)
    if of_node(draft, gate, ROLE) != GATE and move <= EXCHANGE:
        gate = at(draft, segment, BEFORE) & -2
        if of_node(draft, gate, ROLE) != GATE:
            return False
    if move == RELOCATE:
        built = relocate(draft, ledgers, gate)
    elif move == MERGE:
        built = merge(draft, ledgers, gate, side)
    elif move == SPLIT:
        built = split(draft, ledgers, gate, side)
    elif move == EXCHANGE:
        built = exchange(draft, ledgers, gate, side)
    elif move == CROSS:
        built = cross(draft, ledgers, segment, side)
    elif move == ADD_PAIR:
        built = add_pair(draft, ledgers, segment)
    else:
        built = has_room and add_check(draft, ledgers, segment, side, move == ADD_PARITY)
    return built and is_right(draft, side)
