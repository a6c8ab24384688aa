"""The exhaustive search for a logical set of one size, when there is no smaller one.

Such a set has no undetected proper subset. So from any of its faults it can be grown by adding one that fires
a detector which still fires. The last two are first looked up by a fingerprint, a linear hash of the
detectors. A fingerprint only ever rules out; a set is confirmed on all its bits.
"""

from typing import NamedTuple

import numpy as np

from ftsearch.faults.packing import Indices, Words, words_for
from ftsearch.rounds.kernels import advance, mark_sums
from ftsearch.rounds.table import Table, bit_matrix

MOST_DETECTORS = 30_000
"""The table of which share a fault is quadratic in them."""

_MOST_PAIRS = 1 << 26
_STEPS_A_CALL = 1 << 25
"""Ctrl-C waits for the kernel."""


class Outcome(NamedTuple):
    faults: list[int]
    """A logical set, or empty."""
    is_complete: bool
    """Whether no set of this size was left out."""
    steps: int


def search(table: Table, roots: int, size: int, most_steps: int, table_steps: int) -> Outcome:
    """Among the sets that hold one of the first `roots` faults. A table of pairs may cost `table_steps`."""
    count, faults, fired, detectors = len(table), table.faults, table.fired, table.detectors
    degrees = np.bincount(fired, minlength=detectors)
    # The faults of each detector, and after them the roots, over which the first level branches.
    firing = np.concatenate([np.sort(fired * count + faults) % count, np.arange(roots)])
    firing_starts = np.concatenate([[0], np.cumsum(degrees)])

    prints = np.zeros(count, np.uint64)
    np.bitwise_xor.at(
        prints, faults, np.random.default_rng(0).integers(0, 2**64, detectors, np.uint64)[fired]
    )
    graph = table.starts, fired, firing_starts, firing, prints[firing], table.flips, _neighbours(table)

    pairs = count * (count - 1) // 2
    has_pairs = size > 3 and pairs <= min(_MOST_PAIRS, table_steps)
    sieves = _sieves(prints, size, pairs * has_pairs)

    path, cursors, stops = (np.zeros(size, np.int64) for _ in range(3))
    cursors[0], stops[0] = len(fired), len(firing)
    sums, syndrome = np.zeros(size, np.uint64), np.zeros(words_for(detectors), np.uint64)
    barred_at, barred = np.full(count, -1), np.zeros(count + 1, np.int64)
    state = path, cursors, stops, sums, barred_at, barred, degrees, syndrome

    level, steps = 0, pairs * has_pairs
    while level >= 0 and steps < most_steps:
        level, taken, is_found = advance(graph, sieves, state, level, min(_STEPS_A_CALL, most_steps - steps))
        steps += taken
        if is_found:
            return Outcome(path[: level + 1].tolist(), False, steps)
    return Outcome([], level < 0, steps)


def _neighbours(table: Table) -> Words:
    """For each detector, itself and the later ones that share a fault with it."""
    fired, ends = table.fired, table.starts[table.faults + 1]
    neighbours = bit_matrix(fired, fired, table.detectors, table.detectors)
    places, gap = np.arange(len(fired)), 1
    while len(places := places[places + gap < ends[places]]):
        neighbours |= bit_matrix(fired[places], fired[places + gap], table.detectors, table.detectors)
        gap += 1
    return neighbours


def _sieves(prints: Words, size: int, pairs: int) -> tuple[Words, Indices]:
    """End to end, filters for the sums of 0, 1, 2, ... faults, and their starts. A full word passes all."""
    nothing = np.zeros(1, np.uint64)
    sums = [(1, nothing, nothing), (4 * len(prints), prints, nothing)] + [(pairs, prints, prints)] * bool(
        pairs
    )
    lengths = [1 << (entries // 4).bit_length() for entries, _, _ in sums]
    starts = np.cumsum([0, *lengths, *[1] * size])
    sieve = np.zeros(starts[-1], np.uint64)
    sieve[starts[len(sums)] :] = ~np.uint64(0)
    for members, (_, first, second) in enumerate(sums):
        mark_sums(sieve[starts[members] : starts[members + 1]], first, second, members == 2)
    return sieve, starts
