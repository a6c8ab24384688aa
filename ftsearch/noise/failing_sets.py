"""Summing the probabilities of the fault sets that pass every check and fool the decoder."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsearch.faults.packing import Indices, Words, pack
from ftsearch.jit import kernel, lowest_bit, subkernel
from ftsearch.noise.fault_classes import Classes
from ftsearch.noise.table import Table, empty_table, home_slot, slot_of

SYNDROME, LOGICAL, PREPARED, CHECKS = range(4)
"""The 64-bit words of a signature. The lightest error with syndrome PREPARED is added to LOGICAL."""

_STEPS_PER_CALL = 1 << 24
_SCRATCH = 1 << 15

Floats = NDArray[np.float64]


class FaultIndex(NamedTuple):
    """Distinct signatures by falling check word, so that equal words adjoin and the unseen come last."""

    words: Words
    group_keys: Words
    group_starts: Indices
    """With `group_keys`, a hash map from a check word to the first fault that has it."""
    holders: Indices
    """The faults that fire check bit b are holders[bit_start[b]:bit_start[b + 1]]."""
    bit_start: Indices


class Companions(NamedTuple):
    """Fault f also fires the other basis's checks words[i] with probabilities[i], from i = start[f] on."""

    words: Words
    probabilities: Floats
    start: Indices
    reach: Words
    """The union of each fault's words."""


class _Scratch(NamedTuple):
    words: Words
    probabilities: Floats
    heads: Indices
    links: Indices


class FailingSets:
    """The failing sets of one list of faults, within a budget of steps that all sizes share.

    A set fails if the decoder corrects it wrongly or, with `heralded`, if the decoder gives up on it.
    """

    def __init__(self, classes: Classes, table: Table, budget: int, heralded: bool = False) -> None:
        self._signatures = signatures = sorted(classes, reverse=True)
        words = pack(signatures, 4)
        bits, holders = np.nonzero(words[:, CHECKS] >> np.arange(64, dtype=np.uint64)[:, None] & np.uint64(1))
        keys = empty_table(len(words)).syndromes
        self._index = FaultIndex(
            words, keys, np.full(len(keys), -1), holders.copy(), np.searchsorted(bits, np.arange(65))
        )
        _fill_groups(words, keys, self._index.group_starts)
        companions = np.array([word for each in signatures for word in classes[each]], np.uint64)
        start = np.cumsum([0, *(len(classes[each]) for each in signatures)])
        self._companions = Companions(
            companions,
            np.array([share for each in signatures for share in classes[each].values()], np.float64),
            start,
            np.bitwise_or.reduceat(companions, start[:-1]),
        )
        self._scratch = _Scratch(
            np.empty(_SCRATCH, np.uint64), np.empty(_SCRATCH), np.full(_SCRATCH, -1), np.full(_SCRATCH, -1)
        )
        self._table, self._budget, self._heralded = table, budget, heralded
        self._steps: Counter[int] = Counter()
        self._blame = np.zeros(len(signatures))

    def blame(self) -> dict[int, float]:
        """For each signature, the summed probability of the failing sets so far that hold it."""
        return dict(zip(self._signatures, self._blame.tolist(), strict=True))

    def total(self, size: int) -> float | None:
        """The probability, in units of p^size, or None if the budget will not do. No smaller set may fail."""
        # From size 2 on, each further fault multiplies the work by about the same factor.
        if size > 3 and self._steps[size - 1] ** 2 > 2 * self._budget * self._steps[size - 2] > 0:
            return None
        total, root = 0.0, 0
        while root < len(self._index.words):
            blame = np.zeros_like(self._blame)
            part, next_root, steps = _walk(
                self._index,
                self._companions,
                self._table,
                self._scratch,
                self._heralded,
                size,
                root,
                self._budget,
                _STEPS_PER_CALL,
                blame,
            )
            if steps < 0:
                self._scratch = _Scratch(*(np.tile(array, 8) for array in self._scratch))  # type: ignore[arg-type]
                continue
            self._budget -= steps
            self._steps[size] += steps
            if self._budget < 0:
                return None
            total, root = total + part, next_root
            self._blame += blame
        return total


@kernel
def _fill_groups(words: Words, keys: Words, starts: Indices) -> None:
    for fault in range(len(words) - 1, -1, -1):
        slot = slot_of(keys, starts, words[fault, CHECKS])
        keys[slot], starts[slot] = words[fault, CHECKS], fault


@kernel
def _walk(
    index: FaultIndex,
    companions: Companions,
    table: Table,
    scratch: _Scratch,
    heralded: bool,
    size: int,
    root: int,
    budget: int,
    pause: int,
    blame: Floats,
) -> tuple[float, int, int]:
    """Sum over the sets whose first fault is `root` or later, for about `pause` steps.

    While a check is fired, the next fault must be one that cancels it, so a set grows by one irreducible
    part after another. Returns (sum, next root, steps), with steps = -1 if the scratch space is too small.
    """
    words, group_keys, group_starts, holders, bit_start = index
    syndromes, logicals, weights = table
    count, last = len(words), size - 1
    sums = np.zeros((size, 4), np.uint64)
    chosen, begin = np.zeros(size, np.int64), np.zeros(size, np.int64)
    cursor, end = np.zeros(size, np.int64), np.zeros(size, np.int64)
    # Faults below a level's floor, and those barred by a level above it, have had their turn.
    floor, barred = np.zeros(size, np.int64), np.zeros(count, np.int64)
    cursor[0], end[0] = root, count
    total, steps, level = 0.0, 0, 0
    while level >= 0 and steps <= budget:
        fired = sums[level, CHECKS]
        if level == last:
            first = group_starts[slot_of(group_keys, group_starts, fired)]
            for fault in range(max(first, floor[level]) if first >= 0 else count, count):
                if words[fault, CHECKS] != fired:
                    break
                steps += 1
                slot = slot_of(syndromes, weights, sums[level, SYNDROME] ^ words[fault, SYNDROME])
                if barred[fault] or (weights[slot] < 0) != heralded:
                    continue
                left = slot_of(syndromes, weights, sums[level, PREPARED] ^ words[fault, PREPARED])
                flipped = sums[level, LOGICAL] ^ words[fault, LOGICAL] ^ logicals[left]
                if heralded or (weights[left] >= 0 and flipped != logicals[slot]):
                    chosen[level] = fault
                    probability, work = _unseen_probability(companions, chosen, scratch)
                    if work < 0:
                        return 0.0, root, -1
                    total += probability
                    for member in chosen:
                        blame[member] += probability
                    steps += work
            level -= 1
            continue
        if cursor[level] == end[level]:
            if fired:
                for place in range(begin[level], end[level]):
                    if barred[holders[place]] == level:
                        barred[holders[place]] = 0
            level -= 1
            continue
        if level == 0 and steps > pause:
            return total, cursor[0], steps
        fault = holders[cursor[level]] if fired else cursor[level]
        cursor[level] += 1
        if barred[fault] or fault < floor[level]:
            continue
        steps += 3
        chosen[level] = fault
        if fired:
            barred[fault] = level
        floor[level + 1] = floor[level] if fired else fault + 1
        for word in range(4):
            sums[level + 1, word] = sums[level, word] ^ words[fault, word]
        level += 1
        if level < last:
            cursor[level], end[level] = floor[level], count
            rest, fewest = sums[level, CHECKS], count + 1
            while rest:
                bit = lowest_bit(rest)
                if bit_start[bit + 1] - bit_start[bit] < fewest:
                    fewest = bit_start[bit + 1] - bit_start[bit]
                    cursor[level], end[level] = bit_start[bit], bit_start[bit + 1]
                rest &= rest - np.uint64(1)
            begin[level] = cursor[level]
    return total, count, steps


@subkernel
def _unseen_probability(companions: Companions, chosen: Indices, scratch: _Scratch) -> tuple[float, int]:
    """The probability of these faults with companions that cancel, by meeting in the middle, and the work."""
    words, probabilities, start, reach = companions
    sums, products, heads, links = scratch
    once = twice = np.uint64(0)
    for fault in chosen:
        twice |= once & reach[fault]
        once |= reach[fault]

    # Multiply out each half in turn. A half's finished terms are sums[low:high].
    low = high = first_low = first_high = 0
    for half in range(2):
        first_low, first_high, low = low, high, high
        sums[low], products[low] = 0, 1.0
        high = low + 1
        for place in range(half, len(chosen), 2):
            fault, filled = chosen[place], high
            if filled + (high - low) * (start[fault + 1] - start[fault]) >= len(sums):
                return 0.0, -1
            for option in range(start[fault], start[fault + 1]):
                if not words[option] & ~twice:
                    for term in range(low, high):
                        sums[filled] = sums[term] ^ words[option]
                        products[filled] = products[term] * probabilities[option]
                        filled += 1
            low, high = high, filled

    slots = 16
    while slots < min(4 * (high - low), len(heads)):
        slots *= 2
    for term in range(low, high):
        slot = home_slot(sums[term], slots)
        links[term], heads[slot] = heads[slot], term
    total = 0.0
    for term in range(first_low, first_high):
        match = heads[home_slot(sums[term], slots)]
        while match >= 0:
            if sums[match] == sums[term]:
                total += products[term] * products[match]
            match = links[match]
    for slot in range(slots):
        heads[slot] = -1
    return total, 16 + high
