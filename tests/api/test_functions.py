import json
import re
from pathlib import Path

import pytest
import stim

import ftsearch
from ftsearch.cli import main

QUICK = {"strategy": {"axes": {"encoder_effort": 1, "refine_effort": 0}}, "workers": 1, "progress": False}
BELL = stim.Circuit("H 0\nCX 0 1")


def run_examples(page):
    text, names = (Path(__file__).parents[2] / "docs" / page).read_text(), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    return names


def test_the_tutorial_goes_from_a_code_and_a_calibration_to_a_program():
    names = run_examples("tutorial.md")
    assert repr(names["code"]) == "<Code bicycle [[18,4,4]]>"
    assert names["verdict"] and names["verdict"].x_distance == 4
    rows = names["rows"].set_index("method")
    assert {"round", "steane"} <= set(rows.index) and rows.p.isna().all() and (rows.qubits <= 64).all()
    assert f"The method is {rows.error_per_round_high.idxmin()}," in Path("memory.qasm3").read_text()
    [measured] = names["measured"].itertuples()
    assert measured.method == "round" and Path("memory.png").stat().st_size
    assert 1 / 3 < measured.x_error_per_round / rows.x_error_per_round["round"] < 3


def test_the_manuals_examples_run_and_their_queries_agree():
    names = run_examples("python.md")
    assert names["best"].trial.tolist() == names["sql_best"].trial.tolist() == [names["result"].trial]
    assert names["front"].trial.tolist() == names["sql_front"].trial.tolist()
    points = set(zip(names["ok"].ops, names["ok"].depth, strict=True))
    plain = [p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]
    assert list(zip(names["front"].ops, names["front"].depth, strict=True)) == sorted(plain)
    assert names["effect"].reset_index().values.tolist() == names["sql_effect"].values.tolist()


def test_a_run_of_several_problems(capsys):
    iceberg = ftsearch.Code.from_paulis(["XXXX", "ZZZZ"], name="iceberg")
    run = ftsearch.search(["steane", iceberg], state="both", trials=4, **QUICK)
    assert capsys.readouterr() == ("", "")
    with pytest.raises(ftsearch.InputError, match="pick one problem"):
        ftsearch.best(run)
    result = ftsearch.best(run, code="iceberg", state="plus")
    assert (result.code, result.run) == (iceberg, run)
    assert ftsearch.verify(result.circuit, result.code, state=result.state).ops == result.ops
    assert len(ftsearch.front(run)) == len(ftsearch.read_trials(run)) == ftsearch.status(run)["trials"] == 4
    assert "iceberg" in ftsearch.write_report(run, out="page.html").read_text()


def test_the_command_line_resumes_what_python_began(capsys):
    run = ftsearch.search("steane", strategy="paper", trials=1, workers=1)
    assert main(["search", "steane", "--strategy", "paper", "--trials", "2", "--workers", "1"]) == 0
    assert ftsearch.status(run)["trials"] == 2


def test_nothing_found():
    run = ftsearch.search("steane", max_ops=3, trials=1, **QUICK)
    with pytest.raises(ftsearch.FtsearchError, match="no verified circuit"):
        ftsearch.best(run)


def test_a_bare_encoder_is_false_and_promotion_mends_it():
    code, bare = ftsearch.Code.from_paulis(["XXXX", "ZZZZ"]), stim.Circuit("H 0\nCX 0 1 0 2 0 3")
    verdict = ftsearch.verify(bare, code)
    assert not verdict and len(verdict.counterexample["faults"]) == 1 and "fires no check" in str(verdict)
    assert ftsearch.verify(ftsearch.promote(code, encoder=bare), code)
    assert ftsearch.read_trials(ftsearch.search(code, start=bare, trials=1, **QUICK)).from_start.all()


def test_simulate_agrees_with_the_command(capsys):
    ftsearch.save_circuit(ftsearch.best(code="steane").circuit, "c.stim")
    rates = ftsearch.simulate("c.stim", "steane", p=[0.01, 0.02], noise={"idle": 1}, shots=3000, seed=4)
    options = "--p 0.01 0.02 --idle 1 --shots 3000 --seed 4 --json"
    assert main(["simulate", "c.stim", "steane", *options.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert rates.logical_error.tolist() == [it["logical_error"]["rate"] for it in printed["results"]]
    assert rates.error_coefficient[0] == printed["error_coefficient"]


def test_the_experiment_classes_the_shots_of_its_own_circuit():
    experiment = ftsearch.SteaneExperiment(ftsearch.best(code="steane").circuit, "steane")
    classes = experiment.classify(experiment.circuit(p=0.01).compile_sampler(seed=1).sample(2000).astype(int))
    assert classes.loc["preselected", "rate"] == pytest.approx(
        experiment.sample(p=0.01, shots=20_000, seed=1).loc["preselected", "rate"], abs=0.04
    )
    with pytest.raises(ftsearch.InputError, match="0 and 1"):
        experiment.classify([[2]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ftsearch.search([]), "empty"),
        (lambda: ftsearch.search([[1, 1]]), "is not a code"),
        (lambda: ftsearch.search("steane", state="one"), "both, zero, plus"),
        (lambda: ftsearch.search("steane", time=-1), "length of time"),
        (lambda: ftsearch.search("steane", trials=0), "trials cannot be 0"),
        (lambda: ftsearch.search("steane", workers=True), "workers cannot be"),
        (lambda: ftsearch.search("steane", strategy={"axes": {"covr": "ilp"}}), "did you mean cover"),
        (lambda: ftsearch.search("steane", start=BELL), "start does not prepare"),
        (lambda: ftsearch.promote("steane", encoder=BELL), "encoder does not prepare"),
        (lambda: ftsearch.resume("gone"), "is not a run"),
        (lambda: ftsearch.best(code="steane", by="size"), "by cannot be"),
        (lambda: ftsearch.verify("H 0\nCX 0 1", "steane"), "give a stim.Circuit"),
        (lambda: ftsearch.reuse_ancillas(BELL, "steane"), "give a fault-tolerant circuit"),
        (lambda: ftsearch.simulate(BELL, "steane", noise={"idel": 0}), "did you mean idle"),
        (lambda: ftsearch.simulate(BELL, "steane", p="0.1"), "give a number"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ftsearch.InputError, match=message):
        call()
    assert not Path("runs").exists()
