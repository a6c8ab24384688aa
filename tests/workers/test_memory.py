import os
import signal
from dataclasses import replace
from unittest.mock import Mock

import pandas as pd
import pytest

from benchmarks import stand_ins
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.steering.limits import TrialLimits
from ftsearch.steering.run import Budget
from ftsearch.workers import capacity, memory, pool, supervisor
from ftsearch.workers.driver import sweep
from ftsearch.workers.memory import LOCAL_RAY_BYTES, RAY_WORKER_BYTES, Allowance
from ftsearch.workers.ray_nodes import Nodes, Room
from ftsearch.workers.work import Work


def test_the_allowance_is_for_the_largest_problem_and_within_the_trial_limit(steane_run):
    both = replace(steane_run, problems=(*steane_run.problems, Problem.create(load_code("qr-47-1-11"))))
    assert Allowance(both).bytes > Allowance(steane_run).bytes
    assert Allowance(replace(both, limits=TrialLimits(memory=1000))).bytes == 1000 + RAY_WORKER_BYTES


def test_kills_raise_the_allowance_up_to_the_trial_limit_and_calm_lowers_it(steane_run, monkeypatch):
    allowance = Allowance(steane_run)
    first = allowance.bytes
    for _ in range(5):
        allowance.fell_short(first)
    assert allowance.bytes == first * 1.5
    for _ in range(20):
        allowance.fell_short(allowance.bytes)
    assert allowance.bytes == steane_run.limits.memory + RAY_WORKER_BYTES
    monkeypatch.setattr(memory, "CALM_SECONDS", -1)
    assert allowance.bytes == first


def test_each_node_holds_what_fits_in_both_its_cpus_and_its_memory():
    nodes = Nodes()
    sizes = {"head": {"memory": 999}, "lean": {"CPU": 64, "memory": 35}, "fat": {"CPU": 2, "memory": 80}}
    nodes.alive = {name: {"Resources": size} for name, size in sizes.items()}
    assert nodes.room(10) == Room(cpus=66, trials=5, bytes_each=10)
    assert nodes.room(100) == Room(cpus=66, trials=1, bytes_each=80)
    nodes.refuse("fat", "another release")
    assert nodes.room(10) == Room(cpus=64, trials=3, bytes_each=10)


@pytest.mark.parametrize(("asked", "room", "started"), [(None, 3.5, 3), (8, 3.5, 3), (2, 3.5, 2), (8, 0, 1)])
def test_a_local_search_starts_the_workers_that_fit(steane_run, monkeypatch, asked, room, started):
    free = LOCAL_RAY_BYTES + int(room * Allowance(steane_run).bytes)
    monkeypatch.setattr(pool, "usable_cores", lambda: 64)
    monkeypatch.setattr(pool, "free_memory", lambda: free)
    monkeypatch.setattr(pool, "RayWorkers", ray := Mock())
    said = [notice.message for notice in pool.Pool(asked, None, steane_run, Mock()).collect(0)]
    assert [call.args[0].workers for call in ray.call_args_list] == [started] * (started > 1)
    assert [f"cut from {asked or 64} to {started}" in line for line in said] == [True] * (started != asked)


def test_a_trial_that_linux_kills_for_memory_is_reported_and_runs_again(steane_run, tmp_path, monkeypatch):
    counters, send = tmp_path / "vmstat", supervisor.TrialProcess.send
    counters.write_text("oom_kill 7\n")

    def kill_as_linux_does(process, _order):
        monkeypatch.setattr(supervisor.TrialProcess, "send", send)
        counters.write_text("oom_kill 8\n")
        os.kill(process.pid, signal.SIGKILL)

    monkeypatch.setattr(capacity, "KERNEL_COUNTERS", counters)
    monkeypatch.setattr(supervisor.TrialProcess, "send", kill_as_linux_does)
    observer = Mock()
    sweep(steane_run, tmp_path / "run", Budget(trials=1), observer, workers=1, work=Work(stand_ins.instant))
    assert pd.read_parquet(tmp_path / "run" / "trials")[["trial", "status"]].values.tolist() == [[0, "ok"]]
    assert "killed it for lack of memory: lower --workers" in observer.note.call_args.args[0]
