"""A fault-tolerant cat state that stands in for one qubit, as steps in time."""

import functools
from collections.abc import Callable

import numpy as np

from ftsearch.synthesis.starts.construction.graphs import (
    MarkedGraph,
    cut_that_matters,
    likely_vertices,
    marked_graph,
)

Step = tuple[int, int]
"""A CNOT between wires of the gadget. Wire 0 starts in |+> and ends as the data qubit; the rest are flags."""
LEG = -1
"""As a step's target: a wire of another gadget."""

ORDERS_TRIED = 40


def flag_count(degree: int, t: int) -> int:
    """For a qubit with this many neighbours. The data qubit is one more leg of the cat."""
    cut = cut_that_matters(degree + 1, t)
    return max(cut, 0) if cut < 2 else likely_vertices(degree + 1, t) // 2 + 1


def gadget(degree: int, t: int, pause: Callable[[], object]) -> tuple[Step, ...]:
    flags = flag_count(degree, t)
    if flags > 1:
        return _shallow_order(marked_graph(degree + 1, t, pause), degree + 1)
    legs = tuple((leg % 2 * flags, LEG) for leg in range(degree))
    return ((0, 1), *legs, (0, 1)) if flags else legs


@functools.cache
def _shallow_order(graph: MarkedGraph, marks: int) -> tuple[Step, ...]:
    """Each of the first `marks` marks becomes a node on its edge."""
    links: list[tuple[int, int]] = []
    nodes = graph.vertices
    for a, b, count in graph.edges:
        added = range(nodes, min(nodes + count, graph.vertices + marks))
        links += zip((a, *added), (*added, b), strict=True)
        nodes += len(added)
    rng = np.random.default_rng(0)
    return min((_in_time(links, graph.vertices, nodes, rng) for _ in range(ORDERS_TRIED)), key=_depth)


def _in_time(
    links: list[tuple[int, int]], vertices: int, nodes: int, rng: np.random.Generator
) -> tuple[Step, ...]:
    """Time runs as a current does, from a point on some link to the mark that is the data qubit.

    So every other node has a link before it and one after. A fork opens a flag, and a join closes one.
    """
    source, sink, split = nodes, int(rng.integers(vertices, nodes)), int(rng.integers(len(links)))
    links = [*links[:split], *links[split + 1 :], *((source, end) for end in links[split])]
    laplacian = np.zeros((nodes + 1, nodes + 1))
    for (a, b), conductance in zip(links, rng.uniform(1, 2, len(links)), strict=True):
        laplacian[[a, b, a, b], [a, b, b, a]] += conductance * np.array([1, 1, -1, -1])
    laplacian[source, source] += 1
    time = np.linalg.solve(laplacian, np.arange(nodes + 1) == sink)

    arriving: list[list[int]] = [[] for _ in range(nodes + 1)]
    arriving[source], wires, steps = [0], 1, []
    for node in np.argsort(time).tolist():
        later = [a + b - node for a, b in links if node in (a, b) and time[a + b - node] > time[node]]
        kept, *closed = sorted(arriving[node])
        opened = list(range(wires, wires + len(later) - 1))
        wires += len(opened)
        steps.append((kept, [*closed, *opened, LEG][0]))
        for following, wire in zip(later, (kept, *opened), strict=False):
            arriving[following].append(wire)
    return tuple(steps)


def _depth(steps: tuple[Step, ...]) -> int:
    reached = dict.fromkeys(range(len(steps)), 0)
    for control, target in steps:
        other = control if target == LEG else target
        reached[control] = reached[other] = 1 + max(reached[control], reached[other])
    return max(reached.values())
