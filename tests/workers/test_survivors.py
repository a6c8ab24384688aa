"""What `resume` takes back when rows are lost."""

import shutil
from dataclasses import replace
from unittest.mock import Mock

import pandas as pd
import pyarrow.parquet as pq
import pytest

import ftsearch
from ftsearch.circuits.device import Device
from ftsearch.cli import main
from ftsearch.codes.problem import Problem
from ftsearch.steering.run import Budget
from ftsearch.steering.trial import Trial
from ftsearch.store.encoding import pages
from ftsearch.store.parts import TrialStore, part_paths
from ftsearch.store.records import read_record, records_folder
from ftsearch.store.recovery import Checkpoints
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.workers.driver import sweep
from ftsearch.workers.judge import judge_text

GOOD, WORSE = (read_record(records_folder() / f"steane.zero.{it}.stim").circuit for it in ("12-5", "14-4"))


def resume(run, folder):
    """With no trial left to run."""
    standings = sweep(run, folder, Budget(trials=0), Mock()).standings
    return standings, pd.read_parquet(folder / "trials")


def row_of(run, number, text):
    return judge_text(Trial(number, run.problems[0], run.goal, Settings(), 0), text)


def store(run, folder, *texts):
    resume(run, folder)
    parts = TrialStore(folder, Mock())
    for number, text in enumerate(texts):
        parts.add(row_of(run, number, text))
    parts.flush()
    return resume(run, folder)[0]


def flip_a_byte(path):
    contents = bytearray(path.read_bytes())
    contents[pages(bytes(contents)).start + 20] ^= 0xFF
    path.write_bytes(contents)


def cut_the_footer(path):
    path.write_bytes(path.read_bytes()[:-500])


@pytest.mark.parametrize("lose", [lambda path: path.write_bytes(b"torn"), lambda path: path.unlink()])
def test_the_best_file_outlives_its_row(steane_run, tmp_path, lose):
    [file] = store(steane_run, tmp_path, WORSE, GOOD).files.values()
    before = file.read_text()
    lose(part_paths(tmp_path)[0])
    parts = TrialStore(tmp_path, Mock())
    parts.add(row_of(steane_run, 7, WORSE))
    parts.flush()
    _, rows = resume(steane_run, tmp_path)
    assert file.read_text() == before
    assert rows[["trial", "ops"]].values.tolist() == [[7, 14], [8, 12]]
    assert rows.noisy_coefficient[1] == pytest.approx(59.7658)
    assert resume(steane_run, tmp_path)[1].equals(rows)


def test_a_round_outlives_its_row_too(steane_run, tmp_path):
    run = replace(steane_run, problems=(Problem.round(steane_run.problems[0].code),))
    record = read_record(records_folder() / "steane.round.28-6.stim")
    [file] = store(run, tmp_path, record.circuit).files.values()
    part_paths(tmp_path)[0].unlink()
    assert resume(run, tmp_path)[1].ops.tolist() == [28] and file.exists()


def spoil_the_seeds(path):
    """No query reads them before it has chosen a row."""
    file, contents = pq.ParquetFile(path), bytearray(path.read_bytes())
    column = file.metadata.row_group(0).column(file.schema.names.index("seed"))
    contents[
        (column.dictionary_page_offset or column.data_page_offset) + column.total_compressed_size - 1
    ] ^= 1
    path.write_bytes(contents)


@pytest.mark.parametrize("damage", [cut_the_footer, spoil_the_seeds, lambda path: path.unlink()])
def test_best_has_the_best_file_before_any_resume(steane_run, tmp_path, damage):
    [file] = store(steane_run, tmp_path, WORSE, GOOD).files.values()
    damage(part_paths(tmp_path)[0])
    before = sorted(tmp_path.rglob("*"))
    with pytest.warns(UserWarning):
        result, summary = ftsearch.best(tmp_path), ftsearch.status(tmp_path)
    assert (result.ops, result.trial, summary["best"][0]["ops"]) == (12, None, 12)
    assert result.noisy_coefficient == pytest.approx(59.7658)
    assert sorted(tmp_path.rglob("*")) == before
    file.write_text(GOOD[: GOOD.rindex("CX")])
    assert main(["best", str(tmp_path)]) == 1


@pytest.mark.parametrize("damage", [flip_a_byte, cut_the_footer])
@pytest.mark.parametrize("goal", [Goal(), Goal(max_depth=3)])
def test_the_circuits_of_a_damaged_part_come_back(steane_run, tmp_path, damage, goal):
    run = replace(steane_run, goal=goal)
    store(run, tmp_path, WORSE, GOOD)
    shutil.rmtree(tmp_path / "best", ignore_errors=True)
    damage(part_paths(tmp_path)[0])
    _, rows = resume(run, tmp_path)
    assert (tmp_path / "damaged").exists()
    assert sorted(rows.nearest_circuit if goal.max_depth else rows.circuit) == sorted([GOOD, WORSE])
    assert resume(run, tmp_path)[1].equals(rows)


def test_so_does_that_of_a_damaged_checkpoint(steane_run, tmp_path):
    store(steane_run, tmp_path, WORSE)
    checkpoints = Checkpoints(tmp_path, Mock())
    checkpoints.keep(row_of(steane_run, 1, GOOD))
    checkpoints.save()
    cut_the_footer(tmp_path / "checkpoints.parquet")
    assert resume(steane_run, tmp_path)[1].ops.tolist() == [14, 12]


def test_the_nearest_file_outlives_its_row(steane_run, tmp_path):
    run = replace(steane_run, goal=Goal(max_ops=10))
    store(run, tmp_path, GOOD).write_nearest(run.problems[0])
    part_paths(tmp_path)[0].write_bytes(b"")
    _, rows = resume(run, tmp_path)
    assert rows[["status", "nearest_ops"]].values.tolist() == [["over_cap", 12]]


@pytest.mark.parametrize(
    ("text", "goal"),
    [
        (GOOD[: GOOD.rindex("CX")], Goal()),
        ("\0\0", Goal()),
        (GOOD, Goal(max_qubits=7)),
        (GOOD, Goal(device=Device(8, tuple((site, site + 1) for site in range(7))))),
    ],
)
def test_a_file_that_fails_is_set_aside_and_gives_no_row(steane_run, tmp_path, text, goal):
    run = replace(steane_run, goal=goal)
    [file] = store(run, tmp_path).files.values()
    file.parent.mkdir()
    file.write_text(text)
    assert resume(run, tmp_path)[1].empty
    assert [path.read_text() for path in (tmp_path / "damaged").iterdir()] == [text]
