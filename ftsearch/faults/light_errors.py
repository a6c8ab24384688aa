"""Deciding exactly whether a syndrome is that of a light error.

The errors of the lowest weights stand in a table of bounded size. A heavier one is found by branching on the
qubits of a violated stabilizer, until the table can answer for the rest.
"""

from functools import cache, cached_property, lru_cache
from math import comb
from typing import NamedTuple

import numba
import numpy as np

from ftsearch.codes import gf2
from ftsearch.faults.packing import Indices, Words, pack, words_for
from ftsearch.jit import kernel, lowest_bit, popcount

MAX_TABLE_WORDS = 1 << 18
"""A table's syndromes take at most this many words, not counting its free slots."""

NONE, FOUND, GAVE_UP = range(3)

_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Table(NamedTuple):
    """The syndromes of all errors up to weight `radius`, whole and open-addressed. Zeros mark a free slot."""

    syndromes: Words
    last_qubits: Indices
    """Without this qubit, a lightest error leaves the syndrome of a lighter one."""
    radius: int


class TannerGraph(NamedTuple):
    columns: Words
    """The syndrome of each qubit."""
    qubits: Indices
    """Those of stabilizer r are qubits[start[r]:start[r + 1]]. Of qubits with equal columns, one is kept."""
    start: Indices
    degree: int
    """The most stabilizers that one qubit flips."""


class LightErrors:
    """The light errors as one list of independent stabilizers sees them."""

    def __init__(self, rows: tuple[int, ...], n: int, words: int) -> None:
        self.columns = gf2.transpose(rows, n)
        self._rows, self._words = rows, words
        self._distinct = sorted({column: q for q, column in enumerate(self.columns) if column}.values())
        self._tables: dict[int, tuple[Table, int]] = {}
        self._most_entries = cache(self._count_errors)

    @cached_property
    def graph(self) -> TannerGraph:
        kept = gf2.from_support(self._distinct)
        supports = [gf2.support(row & kept) for row in self._rows]
        return TannerGraph(
            pack(self.columns, self._words),
            np.array([qubit for support in supports for qubit in support], np.int64),
            np.cumsum([0, *map(len, supports)]),
            max(map(int.bit_count, self.columns)),
        )

    def table(self, weight: int) -> Table:
        """The table for this weight if it fits, or else the largest that does."""
        return self._largest_table(weight)[0]

    def surely_cover(self, weight: int) -> bool:
        """True only if every syndrome has an error of at most this weight."""
        syndromes = 1 << len(self._rows)
        if weight >= len(self._rows):
            return True
        return self._most_entries(weight) == syndromes and self._largest_table(weight)[1] == syndromes

    def _count_errors(self, weight: int) -> int:
        return min(sum(comb(len(self._distinct), w) for w in range(weight + 1)), 1 << len(self._rows))

    def _largest_table(self, weight: int) -> tuple[Table, int]:
        while weight and self._most_entries(weight) * self._words > MAX_TABLE_WORDS:
            weight -= 1
        if weight not in self._tables:
            most = self._most_entries(weight)
            slots = 1 << (most * 3 // 2).bit_length()
            table = Table(np.zeros((slots, self._words), np.uint64), np.zeros(slots, np.int64), weight)
            entries = _fill(table, self.graph.columns, np.array(self._distinct, np.int64), most)
            self._tables[weight] = table, entries
        return self._tables[weight]


@lru_cache(maxsize=16)
def light_errors(rows: tuple[int, ...], n: int, words: int) -> LightErrors:
    """Those of these stabilizers, kept for the next circuit of the same problem."""
    return LightErrors(rows, n, words)


class Branches(NamedTuple):
    """Room for `find_error`, by level of the search."""

    syndromes: Words
    begin: Indices
    cursor: Indices
    end: Indices
    barred: Indices
    """For each qubit, 1 + the level that has tried it, or 0. It is not used below that level."""
    error: Words
    """What was found."""


def branches(graph: TannerGraph, weight: int) -> Branches:
    n, words = graph.columns.shape
    begin, cursor, end = np.zeros((3, weight + 1), np.int64)
    syndromes, error = np.zeros((weight + 1, words), np.uint64), np.zeros(words_for(n), np.uint64)
    return Branches(syndromes, begin, cursor, end, np.zeros(n, np.int64), error)


# These two are inlined, as counting references to their arguments would cost more than the look-up.
@numba.njit(inline="always")
def home_slot(syndromes: Words, row: int, words: int, slots: int) -> int:
    mixed = np.uint64(0)
    for w in range(words):
        mixed = (mixed ^ syndromes[row, w]) * _MIXER
        mixed ^= mixed >> np.uint64(32)
    return int(np.int64((mixed * _MIXER) >> np.uint64(24)) & (slots - 1))


@numba.njit(inline="always")
def slot_of(members: Words, syndromes: Words, row: int) -> int:
    """The slot that holds this row's syndrome, or else ~(the free slot for it). Zero is always held."""
    slot = home_slot(syndromes, row, members.shape[1], len(members))
    same = free = False
    while not (same or free):
        slot = (slot + 1) & (len(members) - 1)
        same = free = True
        for w in range(members.shape[1]):
            same &= members[slot, w] == syndromes[row, w]
            free &= members[slot, w] == 0
    return slot if same else ~slot


@kernel
def _fill(table: Table, columns: Words, qubits: Indices, most: int) -> int:
    """Add the errors breadth first, and count their syndromes."""
    members, last_qubits, radius = table
    queue = np.zeros((most + 1, members.shape[1]), np.uint64)
    done, entries = 0, 1
    for _ in range(radius):
        lighter, done = done, entries
        for parent in range(lighter, done):
            for qubit in qubits:
                for w in range(members.shape[1]):
                    queue[entries, w] = queue[parent, w] ^ columns[qubit, w]
                slot = slot_of(members, queue, entries)
                if slot < 0:
                    for w in range(members.shape[1]):
                        members[~slot, w] = queue[entries, w]
                    last_qubits[~slot] = qubit
                    entries += 1
    return entries


@kernel
def find_error(graph: TannerGraph, table: Table, room: Branches, weight: int, budget: int) -> tuple[int, int]:
    """Look for an error of at most this weight whose syndrome is `room.syndromes[0]`.

    Returns (NONE, FOUND or GAVE_UP, branches taken). The table's radius must not exceed the weight.
    """
    columns, qubits, start, degree = graph
    members, last_qubits, radius = table
    syndromes, begin, cursor, end, barred, error = room
    words = columns.shape[1]
    barred[:] = 0
    level = 0
    for taken in range(1, budget + 1):
        violated = 0
        for w in range(words):
            violated += popcount(syndromes[level, w])
        if not violated:
            break
        begin[level] = cursor[level] = end[level] = 0
        if violated > degree * (weight - level):
            pass
        elif weight - level > radius:
            # The error holds a qubit of every violated stabilizer, so try those of the lightest.
            fewest = len(qubits) + 1
            for w in range(words):
                rest = syndromes[level, w]
                while rest:
                    row = 64 * w + lowest_bit(rest)
                    if start[row + 1] - start[row] < fewest:
                        fewest = start[row + 1] - start[row]
                        begin[level], cursor[level], end[level] = start[row], start[row], start[row + 1]
                    rest &= rest - np.uint64(1)
        elif slot_of(members, syndromes, level) >= 0:
            break

        while cursor[level] == end[level] or barred[qubits[cursor[level]]]:
            if cursor[level] < end[level]:
                cursor[level] += 1
                continue
            if level == 0:
                return NONE, taken
            for place in range(begin[level], end[level]):
                if barred[qubits[place]] == level + 1:
                    barred[qubits[place]] = 0
            level -= 1
        qubit = qubits[cursor[level]]
        barred[qubit] = level + 1
        for w in range(words):
            syndromes[level + 1, w] = syndromes[level, w] ^ columns[qubit, w]
        level += 1
    else:
        return GAVE_UP, budget

    error[:] = 0
    for above in range(level):
        qubit = qubits[cursor[above]]
        error[qubit >> 6] ^= np.uint64(1) << np.uint64(qubit & 63)
    while violated:
        qubit = last_qubits[slot_of(members, syndromes, level)]
        error[qubit >> 6] ^= np.uint64(1) << np.uint64(qubit & 63)
        violated = 0
        for w in range(words):
            syndromes[level, w] ^= columns[qubit, w]
            violated += popcount(syndromes[level, w])
    return FOUND, taken


@kernel
def lightest_errors(
    graph: TannerGraph,
    table: Table,
    room: Branches,
    radius: int,
    labels: Words,
    syndromes: Words,
    row: int,
    weights: Indices,
    label_sums: Words,
    budget: int,
    most_branches: int,
) -> int:
    """For the syndromes from `row` on, a lightest error's weight (-1 past the radius) and its labels' XOR.

    Returns the next row after about `budget` branches, or -1 if one search passes `most_branches`.
    """
    asked, error = room.syndromes, room.error
    while row < len(syndromes) and budget > 0:
        weights[row], label_sums[row] = -1, 0
        for weight in range(table.radius, radius + 1):
            for w in range(syndromes.shape[1]):
                asked[0, w] = syndromes[row, w]
            answer, taken = find_error(graph, table, room, weight, most_branches)
            budget -= taken
            if answer == GAVE_UP:
                return -1
            if answer == FOUND:
                weights[row] = 0
                for w in range(len(error)):
                    rest = error[w]
                    while rest:
                        weights[row] += 1
                        label_sums[row] ^= labels[64 * w + lowest_bit(rest)]
                        rest &= rest - np.uint64(1)
                break
        row += 1
    return row
