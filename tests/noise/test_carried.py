"""What `simulate`, `noisy_circuit` and `experiment` take from a circuit, and what they say of a figure."""

import json
from pathlib import Path

import pytest

import ftsearch
from ftsearch.cli import main

QUICK = {"strategy": {"axes": {"encoder_effort": 1, "refine_effort": 0}}, "workers": 1, "progress": False}
NOISE = {"cnot": 1, "reset": 1, "measure": 10, "idle": 1}
BLOCK = "2bga-24-10-4"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def answer(capsys, line):
    capsys.readouterr()
    assert main([*line.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_result_keeps_its_state():
    plus = ftsearch.best(BLOCK, state="plus")
    stated = ftsearch.simulate(plus, BLOCK, state="plus", shots=1000, seed=1)
    assert ftsearch.simulate(plus, BLOCK, shots=1000, seed=1).equals(stated)
    assert ftsearch.noisy_circuit(plus) == ftsearch.noisy_circuit(plus, BLOCK, state="plus")
    with pytest.raises(ftsearch.InputError, match="does not prepare the zero state"):
        ftsearch.simulate(plus, state="zero")


def test_a_run_keeps_its_noise_and_device_unless_others_are_stated(capsys):
    Path("small.toml").write_text("qubits = 18\n")
    run = ftsearch.search("steane", noise=NOISE, device="small.toml", trials=1, run="R", **QUICK)
    result = ftsearch.best(run)
    ftsearch.save_circuit(result, "best.qasm")
    code = ftsearch.load_code("steane")
    rows = [(pauli, row) for pauli, checks in (("X", code.hx), ("Z", code.hz)) for row in checks[::-1]]
    Path("mine.txt").write_text(
        "".join("".join("I" if not bit else it for bit in row) + "\n" for it, row in rows)
    )
    for source in ("R", "R mine.txt", "best.qasm"):
        record = answer(capsys, f"simulate {source} --shots 10")
        assert record["noise"] == NOISE
        assert record["error_coefficient"] == pytest.approx(result.noisy_coefficient)
        record = answer(capsys, f"experiment {source} --shots 10")
        assert (record["noise"], record["qubits"]) == (NOISE, 18)
    assert answer(capsys, "simulate R --idle 0 --shots 10")["noise"] == NOISE | {"idle": 0}
    assert answer(capsys, "experiment R --max-qubits 20 --shots 10")["qubits"] == 20

    said = "cnot p, reset p, measure 10 p, idle p"
    assert ftsearch.simulate(result, shots=10).noise[0] == said
    assert set(ftsearch.SteaneExperiment(result).sample(shots=10).noise) == {said}
    assert "X_ERROR(0.01)" in str(ftsearch.noisy_circuit(result))

    other = ftsearch.search("steane", state="plus", noise={"idle": 2}, trials=1, run="P", **QUICK)
    with pytest.raises(ftsearch.InputError, match="state the rates that differ"):
        ftsearch.SteaneExperiment(run, plus=other)
    mixed = ftsearch.SteaneExperiment(ftsearch.best("steane"), plus=other)
    assert mixed.sample(shots=10).noise.iloc[0].endswith("idle 2 p")


def test_the_experiment_reuses_only_as_far_as_the_machine_demands(capsys):
    assert main(["best", "steane", "--out", "zero.stim"]) == 0
    Path("ions.toml").write_text("qubits = 20\n[noise]\nidle = 0.2\n")
    free = answer(capsys, "experiment zero.stim steane --shots 10")
    assert free["qubits"] == 24
    roomy, tight = (
        answer(capsys, f"experiment zero.stim --shots 10 {more}")
        for more in ("--max-qubits 99", "--device ions.toml")
    )
    assert (roomy["qubits"], tight["qubits"]) == (24, 20)
    assert free["depth"] == roomy["depth"] < tight["depth"]
    assert tight["noise"]["idle"] == 0.2
    assert ftsearch.SteaneExperiment("zero.stim", device="ions.toml").circuit().num_qubits == 20
    assert main(["experiment", "zero.stim", "--device", "grid-6x6"]) == 2
    assert "not routed" in capsys.readouterr().err


def test_the_experiment_gives_no_figure_for_couplings_that_it_misses(capsys):
    run = Path(__file__).parents[1] / "released" / "runs" / "steane-and-1-more-4d06d296"
    with pytest.raises(ftsearch.InputError, match=r"not routed.*--max-qubits"):
        ftsearch.SteaneExperiment(run, "steane")
    free = ftsearch.SteaneExperiment(run, max_qubits=99)
    assert free.sample(shots=10).noise.iloc[0] == ftsearch.simulate(run, shots=10).noise[0]


def test_the_share_given_up_and_the_rate_for_every_shot_are_shown(capsys):
    zero, plus = (ftsearch.best(BLOCK, state=state) for state in ("zero", "plus"))
    [row] = ftsearch.simulate(zero, BLOCK, p=2e-4, shots=10**7, seed=1).itertuples()
    assert row.heralded == pytest.approx(row.heralded_coefficient * 2e-4**row.heralded_order, rel=0.15)
    assert row.failure == pytest.approx(row.heralded + row.logical_error)
    assert row.failure > 50 * row.logical_error and row.cross_heralded > 50 * row.cross_error
    counts = ftsearch.SteaneExperiment(zero, plus=plus).sample(p=0.003, shots=10**5, seed=1)["count"]
    assert counts["failure"] == counts["uncorrectable"] + counts["logical_error"] > counts["heralded"] > 0

    for state, result in (("zero", zero), ("plus", plus)):
        ftsearch.save_circuit(result, f"{state}.stim")
    for line in ("simulate zero.stim", "experiment zero.stim --plus plus.stim"):
        line += " --p 0.003 --shots 100000 --seed 1"
        record = answer(capsys, line)
        assert main(line.split()) == 0
        assert f"{record.get('results', [record])[0]['failure']['rate']:.3g} [" in capsys.readouterr().out
