"""What keeps a draft past the depth cap: the wires that end late, and the gates that make them so.

A late gate may have many long paths behind it, and to shorten one changes no depth. So the walk also pays for
each critical gate, and tries nearly half of its moves there.
"""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.draft import BEFORE, DATA, GATE, LAYER, NODES, PREPARED, ROLE, at, of_node
from ftsearch.synthesis.anneal.intrinsics import Record, index


@subkernel
def overdue(draft: Record, cap: int, penalties: Record, growth: float) -> float:
    """The layers by which wires end late, each times the penalty on its end, which first grows."""
    total = 0.0
    for node in range(draft.cells[NODES]):
        if DATA <= at(draft, 2 * node, ROLE) < PREPARED:
            layers = of_node(draft, at(draft, 2 * node, BEFORE), LAYER) - cap
            if layers > 0:
                penalties[node] += growth
                total += layers * penalties[node]
    return total


@subkernel
def list_critical(draft: Record, cap: int, found: Record) -> int:
    """List the late gates and all that they wait for, and return their number."""
    scratch, count, place = draft.scratch, 0, 0
    scratch.visit += 1
    for node in range(draft.cells[NODES]):
        found[count] = 2 * node
        count += (at(draft, 2 * node, ROLE) == GATE) & (at(draft, 2 * node, LAYER) > cap)
    while place < count:
        gate = found[place]
        place += 1
        layer = at(draft, gate, LAYER) - 1
        for side in range(2 if 0 < layer <= cap else 0):
            earlier = at(draft, gate + side, BEFORE) & -2
            if at(draft, earlier, LAYER) == layer and scratch.visited[index(earlier >> 1)] != scratch.visit:
                scratch.visited[index(earlier >> 1)] = scratch.visit
                found[count] = earlier
                count += 1
    return count
