"""Graphs for rustworkx, which loads only when one is needed."""

import operator
from collections.abc import Iterator, Sequence, Sized
from typing import Any

Edges = Sequence[tuple[int, int]]


def graph_of(nodes: int | Sequence[object], edges: Edges) -> Any:
    """`nodes` is their number, or the kind of each."""
    import rustworkx

    graph = rustworkx.PyGraph()
    graph.add_nodes_from(nodes if isinstance(nodes, Sized) else [None] * nodes)
    graph.add_edges_from_no_data(edges)
    return graph


def automorphisms(
    edges: Edges, kinds: Sequence[object], images: Sequence[object], steps: int
) -> Iterator[Any]:
    """Those found within the steps that take each node i to a node j with kinds[i] == images[j]."""
    import rustworkx

    graphs = graph_of(kinds, edges), graph_of(images, edges)
    return rustworkx.graph_vf2_mapping(*graphs, operator.eq, id_order=False, call_limit=steps)
