"""Judging errors on two blocks, where one is light if some form of it is light on each block."""

from typing import NamedTuple

import numpy as np

from ftsearch.codes import gf2
from ftsearch.faults.heavy_picks import Groups, next_pick, sum_pick
from ftsearch.faults.light_errors import FOUND, GAVE_UP, NONE, Branches, TannerGraph, home_slot
from ftsearch.faults.packing import Indices, Words, pack, words_for
from ftsearch.jit import kernel, lowest_bit, popcount

_STEPS_PER_BRANCH = 6


class Blocks(NamedTuple):
    graph: TannerGraph
    """With every qubit, since two with equal columns may lie in different blocks."""
    first: Words
    """The mask of the first block's qubits."""
    weight: int
    """The most that a light error has on each block."""


def blocks_of(rows: tuple[int, ...], n: int, words: int, weight: int) -> Blocks:
    """`n` counts both blocks. The search is quick if the first block's checks lead the rows."""
    columns, supports = gf2.transpose(rows, n), list(map(gf2.support, rows))
    qubits = np.array([qubit for support in supports for qubit in support], np.int64)
    start, degree = np.cumsum([0, *map(len, supports)]), max(map(int.bit_count, columns))
    first = pack([(1 << n // 2) - 1], words_for(n))[0]
    return Blocks(TannerGraph(pack(columns, words), qubits, start, degree), first, weight)


@kernel
def _find_light_form(blocks: Blocks, room: Branches, used: Indices, budget: int) -> tuple[int, int]:
    """For the syndrome `room.syndromes[0]`: NONE, FOUND or GAVE_UP, and the branches taken."""
    columns, qubits, start, degree = blocks.graph
    syndromes, begin, cursor, end, barred, _ = room
    half = len(columns) // 2
    barred[:], used[:] = 0, 0
    answer, level, taken = GAVE_UP, 0, 0
    while answer == GAVE_UP and taken < budget:
        taken += 1
        row = violated = 0
        for w in range(columns.shape[1] - 1, -1, -1):
            if syndromes[level, w]:
                violated += popcount(syndromes[level, w])
                row = 64 * w + lowest_bit(syndromes[level, w])
        # The error holds a qubit of every violated stabilizer, so try those of the first.
        begin[level] = cursor[level] = end[level] = start[row]
        if not violated:
            answer = FOUND
        elif violated <= degree * (2 * blocks.weight - level):
            end[level] = start[row + 1]
        descended = False
        while answer == GAVE_UP and not descended:
            if cursor[level] < end[level]:
                qubit = qubits[cursor[level]]
                if barred[qubit] or used[qubit // half] == blocks.weight:
                    cursor[level] += 1
                    continue
                barred[qubit], descended = level + 1, True
                used[qubit // half] += 1
                for w in range(columns.shape[1]):
                    syndromes[level + 1, w] = syndromes[level, w] ^ columns[qubit, w]
                level += 1
            elif level == 0:
                answer = NONE
            else:
                for place in range(begin[level], end[level]):
                    if barred[qubits[place]] == level + 1:
                        barred[qubits[place]] = 0
                level -= 1
                used[qubits[cursor[level]] // half] -= 1
    return answer, taken


@kernel
def harmful_on_two_blocks(
    sets: Indices,
    row: int,
    picks: Indices,
    budget: int,
    groups: Groups,
    blocks: Blocks,
    harmless: Words,
    room: Branches,
    most_branches: int,
) -> tuple[int, int, int]:
    """As `harmful_by_search`, under the strict criterion. `room` needs levels for both blocks."""
    start, effects = groups
    words, used = harmless.shape[1], np.zeros(2, np.int64)
    total = np.zeros((1, effects.shape[1]), np.uint64)
    steps = 0
    while row < len(sets) and steps < budget:
        sum_pick(total, effects, start, sets, row, picks)
        more = True
        while more and steps < budget:
            steps += _STEPS_PER_BRANCH
            on_first = on_second = 0
            for w in range(len(blocks.first)):
                on_first += popcount(total[0, words + w] & blocks.first[w])
                on_second += popcount(total[0, words + w] & ~blocks.first[w])
            if max(on_first, on_second) > blocks.weight:
                slot, settled = home_slot(total, 0, words, len(harmless)), True
                for w in range(words):
                    settled &= harmless[slot, w] == total[0, w]
                    room.syndromes[0, w] = total[0, w]
                if not settled:
                    answer, taken = _find_light_form(blocks, room, used, most_branches)
                    steps += taken * _STEPS_PER_BRANCH
                    if answer != FOUND:
                        return FOUND if answer == NONE else GAVE_UP, row, steps
                    for w in range(words):
                        harmless[slot, w] = total[0, w]
            more = next_pick(total, effects, start, sets, row, picks)
        row += not more
    return NONE, row, steps
