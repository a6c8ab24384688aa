"""A network cut at its gates. Segments 2i and 2i + 1 enter gate i, and segment 2G + w ends wire w."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ftsearch.circuits.network import Network
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem

Operator = tuple[int, ...]
"""Z on some segments."""


def in_layer_order(network: Network) -> Network:
    """The same circuit with its gates sorted by layer. A check added to it then runs forward in time."""
    layers = network.layers()
    order = sorted(range(len(layers)), key=layers.__getitem__)
    return replace(network, gates=tuple(network.gates[i] for i in order), sites=())


def values(network: Network) -> list[int]:
    """For each segment, the inputs and |+> preparations that reach it. A gauge operator's sum to zero."""
    current = [(plus or wire not in network.prepared) << wire for wire, plus in enumerate(network.plus)]
    marks: list[int] = []
    for control, target in network.gates:
        marks += current[control], current[target]
        current[target] ^= current[control]
    return marks + current


def signatures(problem: Problem, network: Network) -> list[int]:
    """For each segment, what an X fault there flips: the state's Z stabilizers, then one bit a wire."""
    rows, n = problem.z_stabilizers.rows, network.n
    current = gf2.transpose(rows, n)
    current += [(not basis) << len(rows) + wire for wire, basis in enumerate(network.measure_x, n)]
    marks = current[::-1]
    for control, target in reversed(network.gates):
        current[control] ^= current[target]
        marks += current[target], current[control]
    return marks[::-1]


def classes(marks: Sequence[int]) -> dict[int, list[int]]:
    """The segments that carry each nonzero mark."""
    members = defaultdict(list)
    for segment, mark in enumerate(marks):
        if mark:
            members[mark].append(segment)
    return dict(members)


def measured(network: Network, operators: Iterable[Operator]) -> Network:
    """The network with one more ancilla for each operator. Output segments are touched in the order given."""
    count = len(network.gates)
    before = defaultdict(list)
    wires = network.wires
    for operator in operators:
        for segment in operator:
            wire = network.gates[segment // 2][segment % 2] if segment < 2 * count else segment - 2 * count
            before[min(segment // 2, count)].append((wire, wires))
        wires += 1
    gates = (gate for at in range(count + 1) for gate in (*before[at], *network.gates[at : at + 1]))
    added = (False,) * (wires - network.wires)
    return Network(
        network.n, network.plus + added, tuple(gates), network.measure_x + added, inputs=network.inputs
    )


def without_ancilla(network: Network, ancilla: int) -> Network:
    """The network less one wire and its gates."""
    gates = ((c - (c > ancilla), t - (t > ancilla)) for c, t in network.gates if ancilla not in (c, t))
    plus = network.plus[:ancilla] + network.plus[ancilla + 1 :]
    index = ancilla - network.n
    measure_x = network.measure_x[:index] + network.measure_x[index + 1 :]
    return Network(network.n, plus, tuple(gates), measure_x, inputs=network.inputs)
