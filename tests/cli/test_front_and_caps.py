import json
import re
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest

import ftsearch
from ftsearch.cli import main


@pytest.fixture(autouse=True)
def quick_strategy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    axes = 'start = "constructed"\nencoder_effort = 0.5\nrefine_effort = 0.7'
    Path("quick.toml").write_text(f"ladder = true\n[axes]\n{axes}")


def search(*options):
    return main(["search", *options, "--strategy", "quick.toml", "--workers", "1", "--run", "a"])


def test_one_search_gives_the_front(capsys):
    assert search("surface-4", "--objective", "front", "--trials", "12") == 0
    table = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    front = [(int(cells[4]), int(cells[7])) for cells in table]
    assert len(front) > 1 and all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(front))
    rows = pd.read_parquet("a/trials")
    assert rows.depth_aim.nunique() > 2 and set(rows.start) == {"constructed"}

    assert main(["best", "a", "--front", "--out", "front/", "--json"]) == 0
    saved = json.loads(capsys.readouterr().out)
    assert set(front) <= {(it["ops"], it["depth"]) for it in saved}
    assert all(ftsearch.verify(it["file"], "surface-4") for it in saved)
    assert ftsearch.best("a").ops == front[0][0]
    assert main(["resume", "a", "--trials", "13", "--workers", "1"]) == main(["report", "a"]) == 0


def test_a_search_that_misses_its_cap_shows_the_nearest_circuit_and_goes_on_from_it(capsys):
    assert search("steane", "--max-depth", "2", "--trials", "5") == 1
    ops, depth, path, cap = re.search(
        r"has (\d+) ops at depth (\d+): (\S+)\. --max-depth (\d+) would admit", capsys.readouterr().err
    ).groups()
    verdict = ftsearch.verify(path, "steane")
    assert verdict and (verdict.ops, verdict.depth, verdict.depth) == (int(ops), int(depth), int(cap))
    rows = pd.read_parquet("a/trials")
    assert set(rows.status) == {"over_cap"} and rows.ops.isna().all() and rows.circuit.isna().all()
    assert rows.nearest_depth.min() == verdict.depth and rows.parent.notna().any()


def test_a_self_dual_codes_zero_record_answers_for_plus():
    zero, plus = ftsearch.best("golay"), ftsearch.best("golay", state="plus")
    assert (plus.state, plus.ops) == ("plus", zero.ops) and ftsearch.verify(plus, "golay", state="plus")
    with pytest.raises(ftsearch.FtsearchError, match="no record"):
        ftsearch.best("surface-5", state="plus")
