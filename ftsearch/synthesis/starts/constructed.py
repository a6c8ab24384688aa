"""A circuit that is fault tolerant by construction, with no search over faults.

In standard form the state is a bipartite graph of CNOTs from |+> qubits to |0> qubits. An X fault spreads
only from a |+> qubit to its neighbours, and a Z fault the other way. So each qubit is replaced by a gadget: a
fault-tolerant cat state, or its dual, with a leg for each of its CNOTs.
"""

import contextlib
import heapq
import math
from collections.abc import Callable

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.starts import Start, Workbench
from ftsearch.synthesis.starts.construction.gadgets import LEG, Step, flag_count, gadget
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
    return _Assembly(pivots, gadgets).joined(edges)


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


class _Assembly:
    """Runs each gadget up to its next leg, and joins two legs at a time."""

    def __init__(self, pivots: set[int], gadgets: list[tuple[Step, ...]]) -> None:
        self._pivots, self._n = pivots, len(gadgets)
        self._steps_left = [list(reversed(steps)) for steps in gadgets]
        self._wires = {(qubit, 0): qubit for qubit in range(self._n)}
        self._gates: list[tuple[int, int]] = []
        self._reached: dict[int, int] = {}
        for qubit in range(self._n):
            self._run_to_leg(qubit)

    def joined(self, edges: list[tuple[int, int]]) -> Network:
        """Legs are interchangeable, so the edges can go in any order. The earliest keeps it shallow."""
        queue = sorted((self._urgency(edge), edge) for edge in edges)
        while queue:
            urgency, edge = heapq.heappop(queue)
            if (now := self._urgency(edge)) > urgency:
                heapq.heappush(queue, (now, edge))
                continue
            self._add(*(self._wire(qubit, self._steps_left[qubit].pop()[0]) for qubit in edge))
            for qubit in edge:
                self._run_to_leg(qubit)
        plus = tuple((qubit in self._pivots) == (wire == 0) for qubit, wire in self._wires)
        return Network(self._n, plus, tuple(self._gates), plus[self._n :])

    def _urgency(self, edge: tuple[int, int]) -> tuple[int, int]:
        legs = (self._wire(qubit, self._steps_left[qubit][-1][0]) for qubit in edge)
        return max(self._reached.get(leg, 0) for leg in legs), -sum(len(self._steps_left[it]) for it in edge)

    def _run_to_leg(self, qubit: int) -> None:
        steps = self._steps_left[qubit]
        while steps and steps[-1][1] != LEG:
            wires = [self._wire(qubit, wire) for wire in steps.pop()]
            self._add(*(wires if qubit in self._pivots else reversed(wires)))

    def _wire(self, qubit: int, wire: int) -> int:
        return self._wires.setdefault((qubit, wire), len(self._wires))

    def _add(self, control: int, target: int) -> None:
        self._gates.append((control, target))
        layer = 1 + max(self._reached.get(control, 0), self._reached.get(target, 0))
        self._reached[control] = self._reached[target] = layer
