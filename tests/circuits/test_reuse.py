import random
import subprocess
import sys
from functools import cache

import pytest
import random_circuits
import stim
from hypothesis import given, settings
from hypothesis import strategies as st

import ftsearch
from ftsearch.circuits import ending_order
from ftsearch.circuits.network import Network
from ftsearch.circuits.reuse import reuse_ancillas
from ftsearch.circuits.stim_format import to_stim
from ftsearch.errors import FtsearchError
from ftsearch.faults.verify import verify


def random_network(rng):
    n, wires = rng.randint(1, 3), rng.randint(5, 10)
    gates = tuple(tuple(rng.sample(range(wires), 2)) for _ in range(rng.randint(4, 12)))
    return Network(n, (False,) * wires, gates, (False,) * (wires - n))


def fewest_qubits(network):
    """Over every order of the gates."""
    gates = network.gates

    @cache
    def best(left):
        peaks = []
        for i in left:
            if not any(j < i and set(gates[i]) & set(gates[j]) for j in left):
                begun = {wire for j, gate in enumerate(gates) if j == i or j not in left for wire in gate}
                needed = {wire for j in left for wire in gates[j]} | set(range(network.n))
                peaks.append(max(len(begun & needed), best(left - {i})))
        return min(peaks, default=network.n)

    return best(frozenset(range(len(gates))))


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_the_count_is_the_least_of_any_order(seed):
    network = random_network(random.Random(seed))
    result = reuse_ancillas(to_stim(network), network.n)
    assert result.proved_least
    assert result.qubits == result.circuit.num_qubits == fewest_qubits(network)


def test_a_search_cut_short_claims_no_false_proof(monkeypatch):
    monkeypatch.setattr(ending_order, "SEARCH_BUDGET", 0)
    networks = [random_network(random.Random(seed)) for seed in range(40)]
    results = [(reuse_ancillas(to_stim(it), it.n), fewest_qubits(it)) for it in networks]
    worse = [result for result, least in results if result.qubits > least]
    assert worse
    assert not any(result.proved_least for result in worse)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_the_verdict_is_kept_in_every_style(seed):
    rng = random.Random(seed)
    problem = random_circuits.random_problem(rng)
    lines = random_circuits.mutate(random_circuits.checked_encoder(problem, rng), rng)
    circuit = random_circuits.circuit_of(random_circuits.with_hadamards(lines, rng))
    result = reuse_ancillas(circuit, problem.code.n)
    before, after = verify(circuit, problem), verify(result.circuit, problem)
    assert (after.status, after.ops) == (before.status, before.ops)
    assert (after.qubits, after.depth) == (result.qubits, result.depth)
    assert after.qubits <= before.qubits


def test_an_ancilla_borrows_a_data_qubit():
    result = reuse_ancillas(stim.Circuit("CX 0 2\nM 2\nCX 0 1"), 2)
    assert result.circuit == stim.Circuit("R 0 1\nCX 0 1\nM 1\nTICK\nR 1\nCX 0 1\nDETECTOR rec[-1]")


def test_spare_qubits_buy_depth():
    circuit = stim.Circuit("CX 0 1 0 2 1 3\nM 2 3")
    results = [reuse_ancillas(circuit, 2, limit) for limit in (None, 4, 10**9)]
    assert [(it.qubits, it.depth) for it in results] == [(3, 3), (4, 2), (4, 2)]
    with pytest.raises(FtsearchError, match="fewest possible is 3"):
        reuse_ancillas(circuit, 2, 2)


def test_the_referee_accepts_a_recycled_circuit(shared, tmp_path):
    circuit = stim.Circuit.from_file(shared / "reference/circuits/color-17-1-5.zero.ilp.stim")
    result = reuse_ancillas(circuit, 17)
    assert result.qubits < circuit.num_qubits
    result.circuit.to_file(tmp_path / "reused.stim")
    files = [
        shared / "tools/referee.py",
        tmp_path / "reused.stim",
        shared / "reference/codes/color-17-1-5.txt",
    ]
    assert subprocess.run([sys.executable, *files, "--t", "2"], capture_output=True).returncode == 0


def test_a_depth_cap_holds_on_as_few_qubits_as_it_allows():
    record = ftsearch.best("golay", max_depth=12)
    fewest = reuse_ancillas(record.circuit, 23)
    capped = reuse_ancillas(record.circuit, 23, max_depth=12)
    assert fewest.depth > 12 >= capped.depth
    assert fewest.qubits < capped.qubits < record.qubits
    assert not capped.proved_least
    assert reuse_ancillas(record.circuit, 23, capped.qubits - 1).depth > 12
    assert reuse_ancillas(record.circuit, 23, max_depth=fewest.depth) == fewest
    with pytest.raises(FtsearchError, match="does not fit depth 3"):
        reuse_ancillas(record.circuit, 23, max_depth=3)


def test_a_circuit_too_large_to_search_is_still_recycled():
    """Every ancilla has a flag, and all the flags are measured last."""
    pairs = [(2 * i + 1, 2 * i + 2) for i in range(1200)]
    lines = [f"CX 0 {ancilla} {ancilla} {flag}" for ancilla, flag in pairs]
    lines += [f"M {pair[side]}" for side in (0, 1) for pair in pairs]
    assert reuse_ancillas(stim.Circuit("\n".join(lines)), 1).qubits == 3
