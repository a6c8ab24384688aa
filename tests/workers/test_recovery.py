"""Checkpoints, lost trials, and what is left after a kill."""

import errno
import os
import random
import shutil
import signal
from unittest.mock import Mock

import pandas as pd
import psutil
import pytest
import stim

from benchmarks import stand_ins
from benchmarks.kills import Witness, is_dead, kill_drivers, running, wait_until
from ftsearch.circuits.network import Network
from ftsearch.errors import InputError
from ftsearch.faults.verify import verify
from ftsearch.steering.run import Budget
from ftsearch.steering.trial import Trial
from ftsearch.store.parts import part_paths
from ftsearch.synthesis import pipeline
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.workers import checkpointing, driver
from ftsearch.workers.driver import MOST_LOSSES, sweep
from ftsearch.workers.events import Checkpoint, Lost
from ftsearch.workers.perform import run_trial


@pytest.fixture
def rows_after(steane_run, monkeypatch):
    def run(folder, trials, pool=stand_ins.InstantPool, observer=None):
        monkeypatch.setattr(driver, "Pool", pool)
        sweep(steane_run, folder, Budget(trials=trials), observer or Mock())
        return pd.read_parquet(folder / "trials")

    return run


def test_only_verified_circuits_become_checkpoints(steane_run, monkeypatch):
    for name in ("FIRST_SECONDS", "MOST_SECONDS"):
        monkeypatch.setattr(checkpointing, name, 0)
    [problem] = steane_run.problems
    trial, kept = Trial(0, problem, Goal(), Settings(refine_effort=1), 0), []
    outcome = pipeline.synthesize(problem, Goal(), trial.settings, 0)
    assert run_trial(trial, keep=kept.append).circuit == run_trial(trial).circuit
    assert kept and all(row.ok and row.interrupted for row in kept)
    assert all(verify(stim.Circuit(row.circuit), problem).fault_tolerant for row in kept)

    def show_a_bare_encoder(_problem, _goal, _settings, _seed, _parent, watch, *_):
        full = outcome.network
        watch(Network(7, full.plus[:7], tuple(gate for gate in full.gates if max(gate) < 7)))
        return outcome

    monkeypatch.setattr(pipeline, "synthesize", show_a_bare_encoder)
    keep = Mock()
    assert run_trial(trial, keep=keep).ok and not keep.called


def test_a_killed_drivers_checkpoint_becomes_one_row_and_its_trial_ends(rows_after, tmp_path):
    folder = tmp_path / "run"
    with running(stand_ins.command(folder, "endless")) as killed:
        wait_until((folder / "checkpoints.parquet").exists)
        [child] = psutil.Process(killed.pid).children()
    wait_until(lambda: is_dead(child))
    shutil.copy(folder / "checkpoints.parquet", tmp_path)
    rows = rows_after(folder, 3)
    assert rows.interrupted.tolist() == [True, False, False] and rows.trial.is_unique
    # As if the next kill had come between storing the row and removing its checkpoint.
    shutil.copy(tmp_path / "checkpoints.parquet", folder)
    assert rows_after(folder, 3).equals(rows)


def test_killed_drivers_lose_and_double_nothing(tmp_path):
    witness = Witness(tmp_path)
    kill_drivers(witness, random.Random(0), at_random=2, in_rewrites=1)
    assert witness.seen and not any(witness.faults.values())
    part_paths(tmp_path)[0].unlink()
    witness.look()
    assert witness.faults["lost"]


def test_a_trial_that_does_not_stop_leaves_its_checkpoint(rows_after, tmp_path, monkeypatch):
    class Deaf(stand_ins.InstantPool):
        def submit(self, trial):
            self._events.append(Checkpoint(stand_ins.instant(trial, interrupted=True)))
            signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(driver, "GRACE_SECONDS", 0.01)
    assert rows_after(tmp_path, 1, Deaf).reason.tolist() == ["it did not stop in time"]
    assert not (tmp_path / "checkpoints.parquet").exists()


def test_a_trial_that_is_always_lost_is_given_up(rows_after, tmp_path):
    tries = []

    class Unlucky(stand_ins.InstantPool):
        def submit(self, trial):
            if trial.number:
                return super().submit(trial)
            tries.append(trial)
            self._events.append(Lost(0, "the node died"))

    rows = rows_after(tmp_path, 2, Unlucky).set_index("trial")
    assert tries == [tries[0]] * MOST_LOSSES
    assert rows.status.to_dict() == {0: "crashed", 1: "ok"} and "the node died" in rows.reason[0]


def test_damaged_files_are_named_and_their_numbers_are_not_used_again(rows_after, tmp_path):
    rows_after(tmp_path, 3)
    damaged = [part_paths(tmp_path)[0], tmp_path / "checkpoints.parquet"]
    for path in damaged:
        path.write_bytes(b"torn")
    observer = Mock()
    assert rows_after(tmp_path, 2, observer=observer).trial.tolist() == [3, 4]
    assert all(f"{path} is damaged" in str(observer.note.call_args_list) for path in damaged)


def test_a_disk_that_fills_ends_the_sweep_and_leaves_the_run_whole(rows_after, tmp_path, monkeypatch):
    def fill_disk(*_):
        patch.setattr(os, "fsync", Mock(side_effect=OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))))

    with monkeypatch.context() as patch, pytest.raises(InputError, match="No space left"):
        rows_after(tmp_path, 10_000, observer=Mock(update=fill_disk))
    stored = pd.read_parquet(tmp_path / "trials")
    rows = rows_after(tmp_path, len(stored) + 1)
    assert len(stored) and rows.finished[:-1].equals(stored.finished) and rows.trial.is_unique
