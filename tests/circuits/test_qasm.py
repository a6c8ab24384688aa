import contextlib
import os
from random import Random

import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import checked_encoder, circuit_of, mutate, random_problem

from ftsearch.circuits.load import load_circuit
from ftsearch.circuits.qasm.reader import read_qasm
from ftsearch.circuits.qasm.writer import qasm_text
from ftsearch.circuits.save import save_circuit
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.faults.verify import verify

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\ncreg c[2];\n'

# The zero state of the [[4,2,2]] code. A Bell pair measures Z0 Z3, then one of its qubits measures XXXX.
CAT = stim.Circuit("""
    RX 0 4
    R 1 2 3 5
    TICK
    CX 0 1 1 2 2 3 4 5 0 4 3 5
    MR 4 5
    DETECTOR rec[-1] rec[-2]
    RX 4
    CX 4 0 4 1 4 2 4 3
    MX 4
    DETECTOR rec[-1]
    OBSERVABLE_INCLUDE(0) rec[-1]
""")


def read(text):
    return read_qasm(text, print).circuit


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.sampled_from([2, 3]))
def test_an_export_reads_back_with_the_same_verdict(seed, version):
    rng = Random(seed)
    problem = random_problem(rng)
    lines = checked_encoder(problem, rng)
    circuit = circuit_of(mutate(lines, rng) if seed % 2 else lines)
    before, after = verify(circuit, problem), verify(read(qasm_text(circuit, version)), problem)
    for field in ("status", "cnots", "measurements", "depth", "qubits"):
        assert getattr(before, field) == getattr(after, field)


def qiskit_steps(text, version):
    qiskit = pytest.importorskip("qiskit")
    circuit = (qiskit.qasm2 if version == 2 else qiskit.qasm3).loads(text)
    for step in circuit.data:
        yield (
            step.name,
            *([circuit.find_bit(bit).index for bit in bits] for bits in (step.qubits, step.clbits)),
        )


def pytket_steps(text, version):
    circuit = pytest.importorskip("pytket.qasm").circuit_from_qasm_str(text)
    places = {unit: place for units in (circuit.qubits, circuit.bits) for place, unit in enumerate(units)}
    for step in circuit.get_commands():
        yield step.op.type.name.lower(), *([places[it] for it in bits] for bits in (step.qubits, step.bits))


@pytest.mark.parametrize(("steps", "version"), [(qiskit_steps, 2), (qiskit_steps, 3), (pytket_steps, 2)])
def test_other_tools_load_an_export_that_prepares_the_state(steps, version):
    text = qasm_text(CAT, version)
    assert "// check D0: c[1] ^ c[0]\n// check D1: c[2]\n// observable L0: c[2]\n" in text
    loaded, seen = list(steps(text, version)), set()
    for seed in range(16):
        simulator, bits = stim.TableauSimulator(seed=seed), {}
        for name, qubits, destination in loaded:
            if name == "measure":
                bits[destination[0]] = simulator.measure(*qubits)
            elif name != "barrier":
                getattr(simulator, name)(*qubits)
        seen.add((bits[0], bits[1], bits[2]))
        for stabilizer in ("XXXX", "ZZII", "IZZI", "IIZZ"):
            assert simulator.peek_observable_expectation(stim.PauliString(stabilizer)) == 1
    assert seen == {(False, False, False), (True, True, False)}


@pytest.mark.parametrize("circuit", [CAT, stim.Circuit("H 0\nR 3\nCX 0 2 0 3")])
def test_version_3_resets_every_qubit_before_its_first_use(circuit):
    first = {}
    for name, qubits, _ in qiskit_steps(qasm_text(circuit, 3), 3):
        first = dict.fromkeys(qubits, name) | first
    assert first == dict.fromkeys(range(circuit.num_qubits), "reset")


@pytest.mark.parametrize("steps", [qiskit_steps, pytket_steps])
def test_many_results_keep_their_order_in_registers_that_pytket_loads(steps):
    circuit = stim.Circuit(f"M {' '.join(map(str, range(330)))}\nDETECTOR rec[-330] rec[-1]")
    text = qasm_text(circuit)
    assert sorted(steps(text, 2)) == [("measure", [qubit], [qubit]) for qubit in range(330)]
    assert read(text) == circuit


def test_a_qubit_measured_in_x_is_turned_back_only_if_it_is_needed():
    circuit = stim.Circuit("RX 0 2\nR 1\nMX 0 2\nMX 2")
    assert read(qasm_text(circuit)) == stim.Circuit(
        "H 0 2\nR 1\nH 0\nM 0\nH 0 2\nM 2\nH 2 2\nM 2\nDETECTOR rec[-3]\nDETECTOR rec[-2]\nDETECTOR rec[-1]"
    )


def test_registers_broadcasts_definitions_and_comments():
    notes = []
    text = """OPENQASM 2.0; /* h q;
        */ gate unused(t) a { rz(t) a; }
        gate bell a, b { h a; CX a, b; }  // x q;
        qreg d[2]; qreg a[2]; creg c[2];
        bell d[0], d [1]; barrier d, a; cx d, a; cx d[0], a; measure a -> c;"""
    source = read_qasm(text, notes.append)
    assert source.circuit == stim.Circuit("H 0\nCX 0 1\nTICK\nCX 0 2 1 3 0 2 0 3\nM 2 3")
    assert list(source.names.values()) == ["d[0]", "d[1]", "a[0]", "a[1]"]
    assert "every bit must read 0" in notes[0]


def test_an_overwritten_result_flags_nothing():
    notes = []
    circuit = read_qasm(HEAD + "measure q[1] -> c[0]; measure q[2] -> c[0];", notes.append).circuit
    assert circuit == stim.Circuit("M 1 2\nDETECTOR rec[-1]")
    assert "1 results are overwritten" in notes[-1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("ccx q[0],q[1],q[2];", "'ccx' is not supported"),
        ("rz(pi/4) q[0];", "not a Clifford gate"),
        ("rz(1.57) q[0];", "not a Clifford gate"),
        ("rzz(0.01) q[0],q[1];", "not a Clifford gate"),
        ("rz(theta) q[0];", "'theta' has no value"),
        ("rz(9^9^9^9) q[0];", "has no value"),
        ("inv @ s q[0];", "'inv' is not supported"),
        ("h $0;", "beside declared ones"),
        ("gate g a { t a; } g q[0];", "'t a' .in the gate g. is not a Clifford"),
        ("if(c==1) x q[0];", "feed-forward"),
        ("if (c[0]) { x q[0]; }", "feed-forward"),
        ("h q[3];", "out of range"),
        ("h q[0]\nh q[1];", "semicolons"),
        ("h q[0]", "not finished"),
        ("cx q[0],q[0];", "same qubit twice"),
        ("cx q[0];", "2 operands"),
        ("measure q -> c;", "3 qubits are measured into 2 bits"),
        ("qreg q[1];", "declared twice"),
        ("qreg big[999999999];", "limit"),
        ("qreg big[60000]; h big; h big;", "limit"),
        ("gate g a { g a; } g q;", "calls itself"),
        ('include "mine.inc";', "not included"),
        ("// check D0: c[1]", "no measurement writes"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(text, words):
    with pytest.raises(InputError, match=f"line 5: .*{words}"):
        read(HEAD + text)


@given(st.integers(0, 2**32))
def test_a_damaged_file_gives_a_verdict_or_an_input_error(seed):
    rng = Random(seed)
    text = qasm_text(CAT, rng.choice((2, 3)))
    start, source = rng.randrange(len(text)), rng.randrange(len(text))
    text = text[:start] + text[source : source + rng.randrange(6)] + text[start + rng.randrange(6) :]
    with contextlib.suppress(InputError):
        assert not verify(read(text), Problem.create(load_code("steane"))).fault_tolerant


@pytest.mark.parametrize(
    ("name", "format", "start"),
    [
        ("a.stim", None, "RX"),
        ("new/a.QASM", None, "OPENQASM 2"),
        ("a.qasm3", None, "OPENQASM 3"),
        ("a.qasm", "qasm3", "OPENQASM 3"),
        ("a.txt", "qasm2", "OPENQASM 2"),
    ],
)
def test_the_suffix_or_the_option_chooses_the_format(tmp_path, name, format, start):
    save_circuit(CAT, tmp_path / name, format)
    assert (tmp_path / name).read_text().startswith(start)
    assert load_circuit(tmp_path / name).num_detectors == 2


@pytest.mark.parametrize(
    ("text", "name", "format", "words"),
    [
        ("H 0", "a.txt", None, "does not tell the format"),
        ("H 0", "a.qasm", "stim", "would hold stim"),
        ("H 0", "a.qasm", "quil", "no circuit format"),
        ("M(0.1) 0", "a.qasm", None, "noiseless"),
        ("M 0\nCX rec[-1] 1", "a.qasm", None, "feed-forward"),
    ],
)
def test_a_refused_export_leaves_the_old_file(tmp_path, text, name, format, words):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=words):
        save_circuit(stim.Circuit(text), tmp_path / name, format)
    assert (os.listdir(tmp_path), (tmp_path / name).read_text()) == ([name], "old")
