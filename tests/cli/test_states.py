"""Cats, patterns, GHZ states and Bell pairs, from a search to the error rate."""

import json
from pathlib import Path

import numpy as np
import pytest
import stim

import ftsearch
from ftsearch.cli import main

QUICK = ["--workers", "1", "--trials", "2"]
HAMMING = [[qubit >> bit & 1 for qubit in range(1, 16)] for bit in range(4)]
CONSTRUCTED = {"start": "constructed", "encoder_effort": 0.5}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def value(circuit, pauli, row):
    simulator = stim.TableauSimulator()
    simulator.do(circuit)
    return simulator.peek_observable_expectation(
        stim.PauliString("".join(pauli if it else "I" for it in row))
    )


@pytest.mark.parametrize("start", ["constructed", "promoted"])
def test_each_state_has_the_logical_values_that_it_names(start):
    code = ftsearch.load_code("color-16-4-4")
    lx, lz = code.lx, code.lz

    def built(state):
        return ftsearch.promote(code, state=state, t=1, settings={"start": start, "encoder_effort": 0.5})

    mixed, ghz, bell = built("1-0+"), built("ghz"), built("bell")
    assert [value(mixed, "Z", row) for row in lz] == [-1, 0, 1, 0]
    assert [value(mixed, "X", row) for row in lx] == [0, -1, 0, 1]
    assert [value(ghz, "Z", lz[0] ^ row) for row in lz] == [1] * 4
    assert (value(ghz, "X", lx.sum(0) % 2), value(ghz, "Z", lz[0])) == (1, 0)
    assert {value(bell, pauli, [*row, *row]) for pauli, rows in (("X", lx), ("Z", lz)) for row in rows} == {1}
    assert ftsearch.verify(mixed, code, state="1-0+", t=1)
    assert ftsearch.verify(mixed, code, state="0-0+", t=1).status == "wrong-sign"
    assert "another state of the code" in str(ftsearch.verify(mixed, code, state="ghz", t=1))


@pytest.mark.parametrize("state", ["--", "-1", "bell"])
def test_a_search_serves_every_command(state, capsys):
    asked = ["--state", state, "--t", "1"]
    assert main(["search", "carbon", *asked, *QUICK, "--run", "a"]) == 0
    assert ("logical Z_1 = Z" in capsys.readouterr().err) == (state != "bell")
    assert main(["resume", "a", "--trials", "3", "--workers", "1"]) == 0
    assert main(["best", "a", f"--state={state}", "--reuse", "--out", "best.qasm"]) == 0
    assert main(["report", "a"]) == main(["simulate", "a", "--shots", "1000"]) == 0
    [kept] = Path("a/best").iterdir()
    for path in (Path("best.qasm"), kept):
        assert f"The {state} state of carbon, t = 1" in path.read_text()
        assert ("logical X_0 = X" in path.read_text()) == (state != "bell")
        assert main(["verify", str(path), "carbon", *asked]) == 0
    assert main(["search", "carbon", *asked, *QUICK, "--start", str(kept), "--objective", "error"]) == 0


def test_a_result_holds_the_users_basis_and_writes_it_out():
    code = ftsearch.Code([[1] * 4], [[1] * 4], name="a\nCX 0 1", lz=[[0, 0, 1, 1], [0, 1, 0, 1]])
    result = ftsearch.best(ftsearch.search(code, state="1+", trials=1, workers=1, progress=False))
    assert (result.state, result.code.lz.tolist()) == ("1+", code.lz.tolist())
    ftsearch.save_circuit(result, "out.stim")
    assert "# logical Z_0 = Z2 Z3" in Path("out.stim").read_text()
    assert ftsearch.load_circuit("out.stim") == result.circuit


def test_a_cat_state_has_a_record(capsys):
    assert main(["best", "cat-24", "--t", "3", "--out", "cat.stim"]) == 0
    assert main(["verify", "cat.stim", "cat-24", "--t", "3"]) == 0
    circuit = stim.Circuit.from_file("cat.stim")
    assert value(circuit, "X", [1] * 24) == value(circuit, "Z", [1] + [0] * 22 + [1]) == 1


@pytest.mark.parametrize(
    ("code", "state"), [("steane", "bell"), ((HAMMING, HAMMING), "0+1-00+"), ("steane", "1")]
)
def test_the_error_rate_agrees_with_its_term_and_with_stims_own_shots(code, state):
    circuit, p = ftsearch.promote(code, state=state, t=1, settings=CONSTRUCTED), 0.001
    [row] = ftsearch.simulate(circuit, code, state=state, t=1, p=p, errors=1500, seed=1).itertuples()
    assert row.logical_error == pytest.approx(row.error_coefficient * p**row.error_order, rel=0.25)

    noisy = ftsearch.noisy_circuit(circuit, code, state=state, p=p)
    fired, flipped = noisy.compile_detector_sampler(seed=1).sample(20_000, separate_observables=True)
    assert flipped.shape[1] == (2 if state == "bell" else len(state))
    kept = ~fired[:, : circuit.num_detectors].any(axis=1)
    assert kept.mean() == pytest.approx(row.acceptance, abs=0.01)
    assert np.mean(flipped[~fired.any(axis=1)]) < 1e-3 < np.mean(flipped[kept])


def test_a_knill_round_corrects_every_single_fault_and_runs_beside_steanes(capsys):
    zero, bell = ftsearch.best("steane"), ftsearch.promote("steane", state="bell", settings=CONSTRUCTED)
    experiment = ftsearch.KnillExperiment(zero, "steane", bell=bell)
    shots = experiment.circuit().compile_sampler(seed=1).sample(50)
    assert experiment.classify(shots).loc["clean", "count"] == 50
    low, high = (
        experiment.sample(p=p, errors=600, seed=1).loc["logical_error", "rate"] for p in (5e-4, 2e-3)
    )
    assert high / low == pytest.approx(16, rel=0.3)

    ftsearch.save_circuit(zero, "zero.stim")
    ftsearch.save_circuit(bell, "bell.stim")
    command = ["experiment", "zero.stim", "steane", "--shots", "1000", "--json"]
    assert main([*command, "--bell", "bell.stim"]) == 0
    assert json.loads(capsys.readouterr().out)["measurements"] == 21 + 1 + bell.num_measurements
    assert main([*command, "--bell", "zero.stim"]) == 2
    assert "does not prepare the bell state" in capsys.readouterr().err
