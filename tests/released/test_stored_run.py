"""A run that commit 3a66502 wrote, killed in mid-trial. It must open in every later release.

It was begun by COMMAND, and best.json is what that release's `best --json` printed for it.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import ftsearch
from ftsearch.cli import main

HERE = Path(__file__).parent
COMMAND = "search carbon golay --max-depth 30 --seed 3 --workers 1"
RUN = "runs/carbon-and-1-more-ba6a666e"
STORED = pq.read_table(HERE / RUN / "trials").to_pandas()
CHECKPOINT = pq.read_table(HERE / RUN / "checkpoints.parquet").to_pandas()


@pytest.fixture(autouse=True)
def copied(tmp_path, monkeypatch):
    shutil.copytree(HERE / "runs", tmp_path / "runs")
    monkeypatch.chdir(tmp_path)


def assert_old_rows_are_whole(rows):
    # A null in a later row makes pandas hold a column of integers as floats.
    old = rows[STORED.columns][: len(STORED)]
    pd.testing.assert_frame_equal(old, STORED, check_dtype=False, check_exact=True)


def test_it_holds_what_a_release_can_store():
    assert STORED.problem.nunique() == 2 and STORED.parent.notna().any() and len(CHECKPOINT) == 1


def test_every_row_opens_whole():
    rows = ftsearch.read_trials(RUN)
    assert len(rows) == ftsearch.status(RUN)["trials"] == len(STORED)
    assert_old_rows_are_whole(rows)


def test_it_gives_the_same_best(capsys):
    assert main(["best", RUN, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    for now, then in zip(printed, json.loads((HERE / "best.json").read_text()), strict=True):
        assert now.items() >= then.items()
        assert ftsearch.verify(ftsearch.best(RUN, code=now["code"]).circuit, now["code"]).ops == then["ops"]


@pytest.mark.parametrize("command", [f"resume {RUN} --workers 1", COMMAND])
def test_it_resumes_in_its_own_folder(command):
    total = len(STORED) + 2
    assert main([*command.split(), "--trials", str(total), "--trial-time", "2"]) == 0
    assert list(Path("runs").iterdir()) == [Path(RUN)]
    rows = ftsearch.read_trials(RUN)
    assert_old_rows_are_whole(rows)
    assert rows.circuit[len(STORED)] == CHECKPOINT.circuit[0]
    assert rows.trial.nunique() == total and rows.status[total - 1] == "ok"


def test_it_reports():
    page = ftsearch.write_report(RUN).read_text()
    assert "carbon" in page and "golay" in page and str(int(STORED.ops[STORED.code == "golay"].min())) in page
