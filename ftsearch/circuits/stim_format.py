"""Between networks and stim circuits."""

from itertools import groupby

import stim

from ftsearch.circuits.flow import Pauli, pull_back
from ftsearch.circuits.instructions import flat_text
from ftsearch.circuits.network import Network
from ftsearch.circuits.parities import checks_of, z_stabilizers
from ftsearch.circuits.placement import placement_lines, placement_of
from ftsearch.circuits.steps import CNOT, MEASURE_X, MEASURE_Z, PREPARE_X, PREPARE_Z
from ftsearch.circuits.wiring import Wiring, unroll
from ftsearch.codes import gf2
from ftsearch.errors import InputError


def stim_text(network: Network, final_paulis: tuple[int, int] = (0, 0)) -> str:
    """Resets, the CNOTs layer by layer, X and Z on the masks `final_paulis`, then the measured checks.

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
    is_placed = len(network.sites) == network.wires and min(network.sites) >= 0
    lines = placement_lines(network.sites if is_placed else ())

    def add(name: str, targets: list[int]) -> None:
        if targets:
            lines.append(f"{name} {' '.join(map(str, targets))}")

    add("R", [wire for wire in network.prepared if not network.plus[wire]])
    add("RX", [wire for wire in network.prepared if network.plus[wire]])
    for _, layer in groupby(sorted(zip(network.layers(), network.gates, strict=True)), lambda pair: pair[0]):
        lines.append("TICK")
        add("CX", [wire for _, gate in layer for wire in gate])
    if network.measure_x or any(final_paulis):
        lines.append("TICK")
    for pauli, qubits in zip("XZ", final_paulis, strict=True):
        add(pauli, gf2.support(qubits))
    add("M", [wire for wire, in_x in enumerate(network.measure_x, network.n) if not in_x])
    add("MX", [wire for wire, in_x in enumerate(network.measure_x, network.n) if in_x])
    order = sorted(range(len(network.measure_x)), key=network.measure_x.__getitem__)
    records = {ancilla: f" rec[{place - len(order)}]" for place, ancilla in enumerate(order)}
    # With no detector at all, each result of a preparation would count as a check.
    for check in checks_of(network) or [0] * bool(order and not network.inputs):
        lines.append("DETECTOR" + "".join(map(records.__getitem__, gf2.support(check))))
    return "\n".join(lines) + "\n"


def to_stim(network: Network, final_paulis: tuple[int, int] = (0, 0)) -> stim.Circuit:
    """The circuit of `stim_text`."""
    return stim.Circuit(stim_text(network, final_paulis))


def to_network(circuit: stim.Circuit, n: int, inputs: bool = False) -> Network:
    """A network that does the same on qubits 0..n-1, but with every sign +1.

    Each use of an ancilla gets a fresh wire, in the order of the qubit numbers. The gates and measurements
    stay the same, unless a qubit with a random result is used on with no reset: that takes one more CNOT.
    With `inputs`, the circuit must have no H or CZ.
    """
    return network_and_results(circuit, n, inputs)[0]


def network_and_results(circuit: stim.Circuit, n: int, inputs: bool) -> tuple[Network, list[int]]:
    """The same, and for each result its ancilla, counted from 0."""
    wiring = unroll(flat_text(circuit), n, inputs)
    _require_measured(wiring)
    if inputs:
        _require_data_kept(wiring)
        random = (1 << len(wiring.measurements)) - 1
    else:
        _require_fixed_checks(wiring)
        random = _random(wiring, [[result] for result in range(len(wiring.measurements))])
    last_use = _last_uses(wiring)

    # A piece is (qubit, first step). A measurement with a fixed result starts one, as a reset does.
    piece: dict[int, tuple[int, int]] = {}
    plus, measure_x, gates, measured = {}, {}, [], []
    for index, (kind, a, b) in enumerate(wiring.steps):
        if kind == CNOT:
            gates.append((piece[a], piece[b]))
        elif kind in (PREPARE_Z, PREPARE_X, MEASURE_Z, MEASURE_X):
            fresh, in_x = (wiring.qubits[a], index), kind in (PREPARE_X, MEASURE_X)
            plus[fresh] = in_x
            if kind in (MEASURE_Z, MEASURE_X):
                # A random result lives on in a wire that is used again, so measure a copy of it.
                copied = random >> b & 1 and index < last_use[a]
                measured.append(fresh if copied else piece[a])
                measure_x[measured[-1]] = in_x
                if copied:
                    gates.append((fresh, piece[a]) if in_x else (piece[a], fresh))
                    continue
            piece[a] = fresh
    ancillas = sorted(measure_x)
    wires = {key: wire for wire, key in enumerate([piece[wire] for wire in wiring.data] + ancillas)}
    network = Network(
        n,
        tuple(plus[key] for key in wires),
        tuple((wires[control], wires[target]) for control, target in gates),
        tuple(measure_x[key] for key in ancillas),
        tuple(placement_of(circuit)) if len(wires) == circuit.num_qubits else (),
        inputs,
    )
    may_vary = random and not inputs
    if may_vary and sum(map(len, (*z_stabilizers(network), *z_stabilizers(network.dual())))) < len(ancillas):
        raise InputError(
            f"the output on qubits 0 to {n - 1} depends on a random result: give a circuit that prepares "
            "one state, or check that the code is the right one"
        )
    return network, [wires[key] - n for key in measured]


def _last_uses(wiring: Wiring) -> dict[int, int]:
    """The last step that gates or measures each wire. The data are in use beyond the last step."""
    last = {}
    for index, (kind, a, b) in enumerate(wiring.steps):
        if kind == CNOT:
            last[a] = last[b] = index
        elif kind in (MEASURE_Z, MEASURE_X):
            last[a] = index
    return last | dict.fromkeys(wiring.data, len(wiring.steps))


def _random(wiring: Wiring, parities: list[list[int]]) -> int:
    """The mask of those parities of results that have no fixed value."""
    on_results = gf2.transpose(list(map(gf2.from_support, parities)), len(wiring.measurements))
    by_x, by_z = (pull_back(wiring, pauli, [0] * len(wiring.data), on_results).random for pauli in Pauli)
    return by_x | by_z


def _require_measured(wiring: Wiring) -> None:
    if unmeasured := wiring.unmeasured_ancillas():
        raise InputError(
            f"qubit {unmeasured[0]} is not measured after its last gate, and the data are qubits 0 to "
            f"{len(wiring.data) - 1}: measure every ancilla, or check that the code is the right one"
        )


def _require_data_kept(wiring: Wiring) -> None:
    measured = {wiring.steps[index][1] for index in wiring.measurements}
    for qubit, wire in enumerate(wiring.data):
        if wire in measured or wiring.qubits.count(qubit) > 1:
            raise InputError(
                f"data qubit {qubit} is measured or reset within the round: give a round that does so only "
                "to its ancillas"
            )


def _require_fixed_checks(wiring: Wiring) -> None:
    if random := _random(wiring, wiring.checks):
        check = wiring.checks[gf2.support(random)[0]]
        raise InputError(
            f"the check of {', '.join(wiring.instruction(wiring.measurements[result]) for result in check)} "
            "is random with no fault: if only a parity of results is fixed, declare that as the check"
        )
