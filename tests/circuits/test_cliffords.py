"""Circuits in any Clifford gates are judged as the circuits of CNOTs that they hide."""

from itertools import product
from math import pi
from random import Random

import numpy as np
import oracle
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import checked_encoder, circuit_of, mutate, random_problem

from ftsearch.api.intake import take
from ftsearch.circuits.purpose import Purpose
from ftsearch.circuits.qasm import gates
from ftsearch.circuits.qasm.reader import read_qasm
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError

TABLEAUS = {name: it.tableau for name, it in stim.gate_data().items() if it.is_unitary and name[:3] != "SPP"}
ONE_QUBIT = {str(tableau): name for name, tableau in TABLEAUS.items() if len(tableau) == 1}
CNOT_LIKE = ["CX", "CY", "CZ", "XCX", "YCY", "SQRT_ZZ", "SQRT_XX_DAG", "SQRT_YY"]


def ways_to_write_a_cnot():
    """(before, gate, after) on each qubit, found by trial."""
    ways, locals_ = [], [TABLEAUS[name] for name in ONE_QUBIT.values()]
    rng = Random(0)
    while len(ways) < 40:
        before, gate = rng.choices(locals_, k=2), rng.choice(CNOT_LIKE)
        rest = (before[0] + before[1]).then(TABLEAUS[gate]).inverse().then(TABLEAUS["CX"])
        if rest.x_output_pauli(0, 1) == rest.z_output_pauli(0, 1) == 0:
            after = next(pair for pair in product(locals_, repeat=2) if pair[0] + pair[1] == rest)
            ways.append((before, gate, after))
    return ways


WAYS = ways_to_write_a_cnot()


def compiled(lines, rng):
    """The same circuit, fault for fault, with other entanglers and bases."""
    written = []

    def apply(tableaus, qubits):
        written.extend(f"{ONE_QUBIT[str(it)]} {qubit}" for it, qubit in zip(tableaus, qubits, strict=True))

    for line in lines:
        name, *qubits = line.replace("!", "").split()
        if name == "CX":
            before, gate, after = rng.choice(WAYS)
            apply(before, qubits)
            written.append(line.replace("CX", gate))
            apply(after, qubits)
        elif name in ("R", "M", "MR") and rng.random() < 0.5:
            written += [f"H_YZ {qubits[0]}", line.replace(name, name + "Y"), f"H_YZ {qubits[0]}"]
        else:
            written.append(line)
    return written


def routed(lines, rng, n):
    """With SWAPs between random qubits, and where the data end."""
    sites = list(range(n + 18))
    written = []
    for line in lines:
        name, *qubits = line.split()
        if name == "DETECTOR":
            written.append(line)
            continue
        written.append(" ".join([name, *("!" * ("!" in q) + str(sites[int(q.lstrip("!"))]) for q in qubits)]))
        if name == "CX" and rng.random() < 0.1:
            a, b = map(int, qubits) if rng.random() < 0.5 else rng.sample(range(len(sites)), 2)
            written.append(f"SWAP {sites[a]} {sites[b]}")
            sites[a], sites[b] = sites[b], sites[a]
    names = {site: qubit for qubit, site in enumerate(sites)}
    return written, names


def plain(lines, names):
    """Renumbered so that the data come first, with each SWAP as three CNOTs."""
    for line in lines:
        name, *qubits = line.split()
        if name != "DETECTOR":
            qubits = ["!" * ("!" in q) + str(names[int(q.lstrip("!"))]) for q in qubits]
        if name == "SWAP":
            yield from (f"CX {' '.join(qubits[::step])}" for step in (1, -1, 1))
        else:
            yield " ".join([name, *qubits])


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_the_verdict_on_a_routed_and_compiled_circuit_is_the_oracles(seed):
    rng = Random(seed)
    problem = random_problem(rng)
    lines, n = checked_encoder(problem, rng), problem.code.n
    lines, names = routed(mutate(lines, rng) if seed % 2 else lines, rng, n)
    data = sorted(names, key=names.get)[:n]
    verdict = take(
        circuit_of([f"I {len(names)}", *compiled(lines, rng)]), Purpose.of(problem), data
    ).verdict()
    reference = circuit_of(plain(lines, names))
    faults = verdict.counterexample and len(verdict.counterexample.faults)
    assert (verdict.prepares_state, faults) == oracle.judge(reference, problem)
    assert verdict.cnots == sum(line.startswith("CX") for line in plain(lines, names))


@pytest.mark.parametrize("pair", ["CZ 1 2 1 2", "SQRT_ZZ 1 2\nSQRT_ZZ_DAG 1 2", "SWAP 1 2"])
def test_gates_that_cancel_can_still_fail(pair):
    cat = Problem.create(CSSCode.from_supports(4, [range(4)], [[0, 1], [1, 2], [2, 3]]), t=1)
    checked = "SQRT_Y 0\nCX 0 1 1 2 2 3 0 4 3 4\nM 4\n"
    assert take(stim.Circuit(checked), Purpose.of(cat), None).verdict().fault_tolerant
    assert take(stim.Circuit(checked + pair), Purpose.of(cat), None).verdict().status == "not-fault-tolerant"


@pytest.mark.parametrize(
    "text", ["H 0\nCX 0 1\nS 1\nCX 0 1\nCX 2 1\nSQRT_X 1\nCX 1 2", "H 0\nCX 0 1\nH 1\nCX 1 2"]
)
def test_a_circuit_that_mixes_x_and_z_faults_is_refused(text):
    cat = Problem.create(CSSCode.from_supports(3, [range(3)], [[0, 1], [1, 2]]), t=1)
    with pytest.raises(InputError, match="not CSS"):
        take(stim.Circuit(text), Purpose.of(cat), None).verdict()


def test_every_gate_of_qiskit_that_is_known_has_its_matrix():
    qiskit = pytest.importorskip("qiskit")
    known = 0
    for name, gate in qiskit.circuit.library.get_standard_gate_name_mapping().items():
        angles = (0.3, 1.1, 2.6, 0.7)[: len(gate.params)]
        if (ours := gates.unitary(name, angles)) is not None:
            theirs = qiskit.quantum_info.Operator(gate.base_class(*angles)).reverse_qargs().data
            assert abs(np.trace(ours.conj().T @ theirs)) == pytest.approx(len(ours)), name
            known += 1
    assert known >= 35


@pytest.mark.parametrize("version", [2, 3])
def test_what_qiskit_writes_is_read_as_the_same_clifford(version):
    qiskit = pytest.importorskip("qiskit")
    rng, library = Random(version), qiskit.circuit.library.get_standard_gate_name_mapping()
    circuit = qiskit.QuantumCircuit(3)
    for name in [
        "u",
        "r",
        "rx",
        "p",
        "sx",
        "sxdg",
        "rzz",
        "rxx",
        "ryy",
        "rzx",
        "ecr",
        "iswap",
        "dcx",
        "cy",
    ] * 3:
        gate = library[name]
        angles = [rng.randrange(-4, 5) * pi / 2 for _ in gate.params]
        circuit.append(gate.base_class(*angles), rng.sample(range(3), gate.num_qubits))
    text = (qiskit.qasm2 if version == 2 else qiskit.qasm3).dumps(circuit)
    expected = stim.Tableau.from_unitary_matrix(qiskit.quantum_info.Operator(circuit).data, endian="little")
    assert read_qasm(text, print).circuit.to_tableau() == expected


def test_what_pytket_writes_for_a_trapped_ion_machine_is_read_as_the_same_clifford():
    pytket, qasm = pytest.importorskip("pytket"), pytest.importorskip("pytket.qasm")
    circuit = pytket.Circuit(3).PhasedX(0.5, 1.5, 0).PhasedX(1, 0.25, 1).ZZMax(0, 1).Rz(3.5, 1).Ry(0.5, 2)
    circuit.ZZPhase(1.5, 1, 2).TK2(0.5, 0.5, 0, 0, 2).V(0).TK2(0, 0.5, 1, 1, 0)
    expected = stim.Tableau.from_unitary_matrix(circuit.get_unitary(), endian="big")
    text = qasm.circuit_to_qasm_str(circuit, header="hqslib1")
    assert read_qasm(text, print).circuit.to_tableau() == expected
