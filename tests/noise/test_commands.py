import json
import re
from pathlib import Path

import pytest
import stim

import ftsearch
from ftsearch.circuits.load import load_circuit
from ftsearch.cli import main
from ftsearch.faults.verify import verify
from ftsearch.noise.coefficient import cross_term, error_term
from ftsearch.steering.trial import Trial
from ftsearch.store.folder import write_manifest
from ftsearch.store.parts import TrialStore
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.workers.perform import run_trial


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, promoted):
    monkeypatch.chdir(tmp_path)
    promoted("steane")[0].to_file("zero.stim")
    Path("shots.01").write_text("0101\n01x1\n")
    Path("short.01").write_text("0101\n")


@pytest.fixture
def rows(promoted):
    """Those of a run in the folder `run`."""
    problem, folder = promoted("carbon")[1], Path("run")
    write_manifest(
        folder,
        {
            "problems": [problem.to_json()],
            "goal": {"objective": "ops", "max_depth": None},
            "strategy": {"name": "s"},
            "budget": {},
        },
    )
    settings, store = Settings.from_values({"refine_effort": 0}), TrialStore(folder, pytest.fail)
    rows = [run_trial(Trial(seed, problem, Goal(), settings, seed)) for seed in range(4)]
    for row in rows:
        store.add(row)
    store.flush()
    return problem, rows


def answer(capsys, line):
    assert main([*line.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_simulate_sweeps_and_plots(capsys):
    line = "simulate zero.stim steane --p 0 0.01 0.02 --shots 20000 --seed 1"
    record = answer(capsys, line + " --plot rates.svg")
    assert record["error_order"] == 2
    errors = [result["logical_error"]["count"] for result in record["results"]]
    assert 0 == errors[0] < errors[1] < errors[2]
    assert "logical error" in Path("rates.svg").read_text()
    assert main(line.split()) == 0
    assert f" {errors[2]}  " in capsys.readouterr().out


def test_simulate_exports_the_noisy_circuit():
    assert main(["simulate", "zero.stim", "steane", "--p", "0.002", "--cnot", "2", "--export", "n.stim"]) == 0
    assert "DEPOLARIZE2(0.004)" in str(stim.Circuit.from_file("n.stim"))


def test_a_run_stores_the_terms_and_is_ranked_and_simulated_by_them(capsys, rows):
    problem, stored = rows
    best = min(stored, key=lambda row: row.error_coefficient)
    assert best.error_coefficient == error_term(stim.Circuit(best.circuit), problem).coefficient
    assert best.cross_coefficient == cross_term(stim.Circuit(best.circuit), problem).coefficient
    assert answer(capsys, "best run --by error")[0]["error_coefficient"] == best.error_coefficient
    record = answer(capsys, "simulate run --by error --idle 0 --shots 100")
    assert record["error_coefficient"] == best.error_coefficient
    assert main(["simulate", "run", "golay"]) == main(["simulate", "run", "--state", "plus"]) == 2


def test_best_and_promote_reuse_ancillas(capsys, rows):
    problem, _ = rows
    plain, reused = (answer(capsys, f"best run {more}")[0] for more in ("", "--reuse --out best.stim"))
    verdict = verify(load_circuit("best.stim"), problem)
    assert verdict.fault_tolerant
    assert verdict.qubits == reused["qubits"] < plain["qubits"]
    assert main(["promote", "carbon", "--reuse", "--out", "promoted.stim"]) == 0
    verdict = verify(load_circuit("promoted.stim"), problem)
    assert verdict.fault_tolerant
    assert verdict.qubits < 12 + verdict.measurements


def test_the_experiment_is_exported_and_a_machines_shots_are_classed(capsys):
    for name in ("e.stim", "e.qasm"):
        assert main(["experiment", "zero.stim", "steane", "--export", name]) == 0
    circuit = stim.Circuit.from_file("e.stim")
    assert Path("e.qasm").read_text().count("measure ") == circuit.num_measurements
    circuit.compile_sampler(seed=1).sample_write(50, filepath="machine.01", format="01")
    assert answer(capsys, "experiment zero.stim steane --results machine.01")["clean"]["count"] == 50
    assert answer(capsys, "experiment zero.stim steane --p 0.01 --shots 5000")["miscorrected"]["count"] > 0


@pytest.mark.parametrize("command", ["simulate", "experiment"])
def test_too_low_an_acceptance_is_told_and_given(capsys, command):
    Path("flags.stim").write_text(Path("zero.stim").read_text() + "\nREPEAT 60 {\nMR 99\nDETECTOR rec[-1]\n}")
    assert main([command, "flags.stim", "steane", "--p", "0.3", "--shots", "1000"]) == 0
    assert re.search(
        r"too low to sample: none of 1,000 shots.*at least [\d.]+e-\d\d", capsys.readouterr().err
    )


def test_the_api_warns_of_too_low_an_acceptance():
    flags = stim.Circuit.from_file("zero.stim") + stim.Circuit("MR 99\nDETECTOR rec[-1]") * 60
    with pytest.warns(UserWarning, match="too low to sample"):
        assert 0 < ftsearch.simulate(flags, "steane", p=0.3, shots=100).computed_acceptance[0] < 1e-12
    with pytest.warns(UserWarning, match="too low to sample"):
        ftsearch.SteaneExperiment(flags, "steane").sample(p=0.3, shots=100)


@pytest.mark.parametrize(("decoder", "module"), [("pymatching", "pymatching"), ("bposd", "ldpc")])
def test_a_librarys_decoder_never_gives_up(capsys, promoted, decoder, module):
    pytest.importorskip(module)
    for state in ("zero", "plus"):
        promoted("surface-4", state)[0].to_file(f"{state}.stim")
    options = "surface-4 --p 0.02 --shots 5000 --seed 1"
    own, other = (
        answer(capsys, f"simulate zero.stim {options} --decoder {name}")["results"][0]
        for name in ("bounded", decoder)
    )
    assert own["heralded"]["count"] > 0 == other["heralded"]["count"]
    assert 0 < other["logical_error"]["count"] < own["heralded"]["count"] + own["logical_error"]["count"]
    tally = answer(capsys, f"experiment zero.stim {options} --plus plus.stim --decoder {decoder}")
    assert tally["corrected"]["count"] > 0 == tally["uncorrectable"]["count"]
    rates = ftsearch.simulate("zero.stim", "surface-4", p=0.02, shots=5000, seed=1, decoder=decoder)
    assert rates.errors[0] == other["logical_error"]["count"]


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("simulate zero.stim", 2, "which code it is for"),
        ("simulate zero.stim steane --state plus", 2, "does not prepare"),
        ("simulate zero.stim steane --p nan", 2, "p cannot be"),
        ("simulate zero.stim steane --p 0.2 --cnot 4", 2, "cnot rate"),
        ("simulate zero.stim steane --idle -1", 2, "idle rate"),
        ("simulate zero.stim steane --plot a.txt", 2, ".png"),
        ("simulate zero.stim steane --p 0.1 0.2 --export a.stim", 2, "one --p"),
        ("experiment zero.stim steane --plus zero.stim", 2, "plus state"),
        ("experiment zero.stim steane --max-qubits 5", 1, "does not fit"),
        ("experiment zero.stim steane --results shots.01", 2, "shot 2"),
        ("experiment zero.stim steane --results short.01", 2, "not 4"),
        ("experiment zero.stim steane --fit-preselected 22.6", 2, "between 0 and 1"),
        ("experiment zero.stim steane --fit-preselected 0.9999", 2, "no p was found"),
    ],
)
def test_bad_input_is_explained(capsys, line, code, message):
    assert main(line.split()) == code
    assert message in capsys.readouterr().err
