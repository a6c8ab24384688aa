"""`verify --task round`, as users call it."""

import json
import random
import re

import pytest
import stim
from random_rounds import random_round, to_stim

import ftsearch
from ftsearch.circuits.qasm.writer import qasm_text
from ftsearch.cli import main
from ftsearch.codes.load import load_code
from ftsearch.rounds import distance

ICEBERG = ftsearch.Code.from_paulis(["XXXX", "ZZZZ"], name="iceberg")
BARE = "RX 4\nR 5\nCX 4 0 4 1 4 2 4 3 0 5 1 5 2 5 3 5\nMX 4\nM 5"
FLAGGED = "RX 4\nR 5\nCX 4 0 4 5 4 1 4 2 4 5 4 3\nMX 4\nM 5\nR 4\nRX 5\nCX 0 4 5 4 1 4 2 4 5 4 3 4\nM 4\nMX 5"


def verify(text, code=ICEBERG, **options):
    return ftsearch.verify(stim.Circuit(text), code, task="round", **options)


def steane_round(style):
    return to_stim(random_round(load_code("steane"), random.Random(4), [style]))


@pytest.fixture
def run(tmp_path, capsys):
    def run(circuit, *words):
        (path := tmp_path / "circuit").write_text(str(circuit))
        return main(["verify", str(path), *words]), *capsys.readouterr()

    return run


def test_the_command_line(run):
    exit_code, out, _ = run(steane_round("flag"), "steane", "--task", "round", "--json")
    found = json.loads(out)
    assert (exit_code, found["fault_tolerant"], found["x_distance"], found["z_distance"]) == (0, True, 3, 3)
    assert found["ops"] == found["cnots"] + steane_round("flag").num_measurements
    assert found["qubits"] == steane_round("flag").num_qubits

    exit_code, out, _ = run(steane_round("bare"), "steane", "--task", "round")
    assert exit_code == 1
    assert "X distance 2, Z distance 2" in out
    assert "2 faults together flip a logical Z and fire no detector:\n  round 1: X on qubit" in out
    assert run(steane_round("bare"), "steane", "--task", "round", "--distance", "2")[0] == 0


def test_the_hook_is_named():
    (fault,) = verify(BARE).counterexample["faults"]
    assert fault["description"] == "round 1: X on qubit 4 after CX 4 1 (gate 2)"


@pytest.mark.parametrize(
    "text",
    [
        FLAGGED,
        FLAGGED.replace("RX 4", "R 4\nH 4").replace("MX 5", "H 5\nM !5"),
        FLAGGED.replace("RX 4\nR 5\n", "") + "\nRX 4\nR 5",
        FLAGGED.replace("RX 4\nR 5\n", "H 4\n"),
        FLAGGED.replace("CX 4 0 ", "H 0\nCZ 4 0\nH 0\nCX "),
        FLAGGED.replace("CX 4 0 ", "S 0\nCY 4 0\nS_DAG 0\nCX "),
        FLAGGED + "\nDEPOLARIZE1(0.1) 0\nDETECTOR rec[-1] rec[-9]\nOBSERVABLE_INCLUDE(0) rec[-1]\nX 0",
    ],
)
def test_the_same_round_in_other_words(text):
    verdict = verify(text)
    assert (verdict.x_distance, verdict.z_distance, verdict.ops, verdict.qubits) == (2, 2, 16, 6)
    assert verdict


@pytest.mark.parametrize("style", ["bare", "flag"])
def test_openqasm_gives_the_same_verdict(run, style):
    circuit = steane_round(style)
    stim_run, qasm_run = (
        run(it, "steane", "--task", "round", "--json") for it in (circuit, qasm_text(circuit))
    )
    keys = "status", "x_distance", "z_distance", "ops", "depth", "qubits"
    assert [json.loads(stim_run[1])[it] for it in keys] == [json.loads(qasm_run[1])[it] for it in keys]


QASM = """OPENQASM 3; include "stdgates.inc"; qubit[2] a; qubit[4] d; bit[4] c;
reset a; h a[0]; cx a[0], d[0]; cx a[0], a[1]; cx a[0], d[1]; cx a[0], d[2]; cx a[0], a[1]; cx a[0], d[3];
h a[0]; c[0] = measure a[0]; c[1] = measure a[1];
reset a; h a[1]; cx d[0], a[0]; cx a[1], a[0]; cx d[1], a[0]; cx d[2], a[0]; cx a[1], a[0]; cx d[3], a[0];
h a[1]; c[2] = measure a[0]; c[3] = measure a[1];
"""


@pytest.mark.parametrize(
    ("old", "new", "status", "distances"),
    [
        ("", "", "fault-tolerant", (2, 2)),
        ("c[1] = measure", "c[3] = measure", "not-fault-tolerant", (1, 2)),
        ("c[3] = measure", "measure", "not-fault-tolerant", (2, 1)),
        ("bit[4] c;", "bit[4] c; reset d;", None, None),
    ],
)
def test_openqasm_counts_only_the_results_that_it_keeps_and_every_reset(
    tmp_path, old, new, status, distances
):
    (path := tmp_path / "round.qasm").write_text(QASM.replace(old, new))
    if status is None:
        with pytest.raises(ftsearch.InputError, match="resets its data"):
            ftsearch.verify(path, ICEBERG, task="round")
        return
    verdict = ftsearch.verify(path, ICEBERG, task="round")
    assert (verdict.status, (verdict.x_distance, verdict.z_distance)) == (status, distances)


def test_the_data_are_found_or_named():
    moved = re.sub("[0-5]", lambda it: "234501"[int(it[0])], FLAGGED)
    assert "qubits that are not measured" in str(verify(moved))
    assert verify(moved)
    assert verify(moved, data="2-5")
    assert verify(moved, data="0-3").status == "not-a-round"


def test_a_round_cut_from_stims_surface_code():
    memory = stim.Circuit.generated("surface_code:rotated_memory_z", distance=5, rounds=3)
    (body,) = (it.body_copy() for it in memory if isinstance(it, stim.CircuitRepeatBlock))
    targets = {it.name: [target.value for target in it.targets_copy()] for it in body}
    pairs = [[it.value for it in pair] for gate in body if gate.name == "CX" for pair in gate.target_groups()]
    data = sorted({qubit for pair in pairs for qubit in pair} - set(targets["MR"]))
    paulis = [
        "".join("ZX"[it in targets["H"]] if [it, q] in pairs or [q, it] in pairs else "I" for q in data)
        for it in targets["MR"]
    ]
    verdict = ftsearch.verify(body, ftsearch.Code.from_paulis(paulis), task="round")
    assert (verdict.x_distance, verdict.z_distance, verdict.ops, verdict.depth) == (5, 5, 104, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BARE.replace("\nM 5", ""), "does not measure the stabilizer Z0 Z1 Z2 Z3"),
        (BARE + "\nR 5\nCX 0 5 1 5\nM 5", "does not keep the logical operator X"),
        (BARE + "\nSWAP 0 1", "does not keep the logical operator Z"),
        (BARE + "\nR 0", "does not keep the stabilizer Z0 Z1 Z2 Z3"),
    ],
)
def test_what_is_no_round_is_a_negative_answer(text, cause):
    verdict = verify(text)
    assert (bool(verdict), verdict.status, verdict.x_distance) == (False, "not-a-round", None)
    assert cause in str(verdict)


def test_unequal_distances_are_each_exact():
    verdict = verify("R 3 4\nCX 0 3 1 3 1 4 2 4\nM 3 4", ftsearch.Code.from_paulis(["ZZI", "IZZ"]))
    assert (bool(verdict), verdict.x_distance, verdict.z_distance) == (True, 3, 1)


def test_a_device_must_fit():
    pairs = [(qubit, 4) for qubit in (0, 1, 2, 3, 5)]
    assert verify(FLAGGED, device=pairs)
    verdict = verify(FLAGGED, device=[*pairs[1:], (0, 1)])
    assert (bool(verdict), verdict.status) == (False, "off-device")


def test_an_unproved_round_does_not_pass(run, monkeypatch):
    monkeypatch.setattr(distance, "BUDGET", 1)
    exit_code, out, err = run(steane_round("flag"), "steane", "--task", "round", "--json")
    found = json.loads(out)
    assert (exit_code, found["fault_tolerant"], found["status"]) == (2, False, "unproved")
    assert (found["x_distance"], found["x_bounds"]) == (None, [1, 3])
    assert "--effort" in err
    assert run(steane_round("flag"), "steane", "--task", "round", "--effort", "1e9")[0] == 0

    exit_code, out, _ = run(steane_round("bare"), "steane", "--task", "round")
    assert exit_code == 1
    assert "X distance unknown (at least 1, at most 2)" in out
    assert "a smaller set may exist" in out


def test_bad_input(run):
    preparation, round_ = ftsearch.best("steane").circuit, steane_round("flag")
    memory = stim.Circuit.generated("color_code:memory_xyz", distance=3, rounds=2)
    unreset = re.sub(r"(?m)^R .*", "", str(preparation)).replace("RX", "H")
    for circuit, words, cause in [
        (preparation, "steane --task round", "is a preparation"),
        (unreset, "steane --task round", "is a preparation"),
        (qasm_text(preparation), "steane --task round", "is a preparation"),
        (memory, "steane --task round", "give --task memory"),
        (round_, "steane", "give --task round"),
        (round_, "--task memory", "--task round"),
        (round_, "--task round", "give the code too"),
        (round_, "steane --task round --distance 4", "logical operator of weight 3"),
        (round_, "cat-7 --task round", "no logical qubit"),
        (round_, "steane --task round --t 1", "--t is for --task preparation"),
        (round_, "steane --distance 3", "--distance is for --task round or memory"),
        (memory, "steane --task memory", "a code is for"),
        (f"{round_}\nCX rec[-1] 0", "steane --task round", "feed-forward"),
        (f"{round_}\nS 0", "steane --task round", "not CSS"),
        (round_ * 2000, "steane --task round", "at most 100,000"),
    ]:
        exit_code, out, err = run(circuit, *words.split())
        assert (exit_code, out) == (2, ""), words
        assert cause in err
