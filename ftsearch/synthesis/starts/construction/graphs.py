"""Marked cubic graphs in which no cut of f <= t edges leaves more than f marks on both sides.

They belong to no code, so a table of them ships. scripts/make_gadget_table.py writes it.
"""

import functools
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ftsearch.synthesis.starts.construction.graph_search import MOST_MARKS, count_flaws, remove_flaws

TABLE = Path(__file__).with_name("graphs.txt")
MOVES_PER_CALL = 100
MOVES_PER_VERTEX = 40
"""For a graph that the table lacks."""


class MarkedGraph(NamedTuple):
    t: int
    edges: tuple[tuple[int, int, int], ...]
    """Two vertices, and the marks between them."""

    @property
    def vertices(self) -> int:
        return 2 * len(self.edges) // 3

    @property
    def marks(self) -> int:
        return sum(edge[2] for edge in self.edges)

    def __str__(self) -> str:
        return " ".join([str(self.t), *(f"{a}-{b}{'*' * marks}" for a, b, marks in self.edges)])


@functools.cache
def table() -> list[MarkedGraph]:
    graphs = []
    for line in TABLE.read_text(encoding="utf-8").splitlines():
        t, *words = line.split()
        ends = ((*map(int, word.rstrip("*").split("-")), word.count("*")) for word in words)
        graphs.append(MarkedGraph(int(t), tuple((a, b, marks) for a, b, marks in ends)))
    return sorted(graphs, key=lambda graph: graph.vertices)


def cut_that_matters(marks: int, t: int) -> int:
    """A larger cut cannot leave more marks than its size on both sides."""
    return min(t, marks // 2 - 1)


def tabled_graph(marks: int, t: int) -> MarkedGraph | None:
    """The smallest with this many marks or more. Taking a mark off makes no flaw."""
    return next((it for it in table() if it.marks >= marks and it.t >= cut_that_matters(marks, t)), None)


def likely_vertices(marks: int, t: int) -> int:
    if graph := tabled_graph(marks, t):
        return graph.vertices
    t = cut_that_matters(marks, t)
    nearest = max(table(), key=lambda graph: (-abs(graph.t - t), graph.marks))
    return 2 * math.ceil(marks * nearest.vertices / nearest.marks * max(1, t / nearest.t) / 2)


_searched: dict[tuple[int, int], MarkedGraph] = {}


def marked_graph(marks: int, t: int, pause: Callable[[], object]) -> MarkedGraph:
    """From the table, or else from a search that always gives the same."""
    graph, vertices = tabled_graph(marks, t) or _searched.get((marks, t)), likely_vertices(marks, t)
    while graph is None:
        rng = np.random.default_rng(vertices)
        if graph := search_graph(vertices, marks, t, MOVES_PER_VERTEX * vertices, rng, pause):
            _searched[marks, t] = graph
        vertices += 2 + 2 * (vertices // 20)
    return graph


def search_graph(
    vertices: int, marks: int, t: int, moves: int, rng: np.random.Generator, pause: Callable[[], object]
) -> MarkedGraph | None:
    halves = 3 * vertices
    if 2 * marks > MOST_MARKS * halves:
        return None
    # A ring with random chords has no loop and no bridge.
    ring = [(3 * vertex, 3 * ((vertex + 1) % vertices) + 1) for vertex in range(vertices)]
    pairs = np.array([*ring, *(3 * rng.permutation(vertices) + 2).reshape(-1, 2)])
    mate, held = np.zeros((2, halves), np.int64)
    mate[pairs] = pairs[:, ::-1]
    held[pairs] = np.bincount(np.arange(marks) % len(pairs), minlength=len(pairs))[:, None]
    t, slack = cut_that_matters(marks, t), 0
    for _ in range(math.ceil(moves / MOVES_PER_CALL)):
        pause()
        if remove_flaws(mate, held, t, slack, MOVES_PER_CALL, int(rng.integers(2**31))):
            if not count_flaws(mate, held, t, halves, 0.0):
                ends = ((half // 3, int(mate[half]) // 3, int(held[half])) for half in range(halves))
                return MarkedGraph(t, tuple(edge for edge in ends if edge[0] < edge[1]))
            slack += 1
    return None
