"""Searches for a device, a qubit cap and a noise model, and the files that they export."""

import json
from pathlib import Path

import pandas as pd
import pytest
import stim

import ftsearch
from ftsearch.cli import main

QUICK = ["--workers", "1", "--run", "a", "--trials"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def best(capsys, *options):
    capsys.readouterr()
    assert main(["best", "a", "--json", *options]) == 0
    return json.loads(capsys.readouterr().out)[0]


def cnots(text):
    targets = [it.value for gate in stim.Circuit(text) if gate.name == "CX" for it in gate.targets_copy()]
    return list(zip(targets[::2], targets[1::2], strict=True))


def test_a_search_places_its_circuit_and_every_export_says_where(capsys):
    grid = [
        [a, b]
        for a in range(16)
        for b in (a + 1, a + 4)
        if b < 16 and (b - a == 4 or b % 4) and 5 not in (a, b)
    ]
    Path("chip.toml").write_text(f"qubits = 16\ncouplings = {grid}\n[noise]\nidle = 0.3")
    device = ["--device", "chip.toml"]
    assert main(["search", "steane", *device, *QUICK, "4"]) == 0
    row = best(capsys, *device)
    sites = row["placement"]
    assert len(set(sites)) == row["qubits"] and 5 not in sites
    assert all(sorted((sites[a], sites[b])) in grid for a, b in cnots(row["circuit"]))
    manifest = json.loads(Path("a/run.json").read_text())
    assert manifest["noise"]["idle"] == 0.3 and manifest["strategy"]["name"] == "default"

    for name in ("a.stim", "a.qasm", "b.stim", "b.qasm3"):
        assert main(["best", "a", "--out", name, *["--physical"] * name.startswith("b")]) == 0
        assert main(["verify", name, "steane", *device]) == 0
        assert main(["verify", name, "steane", "--device", "line-16"]) == 1
    assert "Does not fit the device" in capsys.readouterr().out
    assert all(sorted(pair) in grid for pair in cnots(Path("b.stim").read_text()))
    assert ftsearch.verify(ftsearch.best("a"), "steane", device=grid)

    assert main(["simulate", "a.stim", "steane", *device, "--shots", "100"]) == 0
    assert "idle 0.3 p" in capsys.readouterr().out
    assert (
        main(["status", "a"])
        == main(["report", "a"])
        == main(["resume", "a", "--trials", "5", "--workers", "1"])
        == 0
    )
    assert "The qubits on chip" in Path("a/report.html").read_text()


def test_an_unplaced_circuit_is_judged_on_its_own_numbers():
    verdict = ftsearch.verify(ftsearch.best("steane"), "steane", device="line-8")
    assert not verdict and verdict.status == "off-device" and "qubit i is on site i" in str(verdict)


def test_promote_fits_a_device():
    circuit = ftsearch.promote("steane", device="grid-4x4", settings={"refine_effort": 20})
    assert ftsearch.verify(circuit, "steane", device="grid-4x4")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--device", "line-6"], "line-6 has 6 sites"),
        (["--device", "islands.txt"], "the largest connected part of islands has 3 sites"),
        (["--device", "noisy.toml"], "unknown rate 'idel'"),
        (["--max-qubits", "6"], "--max-qubits is 6"),
        (["--idle", "-1"], "idle rate cannot be"),
    ],
)
def test_a_machine_that_cannot_serve_is_refused_before_any_trial(capsys, options, message):
    Path("islands.txt").write_text("0 1\n1 2\n4 5\n6 7\n8 9")
    Path("noisy.toml").write_text("qubits = 20\n[noise]\nidel = 0.1")
    assert main(["search", "steane", *options, *QUICK, "1"]) == 2
    assert message in capsys.readouterr().err and not Path("a").exists()


def test_a_qubit_cap_is_met_by_reuse(capsys):
    assert main(["search", "carbon", "--max-qubits", "14", *QUICK, "3"]) == 0
    row = best(capsys)
    assert row["qubits"] == 14 < 12 + row["measurements"]
    assert ftsearch.verify(stim.Circuit(row["circuit"]), "carbon").qubits == 14


def test_rows_hold_their_rates_under_the_runs_noise_and_the_last_trial_polishes():
    noise = {"idle": 0.2}
    run = ftsearch.search("carbon", noise=noise, trials=4, workers=1, progress=False)
    result, rows = ftsearch.best(run), pd.read_parquet(run / "trials")
    [sampled] = ftsearch.simulate(result, "carbon", noise=noise, shots=200_000, seed=1).itertuples()
    assert result.noisy_coefficient == pytest.approx(sampled.error_coefficient)
    assert result.noisy_coefficient > result.error_coefficient
    assert result.acceptance == pytest.approx(sampled.acceptance, abs=0.003)
    last = rows.iloc[-1]
    parent = rows.set_index("trial").loc[last.parent]
    assert last.polishing and last.ops <= parent.ops and last.depth <= parent.depth
    assert last.noisy_coefficient < parent.noisy_coefficient


def test_a_read_out_gives_the_logical_values():
    assert main(["best", "carbon", "--read-out", "--out", "out.stim"]) == 0
    assert main(["best", "carbon", "--read-out", "--out", "out.qasm"]) == 0
    circuit = stim.Circuit.from_file("out.stim")
    assert (
        circuit.num_observables == 7
        and not circuit.compile_detector_sampler().sample(20, append_observables=True).any()
    )
    assert "Observables below 2 are the logical values" in Path("out.qasm").read_text()
    assert ftsearch.verify("out.qasm", "carbon")
