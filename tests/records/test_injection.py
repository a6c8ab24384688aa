"""The independent check must be able to fail."""

import csv

import pytest
import stim
from check_by_injection import check

import ftsearch


def promoted(t):
    return ftsearch.promote("golay", t=t, settings={"cover": "greedy", "encoder_effort": 1})


@pytest.fixture(scope="module")
def golay():
    return promoted(3)


def test_it_passes_a_sound_circuit(golay):
    assert check(golay, "golay", "zero", 3, "strict")["passed"]


def test_it_agrees_with_the_verifier_when_one_check_is_removed(golay):
    lines = str(golay).splitlines()
    caught = 0
    for index in [i for i, line in enumerate(lines) if line.startswith("DETECTOR")][::3]:
        broken = stim.Circuit("\n".join(lines[:index] + lines[index + 1 :]))
        found, verdict = check(broken, "golay", "zero", 3, "strict"), ftsearch.verify(broken, "golay")
        assert found["passed"] == verdict.fault_tolerant
        if not verdict:
            caught += 1
            assert found["size"] >= len(verdict.counterexample["faults"])
    assert caught >= 5


@pytest.mark.parametrize("t", [1, 2, 3])
def test_it_catches_a_circuit_promoted_only_to_one_less(t):
    assert check(promoted(t - 1), "golay", "zero", t, "strict")["size"] == t


@pytest.mark.parametrize("exhaustive", [3, 4])
def test_walks_and_pairs_both_catch_four_faults(golay, exhaustive):
    assert check(golay, "golay", "zero", 4, "strict", walks=100_000, exhaustive=exhaustive)["size"] == 4


def test_it_catches_the_wrong_state(golay):
    assert "does not fix" in check(golay, "golay", "plus", 3, "strict")["error"]


def test_it_agrees_with_the_reference_verdicts(shared):
    folder = shared / "reference"
    table = csv.DictReader((folder / "verdicts.csv").read_text().splitlines())
    rows = [row for row in table if ".ilp." in row["circuit"]]
    assert {row["fault_tolerant"] for row in rows} == {"true", "false"}
    for row in rows:
        # Their Hadamards are all at the start, and their measurements are all checks.
        circuit = stim.Circuit((folder / row["circuit"]).read_text().replace("H ", "RX "))
        for back in range(circuit.num_measurements):
            circuit.append("DETECTOR", [stim.target_rec(-1 - back)])
        found = check(circuit, str(folder / row["code"]), row["state"], int(row["t"]), row["criterion"])
        assert found["passed"] == (row["fault_tolerant"] == "true"), row
