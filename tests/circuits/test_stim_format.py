from collections import Counter
from random import Random

import oracle
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import check, checked_encoder, circuit_of, encoder, random_problem, with_hadamards

from ftsearch.circuits.load import load_circuit
from ftsearch.circuits.network import Network
from ftsearch.circuits.parities import has_random_results, with_fixed_results
from ftsearch.circuits.stim_format import to_network, to_stim
from ftsearch.errors import InputError


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_a_network_keeps_the_state_and_the_counts_and_survives_a_round_trip(seed):
    rng = Random(seed)
    problem = random_problem(rng)
    n, lines = problem.code.n, encoder(problem, rng)
    for _ in range(6):
        added = check(problem, rng, n + 2 * rng.randrange(3))
        lines += [] if "DETECTOR rec[-1] rec[-2]" in added else added
    network = to_network(circuit_of(with_hadamards(lines, rng)), n)
    assert network.ops == sum(line.startswith(("CX", "M")) for line in lines)

    written = to_stim(network)
    assert oracle.Experiment(written, problem).prepares_state()
    assert {instruction.name for instruction in written} <= {"R", "RX", "CX", "M", "MX", "TICK", "DETECTOR"}
    assert (written.num_qubits, written.num_detectors) == (network.wires, network.wires - n)
    again = to_network(written, n)
    assert (again.plus, again.measure_x, again.depth) == (network.plus, network.measure_x, network.depth)
    assert Counter(again.gates) == Counter(network.gates)


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_parities_of_random_results_stay_or_become_fixed_results(seed):
    rng = Random(seed)
    problem = random_problem(rng)
    n = problem.code.n
    lines = checked_encoder(problem, rng)
    # Ancillas in a state of their own, measured in any basis and used again with no reset.
    a, b, c = range(n + 30, n + 33)
    lines += [f"RX {a}", f"M {n + 40}", "DETECTOR rec[-1]"]
    for _ in range(8):
        control, target = rng.sample((a, b, c), 2)
        lines += [f"CX {control} {target}", f"{rng.choice(('M', 'MX'))} {rng.choice((a, b, c))}"]
    lines += [f"{rng.choice(('M', 'MX'))} {qubit}" for qubit in (a, b, c)]
    network = to_network(circuit_of(lines), n)
    assert not has_random_results(with_fixed_results(network))
    for each in (network, with_fixed_results(network)):
        assert oracle.Experiment(to_stim(each), problem).prepares_state()


def test_a_parity_is_kept_or_else_lands_on_one_wire():
    circuit = stim.Circuit("RX 0 2\nCX 0 1 2 3 0 2 1 3\nM 2 3\nDETECTOR rec[-1] rec[-2]")
    assert str(to_stim(to_network(circuit, 2))).endswith("CX 0 2 1 3\nTICK\nM 2 3\nDETECTOR rec[-2] rec[-1]")
    network = with_fixed_results(to_network(circuit, 2))
    assert (network.gates[4:], network.measure_x) == (((3, 2),), (False, True))


def test_each_use_of_an_ancilla_gets_a_wire():
    circuit = stim.Circuit("H 0 7\nCX 0 1 0 9 1 9\nM 9\nCX 0 9 1 9\nMR 9\nCX 7 0 7 1\nH 7\nM 7\nX 0 1")
    gates = ((0, 1), (0, 3), (1, 3), (0, 4), (1, 4), (2, 0), (2, 1))
    assert to_network(circuit, 2) == Network(
        2, (True, False, True, False, False), gates, (True, False, False)
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("RX 5\nCX 5 6 0 5 1 6\nM 5 6", "check of M 5 is random"),
        ("CX 0 5\nM 5 6\nDETECTOR rec[-1]", "depends on a random result"),
        ("CX 0 5 1 5", "qubit 5 is not measured"),
    ],
)
def test_a_circuit_with_no_normal_form_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        to_network(stim.Circuit("RX 0\nCX 0 1\n" + text), 2)


def test_a_file_may_have_a_byte_order_mark_and_windows_line_ends(tmp_path):
    (tmp_path / "c.stim").write_bytes(b"\xef\xbb\xbfH 0\r\nCX 0 1\r\n")
    assert load_circuit(tmp_path / "c.stim") == stim.Circuit("H 0\nCX 0 1")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "cannot read"),
        (b"", "holds no gate"),
        (b"\x00\x01", "not a text file"),
        (b"OPENQASM 2.0;", "holds no gate"),
        (b"REPEAT 2 {\n" * 101, "nested"),
        (b"CX 0", "not a circuit in stim's format"),
        (b"H[open 0", "not a circuit in stim's format"),
    ],
)
def test_a_bad_file_gets_a_clear_error(tmp_path, content, words):
    if content is not None:
        (tmp_path / "c.stim").write_bytes(content)
    with pytest.raises(InputError, match=words):
        load_circuit(tmp_path / "c.stim")
