import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import record_checks
import update_records
from records_page import index_text

import ftsearch
from ftsearch.cli import main
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.store import records as stored
from ftsearch.store.beaten_records import beaten_record
from ftsearch.store.published import PAPER, published_counts
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Goal, Objective

QUICK = {"strategy": "paper", "trials": 2, "workers": 1, "progress": False}
CARBON = Problem.create(load_code("carbon"))


def record(ops, depth, criterion="postselect", error=None, command="ftsearch search", problem=CARBON):
    problem = replace(problem, criterion=criterion)
    counts = ops, 1, depth, 20
    rest = {"roles": ("any",), "checked": "none", "noisy_coefficient": error, "noisy_order": error and 3}
    return stored.Record(problem, f"TICK\n# {ops}\n", *counts, command, 1.0, **rest)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(stored, "records_folder", lambda: tmp_path / "records")
    (tmp_path / "records").mkdir()
    return tmp_path / "records"


def put(folder, *records):
    for each, name in zip(records, update_records.file_names(records), strict=True):
        (folder / name).write_text(each.text())


def update(*arguments):
    places = ["--records", "records", "--page", "page.md", "--cache", "verdicts.json"]
    return update_records.main([*map(str, arguments), *places])


def test_published_counts_go_by_content():
    golay = load_code("golay")
    disguised = replace(golay, name="steane", x_checks=golay.x_checks[::-1])
    assert published_counts(Problem.create(disguised))[0].ops == 203
    assert not published_counts(Problem.create(replace(load_code("surface-3"), name="steane")))
    assert not published_counts(Problem.create(golay, t=2))
    assert not published_counts(replace(CARBON, criterion="strict"))
    assert published_counts(Problem.create(load_code("blt-20-2-6")))[0].criterion == "strict"


def test_published_counts_agree_with_the_reference(shared):
    for row in csv.DictReader((shared / "reference" / "targets.csv").read_text().splitlines()):
        counts = published_counts(
            Problem.create(load_code(row["code"]), "zero", int(row["t"]), row["criterion"])
        )
        assert counts[0].ops == int(row["best_public_ops"])
        assert "".join(str(count.ops) for count in counts if count.source == PAPER) == row["paper_ops"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--code carbon", [32]),
        ("--code carbon --criterion strict", [45]),
        ("--code carbon --by depth", [45]),
        ("--code carbon --by error", [36]),
        ("--code carbon --max-depth 10", [36]),
        ("--code carbon --front", [32, 36, 45]),
        ("--code carbon --state plus", [33]),
        ("--code carbon --t 1", [20]),
        ("", [33, 32]),
    ],
)
def test_best_with_no_run_reads_the_records(folder, capsys, options, expected):
    others = record(33, 9, problem=replace(CARBON, state="plus")), record(20, 5, problem=replace(CARBON, t=1))
    put(folder, record(32, 12), record(36, 10, error=5.0), record(45, 8, "strict"), *others)
    assert main(["best", *options.split(), "--json"]) == 0
    assert [found["ops"] for found in json.loads(capsys.readouterr().out)] == expected


def test_a_postselect_record_does_not_answer_a_strict_question(folder, capsys):
    put(folder, record(32, 12), record(11, 5, problem=Problem.create(load_code("steane"))))
    assert main(["best", "--code", "carbon", "--criterion", "strict"]) == 1
    assert main(["best", "--code", "steane"]) == 1
    assert capsys.readouterr().err.count("no record") == 2


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("# error:", "# Error:"),
        ("# error:", "\n#state: plus\n# error:"),
        (" p^3", ""),
        ("# t: 2", "# t: 1\n# t: 2"),
        ("idle 0.01 p", "idle 0 p"),
    ],
)
def test_a_header_that_is_not_understood_is_refused(folder, capsys, right, wrong):
    (folder / "carbon.zero.32-12.stim").write_text(record(32, 12, error=5.0).text().replace(right, wrong))
    assert main(["best", "carbon"]) == 2
    assert "damaged header" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("ops", "depth", "error", "goal", "news"),
    [
        (31, 20, 9.0, Goal(), "has 32 at depth 12"),
        (32, 12, 1.0, Goal(), None),
        (34, 10, 9.0, Goal(), None),
        (34, 10, 9.0, Goal(max_depth=10), "has 36 at depth 10"),
        (50, 7, 9.0, Goal(max_depth=7), "meets these caps"),
        (50, 20, 4.0, Goal(Objective.ERROR), "has 5 p^3"),
        (30, 9, 6.0, Goal(Objective.ERROR), None),
    ],
)
def test_what_beats_a_record(ops, depth, error, goal, news):
    counts = {"ops": ops, "depth": depth, "qubits": 20, "noisy_coefficient": error, "noisy_order": 3}
    row = Row(0, "", "mine", "zero", 2, "postselect", "ok", **counts, heralded_coefficient=0.0)
    records = [record(32, 12), record(36, 10, error=5.0)]
    found = beaten_record(row, CARBON, goal, records)
    assert found is None if news is None else news in found
    assert beaten_record(row, replace(CARBON, criterion="strict"), goal, records) is None


def test_a_search_says_that_it_beat_the_record_of_the_same_code_by_another_name(folder, capsys):
    steane = ftsearch.load_code("steane")
    put(folder, record(99, 5, "strict", problem=Problem.create(load_code("steane"))))
    ftsearch.search(ftsearch.Code(steane.hx, steane.hz, name="mine"), **QUICK | {"progress": True})
    assert "New record for mine" in capsys.readouterr().err


def test_each_role_is_kept_and_the_beaten_are_not():
    tuned = record(40, 14, error=2.0, command="--objective error")
    pool = [record(30, 15), record(31, 16), record(33, 12), record(50, 8), record(45, 8, "strict"), tuned]
    kept = {it.ops: it.roles for it in update_records.keepers(pool)}
    assert kept.pop(45) == ("smallest", "smallest within depth 8")
    assert kept == {30: ("smallest",), 33: ("smallest within depth 12",), 40: ("most reliable",)}


def test_the_index_sets_each_record_beside_the_public_circuits_that_are_no_deeper(folder):
    golay = Problem.create(load_code("golay"))
    put(folder, *(record(*size, "strict", problem=golay) for size in ((150, 12), (300, 7))))
    deep, shallow = csv.DictReader(index_text(stored.read_records()).splitlines())
    assert deep["file"] == "golay.zero.150-12.stim"
    assert deep["public_ops"] == shallow["public_ops"] == "203"
    assert (deep["shallow_public_ops"], deep["shallow_public_source"]) == ("250", "MQT QECC")
    assert shallow["shallow_public_ops"] == ""


def test_clashing_names_get_a_word():
    names = update_records.file_names([record(32, 12, "strict"), record(32, 12), record(32, 12)])
    assert len(set(names)) == 3 and names[1] == "carbon.zero.32-12.postselect-t2.stim"


def test_updating_replaces_a_beaten_record_and_asks_the_referee_once(folder, shared, monkeypatch):
    put(folder, record(99, 50, "strict", problem=Problem.create(load_code("steane"))))
    run = ftsearch.search("steane", max_depth=20, seed=3, **QUICK)
    assert update(run, "--shared", shared) == 0
    kept = min(stored.read_records(), key=lambda it: it.ops)
    assert (kept.ops, kept.checked) == (ftsearch.best(run).ops, "ftsearch verify, referee")
    assert kept.command.endswith("--max-depth 20 --strategy paper --seed 3 --trials 2")
    assert not list(folder.glob("*.99-*")) and kept.path.name in (folder / "index.csv").read_text()
    assert f"| steane | zero | 1 | strict | **{kept.ops}** |" in Path("page.md").read_text()
    assert main(["best", "--code", "steane", "--reuse", "--out", "c.qasm"]) == 0
    assert ftsearch.verify("c.qasm", "steane")

    shutil.rmtree(folder)
    monkeypatch.setattr(record_checks, "refereed", None)
    assert update(run, "--shared", shared) == 0


def test_the_referee_is_skipped_only_on_request(folder):
    run = ftsearch.search("steane", **QUICK)
    assert update(run, "--shared", "absent") == 2
    assert not stored.read_records()
    assert update(run, "--shared", "absent", "--skip-referee-from", 1) == 0
    assert stored.read_records()[0].checked == "ftsearch verify, fault injection"


def test_a_circuit_that_the_second_check_rejects_is_not_kept(monkeypatch):
    monkeypatch.setattr(record_checks.check_by_injection, "check", lambda *_: {"passed": False})
    assert update(ftsearch.search("steane", **QUICK), "--skip-referee-from", 1) == 1
    assert not stored.read_records()


def test_a_run_with_a_start_is_refused(capsys):
    start = ftsearch.promote("steane")
    assert update(ftsearch.search("steane", start=start, **QUICK)) == 2
    assert "from scratch" in capsys.readouterr().err


@pytest.mark.parametrize("machine", [{"max_qubits": 9}, {"noise": {"idle": 0.3}}])
def test_a_run_for_one_machine_is_refused_since_its_command_would_not_say_so(machine, capsys):
    assert update(ftsearch.search("steane", **machine, **QUICK)) == 2
    assert "one machine" in capsys.readouterr().err
