"""Judging undetected sets of groups: does some pick of one fault from each group leave a harmful error?

An error is harmful if it is not `light` and its syndrome, under `mask`, is `correctable`.
"""

from typing import NamedTuple

import numba
import numpy as np

from ftsearch.faults.light_errors import (
    FOUND,
    GAVE_UP,
    NONE,
    Branches,
    Table,
    TannerGraph,
    find_error,
    home_slot,
    slot_of,
)
from ftsearch.faults.packing import Indices, Words
from ftsearch.jit import kernel, popcount

_STEPS_PER_PICK = 6
_STEPS_PER_LOOKUP = 12


class Groups(NamedTuple):
    """Group g holds the faults from start[g] to start[g + 1]."""

    start: Indices
    effects: Words
    """A fault's syndrome and, for `harmful_by_search`, then an error that has it."""


class Weigher(NamedTuple):
    """What `find_error` needs to tell whether an error has at most this weight."""

    graph: TannerGraph
    table: Table
    weight: int


class Memory(NamedTuple):
    """What earlier picks of the same size have shown."""

    stabilizers: Words
    """Those that made an error light, the useful ones first. Nearby picks need the same few."""
    harmless: Words
    """Whole syndromes, each in its home slot until another takes it."""


@kernel
def harmful_by_table(
    sets: Indices,
    row: int,
    picks: Indices,
    budget: int,
    groups: Groups,
    light: Words,
    correctable: Words,
    mask: Words,
) -> tuple[int, int, int]:
    """Try every pick of each set for about `budget` steps, going on from `row` and `picks`.

    Returns (NONE, FOUND or GAVE_UP for the pick where it stopped, its row, steps).
    """
    start, effects = groups
    total, masked = np.zeros((1, len(mask)), np.uint64), np.zeros((1, len(mask)), np.uint64)
    steps = 0
    while row < len(sets) and steps < budget:
        sum_pick(total, effects, start, sets, row, picks)
        more = True
        while more and steps < budget:
            steps += _STEPS_PER_LOOKUP
            if slot_of(light, total, 0) < 0:
                for w in range(len(mask)):
                    masked[0, w] = total[0, w] & mask[w]
                if slot_of(correctable, masked, 0) >= 0:
                    return FOUND, row, steps
            more = next_pick(total, effects, start, sets, row, picks)
        row += not more
    return NONE, row, steps


@kernel
def harmful_by_search(
    sets: Indices,
    row: int,
    picks: Indices,
    budget: int,
    groups: Groups,
    light: Weigher,
    correctable: Weigher,
    mask: Words,
    memory: Memory,
    room: Branches,
    most_branches: int,
) -> tuple[int, int, int]:
    """The same for errors beyond the table. Most are light as they stand, or with a remembered stabilizer."""
    start, effects = groups
    stabilizers, harmless = memory
    asked, witness = room.syndromes, room.error
    words, error_words = len(mask), len(witness)
    total = np.zeros((1, words + error_words), np.uint64)
    steps = 0
    while row < len(sets) and steps < budget:
        sum_pick(total, effects, start, sets, row, picks)
        more = True
        while more and steps < budget:
            weight = tried = 0
            for w in range(error_words):
                weight += popcount(total[0, words + w])
            while weight > light.weight and tried < len(stabilizers):
                weight = 0
                for w in range(error_words):
                    weight += popcount(total[0, words + w] ^ stabilizers[tried, w])
                tried += 1
            steps += _STEPS_PER_PICK + tried

            slot, settled = 0, True
            if weight > light.weight:
                slot = home_slot(total, 0, words, len(harmless))
                for w in range(words):
                    settled &= harmless[slot, w] == total[0, w]
                    asked[0, w] = total[0, w]
            elif tried > 1:
                now, sooner = tried - 1, tried // 2 - 1
                for w in range(error_words):
                    stabilizers[now, w], stabilizers[sooner, w] = stabilizers[sooner, w], stabilizers[now, w]

            if not settled:
                answer, taken = find_error(light.graph, light.table, room, light.weight, most_branches)
                steps += taken * _STEPS_PER_LOOKUP
                if answer == GAVE_UP:
                    return GAVE_UP, row, steps
                if answer == FOUND:
                    for w in range(error_words):
                        for place in range(len(stabilizers) - 1, 0, -1):
                            stabilizers[place, w] = stabilizers[place - 1, w]
                        stabilizers[0, w] = total[0, words + w] ^ witness[w]
                else:
                    for w in range(words):
                        asked[0, w] = total[0, w] & mask[w]
                    graph, table, lighter = correctable
                    answer, taken = find_error(graph, table, room, lighter, most_branches)
                    steps += taken * _STEPS_PER_LOOKUP
                    if answer != NONE:
                        return answer, row, steps
                for w in range(words):
                    harmless[slot, w] = total[0, w]
            more = next_pick(total, effects, start, sets, row, picks)
        row += not more
    return NONE, row, steps


@numba.njit(inline="always")
def sum_pick(total: Words, effects: Words, start: Indices, sets: Indices, row: int, picks: Indices) -> None:
    for w in range(total.shape[1]):
        total[0, w] = 0
        for i in range(len(picks)):
            total[0, w] ^= effects[start[sets[row, i]] + picks[i], w]


@numba.njit(inline="always")
def next_pick(total: Words, effects: Words, start: Indices, sets: Indices, row: int, picks: Indices) -> bool:
    """Count up like an odometer, and keep the total in step. False when it is back at the first pick."""
    i, moved = 0, False
    while i < len(picks) and not moved:
        first = start[sets[row, i]]
        before = first + picks[i]
        moved = before + 1 < start[sets[row, i] + 1]
        after = before + 1 if moved else first
        picks[i] = after - first
        for w in range(total.shape[1]):
            total[0, w] ^= effects[before, w] ^ effects[after, w]
        i += 1
    return moved
