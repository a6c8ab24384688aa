"""Finding a smallest set of faults that fires no check and leaves a heavy error.

Weights are subadditive, so a smallest dangerous set has no undetected proper subset. It is one fault that
fires nothing, two faults with the same check word, or faults with distinct check words that cancel.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ftsearch.codes.problem import Criterion, Problem
from ftsearch.errors import InputError
from ftsearch.faults.cancelling import STEPS_PER_CALL, WordIndex, cancelling_sets, index_words
from ftsearch.faults.packing import Indices, Words, pack, words_for
from ftsearch.faults.signatures import Signatures
from ftsearch.faults.syndrome_sets import syndrome_sets, vacancy
from ftsearch.jit import kernel

MAX_STEPS = 10**11
"""The work allowed for one size of one fault type. A step takes a few nanoseconds."""
MAX_TABLE_BYTES = 1 << 29

_STEPS_PER_LOOKUP = 12


def smallest_dangerous_set(
    types: Sequence[Signatures], problem: Problem
) -> tuple[Signatures, list[int]] | None:
    """The type and the places (see `Flow.signatures`) of such a set, if there is one."""
    searches = [_Search(signatures, problem) for signatures in types]
    for size in range(1, problem.t + 1):
        searches = [search for search in searches if search.can_fail_from(size)]
        if not searches:
            break
        for search in searches:
            if places := search.dangerous_set(size):
                return search.signatures, places
    return None


class _Search:
    """The faults of one type, in groups of equal check word. Group 0 fires no check."""

    def __init__(self, signatures: Signatures, problem: Problem) -> None:
        self.signatures, self._problem = signatures, problem
        words, stabilizers = signatures.syndrome_words, signatures.stabilizers
        self._light = syndrome_sets(stabilizers.rows, problem.code.n, words)
        # The check word is in the high bits, so sorting forms the groups. Zero makes sure of a group 0.
        self._masks = [0, *sorted(signatures.flow.signatures)]
        packed = pack(self._masks, words + words_for(len(signatures.checks)))
        self._syndromes, checks = np.ascontiguousarray(packed[:, :words]), packed[:, words:]
        changes = np.flatnonzero((checks[1:] != checks[:-1]).any(axis=1)) + 1
        self._group_start = np.concatenate(([0], changes, [len(packed)]))
        self._check_words = checks[changes]
        self._steps: dict[int, int] = {}

    @cached_property
    def _index(self) -> WordIndex:
        return index_words(self._check_words)

    def can_fail_from(self, size: int) -> bool:
        """False when no set of this size or more is both irreducible and heavy."""
        return size <= len(self.signatures.checks) + 1 and not self._light.holds_every_syndrome(size - 1)

    def dangerous_set(self, size: int) -> list[int]:
        """The places of a dangerous set of this size, or none. All smaller sizes must have passed."""
        self._check_cost(size)
        tables = self._light.table(size), *self._correctable(size)
        picks = np.zeros(size, np.int64)
        spent = 0
        for sets, steps in self._undetected_groups(size):
            spent += steps
            row = 0
            while row < len(sets) and spent <= MAX_STEPS:
                found, row, lookups = _find_heavy(
                    sets,
                    row,
                    picks,
                    self._group_start,
                    self._syndromes,
                    *tables,
                    STEPS_PER_CALL // _STEPS_PER_LOOKUP,
                )
                if found:
                    faults = self._group_start[sets[row]] + picks
                    return [self.signatures.flow.signatures[self._masks[fault]] for fault in faults]
                spent += lookups * _STEPS_PER_LOOKUP
            if spent > MAX_STEPS:
                raise self._refusal(size, f"more than the limit of {MAX_STEPS:.0e} steps")
        self._steps[size] = spent
        return []

    def _undetected_groups(self, size: int) -> Iterator[tuple[Indices, int]]:
        if size == 1:
            yield np.zeros((1, 1), np.int64), 0
        elif size == 2:
            yield np.arange(1, len(self._check_words) + 1).repeat(2).reshape(-1, 2), 0
        else:
            for sets, steps in cancelling_sets(self._index, size):
                yield sets + 1, steps

    def _correctable(self, size: int) -> tuple[Words, Words]:
        """A set and a mask: a heavy error is dangerous if its masked syndrome is in the set."""
        problem, words = self._problem, self.signatures.syndrome_words
        if problem.criterion == Criterion.STRICT or size < problem.t:
            return self._light.table(0), np.zeros(words, np.uint64)
        checks = self.signatures.stabilizers.checks
        table = syndrome_sets(checks, problem.code.n, words).table(size - 1)
        return table, pack([(1 << len(checks)) - 1], words)[0]

    def _check_cost(self, size: int) -> None:
        if (memory := self._light.table_bytes(size)) > MAX_TABLE_BYTES:
            raise self._refusal(size, f"{memory >> 20:,} MB, and the limit is {MAX_TABLE_BYTES >> 20} MB")
        # From size 3 on, each further fault multiplies the work by about the same factor.
        if size > 4 and (steps := self._steps[size - 1] ** 2 // max(1, self._steps[size - 2])) > MAX_STEPS:
            raise self._refusal(size, f"about {steps:.1e} steps, and the limit is {MAX_STEPS:.0e}")

    def _refusal(self, size: int, cost: str) -> InputError:
        return InputError(
            f"t = {self._problem.t} is too large to verify: sets of {size} {self.signatures.fault} faults "
            f"would take {cost}. No set of up to {size - 1} faults is dangerous; use --t {size - 1}"
        )


@kernel
def _find_heavy(
    sets: Indices,
    row: int,
    picks: Indices,
    group_start: Indices,
    syndromes: Words,
    light: Words,
    correctable: Words,
    mask: Words,
    budget: int,
) -> tuple[bool, int, int]:
    """Try every pick of one fault from each group of each set, going on from `row` and `picks`.

    Returns (whether the pick where it stopped is dangerous, its row, picks tried).
    """
    width = len(mask)
    others, syndrome = np.empty(width, np.uint64), np.empty(width, np.uint64)
    tried = 0
    while row < len(sets) and tried < budget:
        for w in range(width):
            others[w] = 0
            for i in range(1, len(picks)):
                others[w] ^= syndromes[group_start[sets[row, i]] + picks[i], w]
        first, end = group_start[sets[row, 0]], group_start[sets[row, 0] + 1]
        tried += end - first
        for fault in range(first, end):
            for w in range(width):
                syndrome[w] = others[w] ^ syndromes[fault, w]
            if vacancy(light, syndrome) >= 0:
                for w in range(width):
                    syndrome[w] &= mask[w]
                if vacancy(correctable, syndrome) < 0:
                    picks[0] = fault - first
                    return True, row, tried
        for i in range(1, len(picks)):
            picks[i] += 1
            if group_start[sets[row, i]] + picks[i] < group_start[sets[row, i] + 1]:
                break
            picks[i] = 0
        else:
            row += 1
    return False, row, tried
