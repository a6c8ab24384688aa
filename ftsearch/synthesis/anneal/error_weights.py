"""Which syndromes a few faults may leave: a hash table of the light ones, for one fault type."""

import functools
import random
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ftsearch.codes import gf2
from ftsearch.codes.problem import Criterion, Problem, Stabilizers
from ftsearch.jit import kernel, subkernel
from ftsearch.synthesis.anneal.draft import X
from ftsearch.synthesis.anneal.intrinsics import Record, scramble, signed, word_at

# A syndrome is one word. A part with more stabilizers than bits is a random linear fingerprint.
CODE_BITS, LOGICAL_BITS = 40, 17
CODE_MASK = 2**CODE_BITS - 1
CORRECTABLE = 1 << CODE_BITS + LOGICAL_BITS
"""Tags the key of a code syndrome that the next round of correction would act on."""

HEAVY = 15
"""A cell holds key << 4 | weight + 1. This is the weight of a syndrome that is in no cell."""


@dataclass(frozen=True)
class WeightTable:
    columns: NDArray[np.int64]
    """The syndrome of an error on each data qubit."""
    cells: NDArray[np.int64]
    shift: int
    largest_danger: int
    """No larger irreducible set can be dangerous."""
    lenient_size: int
    """The size at which an error may be left to post-selection, or 0."""


@subkernel
def weight_in(address: int, shift: int, key: int) -> int:
    cell = signed(scramble(key) >> np.uint64(shift))
    while True:
        content = word_at(address, cell)
        if content >> 4 == key and content:
            return (content & 15) - 1
        if content == 0:
            return HEAVY
        cell += 1


@subkernel
def is_dangerous(ledger: Record, syndrome: int, size: int) -> bool:
    """Whether `size` undetected faults may not leave this syndrome."""
    address, shift = ledger.rule.light_address, ledger.rule.light_shift
    if (
        size == ledger.rule.lenient_size
        and weight_in(address, shift, syndrome & CODE_MASK | CORRECTABLE) == HEAVY
    ):
        return False
    return weight_in(address, shift, syndrome) > size


@kernel
def judge_syndromes(ledgers: NDArray[np.void], syndromes: NDArray[np.int64], size: int) -> NDArray[np.bool_]:
    dangerous = np.empty(len(syndromes), np.bool_)
    for index in range(len(syndromes)):
        dangerous[index] = is_dangerous(ledgers[0], syndromes[index], size)
    return dangerous


@kernel
def _store(cells: NDArray[np.int64], shift: int, keys: NDArray[np.int64], weight: int) -> int:
    """Store the keys that are new, and count them."""
    added = 0
    for key in keys:
        cell = signed(scramble(key) >> np.uint64(shift))
        while cells[cell] and cells[cell] >> 4 != key:
            cell += 1
        if cells[cell] == 0:
            cells[cell] = key << 4 | weight + 1
            added += 1
    return added


def _words(count: int, bits: int, rng: random.Random) -> list[int]:
    return [1 << index if count <= bits else rng.getrandbits(bits) for index in range(count)]


def _errors_by_weight(columns: NDArray[np.int64], t: int) -> list[NDArray[np.int64]]:
    """The syndromes of all errors of weight 0, 1, ... t."""
    levels = [np.zeros(1, np.int64)]
    below = np.ones(len(columns), np.int64)  # for each qubit, how many errors of the last level lie before it
    for _ in range(t):
        pieces = [levels[-1][:count] ^ column for count, column in zip(below, columns, strict=True)]
        levels.append(np.concatenate(pieces))
        below = np.cumsum(below) - below
    return levels


def weight_table(problem: Problem, kind: int) -> WeightTable:
    lenient = problem.criterion is Criterion.POSTSELECT
    return _tabulate(seeing_stabilizers(problem, kind), problem.code.n, problem.t, problem.t * lenient)


def correctable_syndromes(problem: Problem, kind: int, radius: int) -> WeightTable:
    """A look-up decoder's table, with every code syndrome in it tagged."""
    return _tabulate(seeing_stabilizers(problem, kind), problem.code.n, radius, radius + 1)


def seeing_stabilizers(problem: Problem, kind: int) -> Stabilizers:
    return problem.z_stabilizers if kind == X else problem.x_stabilizers


@functools.lru_cache(maxsize=8)
def _tabulate(seeing: Stabilizers, n: int, t: int, tagged: int) -> WeightTable:
    """Errors of weight up to t. Those of weight below `tagged` are CORRECTABLE."""
    rng = random.Random(0)
    words = _words(len(seeing.checks), CODE_BITS, rng)
    words += [word << CODE_BITS for word in _words(len(seeing.logicals), LOGICAL_BITS, rng)]
    columns = np.zeros(n, np.int64)
    for word, row in zip(words, seeing.rows, strict=True):
        columns[gf2.support(row)] ^= word

    levels = _errors_by_weight(columns, t)
    bound = min(sum(map(len, levels)), 2 ** len(words)) + sum(map(len, levels[:tagged]))
    bits = (2 * bound).bit_length()
    # Probing never wraps round, so the table has room for every key past its end. Untouched pages are free.
    cells = np.zeros(2**bits + bound + 1, np.int64)
    light = largest_danger = 0
    for weight, level in enumerate(levels):
        light += _store(cells, 64 - bits, level, weight)
        if weight < tagged:
            _store(cells, 64 - bits, level & CODE_MASK | CORRECTABLE, weight)
        always_discarded = weight == tagged and not seeing.logicals
        if light < 2 ** len(words) and not always_discarded:
            largest_danger = weight
    return WeightTable(columns, cells, 64 - bits, largest_danger, tagged)
