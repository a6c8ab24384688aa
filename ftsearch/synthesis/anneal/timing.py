"""The order of a draft's gates in time, and their layers."""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.draft import (
    AFTER,
    BEFORE,
    DEPTH,
    GATE,
    GATES,
    LATE,
    LAYER,
    LAYER_SIZES,
    MAX_NODES,
    NODES,
    ROLE,
    TIME,
    add,
    at,
    of_node,
    write,
)
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_unit

GAP = 1 << 24
"""The time between layers, which new gates halve."""
FORWARDS, BACKWARDS = -1, 1


@subkernel
def enqueue(draft: Record, port: int, direction: int) -> None:
    """Queue a gate once. The queue is short, so it is simply kept sorted."""
    queue, size = draft.scratch.queue, draft.scratch.queue_size
    entry = direction * of_node(draft, port, TIME) << 16 | port & -2
    place = size
    while place and queue[index(place - 1)] > entry:
        place -= 1
    if place == 0 or queue[index(place - 1)] != entry:
        while place <= size:
            queue[index(place)], entry = entry, queue[index(place)]
            place += 1
        draft.scratch.queue_size = size + 1


@subkernel
def dequeue(draft: Record) -> int:
    """The gate that comes next in the queue's direction."""
    draft.scratch.queue_size -= 1
    return draft.scratch.queue[index(draft.scratch.queue_size)] & 0xFFFF


@subkernel
def _latest_input(draft: Record, gate: int, field: int) -> int:
    return max(
        of_node(draft, at(draft, gate, BEFORE), field), of_node(draft, at(draft, gate + 1, BEFORE), field)
    )


@subkernel
def _leads_to(draft: Record, first: int, last: int) -> bool:
    """Whether the node of one port is that of another, or comes before it on some path."""
    scratch, latest = draft.scratch, of_node(draft, last, TIME)
    scratch.visit += 1
    scratch.stack[0], size = first, 1
    while size:
        size -= 1
        gate = scratch.stack[index(size)] & -2
        if gate == last & -2:
            return True
        if at(draft, gate, TIME) < latest and scratch.visited[index(gate >> 1)] != scratch.visit:
            scratch.visited[index(gate >> 1)] = scratch.visit
            scratch.stack[index(size)] = at(draft, gate, AFTER)
            scratch.stack[index(size + 1)] = at(draft, gate + 1, AFTER)
            size += 2
    return False


@subkernel
def draw_reach(draft: Record) -> None:
    """One move in g may join segments that lie g layers apart, which is slow and seldom possible."""
    draft.reach = int(GAP / (random_unit(draft) + 1 / MAX_NODES))


@subkernel
def meeting_time(draft: Record, first: int, second: int) -> int:
    """Delay gates until two segments are open at once. That time, or -1.

    It fails if one segment precedes the other, or if they lie further apart than the move's reach.
    """
    if first == second:
        return -1
    if of_node(draft, at(draft, first, BEFORE), TIME) > of_node(draft, at(draft, second, BEFORE), TIME):
        first, second = second, first
    opener = at(draft, second, BEFORE)
    opens, closes = (
        of_node(draft, opener, TIME),
        min(of_node(draft, first, TIME), of_node(draft, second, TIME)),
    )
    if closes > opens + 1:
        return opens + min((closes - opens) >> 1, GAP)
    if opens - closes > draft.reach or _leads_to(draft, first, opener):
        return -1
    for segment in (first, second):
        if of_node(draft, segment, ROLE) == GATE:
            enqueue(draft, segment, FORWARDS)
    while draft.scratch.queue_size:
        gate = dequeue(draft)
        time = max(opens + 1, _latest_input(draft, gate, TIME)) + 1
        if time > at(draft, gate, TIME):
            write(draft, 8 * gate + TIME, time)
            for port in range(gate, gate + 2):
                if of_node(draft, at(draft, port, AFTER), TIME) <= time:
                    enqueue(draft, at(draft, port, AFTER), FORWARDS)
    return opens + 1


@subkernel
def update_layers(draft: Record, cap: int) -> None:
    """After an edit: the depth, and by how many layers the gates lie past the cap, summed."""
    edit, late, depth = draft.edit, 0, draft.cells[DEPTH]
    for place in range(edit.freed_count):
        layer = at(draft, 2 * edit.freed[place], LAYER)
        add(draft, LAYER_SIZES + layer, -1)
        late -= max(layer - cap, 0)
    for place in range(edit.rewired_count):
        if of_node(draft, edit.rewired[place], ROLE) == GATE:
            enqueue(draft, edit.rewired[place], FORWARDS)
    while draft.scratch.queue_size:
        gate = dequeue(draft)
        old, new = at(draft, gate, LAYER), _latest_input(draft, gate, LAYER) + 1
        if new != old:
            write(draft, 8 * gate + LAYER, new)
            add(draft, LAYER_SIZES + old, -1)
            add(draft, LAYER_SIZES + new, 1)
            late += max(new - cap, 0) - max(old - cap, 0)
            depth = max(depth, new)
            for port in range(gate, gate + 2):
                after = at(draft, port, AFTER)
                # It matters only to a gate that waited for this one, or must now.
                if of_node(draft, after, ROLE) == GATE and of_node(draft, after, LAYER) <= max(old + 1, new):
                    enqueue(draft, after, FORWARDS)
    while depth and draft.cells[index(LAYER_SIZES + depth)] == 0:
        depth -= 1
    write(draft, DEPTH, depth)
    add(draft, LATE, late)


@subkernel
def sort_gates(draft: Record) -> None:
    """List the gates in `scratch.order`, so that each comes after those before it on its wires."""
    order, inputs_met, count = draft.scratch.order, draft.scratch.by_port, 0
    for node in range(draft.cells[NODES]):
        if at(draft, 2 * node, ROLE) == GATE:
            inputs_met[node] = 0
            for port in range(2 * node, 2 * node + 2):
                inputs_met[node] += of_node(draft, at(draft, port, BEFORE), ROLE) != GATE
            order[count] = 2 * node
            count += inputs_met[node] == 2
    for place in range(draft.cells[GATES]):
        for side in range(2):
            after = at(draft, order[place] + side, AFTER)
            if of_node(draft, after, ROLE) == GATE:
                inputs_met[after >> 1] += 1
                order[count] = after & -2
                count += inputs_met[after >> 1] == 2


@subkernel
def reschedule(draft: Record, cap: int) -> None:
    """Work out every layer afresh, and space the times out again. It sorts the gates too."""
    sort_gates(draft)
    for layer in range(draft.cells[NODES] + 1):
        draft.cells[LAYER_SIZES + layer] = 0
    depth = late = 0
    for place in range(draft.cells[GATES]):
        gate = draft.scratch.order[place]
        layer = _latest_input(draft, gate, LAYER) + 1
        draft.cells[8 * gate + LAYER], draft.cells[8 * gate + TIME] = layer, layer * GAP
        draft.cells[LAYER_SIZES + layer] += 1
        depth, late = max(depth, layer), late + max(layer - cap, 0)
    draft.cells[DEPTH], draft.cells[LATE] = depth, late
