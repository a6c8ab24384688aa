"""A circuit that is fault tolerant by construction, with no search over faults.

In standard form the state is a bipartite graph of CNOTs from |+> qubits to |0> qubits. An X fault spreads
only from a |+> qubit to its neighbours, and a Z fault the other way. So each qubit is replaced by a gadget: a
fault-tolerant cat state, or its dual, with a leg for each of its CNOTs.
"""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.starts import Start, Workbench
from ftsearch.synthesis.starts.construction.assembly import Assembly
from ftsearch.synthesis.starts.construction.gadgets import flag_count, gadget
from ftsearch.synthesis.starts.construction.layered import Edge, layered, width_within
from ftsearch.synthesis.starts.construction.pivots import change_pivots
from ftsearch.synthesis.starts.construction.trees import layers, least_width
from ftsearch.synthesis.starts.encoder.beam import random_graph

OPS_PER_FLAG = 3
OPS_PER_LATE_LEG = 2
"""What each leg of a gadget counts for, for each layer by which that is too deep."""
MOST_OPS = 30_000
STAGES = 50
TEMPERATURES = 1.5, 0.05
"""In units of the mean cost of a qubit."""


def build(bench: Workbench) -> Start:
    network, cap = _smallest(bench), bench.depth_cap
    with contextlib.suppress(SynthesisError):
        while cap and cap < network.depth:
            shallow = _layered(bench, cap)
            network = min(network, shallow, key=lambda it: (it.depth, it.ops))
            cap = max(cap + 1, shallow.depth - 1)
    return Start(network, is_tolerant=True)


def _smallest(bench: Workbench) -> Network:
    pivots, edges = _cheap_graph(bench, lambda degree: OPS_PER_FLAG * flag_count(degree, bench.problem.t))
    degrees = np.bincount(np.array(edges, int).ravel(), minlength=bench.problem.n).tolist()
    flags = sum(flag_count(degree, bench.problem.t) for degree in degrees)
    if (ops := len(edges) + OPS_PER_FLAG * flags) > MOST_OPS:
        raise SynthesisError(f"it would have some {ops:,} ops, and the limit is {MOST_OPS:,}: lower --t")
    gadgets = [gadget(degree, bench.problem.t, bench.pause) for degree in degrees]
    assembly = Assembly(pivots, gadgets)
    assembly.join(edges)
    return assembly.network(bench.problem.n)


def _layered(bench: Workbench, cap: int) -> Network:
    def gadget_cost(degree: int) -> int:
        width = width_within(degree, least_width(degree, bench.problem.t), cap)
        return OPS_PER_FLAG * (width - 1) + OPS_PER_LATE_LEG * degree * max(layers(degree, width) - cap, 0)

    return layered(bench.problem.n, *_cheap_graph(bench, gadget_cost), bench.problem.t, cap, bench.pause)


def _cheap_graph(bench: Workbench, gadget_cost: Callable[[int], int]) -> tuple[set[int], list[Edge]]:
    """The |+> qubits, and the CNOTs. A gadget's cost is by its degree."""
    n, graph = bench.problem.n, random_graph(bench.problem, bench.rng)
    prices = np.array([degree / 2 + gadget_cost(degree) for degree in range(n)])
    edges, qubits = graph.edges.astype(np.uint8), np.concatenate([graph.pivots, graph.others])
    moves, cost = math.ceil(1000 * bench.settings.encoder_effort * min(n, 150) / STAGES), 0.0
    best = math.inf, edges, qubits
    for heat in np.geomspace(*TEMPERATURES, STAGES):
        bench.pause()
        cost = change_pivots(edges, qubits, prices, heat * cost / n, moves, int(bench.rng.integers(2**31)))
        best = min(best, (cost, edges.copy(), qubits.copy()), key=lambda form: form[0])
    pivots, others = np.split(best[2], [len(edges)])
    rows, columns = np.nonzero(best[1])
    return set(pivots.tolist()), list(zip(pivots[rows].tolist(), others[columns].tolist(), strict=True))
