import errno
import os

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ftsearch.errors import InputError
from ftsearch.store import parts
from ftsearch.store.encoding import encode
from ftsearch.store.parts import TrialStore, part_paths, read_parts
from ftsearch.synthesis.settings import AXES


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(parts, "PART_ROWS", 4)


def add_rows(folder, rows, notify=pytest.fail):
    opened = TrialStore(folder, notify)
    for row in rows:
        opened.add(row)
        opened.flush()
    return opened


def trials_seen(folder):
    by_pandas = pd.read_parquet(folder / "trials").trial.tolist()
    by_duckdb = duckdb.execute("select trial from read_parquet(?)", [f"{folder}/trials/*.parquet"]).fetchall()
    assert sorted(by_pandas) == sorted(trial for (trial,) in by_duckdb)
    return by_pandas


def test_a_run_with_no_rows_can_be_read(tmp_path):
    add_rows(tmp_path, [])
    assert trials_seen(tmp_path) == []
    assert set(AXES) < set(pd.read_parquet(tmp_path / "trials").columns)


def test_rows_fill_parts_across_reopenings(tmp_path, make_row):
    rows = [make_row(trial, settings={"cover": "ilp", "hook_surcharge": 0.25}) for trial in range(10)]
    add_rows(tmp_path, rows[:3])
    assert list(add_rows(tmp_path, rows[3:]).rows()) == rows
    assert len(part_paths(tmp_path)) == 3
    assert trials_seen(tmp_path) == list(range(10))


def test_a_full_disk_loses_nothing(tmp_path, make_row, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    opened = add_rows(tmp_path, [make_row(0)])
    opened.add(make_row(1))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(InputError, match="No space left"):
            opened.flush()
    assert trials_seen(tmp_path) == [0]
    opened.flush()
    assert trials_seen(tmp_path) == [0, 1]


def test_parts_of_another_release_keep_their_columns_and_gain_ours(tmp_path, make_row):
    add_rows(tmp_path, map(make_row, range(4)))
    [first] = part_paths(tmp_path)
    pq.write_table(pq.read_table(first).drop_columns("cover").append_column("gone", pa.array([7] * 4)), first)
    add_rows(tmp_path, [make_row(4, settings={"cover": "greedy"})])
    frame = pd.read_parquet(tmp_path / "trials")
    assert frame.cover.dropna().to_dict() == {4: "greedy"}
    assert frame.gone.dropna().tolist() == [7] * 4


def test_a_damaged_part_is_named_then_set_aside(tmp_path, make_row):
    add_rows(tmp_path, map(make_row, range(6)))
    last = part_paths(tmp_path)[-1]
    torn = last.read_bytes()[:-20]
    last.write_bytes(torn)
    notes = []
    assert sum(len(table) for _, table in read_parts(tmp_path, ["trial"], notes.append)) == 4
    add_rows(tmp_path, [make_row(6)], notes.append)
    assert [last.name in note for note in notes] == [True, True]
    assert [path.read_bytes() for path in (tmp_path / "damaged").iterdir()] == [torn]
    assert trials_seen(tmp_path) == [0, 1, 2, 3, 6]
    assert not last.exists()


def test_a_reader_that_holds_the_last_footer_still_finds_its_rows(tmp_path, make_row):
    opened = add_rows(tmp_path, [make_row(0)])
    [first] = part_paths(tmp_path)
    for trial in range(1, 12):
        footer, before = pq.read_metadata(first), pq.read_table(first)
        opened.add(make_row(trial, circuit="CX 0 1\n" * trial))
        opened.flush()
        assert pq.ParquetFile(first, metadata=footer, page_checksum_verification=True).read() == before
        assert trials_seen(tmp_path) == list(range(trial + 1))
    assert first.read_bytes() == encode(pq.read_table(first)), "a full part ends up with no dead bytes"


def test_a_reason_may_name_a_path_that_is_not_text(tmp_path, make_row):
    store = TrialStore(tmp_path, pytest.fail)
    store.add(make_row(0, reason="File /caf\udce9/trial.py", worker="h\udcf4te:1"))
    store.flush()
    [row] = store.rows()
    assert row.reason.endswith("/trial.py") and row.worker.endswith("te:1")
