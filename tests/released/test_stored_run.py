"""Runs that releases wrote, which must open in every later one. best/ has what their `best --json` gave."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import ftsearch
from ftsearch.cli import main

HERE = Path(__file__).parent
KILLED = "runs/carbon-and-1-more-ba6a666e"
"""Of 3a66502, killed in mid-trial."""
PLACED = "runs/steane-and-1-more-4d06d296"
"""Of 5266276."""
ALIASED = "runs/steane-zero-9ddb83a4"
"""Of 5266276, with `--strategy many-faults`, which was another name for the default."""
COMMANDS = {
    KILLED: "search carbon golay --max-depth 30 --seed 3",
    PLACED: "search steane --state both --device grid-3x4 --idle 0.2 --measure 3",
}
RUNS = [KILLED, PLACED, ALIASED]
STORED = {run: pq.read_table(HERE / run / "trials").to_pandas() for run in RUNS}
CHECKPOINT = pq.read_table(HERE / KILLED / "checkpoints.parquet").to_pandas()


@pytest.fixture(autouse=True)
def copied(tmp_path, monkeypatch):
    shutil.copytree(HERE / "runs", tmp_path / "runs")
    monkeypatch.chdir(tmp_path)


def assert_old_rows_are_whole(run):
    # A null in a later row makes pandas hold a column of integers as floats.
    old = ftsearch.read_trials(run)[STORED[run].columns][: len(STORED[run])]
    pd.testing.assert_frame_equal(old, STORED[run], check_dtype=False, check_exact=True)


def test_they_hold_what_a_release_can_store():
    assert STORED[KILLED].problem.nunique() == 2 and STORED[KILLED].parent.notna().any()
    assert len(CHECKPOINT) == 1
    assert STORED[PLACED].placement.notna().all() and STORED[PLACED].noisy_coefficient.notna().all()
    assert set(STORED[ALIASED].strategy) == {"many-faults"}


@pytest.mark.parametrize("run", RUNS)
def test_every_row_opens_whole(run):
    assert len(ftsearch.read_trials(run)) == ftsearch.status(run)["trials"] == len(STORED[run])
    assert_old_rows_are_whole(run)


@pytest.mark.parametrize("run", RUNS)
def test_it_gives_the_same_best(run, capsys):
    assert main(["best", run, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    pinned = json.loads((HERE / "best" / f"{Path(run).name}.json").read_text())
    for now, then in zip(printed, pinned, strict=True):
        assert now.items() >= then.items()
        verdict = ftsearch.verify(ftsearch.best(run, code=now["code"], state=now["state"]), now["code"])
        assert verdict and verdict.ops == then["ops"]


def test_its_circuits_keep_their_problem_device_and_noise():
    result = ftsearch.best(PLACED, state="plus")
    for circuit in (result, f"{PLACED}/best/steane-plus.stim"):
        assert "tolerant: the plus state" in str(ftsearch.verify(circuit, "steane", device="grid-3x4"))
    ftsearch.save_circuit(result, "a.stim")
    text = Path("a.stim").read_text()
    assert '"grid-3x4"' in text and '"measure":3.0,"idle":0.2' in text


@pytest.mark.parametrize(("run", "command"), [*((run, f"resume {run}") for run in RUNS), *COMMANDS.items()])
def test_it_resumes_in_its_own_folder(run, command):
    stored = len(STORED[run])
    total = stored + 1 + (run == KILLED)
    assert main([*command.split(), "--workers", "1", "--trials", str(total), "--trial-time", "2"]) == 0
    assert sorted(map(str, Path("runs").iterdir())) == sorted(RUNS)
    assert_old_rows_are_whole(run)
    rows = ftsearch.read_trials(run)
    assert rows.trial.nunique() == total
    if run == KILLED:
        assert rows.circuit[stored] == CHECKPOINT.circuit[0] and rows.status[total - 1] == "ok"
    else:
        # So short a trial may find no fit for the device.
        assert rows.status[total - 1] in ("ok", "no_circuit")


@pytest.mark.parametrize("run", RUNS)
def test_it_reports(run):
    page = ftsearch.write_report(run).read_text()
    for code, ops in STORED[run].groupby("code").ops.min().items():
        assert code in page and str(int(ops)) in page
