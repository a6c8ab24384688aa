import json

import pytest
import stim

import ftsearch
from ftsearch.cli import main
from ftsearch.rounds import distance

NOISE = {
    "after_clifford_depolarization": 0.001,
    "after_reset_flip_probability": 0.001,
    "before_measure_flip_probability": 0.001,
    "before_round_data_depolarization": 0.001,
}


def generated(task, size, **noise):
    return stim.Circuit.generated(task, distance=size, rounds=size, **noise)


def verify(circuit, **options):
    return ftsearch.verify(
        stim.Circuit(circuit) if isinstance(circuit, str) else circuit, task="memory", **options
    )


@pytest.mark.parametrize("noise", [NOISE, {}], ids=["noisy", "noiseless"])
@pytest.mark.parametrize(
    ("task", "size", "expected"),
    [
        ("repetition_code:memory", 9, 9),
        ("surface_code:rotated_memory_x", 4, 4),
        ("surface_code:rotated_memory_z", 7, 7),
        ("surface_code:unrotated_memory_x", 3, 3),
        ("color_code:memory_xyz", 3, 2),
        ("color_code:memory_xyz", 5, 3),
    ],
)
def test_stims_own_circuits(task, size, expected, noise):
    verdict = verify(generated(task, size, **noise))
    assert (verdict.distance, verdict.bounds, bool(verdict)) == (expected, (expected, expected), True)
    flipped = set()
    for fault in verdict.counterexample["faults"]:
        flipped ^= set(fault["flips"].split())
    assert (flipped, len(verdict.counterexample["faults"])) == ({"L0"}, expected)


def test_a_circuits_own_noise_says_what_can_fail():
    verdict = verify(generated("color_code:memory_xyz", 3, before_round_data_depolarization=0.01))
    assert verdict.distance == 3
    assert "no fault acts on both qubits of a gate" in str(verdict)


@pytest.mark.parametrize(
    "channel", ["DEPOLARIZE1(1e-30) 0", "X_ERROR(1) 0 0", "PAULI_CHANNEL_1(0, 1e-30, 0) 0"]
)
def test_a_fault_counts_whatever_its_probability(channel):
    rest = "X_ERROR(0.1) 1 2\nM 0 1 2\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1] rec[-3]"
    assert (verify(rest).distance, verify(f"{channel}\n{rest}").distance) == (2, 1)


def test_without_noise_a_fault_can_strike_between_the_gates_of_one_instruction():
    # X on 1 just after the first gate reaches 0, 1, 2 and 3, and not the flag 4.
    gates = "CX 1 4 1 3 3 0 1 2\nM 4 0 1 2 3\nDETECTOR rec[-5]\n"
    rules = "DETECTOR rec[-1] rec[-2]\nDETECTOR rec[-2] rec[-3]\nDETECTOR rec[-3] rec[-4]\n"
    (fault,) = verify(gates + rules + "OBSERVABLE_INCLUDE(0) rec[-1]").counterexample["faults"]
    assert (fault["flips"], fault["channel"][:11]) == ("L0", "DEPOLARIZE2")


def test_a_file_may_hold_any_instruction_of_stim(tmp_path, capsys):
    (path := tmp_path / "memory.stim").write_text(
        "R 0 1 2\nREPEAT 2 {\nHERALDED_ERASE(0.1) 3\nMPAD 0\nX_ERROR[idle](0.1) 0 1 2\nMPP(0.1) Z0*Z1 Z1*Z2\n"
        "DETECTOR rec[-1]\nDETECTOR rec[-2]\nCX rec[-1] 3\n}\nM 0 1 2\nDETECTOR rec[-1] rec[-2]\n"
        "DETECTOR rec[-2] rec[-3]\nOBSERVABLE_INCLUDE(0) rec[-1]\n"
    )
    for asked, exit_code in (([], 0), (["--distance", "3"], 0), (["--distance", "4"], 1)):
        assert main(["verify", str(path), "--task", "memory", "--json", *asked]) == exit_code
        assert json.loads(capsys.readouterr().out)["distance"] == 3


def test_past_the_budget_there_are_only_bounds(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(distance, "BUDGET", 1)
    (circuit := generated("color_code:memory_xyz", 3, **NOISE)).to_file(path := tmp_path / "memory.stim")
    assert main(["verify", str(path), "--task", "memory"]) == 2
    assert "Distance unknown (at least 1, at most 2)" in capsys.readouterr().out
    verdict = verify(circuit, distance=2)
    assert (bool(verdict), verdict.status, verdict.distance) == (False, "unproved", None)
    assert verify(circuit, distance=3).status == "not-fault-tolerant"
    assert verify(circuit, effort=10**9).distance == 2


@pytest.mark.parametrize(
    ("circuit", "cause"),
    [
        ("R 0\nM 0\nDETECTOR rec[-1]", "no OBSERVABLE_INCLUDE"),
        ("RX 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]", "non-deterministic observables"),
        ("RX 0\nM 0 1\nDETECTOR rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]", "non-deterministic detectors"),
        ("M 0\nOBSERVABLE_INCLUDE(0) rec[-2]", "stim cannot tell"),
        ("M 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]", "has no distance"),
        ("S[T] 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]", "can stand for another gate"),
        ("REPEAT 100000000 {\nM 0\n}\nOBSERVABLE_INCLUDE(0) rec[-1]", "at most 2,000,000"),
    ],
)
def test_what_has_no_distance_is_refused(circuit, cause):
    with pytest.raises(ftsearch.InputError, match=cause):
        verify(circuit)
