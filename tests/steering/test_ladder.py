import math
from collections import Counter

import pandas as pd

from ftsearch.cli import main
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.steering.ladder import Ladder
from ftsearch.steering.trial import Parent, Trial
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import AXES, Goal, Settings
from ftsearch.workers.perform import run_trial


def climb(ladder, numbers, status="ok", seconds_left=math.inf):
    rows = []
    for number in numbers:
        stretch, parent, *_ = ladder.ask(number, seconds_left)
        ops = parent.ops - 1 if parent else 100 + number * 7 % 10
        counts = {"ops": ops, "depth": 1, "qubits": 1} if status == "ok" else {}
        lineage = {"parent": parent and parent.trial, "seconds": stretch}
        rows.append(
            Row(number, "p", "c", "zero", 1, "strict", status, {"stretch": stretch}, **counts, **lineage)
        )
        ladder.tell(rows[-1])
    return rows


def test_one_in_two_goes_on_for_four_times_as_long_and_it_is_the_best():
    rows = climb(Ladder(Goal()), range(30))
    assert Counter(row.settings["stretch"] for row in rows) == {1: 16, 4: 8, 16: 4, 64: 2}
    assert rows[2].parent == min(rows[:2], key=lambda row: row.ops).trial
    parents = [row.parent for row in rows if row.parent is not None]
    assert len(set(parents)) == len(parents) == 14


def test_a_ladder_rebuilt_from_rows_carries_on_alike():
    ladder, rebuilt = Ladder(Goal()), Ladder(Goal())
    for row in climb(ladder, range(17)):
        rebuilt.tell(row)
    assert climb(rebuilt, range(17, 45)) == climb(ladder, range(17, 45))


def test_when_short_starts_fail_the_starts_grow():
    rows = climb(Ladder(Goal()), range(7), status="no_circuit")
    assert (rows[-1].settings["stretch"], rows[-1].parent) == (16, None)


def test_the_last_continuation_fits_the_time_left():
    ladder = Ladder(Goal())
    rows = climb(ladder, range(6))
    stretch, parent, *_ = ladder.ask(6, seconds_left=10)
    assert stretch == 9 and parent.ops == min(row.ops for row in rows)


def test_stored_rows_replay_to_their_circuits(tmp_path):
    strategy = tmp_path / "quick.toml"
    strategy.write_text(
        "ladder = true\n[axes]\nrefine_effort = 1\nancilla_cost = { low = 1.0, high = 3.0 }\n"
    )
    options = ["--strategy", str(strategy), "--trials", "4", "--workers", "1", "--max-depth", "14"]
    assert main(["search", "carbon", "--run", str(tmp_path / "run"), *options]) == 0
    rows = pd.read_parquet(tmp_path / "run" / "trials").set_index("trial")
    assert rows["parent"].notna().any() and (rows["depth"] <= 14).all()
    for number, row in rows.iterrows():
        settings = Settings(**{name: axis.kind(row[name]) for name, axis in AXES.items()})
        parent = None if pd.isna(row["parent"]) else Parent(rows.loc[row["parent"], "circuit"])
        trial = Trial(
            number, Problem.create(load_code("carbon")), Goal(max_depth=14), settings, row["seed"], parent
        )
        assert run_trial(trial).circuit == row["circuit"]
