"""Finding a smallest set of faults that fires no check and leaves a heavy error.

Weights are subadditive, so a smallest dangerous set has no undetected proper subset. It is one fault that
fires nothing, two faults with the same check word, or faults with distinct check words that cancel.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ftsearch.codes.problem import Criterion, Problem
from ftsearch.errors import InputError
from ftsearch.faults.cancelling import STEPS_PER_CALL, WordIndex, cancelling_sets, index_words
from ftsearch.faults.heavy_picks import Groups, Memory, Weigher, harmful_by_search, harmful_by_table
from ftsearch.faults.light_errors import FOUND, GAVE_UP, branches, light_errors
from ftsearch.faults.packing import Indices, Words, pack, words_for
from ftsearch.faults.signatures import Signatures
from ftsearch.faults.sparse_checks import sparse_basis
from ftsearch.faults.two_blocks import blocks_of, harmful_on_two_blocks

MAX_STEPS = 10**11
"""The work allowed for one size of one fault type. A step takes a few nanoseconds."""
MAX_BRANCHES = 10**8
"""The work allowed for the weight of one error: a few seconds, in which Ctrl-C is not heard."""

_REMEMBERED_STABILIZERS = 64
_REMEMBERED_SYNDROMES = 1 << 18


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


def _no_syndromes(words: int) -> Words:
    return np.zeros((_REMEMBERED_SYNDROMES, words), np.uint64)


class _Search:
    """The faults of one type, in groups of equal check word. Group 0 fires no check."""

    def __init__(self, signatures: Signatures, problem: Problem) -> None:
        self.signatures, self._problem = signatures, problem
        words, stabilizers = signatures.syndrome_words, signatures.stabilizers
        self._light = light_errors(stabilizers.rows, problem.n, words)
        # The check word is in the high bits, so sorting forms the groups. Zero makes sure of a group 0.
        self._masks = [0, *sorted(signatures.flow.signatures)]
        packed = pack(self._masks, words + words_for(len(signatures.checks)))
        syndromes, checks = np.ascontiguousarray(packed[:, :words]), packed[:, words:]
        changes = np.flatnonzero((checks[1:] != checks[:-1]).any(axis=1)) + 1
        self._groups = Groups(np.concatenate(([0], changes, [len(packed)])), syndromes)
        self._check_words = checks[changes]
        self._steps: dict[int, int] = {}

    @cached_property
    def _sparse_index(self) -> WordIndex:
        return index_words(sparse_basis(self._check_words))

    @cached_property
    def _groups_with_errors(self) -> Groups:
        errors = {0: 0, **self.signatures.errors()}
        packed = pack(map(errors.__getitem__, self._masks), words_for(self._problem.n))
        return Groups(self._groups.start, np.hstack([self._groups.effects, packed]))

    def can_fail_from(self, size: int) -> bool:
        """False when no set of this size or more is both irreducible and heavy."""
        return size <= len(self.signatures.checks) + 1 and not self._light.surely_cover(size)

    def dangerous_set(self, size: int) -> list[int]:
        """The places of a dangerous set of this size, or none. All smaller sizes must have passed."""
        self._check_cost(size)
        find_harmful, tools = self._judge(size)
        picks = np.zeros(size, np.int64)
        spent = 0
        for sets, steps in self._undetected_groups(size):
            spent += steps
            row = 0
            while row < len(sets) and spent <= MAX_STEPS:
                answer, row, steps = find_harmful(sets, row, picks, STEPS_PER_CALL, *tools)
                if answer == FOUND:
                    faults = self._groups.start[sets[row]] + picks
                    return [self.signatures.flow.signatures[self._masks[fault]] for fault in faults]
                if answer == GAVE_UP:
                    raise self._refusal(size, f"more than {MAX_BRANCHES:.0e} branches to weigh one error")
                spent += steps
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
            # Thinning the checks costs about as much as listing the sets of three.
            index = self._sparse_index if self._problem.t > 3 else index_words(self._check_words)
            for sets, steps in cancelling_sets(index, size):
                yield sets + 1, steps

    def _judge(self, size: int) -> tuple[Callable[..., tuple[int, int, int]], tuple[object, ...]]:
        """The kernel that judges picks of this size, and its last arguments."""
        problem, words = self._problem, self.signatures.syndrome_words
        if problem.blocks == 2:
            blocks = blocks_of(self.signatures.stabilizers.rows, problem.n, words, size)
            room = branches(blocks.graph, 2 * size)
            return harmful_on_two_blocks, (
                self._groups_with_errors,
                blocks,
                _no_syndromes(words),
                room,
                MAX_BRANCHES,
            )

        # Under the strict criterion the mask is empty, and so every heavy error is harmful.
        code, lighter, mask = self._light, 0, np.zeros(words, np.uint64)
        if problem.criterion == Criterion.POSTSELECT and size == problem.t:
            checks = self.signatures.stabilizers.checks
            code, lighter = light_errors(checks, problem.n, words), size - 1
            mask = pack([(1 << len(checks)) - 1], words)[0]
        table, code_table = self._light.table(size), code.table(lighter)
        if (table.radius, code_table.radius) == (size, lighter):
            return harmful_by_table, (self._groups, table.syndromes, code_table.syndromes, mask)

        weighers = Weigher(self._light.graph, table, size), Weigher(code.graph, code_table, lighter)
        room = branches(self._light.graph, size)
        memory = Memory(np.zeros((_REMEMBERED_STABILIZERS, len(room.error)), np.uint64), _no_syndromes(words))
        return harmful_by_search, (self._groups_with_errors, *weighers, mask, memory, room, MAX_BRANCHES)

    def _check_cost(self, size: int) -> None:
        # From size 3 on, each further fault multiplies the work by about the same factor.
        if size > 4 and (steps := self._steps[size - 1] ** 2 // max(1, self._steps[size - 2])) > MAX_STEPS:
            raise self._refusal(size, f"about {steps:.1e} steps, and the limit is {MAX_STEPS:.0e}")

    def _refusal(self, size: int, cost: str) -> InputError:
        return InputError(
            f"t = {self._problem.t} is too large to verify: sets of {size} {self.signatures.fault} faults "
            f"would take {cost}. No set of up to {size - 1} faults is dangerous; use --t {size - 1}"
        )
