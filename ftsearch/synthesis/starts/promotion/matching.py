"""Gauge operators by matching values: equal ones give weight 2, and meeting in the middle gives more."""

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.network import Network
from ftsearch.synthesis.starts.promotion.segments import classes, values

MOST_PER_WEIGHT = 12000
MOST_VARIANTS = 24
"""On average, how many ways of placing one relation among values on segments are drawn."""


def _fingerprints(marks: list[int], rng: np.random.Generator) -> NDArray[np.int64]:
    """A random linear image of each mark in one word."""
    size = (max(marks).bit_length() + 7) // 8
    packed = np.frombuffer(b"".join(mark.to_bytes(size, "little") for mark in marks), np.uint8)
    bits = np.unpackbits(packed.reshape(len(marks), size), axis=1)
    return np.bitwise_xor.reduce(bits * rng.integers(2**63, size=8 * size), axis=1)


def _pairs_within_runs(keys: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.int64]:
    """A sample of the pairs of positions that hold the same key."""
    order = np.argsort(keys, kind="stable")
    partners: NDArray[np.int64] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    ends = np.cumsum(partners)
    total = int(partners.sum())
    drawn = rng.choice(total, min(total, MOST_PER_WEIGHT), replace=False)
    later = np.searchsorted(ends, drawn, side="right")
    return np.column_stack([order[later], order[later - (ends[later] - drawn)]])


def _distinct(relations: NDArray[np.int64]) -> NDArray[np.int64]:
    relations = np.sort(relations)
    return unique_rows(relations[(np.diff(relations) != 0).all(1)])


def unique_rows(rows: NDArray[np.int64]) -> NDArray[np.int64]:
    """Like np.unique on axis 0 but by hash, which is many times faster."""
    weights = np.random.default_rng(0).integers(2**63, size=rows.shape[1])
    return rows[np.unique(rows @ weights, return_index=True)[1]]


def _joined(left: NDArray[np.int64], right: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.int64]:
    """Sums of two relations that share one value, which cancels."""
    left, right = rng.permuted(left, axis=1), rng.permuted(right, axis=1)
    first, second = np.sort(_pairs_within_runs(np.concatenate([left[:, 0], right[:, 0]]), rng)).T
    across = (first < len(left)) & (second >= len(left))
    return _distinct(np.hstack([left[first[across], 1:], right[second[across] - len(left), 1:]]))


def _relations(prints: NDArray[np.int64], cap: int, rng: np.random.Generator) -> list[NDArray[np.int64]]:
    """For each weight from 3 to the cap, sets of distinct values that sum to zero."""
    pairs = np.column_stack(np.triu_indices(len(prints), 1))
    sums = prints[pairs[:, 0]] ^ prints[pairs[:, 1]]
    order = np.argsort(prints)
    third = order[np.searchsorted(prints[order], sums) % len(prints)]
    found = {3: _distinct(np.column_stack([pairs, third])[prints[third] == sums])}
    if cap >= 4:
        found[4] = _distinct(pairs[_pairs_within_runs(sums, rng)].reshape(-1, 4))
    for weight in range(5, cap + 1):
        found[weight] = _joined(found[weight - 1], found[3], rng)
    return [found[weight] for weight in range(3, cap + 1)]


def matched_operators(network: Network, cap: int, rng: np.random.Generator) -> list[NDArray[np.int64]]:
    """Gauge operators of weight 2 to `cap`: for each weight, a row of segments each."""
    members = classes(values(network))
    if not members:
        return []
    counts = np.array([len(segments) for segments in members.values()])
    starts, flat = np.cumsum(counts) - counts, np.concatenate(list(members.values()))
    operators = [flat[_pairs_within_runs(np.repeat(np.arange(len(counts)), counts), rng)]]
    for relations in _relations(_fingerprints(list(members), rng), cap, rng):
        if len(relations):
            drawn = rng.permutation(MOST_VARIANTS * len(relations))[:MOST_PER_WEIGHT] % len(relations)
            sizes = counts[relations[drawn]]
            # A value's first and last segments enclose the most, so they are drawn more often.
            twin = np.clip(rng.integers(-1, sizes + 1), 0, sizes - 1)
            operators.append(unique_rows(flat[starts[relations[drawn]] + twin]))
    return operators
