"""The leading term of a round's failures, for a decoder that takes the likeliest set of faults.

At order m it fails on a set of m faults whose detectors have a likelier explanation that flips other
observables. So the sets of m - 1 and of m faults are grouped by their detectors. If there are too many, only
the groups in a few buckets of a linear hash are listed, which gives an estimate with no bias.
"""

import math
from typing import NamedTuple

import numpy as np
import stim
from numpy.typing import NDArray

from ftsearch.circuits.flow import Pauli
from ftsearch.codes import gf2
from ftsearch.noise.coefficient import LeadingTerm
from ftsearch.noise.memory import Memory
from ftsearch.noise.timeline import Blame, Part
from ftsearch.rounds.model import Effect, errors_in

ROUNDS = 4
"""Of the memory. Few failing sets are spread over more."""
SMALL_P = 1e-9
MOST_SETS, MOST_HALVES = 200_000, 2_000_000
MOST_BUCKETS = 6
LEAST_GROUPS, ENOUGH_GROUPS = 25, 400
"""With failures. An estimate's relative error is a little over 1 / sqrt(groups)."""

_Source = tuple[str, int, float]
"""An error's tag, its fault and its chance."""


class _Sets(NamedTuple):
    """Sets of faults, each listed once. Detectors and observables are linear hashes."""

    detectors: NDArray[np.uint64]
    observables: NDArray[np.uint64]
    chance: NDArray[np.float64]
    first: NDArray[np.int64]
    last: NDArray[np.int64]
    members: NDArray[np.int64]


def round_term(
    memory: Memory, distance: int, code_distance: int, blame: Blame | None = None
) -> LeadingTerm | None:
    """X and Z failures together, for each round, or None if that is out of reach.

    The round must keep `distance`. Under a calibration the order is 0. If the memory is tagged, `blame` gains
    the part of the term that each rate causes, at the usual p.
    """
    noise = memory.noise
    p = noise.usual_p if noise.is_calibrated else SMALL_P
    sides = [_faults(memory.bulk(basis, ROUNDS, p), p) for basis in Pauli]
    for order in range((distance + 1) // 2, (code_distance + 1) // 2 + 1):
        by_faults, groups, is_exact = [], 0, True
        for faults, _ in sides:
            if not (found := _failing(faults, order)):
                return None
            by_faults.append(found[0] / order / ROUNDS)
            groups, is_exact = groups + found[1], is_exact and found[2]
        if not is_exact and groups < LEAST_GROUPS:
            return None
        if groups:
            for side, by_fault in zip(sides, by_faults, strict=True):
                if blame is not None:
                    _blame(*side, by_fault, noise.usual_p**order, blame)
            return LeadingTerm(float(sum(map(np.sum, by_faults))), 0 if noise.is_calibrated else order)
    return None


def _blame(
    faults: _Sets, sources: list[_Source], by_fault: NDArray[np.float64], scale: float, blame: Blame
) -> None:
    shares = (scale * by_fault / faults.chance).tolist()
    for tag, fault, chance in sources:
        if shares[fault]:
            blame[Part.of_tag(tag)] += shares[fault] * chance


def _faults(circuit: stim.Circuit, p: float) -> tuple[_Sets, list[_Source]]:
    """Errors that differ only in their tags are one fault."""
    model = circuit.detector_error_model(flatten_loops=True).flattened()
    numbers: dict[Effect, int] = {}
    sources = [
        (tag, numbers.setdefault(it, len(numbers)), chance / p) for tag, chance, it in errors_in(model)
    ]
    rng = np.random.default_rng(0)
    of_detectors, of_observables = (
        rng.integers(2**64, size=count, dtype=np.uint64)
        for count in (model.num_detectors, model.num_observables)
    )
    xor, faults = np.bitwise_xor.reduce, np.arange(len(numbers))
    return _Sets(
        np.array([xor(of_detectors[list(it.detectors)]) for it in numbers], np.uint64),
        np.array([xor(of_observables[gf2.support(it.observables)]) for it in numbers], np.uint64),
        np.bincount([it[1] for it in sources], [it[2] for it in sources]).astype(float),
        faults,
        faults,
        faults[:, None],
    ), sources


def _failing(faults: _Sets, order: int) -> tuple[NDArray[np.float64], int, bool] | None:
    """The summed chances of the failing sets with each fault, their groups, and whether all were listed."""
    count = len(faults.chance)
    if math.comb(count, (order + 1) // 2) > MOST_HALVES:
        return None
    nothing = np.zeros(1, np.uint64)
    tables = [
        _Sets(nothing, nothing, np.ones(1), np.array([count]), np.array([-1]), np.zeros((1, 0), np.int64)),
        faults,
    ]
    while len(tables) <= (order + 1) // 2:
        tables.append(_Join(tables[-1], faults, count, 0).bucket(0))
    bits = (math.comb(count, order) // MOST_SETS).bit_length()
    joins = [_Join(tables[it // 2], tables[(it + 1) // 2], count, bits) for it in (order - 1, order)]
    total, groups, taken = np.zeros(count), 0, 0
    while taken < min(2**bits, MOST_BUCKETS) and (groups < ENOUGH_GROUPS or bits <= 2):
        taken += 1
        smaller, sets = (join.bucket(taken % 2**bits) for join in joins)
        failing, found = _failing_among(smaller, sets)
        np.add.at(total, sets.members[failing], sets.chance[failing, None])
        groups += found
        if bits > 2 and 4 * groups * MOST_BUCKETS < LEAST_GROUPS * taken:
            break  # the other buckets would not hold enough
    return total * 2**bits / taken, groups, taken == 2**bits


class _Join:
    """The unions of a left set and a right set of later faults, by the low bits of their detectors."""

    def __init__(self, left: _Sets, right: _Sets, count: int, bits: int) -> None:
        self._right, self._mask, self._stride = right, np.uint64(2**bits - 1), count + 2
        # Looking up keys that are nearly in order is several times as fast.
        by_bucket = np.argsort(left.detectors & self._mask)
        self._left = _Sets._make(np.take(column, by_bucket, axis=0) for column in left)
        keys = (right.detectors & self._mask).astype(np.int64) * self._stride + right.first
        self._order = np.argsort(keys)
        self._keys = keys[self._order]

    def bucket(self, number: int) -> _Sets:
        left, right = self._left, self._right
        wanted = (left.detectors & self._mask ^ np.uint64(number)).astype(np.int64) * self._stride
        begins, ends = np.searchsorted(self._keys, [wanted + left.last + 1, wanted + self._stride])
        a = np.repeat(np.arange(len(begins)), ends - begins)
        b = self._order[np.arange(len(a)) + (ends - np.cumsum(ends - begins))[a]]
        return _Sets(
            left.detectors[a] ^ right.detectors[b],
            left.observables[a] ^ right.observables[b],
            left.chance[a] * right.chance[b],
            np.minimum(left.first[a], right.first[b]),
            np.maximum(left.last[a], right.last[b]),
            np.hstack([left.members.take(a, axis=0), right.members.take(b, axis=0)]),
        )


def _failing_among(smaller: _Sets, sets: _Sets) -> tuple[NDArray[np.int64], int]:
    """The places of the sets that fail, and how many groups hold them."""
    detectors, observables = (np.concatenate(it) for it in zip(smaller[:2], sets[:2], strict=True))
    chance = np.concatenate([np.full(len(smaller.chance), np.inf), sets.chance])
    order = np.argsort(detectors)
    detectors, observables, chance = detectors[order], observables[order], chance[order]
    is_first = np.append(True, detectors[1:] != detectors[:-1])[: len(order)]
    starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    is_likeliest = chance == np.maximum.reduceat(chance, starts)[group]
    # A tie goes by the hash, as the order within a group differs from one processor to another.
    decoded = np.maximum.reduceat(observables * is_likeliest, starts)
    fails = observables != decoded[group]
    failing = order[fails] - len(smaller.chance)
    return failing[failing >= 0], len(np.unique(group[fails]))
