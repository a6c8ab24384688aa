"""The shallowest gadget: a tree of CNOTs fans a qubit out, and another tree gathers the wires again.

Both are balanced, and numbered as a heap: node i has the children 2i and 2i + 1, and the last `width` nodes
are the leaves. A search pairs the leaves of the two so that the cat is fault tolerant.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ftsearch.errors import SynthesisError
from ftsearch.synthesis.starts.construction.graph_search import Numbers, count_flaws
from ftsearch.synthesis.starts.construction.graphs import cut_that_matters

MOVES_PER_WIRE = 60
TEMPERATURE = 0.3


class Trees(NamedTuple):
    legs: tuple[int, ...]
    """On each wire: one or two."""
    gathered: tuple[int, ...]
    """The wire at each leaf of the second tree. In the first, they stand in order."""

    @property
    def width(self) -> int:
        return len(self.legs)

    @property
    def opening(self) -> list[tuple[int, int]]:
        return _forks(tuple(range(self.width)))

    @property
    def closing(self) -> list[tuple[int, int]]:
        return _forks(self.gathered)[::-1]

    @property
    def source(self) -> int:
        """The wire that starts in |+>."""
        return _wire_at(1, tuple(range(self.width)))

    @property
    def data(self) -> int:
        return _wire_at(1, self.gathered)


def _wire_at(node: int, leaves: tuple[int, ...]) -> int:
    while node < len(leaves):
        node *= 2
    return leaves[node - len(leaves)]


def _forks(leaves: tuple[int, ...]) -> list[tuple[int, int]]:
    return [(_wire_at(2 * node, leaves), _wire_at(2 * node + 1, leaves)) for node in range(1, len(leaves))]


def layers(degree: int, width: int) -> int:
    """Those of both trees, and one or two for the legs."""
    return 2 * (width - 1).bit_length() + 1 + (width < degree)


def least_width(degree: int, t: int) -> int:
    """With more faults, fewer wires can carry two legs."""
    cut = cut_that_matters(degree + 1, t)
    if cut < 2:
        return max((degree + 1) // 2, 1)
    return max(degree - degree // (2 if cut == 2 else 3 if cut <= 4 else 5), 4)


_searched: dict[tuple[int, int, int], Trees | None] = {}


def trees(degree: int, width: int, t: int, pause: Callable[[], object]) -> Trees:
    """With this many wires, at least `least_width`, or more if the search fails. It is always the same."""
    cut = cut_that_matters(degree + 1, t)
    for wires in (width, (width + max(degree, width)) // 2, max(degree, width)):
        if (key := (degree, wires, cut)) not in _searched:
            _searched[key] = _search(*key, pause)
        if found := _searched[key]:
            return found
    raise SynthesisError(f"no pair of trees with {degree} legs tolerates {t} faults")


def _search(degree: int, width: int, cut: int, pause: Callable[[], object]) -> Trees | None:
    rng = np.random.default_rng(degree)
    rows = np.array([np.bincount(np.arange(degree) % width, minlength=width), rng.permutation(width)])
    flaws, slack = np.inf if cut > 1 else 0, 0
    for _ in range(MOVES_PER_WIRE * width):
        if flaws == 0:
            if cut < 2 or not count_flaws(*_marked_graph(*rows), cut, 6 * width, 0.0):
                return Trees(*map(tuple, rows.tolist()))
            flaws, slack = np.inf, slack + 1
        pause()
        changed, row, pair = rows.copy(), rng.integers(2), rng.choice(width, 2, replace=False)
        changed[row, pair] = changed[row, pair[::-1]]
        limit = flaws + rng.exponential(TEMPERATURE)
        if (now := count_flaws(*_marked_graph(*changed), cut, slack, limit)) <= limit:
            rows, flaws = changed, now
    return None


def _marked_graph(legs: Numbers, gathered: Numbers) -> tuple[Numbers, Numbers]:
    """As `count_flaws` takes it. A root is no vertex but an edge, and the second bears the data's mark."""
    width = len(legs)
    second, nodes = 3 * (width - 2), np.arange(2 * width)
    upwards, from_parent = 3 * (nodes - 2), 3 * (nodes // 2 - 2) + 1 + nodes % 2
    within = np.array([[0, *upwards[4:width]], [3, *from_parent[4:width]]])
    between = np.array([from_parent[width + gathered], second + from_parent[width:]])
    pairs = np.hstack([second + within, within, between])
    mate, marks = np.zeros((2, 2 * second), np.int64)
    mate[pairs] = pairs[::-1]
    marks[between], marks[pairs[:, 0]] = legs[gathered], 1
    return mate, marks
