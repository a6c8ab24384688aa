"""The construction under a tight cap: every qubit fans out, the graph's CNOTs run at once, and all gather.

So the depth grows only with the logarithm of the largest degree. The CNOTs take one of three turns. Two that
share a wire need different turns, and a qubit whose trees leave one layer needs the middle one for all.
"""

from collections import defaultdict
from collections.abc import Callable

from ftsearch.circuits.network import Network
from ftsearch.synthesis.starts.construction.trees import Trees, layers, least_width, trees

Edge = tuple[int, int]
EARLY, MIDDLE, LATE = range(3)


def width_within(degree: int, width: int, cap: int) -> int:
    """This width, unless that is too deep and a wire for each leg is shallower."""
    return degree if layers(degree, width) > max(cap, layers(degree, degree)) else width


def layered(
    n: int, pivots: set[int], edges: list[Edge], t: int, cap: int, pause: Callable[[], object]
) -> Network:
    """Within the cap if the degrees allow it, and otherwise as near as they do."""
    edges_at = [[edge for edge in edges if qubit in edge] for qubit in range(n)]
    gadgets, hurried = _gadgets(edges_at, t, cap, pause)
    wires = {(qubit, gadget.data): qubit for qubit, gadget in enumerate(gadgets)}
    ends: dict[tuple[int, Edge], int] = {}
    rivals: dict[Edge, list[Edge]] = defaultdict(list)
    for qubit, gadget in enumerate(gadgets):
        waiting = sorted(edges_at[qubit], key=hurried.__contains__)
        for wire in sorted(range(gadget.width), key=lambda it: -gadget.legs[it]):
            carried = [waiting.pop(end) for end in (-1, 0)[: gadget.legs[wire]]]
            wires.setdefault((qubit, wire), len(wires))
            for edge in carried:
                ends[qubit, edge] = wires[qubit, wire]
                rivals[edge] += [other for other in carried if other != edge]

    def own(qubit: int, gates: list[Edge]) -> list[Edge]:
        pairs = [(wires[qubit, a], wires[qubit, b]) for a, b in gates]
        return pairs if qubit in pivots else [(b, a) for a, b in pairs]

    turns = _turns(edges, rivals, hurried)
    gates = [gate for qubit, gadget in enumerate(gadgets) for gate in own(qubit, gadget.opening)]
    gates += [(ends[edge[0], edge], ends[edge[1], edge]) for edge in sorted(edges, key=turns.__getitem__)]
    gates += [gate for qubit, gadget in enumerate(gadgets) for gate in own(qubit, gadget.closing)]
    plus = tuple((qubit in pivots) == (wire == gadgets[qubit].source) for qubit, wire in wires)
    return Network(n, plus, tuple(gates), tuple(qubit not in pivots for qubit, _ in wires)[n:])


def _gadgets(
    edges_at: list[list[Edge]], t: int, cap: int, pause: Callable[[], object]
) -> tuple[list[Trees], set[Edge]]:
    """And the CNOTs that need the middle turn. Those cannot share a wire, which may widen the neighbours."""
    hurried: set[Edge] = set()
    while True:
        gadgets, known = [], len(hurried)
        for own in edges_at:
            degree = len(own)
            narrow = trees(degree, max(least_width(degree, t), len(hurried.intersection(own))), t, pause)
            gadgets.append(trees(degree, width_within(degree, narrow.width, cap), t, pause))
            if gadgets[-1].width == degree and layers(degree, degree) >= cap:
                hurried.update(own)
        if len(hurried) == known:
            return gadgets, hurried


def _turns(edges: list[Edge], rivals: dict[Edge, list[Edge]], hurried: set[Edge]) -> dict[Edge, int]:
    """Rivals form paths and even rings, so along them the outer two turns suffice."""
    turns, waiting = dict.fromkeys(hurried, MIDDLE), list(edges)
    while waiting:
        if (edge := waiting.pop()) not in turns:
            turns[edge] = LATE if any(turns.get(it) == EARLY for it in rivals[edge]) else EARLY
            waiting += rivals[edge]
    return turns
