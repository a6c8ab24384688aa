import json
import subprocess
import sys
from pathlib import Path

import pytest

from ftsearch.cli import main
from ftsearch.codes.families import cat
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.store.folder import read_manifest, write_manifest
from ftsearch.store.parts import TrialStore
from ftsearch.store.rows import Row

ODD_NAME = "../\x1b[31m{x}"


def write_run(folder, *results):
    goal, budget = {"objective": "ops"}, {"seconds": 60, "trials": None}
    problems = {code: Problem.create(cat(2 + len(code)), t=ord(code[0])) for code, *_ in results}
    stored = [problem.to_json() for problem in problems.values()] or [{}]
    write_manifest(folder, {"problems": stored, "goal": goal, "strategy": {"name": "s"}, "budget": budget})
    store = TrialStore(folder, pytest.fail)
    for trial, (code, ops, depth, qubits) in enumerate(results):
        counts = {"ops": ops, "depth": depth, "qubits": qubits, "circuit": f"# {ops} {depth} {qubits}"}
        outcome = counts if ops else {"reason": "too deep"}
        store.add(
            Row(
                trial, problems[code].key, code, "zero", 1, "strict", "ok" if ops else "no_circuit", **outcome
            )
        )
    store.flush()


@pytest.fixture(autouse=True)
def runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_run(Path("a"), ("x", 20, 9, 9), ("x", 20, 8, 9), ("x", 0, 0, 0), ("x", 25, 5, 9), ("x", 26, 9, 8))
    write_run(Path("b"), ("x", 19, 12, 9), (ODD_NAME, 30, 7, 12))
    write_run(Path("failed"), ("x", 0, 0, 0))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("a", [(20, 8)]),
        ("a --by depth", [(25, 5)]),
        ("a --by qubits", [(26, 9)]),
        ("a --max-depth 7", [(25, 5)]),
        ("a --front", [(20, 8), (25, 5), (26, 9)]),
        ("a b failed", [(30, 7), (19, 12)]),
        ("a b --code x --front --by depth", [(25, 5), (20, 8), (26, 9), (19, 12)]),
    ],
)
def test_best_chooses(capsys, options, expected):
    assert main(["best", *options.split(), "--json"]) == 0
    records = json.loads(capsys.readouterr().out)
    assert [(record["ops"], record["depth"]) for record in records] == expected
    assert all(record["circuit"].startswith(f"# {record['ops']} {record['depth']}") for record in records)


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("failed", 1, "no verified circuit"),
        ("a --max-depth 4", 1, "the shallowest has 5"),
        ("a --by error", 1, "no circuit has an estimate"),
        ("a --code y", 2, "choose from 'x'"),
        ("b --out c.stim", 2, "2 circuits"),
        ("a --out a/run.json/c.stim", 2, "cannot write"),
    ],
)
def test_best_says_why_it_has_no_answer(capsys, options, code, message):
    assert main(["best", *options.split()]) == code
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("line", ["verify empty", "simulate empty", "memory steane --steane empty"])
def test_a_run_with_no_circuit_gets_no_negative_answer_about_one(capsys, line):
    problems = [Problem.create(load_code("steane")).to_json()]
    write_manifest(Path("empty"), read_manifest(Path("a")) | {"problems": problems})
    assert main(line.split()) == 2
    assert "empty: no verified circuit" in capsys.readouterr().err


def test_out_writes_a_file_or_prints(capsys):
    assert main(["best", "a", "--out", "-"]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("# The zero state of") and printed.endswith("\n# 20 8 9\n")
    assert main(["best", "a", "--out", "c.stim"]) == 0
    assert Path("c.stim").read_text() == printed


def test_a_code_name_stays_text(capsys):
    assert main(["best", "b", "--out", "out/"]) == 0
    assert sorted(path.read_text()[-10:] for path in Path("out").iterdir()) == ["# 19 12 9\n", "# 30 7 12\n"]
    assert "\x1b" not in capsys.readouterr().out


def test_status(capsys):
    assert main(["status", "a", "failed"]) == 0
    out = capsys.readouterr().out
    assert "4 ok, 1 no_circuit" in out and "too deep" in out and "not running" in out
    assert main(["status", "a", "--json"]) == 0
    [summary] = json.loads(capsys.readouterr().out)
    assert (summary["trials"], summary["best"][0]["trial"]) == (5, 1)


@pytest.mark.parametrize(
    ("text", "message"), [('{"format": 99, "version": "9.0"}', "format 99"), ('{"format', "is damaged")]
)
def test_a_newer_or_damaged_run_is_refused(capsys, text, message):
    Path("a/run.json").write_text(text)
    assert [main([command, "a"]) for command in ("best", "status", "resume")] == [2, 2, 2]
    assert capsys.readouterr().err.count(message) == 3


def test_best_needs_only_pyarrow():
    script = "import sys; from ftsearch.cli import main; main(['best', 'a']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert {"numba", "optuna", "pandas", "pyarrow", "ray"} & set(loaded.split()) == {"pyarrow"}
