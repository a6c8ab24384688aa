"""Exports, as sinter decodes them and as a machine's shots come back."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import stim

import ftsearch
from ftsearch.cli import main

BLOCK = "2bga-24-10-4"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def answer(capsys, line):
    assert main([*line.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def save_records(code, *states):
    for state in states:
        assert main(["best", code, "--state", state, "--out", f"{state}.stim"]) == 0


def sample(export, shots, path="shots.01"):
    stim.Circuit.from_file(export).compile_sampler(seed=1).sample_write(shots, filepath=path, format="01")


def test_the_documented_sinter_command_gives_our_rates(capsys, promoted):
    sinter = pytest.importorskip("sinter")
    save_records("surface-5", "zero")
    promoted("surface-3")[0].to_file("small.stim")
    promoted("surface-3", "plus")[0].to_file("plus.stim")
    commands = {
        "a.stim": "simulate zero.stim surface-5 --p 0.006",
        "b.stim": "simulate small.stim surface-3 --p 0.003",
        "c.stim": "experiment small.stim surface-3 --plus plus.stim --p 0.002",
    }
    for name, line in commands.items():
        assert main([*line.split(), "--export", name]) == 0
    line = "collect --decoders pymatching --max_shots 100000000 --max_errors 400 --processes 1 --quiet"
    line += " --postselect_detectors_with_non_zero_4th_coord --save_resume_filepath out.csv --circuits"
    subprocess.run([Path(sys.executable).with_name("sinter"), *line.split(), *commands], check=True)
    collected = sinter.read_stats_from_csv_files("out.csv")
    assert len(collected) == len(commands)
    capsys.readouterr()
    for stats in collected:
        record = answer(
            capsys, commands[stats.json_metadata["path"]] + " --decoder pymatching --errors 1000 --seed 1"
        )
        shots = record["shots"] if "shots" in record else record["results"][0]["acceptance"]["shots"]
        ours, kept = record.get("results", [record])[0]["logical_error"], stats.shots - stats.discards
        assert kept / stats.shots == pytest.approx(ours["shots"] / shots, abs=0.02)
        assert 1 / 1.5 < stats.errors / kept / ours["rate"] < 1.5


@pytest.mark.parametrize("suffix", ["stim", "qasm", "qasm3"])
def test_the_exported_file_alone_classes_its_shots(capsys, suffix):
    save_records("carbon", "zero")
    ftsearch.save_circuit(
        ftsearch.promote("carbon", state="plus", settings={"start": "constructed"}), "plus.stim"
    )
    line = "experiment zero.stim --plus plus.stim --max-qubits 34"
    assert main([*line.split(), "--export", f"e.{suffix}"]) == 0
    assert main([*line.split(), "--p", "0.004", "--export", "noisy.stim"]) == 0
    sample("noisy.stim", 2000)
    capsys.readouterr()
    by_flags = answer(capsys, f"{line} --results shots.01")
    assert by_flags["corrected"]["count"] > 100
    for export in (f"e.{suffix}", "noisy.stim"):
        by_file = answer(capsys, f"experiment {export} --results shots.01")
        assert all(
            by_file[name] == by_flags[name] for name in ("preselected", "clean", "corrected", "failure")
        )
    shots = stim.read_shot_data_file(path="shots.01", format="01", num_measurements=by_flags["measurements"])
    classes = ftsearch.SteaneExperiment("zero.stim", plus="plus.stim").classify(shots, export=f"e.{suffix}")
    assert classes.loc["clean", "count"] == by_flags["clean"]["count"]
    assert main(["experiment", f"e.{suffix}"]) == 2
    assert main(["experiment", f"e.{suffix}", "steane", "--results", "shots.01"]) == 2
    assert "not those of an experiment on steane" in capsys.readouterr().err


@pytest.mark.parametrize(("shots", "noise"), [(40, []), (500, ["--p", "0.002"])])
def test_the_shots_of_another_export_are_refused(capsys, shots, noise):
    save_records(BLOCK, "zero", "plus")
    line = ["experiment", "zero.stim", BLOCK, "--plus", "plus.stim"]
    assert main([*line, "--export", "wide.stim"]) == 0
    assert main([*line, "--max-qubits", "56", *noise, "--export", "narrow.stim"]) == 0
    sample("narrow.stim", shots)
    for other in (line, [*line, "--max-qubits", "54"], ["experiment", "wide.stim"]):
        assert main([*other, "--results", "shots.01"]) == 2
        assert "not shots of this circuit" in capsys.readouterr().err
    assert main(["experiment", "narrow.stim", "--results", "shots.01"]) == 0


def test_results_that_no_machine_gives_are_refused_and_very_noisy_ones_are_not():
    experiment = ftsearch.SteaneExperiment(ftsearch.best("steane"))
    shots = experiment.circuit(p=0.02).compile_sampler(seed=1).sample(1000)
    assert experiment.classify(shots).loc["preselected", "rate"] > 0.25
    random_bits = np.random.default_rng(0).integers(2, size=shots.shape)
    for results in (shots[:, ::-1], ~shots, random_bits, np.zeros_like(shots)):
        with pytest.raises(ftsearch.InputError, match="not shots of this circuit"):
            experiment.classify(results)


def test_an_experiment_with_no_check_keeps_every_shot(capsys):
    ftsearch.save_circuit(ftsearch.promote("steane", t=0), "bare.stim")
    for name in ("e.stim", "e.qasm"):
        assert main(["experiment", "bare.stim", "steane", "--export", name]) == 0
    sample("e.stim", 100)
    assert answer(capsys, "experiment e.qasm --results shots.01")["clean"]["count"] == 100
