"""Look-up tables from a syndrome to its lightest error."""

from collections.abc import Sequence
from functools import cache, lru_cache
from math import comb
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from ftsearch.codes import gf2
from ftsearch.faults.packing import Indices, Words
from ftsearch.jit import kernel

_MIXER = np.uint64(0x9E3779B97F4A7C15)

Weights = NDArray[np.int8]


class Table(NamedTuple):
    """An open-addressed map. A free slot has weight -1."""

    syndromes: Words
    logicals: Words
    """The logical operators that the lightest error flips."""
    weights: Weights


@cache
def bit_fingerprint(bit: int) -> int:
    """The first 64 bits stand for themselves, and each later one for a fixed random word."""
    return 1 << bit if bit < 64 else int(np.random.PCG64(bit).random_raw())


def fingerprints(rows: Sequence[int], n: int) -> tuple[int, ...]:
    """For each qubit, the rows that hold it, as a linear fingerprint of 64 bits."""
    columns = [0] * n
    for bit, row in enumerate(rows):
        for qubit in gf2.support(row):
            columns[qubit] ^= bit_fingerprint(bit)
    return tuple(columns)


def entries(syndromes: Sequence[int], radius: int) -> int:
    """An upper bound on the size of `build_table`'s result."""
    errors = sum(comb(len(set(syndromes) - {0}), weight) for weight in range(min(radius, len(syndromes)) + 1))
    return min(errors, 1 << max(syndromes).bit_length())


@lru_cache(maxsize=8)
def build_table(syndromes: tuple[int, ...], logicals: tuple[int, ...], radius: int) -> Table:
    """The table of all errors up to this weight, given what an error on each qubit flips."""
    table = empty_table(entries(syndromes, radius))
    table.weights[0] = 0
    for weight in range(min(radius, len(syndromes))):
        _extend(table, np.array(syndromes, np.uint64), np.array(logicals, np.uint64), weight)
    return table


def joined_table(first: Table, second: Table) -> Table:
    """For two blocks that are corrected apart."""
    slots = [np.flatnonzero(table.weights >= 0) for table in (first, second)]
    table = empty_table(len(slots[0]) * len(slots[1]))
    _join(table, first, slots[0], second, slots[1])
    return table


def empty_table(capacity: int) -> Table:
    # Most look-ups miss, and a miss is quick only in a sparse table. Large ones cannot afford that.
    slots = 1 << max(2 * capacity, min(8 * capacity, 1 << 15)).bit_length()
    return Table(np.zeros(slots, np.uint64), np.zeros(slots, np.uint64), np.full(slots, -1, np.int8))


@numba.njit(inline="always")
def home_slot(key: np.uint64, slots: int) -> int:
    """Where the search for a key begins. Zero begins at slot 0."""
    return np.int64(((key ^ key >> np.uint64(32)) * _MIXER) >> np.uint64(32)) & (slots - 1)  # type: ignore[return-value]


@numba.njit(inline="always")
def slot_of(keys: Words, marks: NDArray[np.signedinteger], key: np.uint64) -> int:
    """The slot that holds the key, or else the free one, with a negative mark, where it would go."""
    slot = home_slot(key, len(keys))
    while marks[slot] >= 0 and keys[slot] != key:
        slot = (slot + 1) & (len(keys) - 1)
    return slot


@kernel
def _extend(table: Table, columns: Words, logical_columns: Words, weight: int) -> None:
    syndromes, logicals, weights = table
    for lighter in range(len(weights)):
        if weights[lighter] == weight:
            for qubit in range(len(columns)):
                syndrome = syndromes[lighter] ^ columns[qubit]
                slot = slot_of(syndromes, weights, syndrome)
                if weights[slot] < 0:
                    syndromes[slot], weights[slot] = syndrome, weight + 1
                    logicals[slot] = logicals[lighter] ^ logical_columns[qubit]


@kernel
def _join(table: Table, first: Table, first_slots: Indices, second: Table, second_slots: Indices) -> None:
    table.weights[0] = 0
    for i in first_slots:
        for j in second_slots:
            syndrome = first.syndromes[i] ^ second.syndromes[j]
            slot = slot_of(table.syndromes, table.weights, syndrome)
            table.syndromes[slot], table.logicals[slot] = syndrome, first.logicals[i] ^ second.logicals[j]
            table.weights[slot] = first.weights[i] + second.weights[j]


@kernel
def look_up(table: Table, wanted: Words) -> tuple[Weights, Words]:
    """For each syndrome, the weight of its lightest error (-1 outside the table) and what that flips."""
    syndromes, logicals, weights = table
    found, flipped = np.empty(len(wanted), np.int8), np.empty(len(wanted), np.uint64)
    for shot in range(len(wanted)):
        slot = slot_of(syndromes, weights, wanted[shot])
        found[shot], flipped[shot] = weights[slot], logicals[slot]
    return found, flipped
