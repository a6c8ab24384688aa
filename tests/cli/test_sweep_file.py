import json
from pathlib import Path

import pandas as pd
import pytest

from ftsearch.cli import main

SWEEP = """
codes = ["steane"]
state = "both"
strategy = "quick.toml"
run = "out"
trials = 3
workers = 1
max-depth = 30
trial_memory = "2G"

[[problem]]
code = "hx.txt,hz.txt"
swap-xz = true
state = "plus"
criterion = "strict"
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_file_names_problems_and_options_and_the_command_line_wins():
    Path("plans").mkdir()
    Path("plans/sweep.toml").write_text(SWEEP, encoding="utf-8-sig")
    Path("plans/quick.toml").write_text("[axes]\nrefine_effort = 0")
    Path("plans/hx.txt").write_text("1 1 1 1\n")
    Path("plans/hz.txt").write_text("1 1 0 0\n0 0 1 1\n")
    assert main(["search", "plans/sweep.toml", "--max-depth", "20"]) == 0
    rows = pd.read_parquet("plans/out/trials")
    assert rows[["state", "criterion"]].values.tolist() == [
        ["zero", "strict"],
        ["plus", "strict"],
        ["plus", "strict"],
    ]
    assert main(["resume", "plans/out", "--hang-time", "1h"]) == 0
    manifest = json.loads(Path("plans/out/run.json").read_text())
    assert [len(problem["code"]["hx"]) for problem in manifest["problems"]] == [3, 3, 2]
    assert manifest["goal"]["max_depth"] == 20
    assert manifest["limits"] == {"seconds": None, "hang_seconds": 3600, "memory": 2 << 30}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("codes = [", "not valid TOML"),
        ("", "name the codes"),
        ("codes = [7]", "name the codes"),
        ("[[problem]]\nt = 1", "name the codes"),
        ('code = "steane"\ntrails = 3', "did you mean trials"),
        ('code = "steane"\ntime = "soon"', "like 90, 10m"),
        ('code = "steane"\nstate = ["zero"]', "one number or one quoted text"),
        ('code = "steane"\ntranspose = 1', "true or false"),
        ('[problem]\ncode = "steane"', "double brackets"),
        ('[[problem]]\ncode = "steane"\ntime = 5', "unknown key in a [[problem]]"),
        ("[axes]\nbeam_width = 3", "give it to --strategy"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(capsys, text, message):
    Path("bad.toml").write_text(text)
    assert main(["search", "bad.toml"]) == 2
    error = capsys.readouterr().err
    assert "bad.toml" in error and message in error
    assert not Path("runs").exists()
