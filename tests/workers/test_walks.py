"""An anneal that is stopped, stored, and taken up again."""

from dataclasses import replace
from unittest.mock import Mock

import pandas as pd
import pytest

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.steering.run import Budget, Run
from ftsearch.steering.strategy import load_strategy
from ftsearch.steering.trial import Parent, Trial
from ftsearch.store.recovery import Checkpoints
from ftsearch.store.results import summarize
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.synthesis.walk import Walk
from ftsearch.workers import checkpointing, perform
from ftsearch.workers.driver import sweep
from ftsearch.workers.perform import run_trial

PROBLEM = Problem.create(load_code("color-17-1-5"))
TRIAL = Trial(0, PROBLEM, Goal(), Settings(start="constructed", encoder_effort=0.5), 0)


def after(calls):
    answers = iter([False] * calls)
    return lambda: next(answers, True)


def test_an_anneal_in_two_parts_does_the_work_of_one(monkeypatch):
    monkeypatch.setattr(perform, "FIRST_SECONDS", 0)
    first = run_trial(TRIAL, after(100))
    assert 0.2 < Walk.from_text(first.walk).progress < 0.8
    second, whole = run_trial(replace(TRIAL, parent=Parent.of(first, is_walk=True))), run_trial(TRIAL)
    assert second.ok and second.from_walk and second.walk is whole.walk is None
    assert first.moves + second.moves == pytest.approx(whole.moves, rel=0.2)
    assert second.ops < first.promoted_ops


def test_only_an_anneal_of_some_age_keeps_its_walk_when_stopped(monkeypatch):
    capped = replace(TRIAL, goal=Goal(max_depth=4))
    assert run_trial(TRIAL, after(100)).walk is run_trial(capped, after(100)).walk is None
    monkeypatch.setattr(perform, "FIRST_SECONDS", 0)
    rows = run_trial(TRIAL, after(100)), run_trial(capped, after(100))
    assert [row.status for row in rows] == ["ok", "paused"] and rows[1].circuit is rows[1].ops is None
    assert all(row.interrupted and 0 < Walk.from_text(row.walk).progress < 1 for row in rows)


def test_a_damaged_walk_ends_only_its_trial():
    row = run_trial(replace(TRIAL, parent=Parent("{}", 3, is_walk=True)))
    assert row.status == "no_circuit" and "cannot be read" in row.reason


def test_a_killed_drivers_walk_is_finished_within_the_same_budget(tmp_path, monkeypatch):
    for name in ("FIRST_SECONDS", "WALK_SECONDS"):
        monkeypatch.setattr(checkpointing, name, 0)
    kept, run = [], Run((PROBLEM,), Goal(max_depth=9), load_strategy("default"))
    run_trial(replace(TRIAL, goal=Goal(max_depth=4)), after(100), kept.append)
    run.save(tmp_path, Budget(trials=1), print)
    left = Checkpoints(tmp_path, print)
    left.keep(kept[-1])
    left.save()
    sweep(run, tmp_path, Budget(trials=1), Mock(), workers=1)
    rows = pd.read_parquet(tmp_path / "trials")
    assert rows.status.tolist() == ["paused", "ok"] and rows.from_walk.tolist() == [False, True]
    assert summarize(tmp_path, print)["last_failure"] is None
