"""Rounds, good and damaged, beside a slow judge and beside the outside referee."""

import random
import runpy
from collections import Counter

import pytest
import stim
from random_rounds import (
    Histories,
    damaged,
    dual,
    is_valid,
    random_round,
    slow_distances,
    to_stim,
    with_resets,
)

import ftsearch
from benchmarks.rounds import bicycle_round
from ftsearch.codes.load import load_code


def rounds_of(code, count):
    draws = random.Random(code.name)
    for number in range(count):
        gates = random_round(code, draws)
        yield with_resets(damaged(gates, draws), code.n) if number % 2 else gates


def history_of(found, gates, code):
    """Puts the reported faults into the circuit."""
    if found["pauli"] == "Z":
        gates, code = dual(gates), code.dual()
    histories, history = Histories(gates, code, max(it["round"] for it in found["faults"])), 0
    whole = len(with_resets(gates, code.n))
    for fault in found["faults"]:
        qubit, start = fault["qubit"], (fault["round"] - 1) * whole
        if fault["kind"] == "input":
            history ^= histories.of(start, 1 << qubit)
            continue
        initial = {"gate": "C", "measurement": "M", "reset": "R"}[fault["kind"]]
        places = [
            place
            for place, (name, qubits) in enumerate(gates, start + whole - len(gates))
            if name[0] == initial and (initial != "R" or qubits == (qubit,))
        ]
        place = places[fault["number"] - 1]
        assert qubit in histories.gates[place][1]
        history ^= histories.of(place + 1, 1 << qubit) if fault["pauli"] else 1 << code.n + place
    return histories, history


@pytest.mark.parametrize(
    ("name", "count"), [("steane", 60), ("surface-3", 30), ("carbon", 10), ("color-17-1-5", 2)]
)
def test_distances_are_those_of_a_slow_judge(name, count):
    code, statuses = load_code(name), Counter()
    for gates in rounds_of(code, count):
        verdict = ftsearch.verify(to_stim(gates), code, task="round")
        statuses[verdict.status] += 1
        assert (verdict.status != "not-a-round") == is_valid(gates, code)
        if verdict.status == "not-a-round":
            continue
        distances = slow_distances(gates, code)
        assert (verdict.x_distance, verdict.z_distance) == distances
        assert bool(verdict) == (min(distances) == code.distance)
        if not verdict:
            assert len(verdict.counterexample["faults"]) == min(distances)
            histories, history = history_of(verdict.counterexample, gates, code)
            assert histories.is_logical(history)
    assert len(statuses) == 3 or code.distance > 3


@pytest.fixture
def judge(shared, monkeypatch):
    monkeypatch.syspath_prepend(shared / "tools")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    return runpy.run_path(str(shared / "tools/round_referee.py"))["judge"]


def assert_agreement(judge, circuit, code):
    verdict = ftsearch.verify(circuit, code, task="round")
    try:
        report = judge(circuit, (code.n, list(code.x_checks), list(code.z_checks)), code.distance)
    except ValueError:
        assert verdict.status == "not-a-round"
        return verdict
    assert bool(verdict) == report["keeps_distance"]
    assert (verdict.x_distance, verdict.z_distance) == tuple(
        report[it] or code.distance for it in ("bad_x", "bad_z")
    )
    assert all(
        getattr(verdict, it) == report[it] for it in ("ops", "cnots", "measurements", "depth", "qubits")
    )
    return verdict


def test_the_referee_agrees(judge, shared):
    code = load_code("steane")
    assert len({assert_agreement(judge, to_stim(it), code).status for it in rounds_of(code, 12)}) == 3
    files = sorted((shared / "reference/rounds").glob("*.stim"))
    assert files
    for path in files:
        assert assert_agreement(judge, stim.Circuit.from_file(path), load_code(path.with_suffix(".txt")))


def test_the_published_bicycle_round_keeps_its_distance():
    verdict = ftsearch.verify(bicycle_round(), "bb-72-12-6", task="round")
    assert (verdict.x_distance, verdict.z_distance, verdict.ops, verdict.depth) == (6, 6, 504, 7)
    assert verdict
