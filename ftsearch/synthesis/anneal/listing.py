"""A draft from a network, and back.

Wire w ends in node w and starts in node W + w, and gate i is node 2W + i. Data qubits keep their ends.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.network import Network
from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal import draft as layout
from ftsearch.synthesis.anneal.draft import (
    BEFORE,
    DATA,
    GATE,
    GATES,
    INPUT,
    MAX_NODES,
    MEASURED,
    NODES,
    PREPARED,
    ROLE,
    SEAT,
    at,
    of_node,
)
from ftsearch.synthesis.anneal.ends import Ends, at_inputs
from ftsearch.synthesis.anneal.intrinsics import Record, record
from ftsearch.synthesis.anneal.timing import sort_gates

LISTING = record(
    ("gate_count", np.int64),
    ("wire_count", np.int64),
    ("gates", np.uint16, (MAX_NODES, 2)),
    ("plus", np.uint8, MAX_NODES),
    ("measure_x", np.uint8, MAX_NODES),
    ("seats", np.int16, MAX_NODES),
)


def fill_draft(draft: Any, network: Network, ends: list[Ends]) -> None:
    """Link the nodes and sign the ends, as one edit that touched everything."""
    n, wires, nodes = network.n, network.wires, 2 * network.wires + len(network.gates)
    by_node = draft["cells"][: 16 * nodes].reshape(nodes, 16)
    by_port = by_node.reshape(2 * nodes, 8)
    draft["data_count"], draft["has_inputs"] = n, network.inputs
    draft["cells"][[GATES, layout.WIRES, NODES]] = len(network.gates), wires, nodes
    bases, plus = np.array(network.measure_x, np.int64), np.array(network.plus, np.int64)
    by_node[:, ROLE] = np.concatenate(
        [[DATA] * n, MEASURED + bases, PREPARED + plus, [GATE] * len(network.gates)]
    )
    by_node[wires : wires + network.prepared.start, ROLE] = INPUT
    by_node[:wires, layout.TIME] = layout.END_OF_TIME
    by_node[2 * wires :, layout.TIME] = 1 + np.arange(len(network.gates))

    segments = np.concatenate([np.arange(4 * wires, 2 * nodes), 2 * np.arange(wires)])
    last, before = list(range(2 * wires, 4 * wires, 2)), []
    for port, wire in enumerate((wire for gate in network.gates for wire in gate), 4 * wires):
        before.append(last[wire])
        last[wire] = port
    by_port[segments, BEFORE], by_port[before + last, layout.AFTER] = before + last, segments
    for kind, its_ends in enumerate(ends):
        signatures = by_node[:, layout.SIGNATURE + 2 * kind :][:, :2]
        signatures[:wires] = its_ends.signatures
        if network.inputs:
            signatures[wires : wires + n] = at_inputs(network.dual() if kind else network, its_ends)

    edit = draft["edit"]
    edit["rewired_count"] = edit["touched_count"] = len(segments)
    edit["rewired"][: len(segments)], edit["touched"][:, : len(segments)] = segments, segments[::-1]
    edit["number"] = edit["touched_by"][segments] = 1
    edit["unsettled_count"] = len(network.gates)
    edit["unsettled"][:, : len(network.gates)] = np.arange(4 * wires, 2 * nodes, 2)


def segment_numbers(network: Network) -> NDArray[np.int64]:
    """For each port of a new draft: 2i or 2i + 1 if it enters gate i, and 2G + w if it ends wire w."""
    inner = np.arange(2 * len(network.gates))
    return np.concatenate([len(inner) + np.arange(4 * network.wires) // 2, inner])


@subkernel
def list_circuit(draft: Record, listing: Record) -> None:
    sort_gates(draft)
    wire_at, wire = draft.scratch.by_port, 0
    for node in range(draft.cells[NODES]):
        port, role = 2 * node, at(draft, 2 * node, ROLE)
        if DATA <= role < PREPARED:
            listing.seats[wire] = at(draft, port, SEAT)
            while of_node(draft, port, ROLE) < PREPARED:
                wire_at[port] = wire
                port = at(draft, port, BEFORE)
            listing.plus[wire], listing.measure_x[wire] = (
                at(draft, port, ROLE) == PREPARED + 1,
                role > MEASURED,
            )
            wire += 1
    listing.gate_count, listing.wire_count = draft.cells[GATES], wire
    for place in range(listing.gate_count):
        for side in range(2):
            listing.gates[place, side] = wire_at[draft.scratch.order[place] + side]


def network_of(listing: Any, n: int, inputs: bool) -> Network:
    wires, gates = listing["wire_count"], listing["gates"][: listing["gate_count"]].tolist()
    plus, measure_x = (listing["plus"][:wires] > 0).tolist(), (listing["measure_x"][n:wires] > 0).tolist()
    return Network(n, tuple(plus), tuple(map(tuple, gates)), tuple(measure_x), inputs=inputs)
