import json
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from ftsearch.cli import main

QUICK = ["--strategy", "paper", "--workers", "1", "--trials", "2"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_search_shows_counts_and_a_file_that_verifies(capsys):
    assert main(["search", "steane", *QUICK]) == 0
    out, err = capsys.readouterr()
    shown = dict(zip(*(re.split(" {2,}", line) for line in out.splitlines()), strict=True))
    assert "[[7,1,3]]" in err and "\x1b" not in err
    assert main(["verify", shown["file"], "steane", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["ops"] == int(shown["ops"])


def test_the_same_command_resumes_and_another_gets_its_own_folder(capsys):
    for options in ([], [], ["--state", "plus"]):
        assert main(["search", "steane", *QUICK, *options]) == 0
    assert capsys.readouterr().err.count("Resuming") == 1
    assert [len(pd.read_parquet(folder / "trials")) for folder in Path("runs").iterdir()] == [2, 2]


def test_a_moved_run_resumes_to_its_total():
    assert main(["search", "steane", *QUICK, "--run", "a"]) == 0
    shutil.move("a", "b")
    assert main(["resume", "b", "--trials", "3", "--workers", "1"]) == 0
    assert main(["resume", "b", "--workers", "1"]) == 0
    assert pd.read_parquet("b/trials").trial.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--state", "plus"], "another problem"),
        (["--t", "0"], "another problem"),
        (["--max-depth", "9"], "another goal"),
        (["--start", "r/best/steane-zero.stim"], "no --start"),
    ],
)
def test_another_problem_in_the_same_folder_is_refused(capsys, options, message):
    command = ["search", "steane", *QUICK, "--run", "r"]
    assert main(command) == 0
    before = Path("r/run.json").read_text()
    assert main([*command, *options]) == 2
    assert message in capsys.readouterr().err
    assert Path("r/run.json").read_text() == before


def test_several_codes_share_a_run(capsys):
    Path("four.txt").write_text("XXXX\nZZZZ\n")
    assert main(["search", "steane", "four.txt", "steane", *QUICK, "--run", "r"]) == 0
    assert sorted(pd.read_parquet("r/trials").code) == ["four", "steane"]
    assert len(capsys.readouterr().out.splitlines()) == 3


def test_the_start_circuit_is_kept_in_the_run(capsys):
    assert main(["search", "steane", *QUICK, "--run", "a"]) == 0
    start = ["--start", "a/best/steane-zero.stim"]
    assert main(["search", "steane", *QUICK, *start, "--state", "plus"]) == 2
    assert "does not prepare the plus state" in capsys.readouterr().err
    assert main(["search", "steane", *QUICK, *start, "--run", "b"]) == 0
    shutil.rmtree("a")
    assert main(["resume", "b", "--trials", "3", "--workers", "1"]) == 0
    assert pd.read_parquet("b/trials").from_start.tolist() == [True] * 3


def test_nothing_found_is_a_negative_answer(capsys):
    assert main(["search", "steane", *QUICK, "--max-ops", "3"]) == 1
    out, err = capsys.readouterr()
    assert not out and "No circuit for steane" in err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("search steane --time soon", "like 90, 10m"),
        ("search steane --time 0", "like 90, 10m"),
        ("search steane --workers 0", "1 or more"),
        ("search steane --strategy nope", "nope"),
        ("search no-such-code", "no-such-code"),
        ("search steane --start gone.stim", "gone.stim"),
        ("search steane --run file", "cannot keep a run"),
        ("search steane --address nowhere", "HOST:PORT"),
        ("search steane --trial-memory 4", "like 800M or 4G"),
        ("search steane --t 13", "the limit is t = 12"),
        ("search surface-33", "1,089 qubits, and the limit is 1,000"),
        ("search steane sweep.toml", "describes a whole sweep"),
        ("search steane --state both --start file", "a single CODE and state"),
        ("resume .", "is not a run"),
        ("best file", "file: there are no checks"),
        ("best gone", "is not a run"),
        ("status gone", "is not a run"),
    ],
)
def test_bad_input(capsys, command, message):
    Path("file").touch()
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err


def test_an_address_where_nothing_listens(capsys):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert main(["search", "steane", "--address", f"127.0.0.1:{deaf.getsockname()[1]}"]) == 2
    assert "no Ray answers" in capsys.readouterr().err


def test_help_loads_no_heavy_library():
    script = "import sys; from ftsearch.cli import main; main(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "ftsearch.cli.search" in loaded
    assert not {"numba", "optuna", "pandas", "pyarrow", "ray"} & set(loaded.split())
