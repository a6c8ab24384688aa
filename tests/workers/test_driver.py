import os
import pickle
import signal
import threading
import time
from dataclasses import replace
from unittest.mock import Mock

import pandas as pd
import pytest
import stim

from benchmarks import stand_ins
from ftsearch.circuits.network import Network
from ftsearch.circuits.stim_format import stim_text
from ftsearch.errors import FtsearchError, InputError, SynthesisError
from ftsearch.faults.verify import verify
from ftsearch.steering.run import Budget, Run
from ftsearch.store.folder import is_live, locked
from ftsearch.synthesis import pipeline
from ftsearch.synthesis.settings import AXES, Goal, Settings
from ftsearch.workers import driver, pool
from ftsearch.workers.driver import BROKEN_AT_START, sweep
from ftsearch.workers.events import Compiling


def rows_after(run, folder, trials):
    sweep(run, folder, Budget(trials=trials), Mock(), workers=1)
    return pd.read_parquet(folder / "trials")


@pytest.fixture(scope="module")
def outcome(steane_run):
    return pipeline.synthesize(steane_run.problems[0], Goal(), Settings(), 0)


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """A child process would not see the stand-ins for `synthesize`."""

    def supervise(job, should_stop, *_):
        work, trial = pickle.loads(job.order)
        return work.perform(trial, should_stop)

    monkeypatch.setattr(pool, "supervise", supervise)


def test_stored_rows_verify_and_replay(steane_run, tmp_path):
    [problem] = steane_run.problems
    rows = rows_after(steane_run, tmp_path, 4).query("status == 'ok'").to_dict("records")
    assert rows
    for row in rows:
        verdict = verify(stim.Circuit(row["circuit"]), problem)
        assert (verdict.fault_tolerant, verdict.ops, verdict.depth) == (True, row["ops"], row["depth"])
        again = pipeline.synthesize(problem, Goal(), Settings(**{a: row[a] for a in AXES}), row["seed"])
        assert stim_text(again.network) == row["circuit"]


def test_a_resumed_run_keeps_its_rows_and_proposes_afresh(steane_run, tmp_path):
    first = rows_after(steane_run, tmp_path, 3)
    assert Run.load(tmp_path) == (steane_run, Budget(trials=3))
    both = rows_after(steane_run, tmp_path, 6)
    assert both.circuit[:3].equals(first.circuit)
    assert both.trial.tolist() == list(range(6))
    assert both.seed.is_unique and both.elapsed.is_monotonic_increasing
    assert not both.duplicated(list(AXES)).any()
    assert rows_after(steane_run, tmp_path, 6).equals(both)


def test_a_circuit_that_fails_verification_is_never_ok(steane_run, outcome, tmp_path, monkeypatch):
    full = outcome.network
    bare = Network(7, full.plus[:7], tuple(gate for gate in full.gates if max(gate) < 7))
    monkeypatch.setattr(pipeline, "synthesize", lambda *_: replace(outcome, network=bare))
    rows = rows_after(steane_run, tmp_path, 2)
    assert set(rows.status) == {"rejected"}
    assert rows.ops.isna().all() and rows.circuit.isna().all()
    assert not (tmp_path / "best").exists()


@pytest.mark.parametrize("goal", [Goal(max_depth=2), Goal(max_ops=5)])
def test_a_circuit_past_a_cap_is_never_ok(steane_run, outcome, tmp_path, monkeypatch, goal):
    monkeypatch.setattr(pipeline, "synthesize", lambda *_: outcome)
    assert set(rows_after(replace(steane_run, goal=goal), tmp_path, 1).status) == {"over_cap"}


def test_failures_become_rows_and_the_sweep_goes_on(steane_run, outcome, tmp_path, monkeypatch):
    monkeypatch.setattr(pipeline, "synthesize", Mock(side_effect=[SynthesisError("x"), KeyError(7), outcome]))
    rows = rows_after(steane_run, tmp_path, 3)
    assert rows.status.tolist() == ["no_circuit", "error", "ok"]
    assert rows.reason[0] == "x" and rows.reason[1].endswith("KeyError: 7")


def test_a_fault_in_every_trial_stops_the_sweep(steane_run, tmp_path, monkeypatch):
    monkeypatch.setattr(pipeline, "synthesize", Mock(side_effect=RuntimeError("no solver")))
    with pytest.raises(FtsearchError, match="no solver"):
        rows_after(steane_run, tmp_path, 1000)
    assert len(pd.read_parquet(tmp_path / "trials")) == BROKEN_AT_START


@pytest.mark.parametrize("stop", [None, signal.SIGINT, signal.SIGTERM])
def test_a_deadline_or_signal_keeps_the_running_trial(steane_run, outcome, tmp_path, monkeypatch, stop):
    def until_stopped(problem, goal, settings, seed, parent, watch, *_):
        if stop:
            os.kill(os.getpid(), stop)
        while not watch(outcome.network):
            time.sleep(0.01)
        return replace(outcome, interrupted=True)

    monkeypatch.setattr(pipeline, "synthesize", until_stopped)
    ending = sweep(steane_run, tmp_path, Budget(seconds=60 if stop else 2), Mock(), workers=1)
    rows = pd.read_parquet(tmp_path / "trials")
    assert (ending.signal, rows.status.tolist(), rows.interrupted.tolist()) == (stop, ["ok"], [True])


def test_compiling_is_outside_the_budget(steane_run, tmp_path, monkeypatch):
    announced, supervise = threading.Event(), pool.supervise

    def compile_for_an_hour(job, should_stop, report, _):
        if not announced.is_set():
            report(Compiling(0, True))
            announced.wait(60)
            report(Compiling(0, False))
        return supervise(job, should_stop)

    def let_an_hour_pass(*_):
        if "Compiling" in str(observer.note.call_args_list) and not announced.is_set():
            monkeypatch.setattr(time, "monotonic", lambda real=time.monotonic: real() + 3600)
            announced.set()

    monkeypatch.setattr(pool, "supervise", compile_for_an_hour)
    observer = Mock(update=let_an_hour_pass)
    assert sweep(steane_run, tmp_path, Budget(600, 2), observer, workers=1).standings.trials == 2


def test_a_second_driver_is_refused(steane_run, tmp_path):
    with locked(tmp_path):
        assert is_live(tmp_path)
        with pytest.raises(InputError, match="another search is running"):
            rows_after(steane_run, tmp_path, 1)
    assert not is_live(tmp_path)


@pytest.mark.parametrize(
    ("given", "done", "expected"),
    [
        (Budget(), 4, Budget(60, 10)),
        (Budget(seconds=5), 4, Budget(5, 10)),
        (Budget(seconds=5), 10, Budget(5)),
        (Budget(trials=20), 10, Budget(trials=20)),
    ],
)
def test_the_budget_of_a_resumed_run(given, done, expected):
    assert Budget(60, 10).resumed(given, done) == expected


@pytest.mark.parametrize(("seconds", "most_submitted"), [(0.1, 10), (60, 8)])
def test_trials_are_queued_only_behind_short_ones(tmp_path, monkeypatch, seconds, most_submitted):
    submitted = []

    class OneAtATime(stand_ins.InstantPool):
        slots, can_queue = 8, True

        def collect(self, _timeout):
            submitted.append(len(self._events))
            event = self._events.pop(0)
            return [replace(event, row=replace(event.row, seconds=seconds))]

    monkeypatch.setattr(driver, "Pool", OneAtATime)
    sweep(stand_ins.steane_run("grid"), tmp_path, Budget(trials=20), Mock())
    assert max(submitted) == most_submitted
