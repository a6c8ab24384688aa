"""Whether a syndrome belongs to an error of at most some weight.

A small table holds the lightest errors. Beyond it, some qubit of a violated check must be in the error: so
try each, until the table can answer. The answers are remembered. On two blocks the weight is that of the
heavier, in the table too.
"""

import functools
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.parities import is_short
from ftsearch.codes import gf2
from ftsearch.codes.counting import error_count
from ftsearch.codes.problem import Problem, Stabilizers
from ftsearch.jit import kernel, lowest_bit, popcount, subkernel
from ftsearch.synthesis.anneal.draft import HIDDEN_MASK, X
from ftsearch.synthesis.anneal.intrinsics import Record, index, scramble, set_word, signed, word_at
from ftsearch.synthesis.anneal.ledger import MAX_SYNDROME_WORDS, SCALE
from ftsearch.synthesis.anneal.work import QUBIT_WORK

TABLE_ERRORS = 150_000
TABLED_WEIGHT = 2
"""The table goes this far whatever its size, so that the smallest sets are judged by fingerprint alone."""
MEMO_BITS = 16
LOGICAL_BITS = 16
"""At most this many bits of a fingerprint are for the logical operators. The rest is the code syndrome."""
HEAVY = 15
"""A cell holds a key in its high bits, and weight + 1 in its low 4. Any other syndrome has this weight."""

_SYNDROME, _PLACE, _END, _ON_SECOND = range(4)


@subkernel
def tabled_weight(scale: Record, syndrome: int) -> int:
    key = scramble(syndrome & scale.mask)
    cell = signed(key >> np.uint64(scale.shift))
    while True:
        content = word_at(scale.table, cell)
        if content == 0:
            return HEAVY
        if (content ^ signed(key)) >> 4 == 0:
            return (content & 15) - 1
        cell += 1


@subkernel
def _branch(scale: Record, search: Record, level: int, syndrome: int, weight: int) -> bool:
    """Offer the qubits of the lightest violated row, unless too many are violated. False if none is."""
    row, flipped = -1, 0
    for word in range(scale.words - 1, -1, -1):
        bits = search.violated[level, word]
        flipped += popcount(bits) * (word < scale.check_words)
        row = 64 * word + lowest_bit(bits) if bits else row
    if row < 0:
        return False
    state = search.branches[level]
    state[_SYNDROME], state[_END] = syndrome, word_at(scale.row_starts, row + 1)
    state[_PLACE] = word_at(scale.row_starts, row + (flipped > weight * scale.most_flipped))
    return True


@subkernel
def _search(ledger: Record, scale: Record, syndrome: int, size: int, weight: int) -> bool:
    search, faults, level = ledger.search, ledger.faults, 0
    blocks = 1 + (scale.second_block > 0)
    search.branches[0, _ON_SECOND] = 0
    for word in range(scale.words):
        search.violated[0, word] = 0
        for place in range(size):
            search.violated[0, word] ^= faults.bits[search.picks[place] * faults.words + word]
    if not _branch(scale, search, 0, syndrome, blocks * weight):
        return True
    while level >= 0:
        state = search.branches[index(level)]
        if state[_PLACE] == state[_END]:
            level -= 1
            continue
        qubit = word_at(scale.row_qubits, state[_PLACE])
        state[_PLACE] += 1
        search.work += QUBIT_WORK
        rest, left = state[_SYNDROME] ^ word_at(scale.columns, qubit), blocks * weight - level - 1
        if blocks == 2:
            on_second = state[_ON_SECOND] + (qubit >= scale.second_block)
            least = min(weight - on_second, left - weight + on_second)
            if least < 0:
                continue
            tabled = tabled_weight(scale, rest)
            if tabled <= least:
                return True
            if left == 0 or left - least < min(tabled, scale.radius + 1):
                continue
            search.branches[index(level + 1), _ON_SECOND] = on_second
        elif left == scale.radius:
            if tabled_weight(scale, rest) != HEAVY:
                return True
            continue
        level += 1
        for word in range(scale.words):
            column = word_at(scale.bits, qubit * faults.words + word)
            search.violated[index(level), word] = search.violated[index(level - 1), word] ^ column
        if not _branch(scale, search, level, rest, left):
            return True
    return False


@subkernel
def is_within(ledger: Record, scale: Record, syndrome: int, size: int, weight: int) -> bool:
    """Whether the error of the first `size` picks, which has this syndrome, has at most this weight."""
    if weight <= scale.radius:
        return tabled_weight(scale, syndrome) <= weight
    key = scramble(signed(scramble(syndrome & scale.mask)) + weight)
    cell = signed(key >> np.uint64(64 - MEMO_BITS))
    content = word_at(scale.memo, cell)
    if (content ^ signed(key)) >> 1:
        # Most errors are lighter than they may be, and a shallow search costs little beside a deep one.
        tried = min(tabled_weight(scale, syndrome), scale.radius + 1)
        while scale.radius < tried <= weight and not _search(ledger, scale, syndrome, size, tried):
            tried += 1
        content = signed(key) & -2 | (tried <= weight)
        set_word(scale.memo, cell, content)
    return content & 1 == 1


@subkernel
def is_dangerous(ledger: Record, syndrome: int, size: int) -> bool:
    """Whether the first `size` picks, which are undetected, may not leave their syndrome."""
    rule = ledger.rule
    if is_within(ledger, rule.state, syndrome, size, size):
        return False
    return size != rule.lenient_size or is_within(ledger, rule.code, syndrome, size, size - 1)


@subkernel
def excess_of(ledger: Record, syndrome: int, size: int) -> int:
    """By how much the weight of a dangerous set's error exceeds its size. 0 stands for a single fault."""
    scale, weight = ledger.rule.state, size + 1
    if size <= TABLED_WEIGHT:
        weight = max(weight, tabled_weight(scale, syndrome))
    else:
        while weight <= ledger.rule.largest_danger and not is_within(ledger, scale, syndrome, size, weight):
            weight += 1
    return (min(weight, ledger.rule.largest_danger + 1) - size) * (size > 1)


@kernel
def _store(cells: NDArray[np.int64], shift: int, syndromes: NDArray[np.int64], weight: int) -> int:
    """Store those that are new, and count them."""
    added = 0
    for syndrome in syndromes:
        key = scramble(syndrome)
        cell = signed(key >> np.uint64(shift))
        while cells[cell] and (cells[cell] ^ signed(key)) >> 4:
            cell += 1
        if cells[cell] == 0:
            cells[cell] = signed(key) & -16 | weight + 1
            added += 1
    return added


@dataclass(frozen=True)
class Scale:
    """The arrays behind a SCALE record, which must outlive every copy of it."""

    record: Any
    arrays: dict[str, NDArray[np.int64]]
    heaviest: float
    """No syndrome needs a heavier error. Infinite if the table does not show that."""


def scale_for(
    problem: Problem, kind: int, weight: int, code_only: bool = False, tabled: bool = False
) -> Scale:
    """For errors of one type up to `weight`, modulo the state's stabilizers or by the code syndrome alone."""
    code, least = problem.whole_code, weight if tabled else TABLED_WEIGHT
    seeing, checks = (
        (problem.z_stabilizers, code.z_checks) if kind == X else (problem.x_stabilizers, code.x_checks)
    )
    fits = (it for it in range(weight + 1) if it <= least or problem.error_count(it) <= TABLE_ERRORS)
    return _scale(seeing, checks, code.n, problem.blocks, max(fits), code_only)


@functools.lru_cache(maxsize=12)
def _scale(
    seeing: Stabilizers, checks: tuple[int, ...], n: int, blocks: int, radius: int, code_only: bool
) -> Scale:
    columns, code_mask = _fingerprints(seeing, n)
    mask, rank = (code_mask, len(seeing.checks)) if code_only else (-1, len(seeing.rows))
    mask &= ~HIDDEN_MASK if is_short(seeing) else -1
    bound = min(error_count(n // blocks, radius) ** blocks, 2**rank)
    shift = 64 - (2 * bound).bit_length()
    # Probing never wraps round, so the table has room for every key past its end. Untouched pages are free.
    table = np.zeros(2 ** (64 - shift) + bound + 1, np.int64)
    levels = enumerate((_errors_by_weight if blocks == 1 else _errors_on_two_blocks)(columns & mask, radius))
    held = np.cumsum([_store(table, shift, level, weight) for weight, level in levels]).tolist()

    # Redundant checks are kept, as they may be the light ones. The logical operators begin a new word.
    rows = sorted({*checks} - {0}, key=lambda row: (row >> n // blocks > 0, row.bit_count(), row))
    if len(rows) + len(seeing.logicals) > 64 * (MAX_SYNDROME_WORDS - 2):
        rows = gf2.independent(rows)
    check_words = len(rows) // 64 + 1
    most_flipped = max(map(int.bit_count, gf2.transpose(rows, n)))
    rows += [0] * (64 * check_words - len(rows)) + list(seeing.logicals)
    words = (len(rows) + 63) // 64
    packed = b"".join(column.to_bytes(8 * words, "little") for column in gf2.transpose(rows, n))
    arrays = {
        "table": table,
        "memo": np.zeros(2**MEMO_BITS, np.int64),
        "columns": columns,
        "bits": np.frombuffer(packed, "<i8").astype(np.int64),
        "row_starts": np.cumsum([0, *map(int.bit_count, rows)]),
        "row_qubits": np.array([qubit for row in rows for qubit in gf2.support(row)], np.int64),
    }
    fields = {name: array.ctypes.data for name, array in arrays.items()}
    fields |= {"shift": shift, "radius": radius, "mask": mask, "most_flipped": most_flipped}
    fields["second_block"] = n // 2 * (blocks - 1)
    fields |= {"words": check_words if code_only else words, "check_words": check_words}
    scale = np.array(tuple(fields[name] for name in SCALE.names or ()), SCALE)
    return Scale(scale, arrays, held.index(2**rank) if 2**rank in held else math.inf)


def _fingerprints(seeing: Stabilizers, n: int) -> tuple[NDArray[np.int64], int]:
    """For an error on each qubit, and the mask of the code syndrome. A part that fits its bits is exact."""
    rng, low = random.Random(0), min(len(seeing.logicals), LOGICAL_BITS)
    columns = np.zeros(n, np.uint64)
    for rows, first, bits in ((seeing.logicals, 0, low), (seeing.checks, low, 64 - low)):
        for number, row in enumerate(rows):
            word = 1 << number if len(rows) <= bits else rng.getrandbits(bits)
            columns[gf2.support(row)] ^= np.uint64(word << first)
    return columns.view(np.int64), -1 << low


def _errors_by_weight(columns: NDArray[np.int64], t: int) -> list[NDArray[np.int64]]:
    """The syndromes of all errors of weight 0, 1, ... t."""
    levels = [np.zeros(1, np.int64)]
    below = np.ones(len(columns), np.int64)  # for each qubit, how many errors of the last level lie before it
    for _ in range(t):
        pieces = [levels[-1][:count] ^ column for count, column in zip(below, columns, strict=True)]
        levels.append(np.concatenate(pieces))
        below = np.cumsum(below) - below
    return levels


def _errors_on_two_blocks(columns: NDArray[np.int64], t: int) -> Iterator[NDArray[np.int64]]:
    """For each weight, the syndromes of all errors that are no heavier on either block."""
    first, second = (_errors_by_weight(half, t) for half in np.split(columns, 2))
    for levels in range(1, t + 2):
        yield np.bitwise_xor.outer(np.concatenate(first[:levels]), np.concatenate(second[:levels])).ravel()
