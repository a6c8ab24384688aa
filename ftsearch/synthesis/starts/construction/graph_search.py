"""Annealing a cubic graph with marks on its edges, until no small cut parts the marks too evenly.

Vertex v owns the half-edges 3v, 3v + 1 and 3v + 2. `mate` pairs them into edges, and both halves of an edge
hold its number of `marks`. A cut of f edges is a flaw if it can leave more than f marks on both sides.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ftsearch.jit import kernel, subkernel

Numbers = NDArray[np.int64]

MOST_MARKS = 2
"""On one edge, which two faults cut out."""
TEMPERATURE = 0.22
SPLIT_COST = 20
"""A cut of fewer than two edges leaves the graph with no order in time."""

_NEXT, _SIZE, _BOUNDARY, _CUT, _WITHIN, _ON_BOUNDARY, _STEP, _VERTEX = range(8)


@subkernel
def _flaw(boundary: int, within: int, on_boundary: int, total: int, t: int) -> int:
    if boundary > t:
        return 0
    if boundary < 2:
        return SPLIT_COST
    # The marks on the cut edges can fall on either side.
    return max(0, min(within + on_boundary, total - within, total // 2) - boundary)


@kernel
def count_flaws(mate: Numbers, marks: Numbers, t: int, slack: int, limit: float) -> int:
    """Over the connected sets that grow with at most t + slack edges leaving. Stops past the limit."""
    count, total, flaws = len(mate) // 3, marks.sum() // 2, 0
    inside, barred = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    frontier, stack = np.zeros(len(mate), np.int64), np.zeros((2 * len(mate), 8), np.int64)
    for root in range(count):
        # Each level takes the next half-edge that leaves the set, and joins its far vertex or else bars it.
        level, frontier[0] = 0, mate[3 * root]
        stack[0] = 0
        while level >= 0 and flaws <= limit:
            place, size = stack[level, _NEXT], stack[level, _SIZE]
            step, vertex = stack[level, _STEP], stack[level, _VERTEX]
            stack[level, _STEP] += 1
            boundary, within = stack[level, _BOUNDARY], stack[level, _WITHIN]
            on_boundary, cut = stack[level, _ON_BOUNDARY], stack[level, _CUT]
            if step == 0:
                vertex = root
                if level:
                    while place < 3 * size:
                        vertex = mate[frontier[place]] // 3
                        if not inside[vertex] and not barred[vertex]:
                            break
                        cut += barred[vertex]
                        place += 1
                    if place == 3 * size or cut > t:
                        level -= 1
                        continue
                stack[level, _NEXT], stack[level, _VERTEX], stack[level, _CUT] = place, vertex, cut
                for half in range(3 * vertex, 3 * vertex + 3):
                    closes = inside[mate[half] // 3]
                    boundary += 1 - 2 * closes
                    on_boundary += (1 - 2 * closes) * marks[half]
                    within += closes * marks[half]
                    frontier[3 * size + half % 3] = half
                if boundary > t + slack or 2 * size + 2 > count:
                    continue
                inside[vertex] = True
                size += 1
                flaws += _flaw(boundary, within, on_boundary, total, t)
            elif step == 1:
                inside[vertex], barred[vertex] = False, True
                if level == 0:
                    break
            else:
                barred[vertex] = False
                level -= 1
                continue
            level += 1
            stack[level, _NEXT], stack[level, _SIZE], stack[level, _BOUNDARY] = place, size, boundary
            stack[level, _CUT], stack[level, _WITHIN] = cut, within
            stack[level, _ON_BOUNDARY], stack[level, _STEP] = on_boundary, 0
    return flaws


@subkernel
def _join(mate: Numbers, marks: Numbers, first: int, second: int, count: int) -> None:
    mate[first], mate[second] = second, first
    marks[first] = marks[second] = count


@kernel
def remove_flaws(mate: Numbers, marks: Numbers, t: int, slack: int, moves: int, seed: int) -> bool:
    """Swap the ends of two edges, or move a mark, in place. Says whether no flaw is left."""
    np.random.seed(seed)
    flaws = count_flaws(mate, marks, t, slack, math.inf)
    for _ in range(moves):
        if flaws == 0:
            break
        a, c = np.random.randint(len(mate)), np.random.randint(len(mate))
        b, d, on_first, on_second = mate[a], mate[c], marks[a], marks[c]
        if c // 3 == a // 3 or c == b:
            continue
        if np.random.random() < 0.5:
            if a // 3 == d // 3 or b // 3 == c // 3:
                continue
            _join(mate, marks, a, d, on_first)
            _join(mate, marks, b, c, on_second)
        elif on_first and on_second < MOST_MARKS:
            _join(mate, marks, a, b, on_first - 1)
            _join(mate, marks, c, d, on_second + 1)
        else:
            continue
        limit = flaws - TEMPERATURE * math.log(1 - np.random.random())
        found = count_flaws(mate, marks, t, slack, limit)
        if found <= limit:
            flaws = found
        else:
            _join(mate, marks, a, b, on_first)
            _join(mate, marks, c, d, on_second)
    return flaws == 0
