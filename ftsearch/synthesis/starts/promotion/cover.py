"""Weighted set cover: greedy, and the choice of a small part of the problem for the ILP."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ftsearch.synthesis.settings import Settings
from ftsearch.synthesis.starts.promotion.coverage import Bits, overlaps


@dataclass(frozen=True)
class Cover:
    chosen: list[int]
    """Columns, the most useful first."""
    optimal: bool
    """Whether no cheaper cover exists among the columns that the ILP was offered."""


def _greedy(
    caught: Bits, costs: NDArray[np.float64], rng: np.random.Generator, most: int = 0, runners_up: int = 0
) -> tuple[list[int], list[NDArray[np.int64]]]:
    """Cover what can be covered, or stop at `most` columns. Also gives each step's next best columns."""
    wanted = np.bitwise_or.reduce(caught)
    worth = (1 + rng.random(len(costs)) * 1e-6) / costs
    chosen: list[int] = []
    near_misses = []
    while wanted.any() and not 0 < most <= len(chosen):
        scores = overlaps(caught, wanted) * worth
        chosen.append(int(scores.argmax()))
        wanted &= ~caught[chosen[-1]]
        if runners_up:
            close = np.flatnonzero(scores >= scores[chosen[-1]] / 2)
            near_misses.append(close[np.argsort(-scores[close], kind="stable")])
    return chosen, near_misses


def _without_spares(caught: Bits, costs: NDArray[np.float64], chosen: list[int]) -> list[int]:
    """Drop, dearest first, the columns that later choices made needless."""
    everything = np.bitwise_or.reduce(caught[chosen])
    for column in sorted(chosen, key=lambda column: -costs[column]):
        rest = [other for other in chosen if other != column]
        if np.array_equal(np.bitwise_or.reduce(caught[rest]), everything):
            chosen = rest
    return chosen


def _pool(
    caught: Bits, start: list[int], near_misses: list[NDArray[np.int64]], size: int
) -> NDArray[np.int64]:
    """The greedy cover, then its steps' runners-up in turn, no two of which catch the same sets."""
    ranks = np.concatenate([np.arange(min(len(close), 8 * size)) for close in near_misses])
    offered = np.concatenate([close[: 8 * size] for close in near_misses])[np.argsort(ranks, kind="stable")]
    pool = {caught[column].tobytes(): column for column in start}
    for column in offered.tolist():
        if len(pool) >= size + len(start):
            break
        pool.setdefault(caught[column].tobytes(), column)
    return np.array(list(pool.values()))


def choose_cover(
    caught: Bits, costs: NDArray[np.float64], settings: Settings, rng: np.random.Generator
) -> Cover:
    """Columns that catch every set that any column catches."""
    if settings.cover == "greedy":
        chosen, _ = _greedy(caught, costs, rng, most=settings.per_round)
        return Cover(_without_spares(caught, costs, chosen), optimal=False)

    from ftsearch.synthesis.starts.promotion.ilp import cheapest_cover

    start, near_misses = _greedy(caught, costs, rng, runners_up=settings.ilp_columns)
    start = _without_spares(caught, costs, start)
    pool = _pool(caught, start, near_misses, settings.ilp_columns)
    matrix = np.unpackbits(caught[pool].view(np.uint8), axis=1).T.astype(bool)
    taken, optimal = cheapest_cover(matrix[matrix.any(1)], costs[pool], len(start), settings.node_limit)
    columns = pool[taken]
    order, _ = _greedy(caught[columns], costs[columns], rng, most=settings.per_round)
    return Cover(columns[order].tolist(), optimal)
