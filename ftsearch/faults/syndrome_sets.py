"""The syndromes of light errors, as exact hash sets."""

from functools import lru_cache
from math import comb

import numba
import numpy as np

from ftsearch.codes import gf2
from ftsearch.faults.packing import Words, pack
from ftsearch.jit import kernel

_INSERTS_PER_CALL = 1 << 21
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class SyndromeSets:
    """For each weight, the syndromes of the errors up to that weight, built when first asked for.

    A set is an open-addressed table of whole syndromes. A row of zeros is a free slot, and zero is a member.
    """

    def __init__(self, rows: tuple[int, ...], n: int, words: int) -> None:
        self.columns = gf2.transpose(rows, n)
        self._bits = len(rows)
        self._distinct = pack(set(self.columns) - {0}, words)
        self._sets = {0: (np.zeros((1, words), np.uint64), 1)}

    def table(self, weight: int) -> Words:
        return self._set(weight)[0]

    def holds_every_syndrome(self, weight: int) -> bool:
        return self._set(weight)[1] == 1 << self._bits

    def table_bytes(self, weight: int) -> int:
        """The memory that `table` takes, known before it is built."""
        if weight in self._sets:
            return self.table(weight).nbytes
        return self._slots(weight) * 8 * self._distinct.shape[1]

    def _slots(self, weight: int) -> int:
        most = min(sum(comb(len(self._distinct), w) for w in range(weight + 1)), 1 << self._bits)
        return 1 << (most * 3 // 2).bit_length()

    def _set(self, weight: int) -> tuple[Words, int]:
        if weight not in self._sets:
            lighter = self.table(weight - 1)
            table = np.zeros((self._slots(weight), lighter.shape[1]), np.uint64)
            moves = np.vstack([np.zeros_like(lighter[:1]), self._distinct])
            members = np.vstack([moves[:1], lighter[lighter.any(axis=1)]])
            batch = max(1, _INSERTS_PER_CALL // len(moves))
            added = sum(
                _add_sums(table, members[i : i + batch], moves) for i in range(0, len(members), batch)
            )
            self._sets[weight] = table, 1 + added
        return self._sets[weight]


@lru_cache(maxsize=16)
def syndrome_sets(rows: tuple[int, ...], n: int, words: int) -> SyndromeSets:
    """The sets for these stabilizers, kept for the next circuit of the same problem."""
    return SyndromeSets(rows, n, words)


# Inlined, as counting references to its arguments on each call would cost more than the look-up.
@numba.njit(inline="always")
def vacancy(table: Words, syndrome: Words) -> int:
    """The free slot where the syndrome would go, or -1 if it is a member."""
    mixed = np.uint64(0)
    for w in range(len(syndrome)):
        mixed = (mixed ^ syndrome[w]) * _MIXER
        mixed ^= mixed >> np.uint64(32)
    slot = np.int64((mixed * _MIXER) >> np.uint64(24))
    same = free = False
    while not (same or free):
        slot = (slot + 1) & (len(table) - 1)
        same = free = True
        for w in range(len(syndrome)):
            same &= table[slot, w] == syndrome[w]
            free &= table[slot, w] == 0
    return -1 if same else int(slot)


@kernel
def _add_sums(table: Words, members: Words, moves: Words) -> int:
    """Add each member plus each move, and count the new ones."""
    added = 0
    syndrome = np.empty(table.shape[1], np.uint64)
    for member in range(len(members)):
        for move in range(len(moves)):
            for w in range(len(syndrome)):
                syndrome[w] = members[member, w] ^ moves[move, w]
            slot = vacancy(table, syndrome)
            if slot >= 0:
                added += 1
                for w in range(len(syndrome)):
                    table[slot, w] = syndrome[w]
    return added
