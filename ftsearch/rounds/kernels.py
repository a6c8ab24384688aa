"""The compiled loops of `enumeration`."""

import numpy as np

from ftsearch.faults.packing import Indices, Words
from ftsearch.jit import kernel, lowest_bit, subkernel

PICK_STEPS = 48
"""What it costs to pick a fault, where to pass one over costs 1."""


@subkernel
def _sieve_bits(fingerprint: np.uint64) -> np.uint64:
    """Its high bits choose three bits of a word, and its low bits choose the word."""
    one, low = np.uint64(1), np.uint64(63)
    bits = one << (fingerprint >> np.uint64(58)) | one << (fingerprint >> np.uint64(52) & low)
    return bits | one << (fingerprint >> np.uint64(46) & low)


@kernel
def mark_sums(sieve: Words, prints: Words, others: Words, is_triangle: bool) -> None:
    """Put each print plus each of `others`, or each earlier one, into a Bloom filter of 2^k words."""
    mask = np.uint64(len(sieve) - 1)
    for i in range(len(prints)):
        for j in range(i if is_triangle else len(others)):
            total = prints[i] ^ others[j]
            sieve[total & mask] |= _sieve_bits(total)


@subkernel
def _toggle(syndrome: Words, fired: Indices, start: int, stop: int) -> None:
    for place in range(start, stop):
        syndrome[fired[place] >> 6] ^= np.uint64(1) << np.uint64(fired[place] & 63)


@kernel
def advance(
    graph: tuple[Indices, Indices, Indices, Indices, Words, Words, Words],
    sieves: tuple[Words, Indices],
    state: tuple[Indices, Indices, Indices, Words, Indices, Indices, Indices, Words],
    level: int,
    most_steps: int,
) -> tuple[int, int, bool]:
    """Go on with a depth-first search. Gives the new level, -1 at the end; the steps; and if a set is found.

    Each level picks a fault that fires the firing detector with the fewest faults left. A fault that has
    been tried stays barred until its level is left, so no set is met twice. `enumeration` names the arrays.
    """
    fired_starts, fired, firing_starts, firing, firing_prints, flips, neighbours = graph
    sieve, sieve_starts = sieves
    path, cursors, stops, sums, barred_at, barred, unbarred, syndrome = state
    size, words, steps = len(path), len(syndrome), 0
    uncovered = np.empty(words, np.uint64)
    while level >= 0 and steps < most_steps:
        left = size - level - 1
        offset = np.uint64(sieve_starts[left])
        mask = np.uint64(sieve_starts[left + 1] - sieve_starts[left] - 1)
        place, stop, so_far = cursors[level], stops[level], sums[level]
        while place < stop:
            rest = so_far ^ firing_prints[np.uint64(place)]
            bits = _sieve_bits(rest)
            if sieve[offset + (rest & mask)] & bits == bits and barred_at[firing[place]] < 0:
                break
            place += 1
        steps += place - cursors[level]

        if place == stop:
            # barred[0] counts the entries after it.
            while barred[0] and barred_at[barred[barred[0]]] == level:
                fault = barred[barred[0]]
                barred[0] -= 1
                barred_at[fault] = -1
                for at in range(fired_starts[fault], fired_starts[fault + 1]):
                    unbarred[fired[at]] += 1
            level -= 1
            if level >= 0:
                _toggle(syndrome, fired, fired_starts[path[level]], fired_starts[path[level] + 1])
            continue

        steps += PICK_STEPS + 2 * words
        fault = path[level] = firing[place]
        cursors[level] = place + 1
        barred[0] += 1
        barred[barred[0]] = fault
        barred_at[fault] = level
        for at in range(fired_starts[fault], fired_starts[fault + 1]):
            unbarred[fired[at]] -= 1
        _toggle(syndrome, fired, fired_starts[fault], fired_starts[fault + 1])

        # Firing detectors that share no fault need one each.
        needed = 0
        for w in range(words):
            uncovered[w] = syndrome[w]
        for w in range(words):
            while uncovered[w] and needed <= left:
                detector = 64 * w + lowest_bit(uncovered[w])
                needed += 1
                for v in range(w, words):
                    uncovered[v] &= ~neighbours[detector, v]

        if not needed:
            for w in range(flips.shape[1]):
                flipped = np.uint64(0)
                for member in range(level + 1):
                    flipped ^= flips[path[member], w]
                if flipped:
                    return level, steps, True
        elif needed <= left:
            rarest, fewest = 0, len(barred)
            for w in range(words):
                word = syndrome[w]
                while word:
                    detector = 64 * w + lowest_bit(word)
                    word &= word - np.uint64(1)
                    if unbarred[detector] < fewest:
                        rarest, fewest = detector, unbarred[detector]
            if fewest:
                level += 1
                sums[level] = so_far ^ firing_prints[place]
                cursors[level], stops[level] = firing_starts[rarest], firing_starts[rarest + 1]
                continue
        _toggle(syndrome, fired, fired_starts[fault], fired_starts[fault + 1])
    return level, steps, False
