"""Carrying an edit back to the signatures that it changes, and telling whether the state is still right.

An X fault just after a |+> preparation does nothing, so its signature must be zero. If that holds for every
one, the circuit prepares the state. So it does if the same holds for Z faults and |0>. A round must also
keep the signatures of its inputs.
"""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.draft import (
    AFTER,
    BEFORE,
    GATE,
    INPUT,
    PREPARED,
    ROLE,
    SIGNATURE,
    at,
    of_node,
    touch,
    write,
)
from ftsearch.synthesis.anneal.intrinsics import Record, index, signed
from ftsearch.synthesis.anneal.timing import BACKWARDS, dequeue, enqueue


@subkernel
def _alert(draft: Record, before: int, kind: int) -> None:
    """Tell a port's node that the signature after it has changed."""
    role = of_node(draft, before, ROLE)
    if role == GATE:
        enqueue(draft, before, BACKWARDS)
    elif (role == PREPARED + 1 - kind) | (role == INPUT):
        draft.edit.suspects[index(kind), index(draft.edit.suspect_count[index(kind)])] = before
        draft.edit.suspect_count[index(kind)] += 1


@subkernel
def _sign(draft: Record, port: int, kind: int, checks: int, syndrome: int) -> None:
    field = SIGNATURE + 2 * kind
    if checks ^ at(draft, port, field) | syndrome ^ at(draft, port, field + 1):
        write(draft, 8 * port + field, checks)
        write(draft, 8 * port + field + 1, syndrome)
        touch(draft, port, kind)
        _alert(draft, at(draft, port, BEFORE), kind)


@subkernel
def spread(draft: Record, kind: int) -> None:
    """Update the signatures of one type, for the edits since it was last called."""
    edit, field = draft.edit, SIGNATURE + 2 * kind
    for place in range(edit.unsettled_count[index(kind)]):
        _alert(draft, signed(edit.unsettled[index(kind), index(place)]), kind)
    edit.unsettled_count[index(kind)] = 0
    while draft.scratch.queue_size:
        source = dequeue(draft) + kind
        own, other = at(draft, source, AFTER), at(draft, source ^ 1, AFTER)
        checks, syndrome = at(draft, other, field), at(draft, other, field + 1)
        _sign(draft, source ^ 1, kind, checks, syndrome)
        _sign(draft, source, kind, checks ^ at(draft, own, field), syndrome ^ at(draft, own, field + 1))


@subkernel
def defect_at(draft: Record, start: int, kind: int) -> tuple[int, int]:
    """By what checks and syndrome the signature at the start of a wire is wrong."""
    segment, field = at(draft, start, AFTER), SIGNATURE + 2 * kind
    checks = at(draft, segment, field) ^ at(draft, start, field)
    return checks, at(draft, segment, field + 1) ^ at(draft, start, field + 1)


@subkernel
def is_right(draft: Record, kind: int) -> bool:
    """Whether the edited circuit prepares the state. Either type tells."""
    spread(draft, kind)
    spoiled = 0
    for place in range(draft.edit.suspect_count[index(kind)]):
        checks, syndrome = defect_at(draft, signed(draft.edit.suspects[index(kind), place]), kind)
        spoiled |= checks | syndrome
    return spoiled == 0
