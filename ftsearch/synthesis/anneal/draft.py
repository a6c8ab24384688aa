"""The circuit under edit, as linked nodes, with undo.

A node is a gate, a preparation or the end of a wire. Node i has the ports 2i and 2i + 1: a gate's control and
target, while the others use only the first. A port also names the segment of wire that enters it. Wires have
no numbers, so an edit touches only its neighbours.
"""

import numpy as np

from ftsearch.circuits.parities import MOST_STABILIZERS
from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_below, random_word, record

MAX_NODES = 32000
"""A gate takes one, and a qubit two."""
MAX_PORTS = 2 * MAX_NODES
MAX_WRITES = 16 * MAX_PORTS

# Fault types, which are also the sides of a gate: X spreads from the control, Z from the target.
X, Z = 0, 1

# Roles. MEASURED + type sees faults of that type, and PREPARED + type is its preparation: |0> for X.
FREE, GATE, DATA, MEASURED, PREPARED, INPUT = 0, 1, 2, 3, 5, 7

# A port has 8 cells. From SIGNATURE + 2 * type come the checks and the syndrome of a fault on its segment.
# At the start of a wire, they are what those must be on its first segment.
BEFORE, AFTER, SIGNATURE = 0, 1, 4
HIDDEN_MASK = -1 << MOST_STABILIZERS
"""In these bits, a short syndrome's word has room for the ancillas' stabilizers that no check shows."""
# The cells of a node lie in the gaps. TIME is any number that rises along every wire.
# On a device, the end of a wire holds its SEAT, or -1.
TIME, ROLE, LAYER, SEAT = 2, 3, 10, 11
END_OF_TIME = 1 << 46

# Totals follow the nodes, and then how many gates each layer has.
GATES, WIRES, NODES, SPARES, LATE, DEPTH, LAYER_SIZES = range(16 * MAX_NODES, 16 * MAX_NODES + 7)

EDIT = record(
    ("number", np.int64),
    ("write_count", np.int64),
    ("rewired_count", np.int64),
    ("freed_count", np.int64),
    ("unsettled_count", np.int64, 2),
    ("touched_count", np.int64, 2),
    ("suspect_count", np.int64, 2),
    ("sink", np.int64, 2),
    ("touched_by", np.int64, (MAX_PORTS, 2)),
    ("writes", np.int64, (MAX_WRITES, 2)),
    ("rewired", np.uint16, 2 * MAX_PORTS),
    ("unsettled", np.uint16, (2, 2 * MAX_PORTS)),
    ("freed", np.uint16, MAX_NODES),
    ("touched", np.uint16, (2, MAX_PORTS)),
    ("suspects", np.uint16, (2, 4 * MAX_PORTS)),
)
"""What a move did: the segments that it rewired, the ports whose faults changed, and the preparations hit.

An `unsettled` port leads to a signature that its node has not taken in yet.
`sink` is, for each type, 1 + an end, or 0. A measured end's new fault is its old one plus the sink's.
"""

SCRATCH = record(
    ("queue_size", np.int64),
    ("visit", np.int64),
    ("queue", np.int64, MAX_NODES),
    ("visited", np.int64, MAX_NODES),
    ("stack", np.uint16, MAX_PORTS),
    ("order", np.uint16, MAX_NODES),
    ("by_port", np.uint16, MAX_PORTS),
)

DRAFT = record(
    ("random", np.uint64),
    ("data_count", np.int64),
    ("hidden_mask", np.int64),
    ("reach", np.int64),
    ("critical_count", np.int64),
    ("has_inputs", np.int64),
    ("check_mask", np.int64),
    ("padding", np.int64),  # a port's cells then share a cache line
    ("cells", np.int64, LAYER_SIZES + MAX_NODES),
    ("spare", np.uint16, MAX_NODES),
    ("kept_after", np.uint16, MAX_NODES),
    ("critical", np.uint16, MAX_NODES),
    ("edit", EDIT),
    ("scratch", SCRATCH),
)


@subkernel
def at(draft: Record, port: int, field: int) -> int:
    return draft.cells[index(8 * port + field)]


@subkernel
def of_node(draft: Record, port: int, field: int) -> int:
    return draft.cells[index(8 * (port & -2) + field)]


@subkernel
def write(draft: Record, cell: int, value: int) -> None:
    """Set a cell so that `undo` can restore it."""
    count = draft.edit.write_count
    draft.edit.writes[index(count), 0], draft.edit.writes[index(count), 1] = cell, draft.cells[index(cell)]
    draft.edit.write_count = count + 1
    draft.cells[index(cell)] = value


@subkernel
def add(draft: Record, cell: int, change: int) -> None:
    write(draft, cell, draft.cells[index(cell)] + change)


@subkernel
def touch(draft: Record, port: int, kind: int) -> None:
    edit = draft.edit
    edit.touched[index(kind), index(edit.touched_count[index(kind)])] = port
    edit.touched_count[index(kind)] += edit.touched_by[index(port), index(kind)] != edit.number
    edit.touched_by[index(port), index(kind)] = edit.number


@subkernel
def unsettle(draft: Record, port: int, kind: int, change: int) -> None:
    """Unless the change is 0."""
    edit = draft.edit
    edit.unsettled[index(kind), index(edit.unsettled_count[index(kind)])] = port
    edit.unsettled_count[index(kind)] += change != 0


@subkernel
def _join(draft: Record, before: int, after: int) -> None:
    write(draft, 8 * before + AFTER, after)
    write(draft, 8 * after + BEFORE, before)
    draft.edit.rewired[index(draft.edit.rewired_count)] = after
    draft.edit.rewired_count += 1


@subkernel
def link(draft: Record, before: int, after: int) -> None:
    """Lead a port to another segment."""
    old = at(draft, before, AFTER)
    for kind in range(2):
        field = SIGNATURE + 2 * kind
        checks = at(draft, old, field) ^ at(draft, after, field)
        unsettle(draft, before, kind, checks | at(draft, old, field + 1) ^ at(draft, after, field + 1))
    _join(draft, before, after)


@subkernel
def _new_node(draft: Record, role: int, time: int) -> int:
    """Its first port."""
    if draft.cells[SPARES]:
        add(draft, SPARES, -1)
        port = 2 * draft.spare[index(draft.cells[SPARES])]
    else:
        port = 2 * draft.cells[NODES]
        add(draft, NODES, 1)
    write(draft, 8 * port + ROLE, role)
    draft.cells[index(8 * port + TIME)], draft.cells[index(8 * port + LAYER)] = time, 0
    return port


@subkernel
def _free_node(draft: Record, first: int, ports: int) -> None:
    write(draft, 8 * first + ROLE, FREE)
    draft.edit.freed[index(draft.edit.freed_count)] = first >> 1
    draft.edit.freed_count += 1
    for port in range(first, first + ports):
        for kind in range(2):
            touch(draft, port, kind)


@subkernel
def insert_gate(draft: Record, control: int, target: int, time: int) -> None:
    """Add a gate on two segments. They go on to name the halves after it."""
    gate = _new_node(draft, GATE, time)
    for side in range(2):
        port, after = gate + side, target if side else control
        _join(draft, at(draft, after, BEFORE), port)
        _join(draft, port, after)
        unsettle(draft, port, side, 1)
        for cell in range(SIGNATURE, 8):
            draft.cells[index(8 * port + cell)] = at(draft, after, cell)
        for kind in range(2):
            touch(draft, port, kind)
    add(draft, GATES, 1)


@subkernel
def delete_gate(draft: Record, gate: int) -> None:
    for port in range(gate, gate + 2):
        link(draft, at(draft, port, BEFORE), at(draft, port, AFTER))
    _free_node(draft, gate, 2)
    add(draft, GATES, -1)


@subkernel
def surviving(draft: Record, segment: int) -> int:
    """What has become of a segment whose gate may have been deleted."""
    while of_node(draft, segment, ROLE) == FREE:
        segment = at(draft, segment, AFTER)
    return segment


@subkernel
def end_of(draft: Record, port: int) -> int:
    while of_node(draft, port, ROLE) == GATE:
        port = at(draft, port, AFTER)
    return port


@subkernel
def may_swap(draft: Record, first: int, second: int) -> bool:
    """Whether the wires of two segments may trade their futures. An input must leave on its own wire."""
    return not draft.has_inputs or min(end_of(draft, first), end_of(draft, second)) >= 2 * draft.data_count


@subkernel
def new_check(draft: Record) -> int:
    """Its fingerprint."""
    return random_word(draft) & draft.check_mask


@subkernel
def add_ancilla(draft: Record, kind: int) -> int:
    """A new wire whose measurement sees faults of this type. Returns its end."""
    start, end = _new_node(draft, PREPARED + kind, 0), _new_node(draft, MEASURED + kind, END_OF_TIME)
    _join(draft, start, end)
    for cell in range(SIGNATURE, 8):
        draft.cells[index(8 * end + cell)] = new_check(draft) if cell == SIGNATURE + 2 * kind else 0
        draft.cells[index(8 * start + cell)] = 0
    draft.cells[index(8 * end + SEAT)] = -1
    for each in range(2):
        touch(draft, end, each)
    add(draft, WIRES, 1)
    return end


@subkernel
def delete_ancilla(draft: Record, end: int) -> None:
    """Remove a wire with its gates."""
    while of_node(draft, at(draft, end, BEFORE), ROLE) == GATE:
        delete_gate(draft, at(draft, end, BEFORE) & -2)
    _free_node(draft, at(draft, end, BEFORE), 0)
    _free_node(draft, end, 1)
    add(draft, WIRES, -1)


@subkernel
def random_node(draft: Record, first_role: int, last_role: int) -> int:
    """The first port of a node with one of these roles. There must be one."""
    while True:
        port = 2 * random_below(draft, draft.cells[NODES])
        if first_role <= at(draft, port, ROLE) <= last_role:
            return port


@subkernel
def random_segment(draft: Record) -> int:
    port = random_node(draft, GATE, MEASURED + Z)
    return port + (random_below(draft, 2) & (at(draft, port, ROLE) == GATE))


@subkernel
def random_neighbour(draft: Record, segment: int) -> int:
    """Another segment at one of this one's two gates, or itself."""
    choice = random_below(draft, 8)
    port = at(draft, segment, BEFORE) if choice & 1 else segment
    if of_node(draft, port, ROLE) != GATE:
        return segment
    port ^= choice >> 1 & 1
    return at(draft, port, AFTER) if choice & 4 else port


@subkernel
def _forget_edit(edit: Record) -> None:
    for kind in range(2):
        edit.touched_count[kind] = edit.unsettled_count[kind] = edit.suspect_count[kind] = edit.sink[kind] = 0
    edit.number += 1
    edit.write_count = edit.rewired_count = edit.freed_count = 0


@subkernel
def keep(draft: Record) -> None:
    """Make the edits final."""
    edit = draft.edit
    for place in range(edit.rewired_count):
        port = edit.rewired[place]
        if of_node(draft, port, ROLE) != FREE:
            draft.kept_after[index(at(draft, port, BEFORE) >> 1)] = port
    for place in range(edit.freed_count):
        draft.spare[index(draft.cells[SPARES])] = edit.freed[place]
        draft.cells[SPARES] += 1
    _forget_edit(edit)


@subkernel
def undo(draft: Record) -> None:
    """Go back to the circuit that was last kept."""
    edit = draft.edit
    for place in range(edit.write_count - 1, -1, -1):
        draft.cells[index(edit.writes[index(place), 0])] = edit.writes[index(place), 1]
    _forget_edit(edit)
