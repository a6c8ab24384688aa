"""Search for marked graphs that hold more marks on fewer vertices, and add them to the table that ships."""

import argparse

import numpy as np

from ftsearch.atomic import write_atomically
from ftsearch.synthesis.starts.construction.graph_search import count_flaws
from ftsearch.synthesis.starts.construction.graphs import TABLE, MarkedGraph, search_graph, table

FEWEST_MARKS = 6


def beats(one: MarkedGraph, other: MarkedGraph) -> bool:
    return one.t >= other.t and one.marks >= other.marks and one.vertices <= other.vertices


def perfect_at_four(vertices: int, marks: int, tries: int, rng: np.random.Generator) -> MarkedGraph | None:
    """At t = 4 the best ratio, 6 to 5, leaves annealing no slack, but has one shape.

    Halve each edge of a cubic graph, mark every half, and match the new vertices by bare edges.
    """
    if 5 * marks != 6 * vertices:
        return None
    middles = np.arange(marks // 3, vertices)
    for _ in range(tries):
        spokes = [3 * rng.permutation(middles) + side for side in range(3)]
        pairs = np.column_stack([np.arange(marks), rng.permutation(np.concatenate(spokes[:2]))])
        mate, held = np.zeros((2, 3 * vertices), np.int64)
        for joined in (pairs, spokes[2].reshape(-1, 2)):
            mate[joined] = joined[:, ::-1]
        held[pairs] = 1
        if not any(count_flaws(mate, held, 4, slack, 0.0) for slack in (1, 3 * vertices)):
            ends = ((half // 3, int(mate[half]) // 3, int(held[half])) for half in range(3 * vertices))
            return MarkedGraph(4, tuple(edge for edge in ends if edge[0] < edge[1]))
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--t", type=int, nargs="+", default=[2, 3, 4, 5, 6, 7])
    parser.add_argument("--marks", type=int, default=48, help="the most that a graph needs")
    parser.add_argument("--moves", type=int, default=20_000, help="for one graph")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    graphs, rng = list(table()), np.random.default_rng(args.seed)
    for t in args.t:
        vertices, marks = 2, max(FEWEST_MARKS, 2 * t + 2)
        while marks <= args.marks:
            if any(it.t >= t and it.marks >= marks and it.vertices <= vertices for it in graphs):
                marks += 1
            elif graph := (t == 4 and perfect_at_four(vertices, marks, args.moves, rng)) or search_graph(
                vertices, marks, t, args.moves, rng, lambda: None
            ):
                graphs = [graph, *(other for other in graphs if not beats(graph, other))]
                graphs.sort(key=lambda it: (it.t, it.marks))
                write_atomically(TABLE, "".join(f"{it}\n" for it in graphs).encode())
                print(f"t = {t}: {marks} marks on {vertices} vertices", flush=True)
            else:
                vertices += 2


if __name__ == "__main__":
    main()
