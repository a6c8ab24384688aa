"""A circuit keeps its problem, its checks, its placement, its device and its noise, wherever it goes."""

import os
import pickle
import random
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st

import ftsearch
from ftsearch.api.intake import source_of, take
from ftsearch.api.tasks import take_for_task
from ftsearch.circuits import libraries
from ftsearch.circuits.device import Device, in_order
from ftsearch.circuits.listing import listing_of
from ftsearch.circuits.placement import placed, placement_of, qubits_and_pairs
from ftsearch.circuits.purpose import Purpose
from ftsearch.circuits.source import Source
from ftsearch.noise.figures import figures
from ftsearch.store.records import read_records

for library in ("qiskit", "pytket", "stimcirq"):
    pytest.importorskip(library)

RECORDS = read_records()


def saved(suffix, **options):
    def step(circuit):
        ftsearch.save_circuit(circuit, f"circuit.{suffix}", **options)
        return Path(f"circuit.{suffix}")

    return step


STEPS = {
    **{suffix: saved(suffix) for suffix in ("stim", "qasm", "qasm3")},
    **{f"physical {suffix}": saved(suffix, physical=True) for suffix in ("stim", "qasm")},
    "load": lambda circuit: ftsearch.load_circuit(saved("qasm")(circuit)),
    "pickle": lambda circuit: pickle.loads(pickle.dumps(source_of(circuit).handed_over())).copy(),
    "qiskit": lambda circuit: libraries.to_qiskit(source_of(circuit)),
    "pytket": lambda circuit: libraries.to_pytket(source_of(circuit)),
    "cirq": lambda circuit: libraries.to_cirq(source_of(circuit)),
}


def has_parities(circuit):
    return any(len(check) > 1 for check in listing_of(stim.Circuit(str(circuit)))[0].checks)


@cache
def with_parities(state):
    """Of a code that is not built in, in a basis that is not the usual one."""
    carbon = ftsearch.load_code("carbon")
    code = ftsearch.Code(carbon.hx, carbon.hz, name="my ] code", lx=carbon.lx[::-1])
    quick = {"encoder_effort": 1, "cover": "greedy"}
    circuit = ftsearch.promote(code, state=state, t=1, criterion="strict", settings=quick)
    # A Bell pair beside it makes sure of one check that is a parity of random results.
    a, b = circuit.num_qubits, circuit.num_qubits + 1
    pair = f"RX {a}\nR {b}\nCX {a} {b}\nM {a} {b}\nDETECTOR rec[-1] rec[-2]"
    return replace(source_of(circuit), circuit=circuit + stim.Circuit(pair))


def on_a_device(source, rng):
    """Which couples just the pairs that the circuit needs."""
    qubits = source.circuit.num_qubits
    sites = rng.sample(range(qubits + 9), qubits)
    pairs = ((sites[first], sites[second]) for first, second in qubits_and_pairs(source.circuit)[1])
    noise = {"cnot": 1.0, "reset": 0.5, "measure": rng.choice([0.0, 3.0]), "idle": rng.random()}
    purpose = replace(source.purpose, device=Device(qubits + 9, in_order(pairs), "mine"), noise=noise)
    return Source.of(placed(stim.Circuit(str(source.circuit)), sites), purpose).handed_over()


def known_of(circuit):
    it = take(circuit, Purpose())
    verdict, n = it.verdict(), it.problem.n
    facts = (it.problem.key, it.problem.code.name, it.device, it.noise, placement_of(it.circuit)[:n])
    return replace(verdict, notes=()), facts, asdict(figures(it.circuit, it.problem, it.noise))


@pytest.mark.parametrize("first", STEPS)
@settings(max_examples=3, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_verdict_and_figures_last_through_any_two_steps(first, data):
    rng = random.Random(f"{first} {data.draw(st.integers(0, 10**6))}")
    circuit = on_a_device(with_parities(rng.choice(["zero", "plus", "ghz", "1-", "+0", "bell"])), rng)
    verdict, facts, expected = known_of(circuit)
    assert verdict.fault_tolerant and has_parities(circuit)
    for step in (first, rng.choice(list(STEPS))):
        circuit = STEPS[step](circuit)
        assert known_of(circuit) == (verdict, facts, pytest.approx(expected)), step


def chosen_records():
    """FTSEARCH_ALL_RECORDS=1 takes every one, which needs minutes."""
    if os.environ.get("FTSEARCH_ALL_RECORDS"):
        return RECORDS
    small = [it for it in RECORDS if it.ops < 150 and not it.problem.has_inputs]
    kinds = ([it for it in small if has_parities(it.circuit) == kind] for kind in (False, True))
    one_round = min((it for it in RECORDS if it.problem.has_inputs), key=lambda it: it.ops)
    return [one_round, *(record for kind in kinds for record in random.Random(0).sample(kind, 4))]


@pytest.mark.parametrize("record", chosen_records(), ids=lambda it: it.path.name)
def test_a_record_passes_through_each_conversion(record):
    circuit = ftsearch.load_circuit(record.path)
    checks = listing_of(circuit)[0].checks
    for step in ("stim", "qasm", "qasm3", "qiskit", "pytket", "cirq"):
        it = take_for_task(STEPS[step](circuit), Purpose())
        verdict = it.verdict()
        assert verdict.fault_tolerant and it.problem.key == record.problem.key, step
        assert (verdict.ops, verdict.depth, verdict.qubits) == (record.ops, record.depth, record.qubits), step
        found = listing_of(it.circuit)[0].checks
        assert len(found) == len(checks), step
        # A round's flags are found afresh, in any basis.
        assert it.problem.has_inputs or sorted(map(len, found)) == sorted(map(len, checks)), step
