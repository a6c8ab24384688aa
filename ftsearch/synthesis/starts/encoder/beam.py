"""A first circuit for the state, by beam search over its bipartite graph.

In standard form the state's X stabilizers are [I | A], and A joins each pivot qubit to some of the others.
The search works backwards, to a graph with no edges. A CNOT adds one row of A to another, adds one column to
another, or removes an edge. Exchanging a pivot with one of its neighbours is free.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.network import Network
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem

BRANCHES = 3
"""How many next gates each partial encoder offers to the beam."""


@dataclass(frozen=True)
class _Graph:
    edges: NDArray[np.float32]  # floats, because BLAS multiplies them, and exactly so at these sizes
    pivots: NDArray[np.int64]
    others: NDArray[np.int64]
    undone: tuple[tuple[int, int], ...] = ()


def _exchange_pivots(graph: _Graph, rng: np.random.Generator) -> _Graph:
    """Take free exchanges while they remove edges, then one that changes nothing, for variety."""
    edges, pivots, others = graph.edges.copy(), graph.pivots.copy(), graph.others.copy()
    while edges.any():
        down, across = edges.sum(0) - 1, edges.sum(1)[:, None] - 1
        toggled_edges = edges @ edges.T @ edges - down - across - 1
        gain = np.where(edges > 0, 2 * toggled_edges - down * across + rng.random(edges.shape) / 2, -1)
        row, column = divmod(int(gain.argmax()), edges.shape[1])
        if gain[row, column] < 0:
            break
        rows, columns = edges[:, column].copy(), edges[row].copy()
        rows[row] = columns[column] = 0
        edges = abs(edges - np.outer(rows, columns))
        pivots[row], others[column] = others[column], pivots[row]
        if gain[row, column] < 1:
            break
    return replace(graph, edges=edges, pivots=pivots, others=others)


def _addition_gains(lines: NDArray[np.float32]) -> NDArray[np.float32]:
    """At [i, j], the edges saved by adding line j to line i."""
    overlap = lines @ lines.T
    gain = 2 * overlap - overlap.diagonal()
    np.fill_diagonal(gain, 0)
    return gain


def _successors(graph: _Graph, rng: np.random.Generator) -> list[_Graph]:
    tables = (_addition_gains(graph.edges), _addition_gains(graph.edges.T), graph.edges)
    gains = np.concatenate([table.ravel() for table in tables])
    useful = np.flatnonzero(gains > 0)
    successors = []
    for index in useful[np.argsort(-gains[useful] - rng.random(len(useful)))[:BRANCHES]].tolist():
        edges = graph.edges.copy()
        if index < tables[0].size:
            changed, added = divmod(index, len(graph.pivots))
            edges[changed] = abs(edges[changed] - edges[added])
            gate = graph.pivots[changed], graph.pivots[added]
        elif (index := index - tables[0].size) < tables[1].size:
            changed, added = divmod(index, len(graph.others))
            edges[:, changed] = abs(edges[:, changed] - edges[:, added])
            gate = graph.others[added], graph.others[changed]
        else:
            row, column = divmod(index - tables[1].size, len(graph.others))
            edges[row, column] = 0
            gate = graph.pivots[row], graph.others[column]
        successors.append(replace(graph, edges=edges, undone=(*graph.undone, (int(gate[0]), int(gate[1])))))
    return successors


def random_graph(problem: Problem, rng: np.random.Generator) -> _Graph:
    n = problem.n
    rows = gf2.standard_form(problem.x_stabilizers.rows, rng.permutation(n).tolist())
    others = [qubit for qubit in range(n) if qubit not in rows]
    edges = np.array([[row >> qubit & 1 for qubit in others] for row in rows.values()], np.float32)
    return _Graph(edges.reshape(len(rows), len(others)), np.array(list(rows), int), np.array(others, int))


def beam_encoder(problem: Problem, width: int, rng: np.random.Generator) -> Network:
    """A circuit that prepares the state with few CNOTs, and no regard for faults."""
    beam = [random_graph(problem, rng) for _ in range(width)]
    while all(graph.edges.any() for graph in beam):
        grown = (child for graph in beam for child in _successors(_exchange_pivots(graph, rng), rng))
        distinct = {graph.edges.tobytes(): graph for graph in grown}
        beam = sorted(distinct.values(), key=lambda graph: float(graph.edges.sum()))[:width]
    n, pivots = problem.n, set(beam[0].pivots.tolist())
    return Network(n, tuple(qubit in pivots for qubit in range(n)), beam[0].undone[::-1])
