"""The dangerous sets that a round must catch, as sets of segments."""

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.network import Network
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.anneal.chain import Chain
from ftsearch.synthesis.anneal.draft import X
from ftsearch.synthesis.settings import Settings

MOST_TARGETS = 8192
"""A round works on a sample of this size. The next round finds what it missed."""

NONE = -1
"""Pads a row of segments."""


def padded(blocks: list[NDArray[np.int64]]) -> NDArray[np.int64]:
    """Rows of several widths, as one table."""
    table = np.full((sum(map(len, blocks)), max((block.shape[1] for block in blocks), default=1)), NONE)
    start = 0
    for block in blocks:
        table[start : start + len(block), : block.shape[1]] = block
        start += len(block)
    return table


def _unions(chain: Chain, sets: list[NDArray[np.int64]], rng: np.random.Generator) -> list[NDArray[np.int64]]:
    """Dangerous sets joined with further undetected faults, since two faults can hide each other's flag."""
    singles = chain.undetected_faults(X)
    unions = []
    for part in sets:
        grown = part
        while len(grown) and len(singles) and grown.shape[1] < len(sets):
            total = len(grown) * len(singles)
            row, single = np.divmod(rng.choice(total, min(total, MOST_TARGETS), replace=False), len(singles))
            grown = np.unique(np.sort(np.column_stack([grown[row], singles[single]])), axis=0)
            grown = grown[(np.diff(grown) != 0).all(1)]
            unions.append(grown[chain.are_dangerous(X, grown)])
    return unions


def dangerous_sets(
    problem: Problem, network: Network, size: int, settings: Settings, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Undetected sets of up to `size` X faults that break the criterion: a row of segments each.

    A round's may lie in several repetitions. A check that they flip an odd number of times fires in one.
    """
    chain = Chain(problem, network, largest=(size, 0), strict_hooks=settings.strict_hooks)
    with_unions = settings.schedule == "one-step" and not problem.has_inputs
    irreducible = chain.dangers(X)
    if not any(map(len, irreducible)):
        return np.empty((0, size), np.int64)
    faults = padded(irreducible + (_unions(chain, irreducible, rng) if with_unions else []))

    # The chain names a fault once. It can strike on every segment with the same signature.
    by_segment = chain.faults_by_segment(X)
    counts, flat = (
        np.append(np.bincount(by_segment), 1),
        np.append(np.argsort(by_segment, kind="stable"), NONE),
    )
    starts = np.cumsum(counts) - counts

    variants = counts[faults].prod(1)
    ends = np.cumsum(variants)
    drawn = rng.choice(ends[-1], min(ends[-1], MOST_TARGETS), replace=False)
    rows = np.searchsorted(ends, drawn, side="right")
    rest = ends[rows] - 1 - drawn
    sets = np.empty((len(rows), faults.shape[1]), np.int64)
    for column, fault in enumerate(faults[rows].T):
        rest, twin = np.divmod(rest, counts[fault])
        sets[:, column] = flat[starts[fault] + twin]
    return sets
