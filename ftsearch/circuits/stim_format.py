"""Between networks and stim circuits."""

from itertools import groupby

import stim

from ftsearch.circuits.flow import Pauli, output_stabilizers, pull_back
from ftsearch.circuits.instructions import flat_text
from ftsearch.circuits.network import Network
from ftsearch.circuits.steps import CNOT, MEASURE_X, MEASURE_Z, PREPARE_X, PREPARE_Z
from ftsearch.circuits.wiring import Wiring, unroll
from ftsearch.codes import gf2
from ftsearch.errors import InputError


def stim_text(network: Network) -> str:
    """Resets, the CNOTs layer by layer, then the measurements, each with a detector.

    >>> print(stim_text(Network(2, (True, False, False), ((0, 1), (0, 2), (1, 2)), (False,))), end="")
    R 1 2
    RX 0
    TICK
    CX 0 1
    TICK
    CX 0 2
    TICK
    CX 1 2
    TICK
    M 2
    DETECTOR rec[-1]
    """
    lines = []

    def add(name: str, targets: list[int]) -> None:
        if targets:
            lines.append(f"{name} {' '.join(map(str, targets))}")

    add("R", [wire for wire, plus in enumerate(network.plus) if not plus])
    add("RX", [wire for wire, plus in enumerate(network.plus) if plus])
    for _, layer in groupby(sorted(zip(network.layers(), network.gates, strict=True)), lambda pair: pair[0]):
        lines.append("TICK")
        add("CX", [wire for _, gate in layer for wire in gate])
    if network.measure_x:
        lines.append("TICK")
    add("M", [wire for wire, in_x in enumerate(network.measure_x, network.n) if not in_x])
    add("MX", [wire for wire, in_x in enumerate(network.measure_x, network.n) if in_x])
    lines += [f"DETECTOR rec[{offset}]" for offset in range(-len(network.measure_x), 0)]
    return "\n".join(lines) + "\n"


def to_stim(network: Network) -> stim.Circuit:
    """The circuit of `stim_text`."""
    return stim.Circuit(stim_text(network))


def to_network(circuit: stim.Circuit, n: int) -> Network:
    """A network that prepares the same state on qubits 0..n-1, with the same gates and measurements.

    Each use of an ancilla gets a fresh wire, in the order of the qubit numbers, and each measurement becomes
    a check of its own. Faults can spread differently afterwards, so verify the network, not its source.
    """
    wiring = unroll(flat_text(circuit), n)
    _require_normal_form(wiring)

    # A piece is (qubit, first step). A measurement with a fixed result starts one, as a reset does.
    piece: dict[int, tuple[int, int]] = {}
    plus, measure_x, gates = {}, {}, []
    for index, (kind, a, b) in enumerate(wiring.steps):
        if kind == CNOT:
            gates.append((piece[a], piece[b]))
        elif kind in (PREPARE_Z, PREPARE_X, MEASURE_Z, MEASURE_X):
            if kind in (MEASURE_Z, MEASURE_X):
                measure_x[piece[a]] = kind == MEASURE_X
            piece[a] = (wiring.qubits[a], index)
            plus[piece[a]] = kind in (PREPARE_X, MEASURE_X)
    ancillas = sorted(measure_x)
    wires = {key: wire for wire, key in enumerate([piece[wire] for wire in wiring.data] + ancillas)}
    return Network(
        n,
        tuple(plus[key] for key in wires),
        tuple((wires[control], wires[target]) for control, target in gates),
        tuple(measure_x[key] for key in ancillas),
    )


def _require_normal_form(wiring: Wiring) -> None:
    n = len(wiring.data)
    if unmeasured := wiring.unmeasured_ancillas():
        raise InputError(
            f"qubit {unmeasured[0]} is not measured after its last gate, and the data are qubits 0 to "
            f"{n - 1}: measure every ancilla, or check that the code is the right one"
        )
    results = [1 << number for number in range(len(wiring.measurements))]
    for pauli in Pauli:
        if random := pull_back(wiring, pauli, [0] * n, results).random:
            raise InputError(
                f"{wiring.instruction(wiring.measurements[gf2.support(random)[0]])} has a random result. "
                "A circuit to build on needs a fixed result for every measurement, not only for parities: "
                "measure each operator with one ancilla"
            )
        stabilizers, negative = output_stabilizers(wiring, pauli)
        if any((row & negative).bit_count() % 2 for row in stabilizers):
            raise InputError(
                f"Pauli gates give a stabilizer of type {pauli} the sign -1, and a circuit to build on must "
                "have every sign +1: remove them"
            )
