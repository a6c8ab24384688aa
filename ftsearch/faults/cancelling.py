"""Listing the sets of distinct check words that XOR to zero."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ftsearch.faults.packing import Indices, Words
from ftsearch.jit import kernel, lowest_bit, popcount, subkernel

STEPS_PER_CALL = 1 << 24
"""A kernel returns after about this much work, so that Ctrl-C is heard."""

_SETS_PER_CALL = 1024
_STEPS_PER_BRANCH = 16


class WordIndex(NamedTuple):
    """Distinct, nonzero check words, found by bit or by hash. Those with the rarest bits come first."""

    words: Words
    origin: Indices
    """The row of each word in the caller's array."""
    hashes: Words
    """Linear, so that a sum's hash is one XOR. A hit is always confirmed on the whole word."""
    slots: Indices
    holders: Indices
    """The words that have bit b, in order, are holders[bit_start[b]:bit_start[b + 1]]."""
    bit_start: Indices


class _Walk(NamedTuple):
    """A depth-first search that can be paused. Level 0 runs over all words, deeper ones over `holders`."""

    chosen: Indices
    begin: Indices
    cursor: Indices
    end: Indices
    sums: Words
    """The sum of the words chosen above each level."""
    sum_hashes: Words
    barred: Indices
    """For each word, 1 + the level that has tried it, or 0. It is not used below, so no set comes twice."""
    live_start: Indices
    """`bit_start`, moved past the words that level 0 has tried."""


def index_words(words: Words) -> WordIndex:
    """Prepare distinct, nonzero words for `cancelling_sets`."""
    counts = _count_holders(words)
    origin = np.argsort(_rarest_bits(words, counts), kind="stable")
    bit_start = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=bit_start[1:])
    index = WordIndex(
        words[origin],
        origin,
        np.zeros(len(words), np.uint64),
        np.full(1 << (8 * len(words)).bit_length(), -1, np.int64),
        np.empty(bit_start[-1], np.int64),
        bit_start,
    )
    _fill(index, _bit_hashes(len(counts)), bit_start.copy())
    return index


def cancelling_sets(index: WordIndex, size: int) -> Iterator[tuple[Indices, int]]:
    """Batches of (sets of `size` >= 3 rows that cancel, steps taken).

    Every set with no cancelling proper subset comes exactly once. Some others come too.
    """
    count, width = index.words.shape
    chosen, begin, cursor, end = np.zeros((4, size), np.int64)
    end[0] = count
    sums, sum_hashes = np.zeros((size, width), np.uint64), np.zeros(size, np.uint64)
    walk = _Walk(
        chosen, begin, cursor, end, sums, sum_hashes, np.zeros(count, np.int64), index.bit_start.copy()
    )
    found = np.empty((_SETS_PER_CALL + count, size), np.int64)
    level = 0
    while level >= 0:
        level, filled, steps = _advance(index, walk, level, found, STEPS_PER_CALL)
        yield index.origin[found[:filled]], steps


@cache
def _bit_hashes(bits: int) -> Words:
    return np.random.PCG64(0).random_raw(bits)


@kernel
def _count_holders(words: Words) -> Indices:
    counts = np.zeros(64 * words.shape[1], np.int64)
    for row in range(len(words)):
        for w in range(words.shape[1]):
            rest = words[row, w]
            while rest:
                counts[64 * w + lowest_bit(rest)] += 1
                rest &= rest - np.uint64(1)
    return counts


@kernel
def _rarest_bits(words: Words, counts: Indices) -> Indices:
    """A sort key for each word: how common its rarest bit is, then that bit."""
    keys = np.zeros(len(words), np.int64)
    for row in range(len(words)):
        keys[row] = (len(words) + 1) * len(counts)
        for w in range(words.shape[1]):
            rest = words[row, w]
            while rest:
                bit = 64 * w + lowest_bit(rest)
                keys[row] = min(keys[row], counts[bit] * len(counts) + bit)
                rest &= rest - np.uint64(1)
    return keys


@kernel
def _fill(index: WordIndex, bit_hashes: Words, next_holder: Indices) -> None:
    words, slots = index.words, index.slots
    for row in range(len(words)):
        for w in range(words.shape[1]):
            rest = words[row, w]
            while rest:
                bit = 64 * w + lowest_bit(rest)
                index.hashes[row] ^= bit_hashes[bit]
                index.holders[next_holder[bit]] = row
                next_holder[bit] += 1
                rest &= rest - np.uint64(1)
        slot = np.int64(index.hashes[row]) & (len(slots) - 1)
        while slots[slot] >= 0:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot] = row


@kernel
def _advance(index: WordIndex, walk: _Walk, level: int, found: Indices, budget: int) -> tuple[int, int, int]:
    """Go on until `found` or the budget runs out. Returns (level or -1 at the end, sets found, steps)."""
    words, _, hashes, slots, holders, bit_start = index
    chosen, begin, cursor, end, sums, sum_hashes, barred, live_start = walk
    size, width, last_slot = len(chosen), words.shape[1], len(slots) - 1
    filled = steps = 0
    while steps < budget and filled + len(words) <= len(found):
        if cursor[level] == end[level]:
            if level == 0:
                return -1, filled, steps
            for place in range(begin[level], end[level]):
                if barred[holders[place]] == level + 1:
                    barred[holders[place]] = 0
            level -= 1
            continue
        row = holders[cursor[level]] if level else cursor[0]
        cursor[level] += 1
        if barred[row]:
            continue
        barred[row] = level + 1
        chosen[level] = row
        if level == 0:
            _retire(words, row, live_start)
        steps += _STEPS_PER_BRANCH

        # Some word still to come must cancel each bit of the sum, so try the holders of its rarest bit.
        below = level + 1
        sum_hash = sum_hashes[below] = sum_hashes[level] ^ hashes[row]
        first, fewest = 0, len(words) + 1
        for w in range(width):
            rest = sums[below, w] = sums[level, w] ^ words[row, w]
            steps += popcount(rest)
            while rest:
                bit = 64 * w + lowest_bit(rest)
                if bit_start[bit + 1] - live_start[bit] < fewest:
                    first, fewest = live_start[bit], bit_start[bit + 1] - live_start[bit]
                rest &= rest - np.uint64(1)
        if fewest > len(words):
            continue
        steps += fewest
        if below < size - 2:
            level = below
            begin[level], cursor[level], end[level] = first, first, first + fewest
            continue

        # Two words are missing, and each choice of one fixes the other.
        for place in range(first, first + fewest):
            row = holders[place]
            wanted = sum_hash ^ hashes[row]
            slot = np.int64(wanted) & last_slot
            while slots[slot] >= 0:
                last = slots[slot]
                slot = (slot + 1) & last_slot
                if hashes[last] != wanted or barred[last] or barred[row]:
                    continue
                cancels = True
                for w in range(width):
                    cancels &= sums[below, w] ^ words[row, w] == words[last, w]
                if cancels:
                    chosen[size - 2], chosen[size - 1] = row, last
                    for i in range(size):
                        found[filled, i] = chosen[i]
                    filled += 1
    return level, filled, steps


@subkernel
def _retire(words: Words, row: int, live_start: Indices) -> None:
    """Drop a word from the front of the holders of its bits."""
    for w in range(words.shape[1]):
        rest = words[row, w]
        while rest:
            live_start[64 * w + lowest_bit(rest)] += 1
            rest &= rest - np.uint64(1)
