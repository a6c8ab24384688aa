"""The moves that bring the ends of a gate together on a device."""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.defect import connect
from ftsearch.synthesis.anneal.draft import (
    AFTER,
    BEFORE,
    DATA,
    NODES,
    PREPARED,
    ROLE,
    SEAT,
    TIME,
    X,
    add_ancilla,
    at,
    delete_gate,
    end_of,
    link,
    may_swap,
    of_node,
    surviving,
    write,
)
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_below, signed

MOST_PUSHED = 4


@subkernel
def _sitter(draft: Record, seat: int) -> int:
    """The end of the wire on this seat, or -1."""
    for end in range(0, 2 * draft.cells[NODES], 2):
        if at(draft, end, SEAT) == seat and DATA <= at(draft, end, ROLE) < PREPARED:
            return end
    return -1


@subkernel
def reseat(machine: Record, draft: Record, port: int) -> bool:
    """Move a gate's wire beside the other, or one step. Whoever sits there swaps, or is pushed on."""
    end = end_of(draft, port)
    near = at(draft, end_of(draft, port ^ 1) if random_below(draft, 4) else end, SEAT)
    if machine.degree[index(near)] == 0:
        return False
    vacated = at(draft, end, SEAT)
    write(draft, 8 * end + SEAT, -1)
    for _ in range(MOST_PUSHED):
        near = signed(machine.neighbours[index(near), random_below(draft, machine.degree[index(near)])])
        pushed = _sitter(draft, near)
        write(draft, 8 * end + SEAT, near)
        if pushed < 0:
            return True
        end = pushed
        write(draft, 8 * end + SEAT, -1)
        if random_below(draft, 2):
            break
    write(draft, 8 * end + SEAT, vacated)
    return True


@subkernel
def _seat_between(machine: Record, draft: Record, near: int, far: int) -> int:
    """A random neighbour of one seat that is closer to another, or -1."""
    chosen, count = -1, 0
    for place in range(machine.degree[index(near)]):
        seat = signed(machine.neighbours[index(near), place])
        if machine.gap[index(seat), index(far)] < machine.gap[index(near), index(far)]:
            count += 1
            chosen = seat if random_below(draft, count) == 0 else chosen
    return chosen


@subkernel
def bridge(machine: Record, draft: Record, gate: int, kind: int, has_room: bool) -> bool:
    """Carry a gate over a seat between its ends: by four gates on the wire there, or three on a new flag."""
    port = gate + random_below(draft, 2)
    near, far = at(draft, end_of(draft, port), SEAT), at(draft, end_of(draft, port ^ 1), SEAT)
    seat = _seat_between(machine, draft, near, far)
    if seat < 0:
        return False
    carrier, time = _sitter(draft, seat), at(draft, gate, TIME)
    delete_gate(draft, gate)
    own, other = surviving(draft, gate + kind), surviving(draft, gate + 1 - kind)
    if carrier >= 0:
        while of_node(draft, at(draft, carrier, BEFORE), TIME) > time:
            carrier = at(draft, carrier, BEFORE)
        if not connect(draft, kind, carrier, other):
            return False
    elif has_room:
        carrier = add_ancilla(draft, kind)
        write(draft, 8 * carrier + SEAT, seat)
    else:
        return False
    return (
        connect(draft, kind, own, carrier)
        and connect(draft, kind, carrier, other)
        and connect(draft, kind, own, carrier)
    )


@subkernel
def turn(draft: Record, gate: int, keeps_pasts: int) -> bool:
    """A gate and a swap of its wires equal two opposite gates. Trade the one form for the other.

    The wires' futures keep their seats, or their pasts do.
    """
    if not may_swap(draft, gate, gate + 1):
        return False
    earlier = at(draft, gate + 1, BEFORE)
    if at(draft, gate, BEFORE) == earlier + 1 and earlier & 1 == 0:
        delete_gate(draft, earlier)
    elif not connect(draft, X, gate + 1, gate):
        return False
    first, second = at(draft, gate, AFTER), at(draft, gate + 1, AFTER)
    link(draft, gate, second)
    link(draft, gate + 1, first)
    if keeps_pasts:
        first, second = end_of(draft, first), end_of(draft, second)
        seat = at(draft, first, SEAT)
        write(draft, 8 * first + SEAT, at(draft, second, SEAT))
        write(draft, 8 * second + SEAT, seat)
    return True
