"""One real Ray cluster of several nodes, on loopback through the product's own settings."""

import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import ftsearch
from benchmarks import stand_ins
from benchmarks.kills import PATIENCE_SECONDS, Witness, kill_on_cluster, running, wait_until
from benchmarks.loopback_cluster import loopback_cluster
from ftsearch.workers.memory import Allowance


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster() as started:
        yield started


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """Ray puts the driver's working folder on its workers' path, where a checkout would hide their own."""
    monkeypatch.chdir(tmp_path)


def search(cluster, options=("--strategy", "paper", "--trials", "3"), **variables):
    options = [*options, "--run", "real", "--address", cluster.address]
    command = [sys.executable, "-m", "ftsearch", "search", "steane", *options]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, timeout=600)


def test_a_driver_without_the_token_is_refused(cluster, tmp_path):
    (tmp_path / "token").write_text("another token")
    refused = search(cluster, RAY_AUTH_TOKEN_PATH=str(tmp_path / "token"))
    assert refused.returncode == 2 and "cannot join" in refused.stderr


def test_a_node_with_another_release_is_refused_and_the_others_work(cluster, tmp_path):
    other = shutil.copytree(Path(ftsearch.__file__).parent, tmp_path / "other" / "ftsearch")
    release = other / "release.py"
    release.write_text(release.read_text().replace(ftsearch.__version__, "0.0.1"))
    stranger = cluster.add_node(PYTHONPATH=str(other.parent))
    alone = search(cluster)
    assert alone.returncode == 2 and "every node is refused" in alone.stderr
    assert (
        "has ftsearch 0.0.1" in alone.stderr and f"driver has ftsearch {ftsearch.__version__}" in alone.stderr
    )

    friend = cluster.add_node()
    together = search(cluster)
    for node in (stranger, friend):
        cluster.remove_node(node)
    assert together.returncode == 0 and "Refused: node" in together.stderr, together.stderr
    rows = pd.read_parquet("real/trials")
    assert rows[["status", "version"]].values.tolist() == [["ok", ftsearch.__version__]] * 3


def test_a_front_of_rounds_is_searched_on_a_node(cluster):
    node = cluster.add_node()
    done = search(cluster, ["--task", "round", "--objective", "front", "--trials", "4"])
    cluster.remove_node(node)
    assert done.returncode == 0, done.stderr
    assert ftsearch.verify(ftsearch.best("real").circuit, "steane", task="round").fault_tolerant


def test_a_lost_nodes_trials_run_again_on_a_node_that_joined_later(cluster, tmp_path):
    def stored():
        return pd.read_parquet(tmp_path / "trials").set_index("trial")

    doomed = cluster.add_node(2, **{stand_ins.DOOMED_NODE: "1"})
    with running(stand_ins.command(tmp_path, "stuck_on_doomed_node", "--address", cluster.address)) as driver:
        wait_until((tmp_path / "checkpoints.parquet").exists)
        late = cluster.add_node()
        wait_until(lambda: len(stored()))
        assert not {0, 1} & set(stored().index)
        cluster.kill_node(doomed)
        wait_until(lambda: 1 in stored().index and stored().parent.notna().any())
        driver.terminate()
        assert driver.wait(PATIENCE_SECONDS) == 0
    cluster.remove_node(late)
    rows = stored()
    assert rows.index.is_unique and set(rows.status) == {"ok"}
    assert rows.index[rows.interrupted].tolist() == [0] and "was lost" in rows.reason[0]
    assert rows.parent.dropna().tolist() == [0]
    assert not (tmp_path / "checkpoints.parquet").exists()


def test_killed_workers_lose_and_double_nothing(cluster, tmp_path):
    witness = Witness(tmp_path)
    kill_on_cluster(witness, cluster, random.Random(0), ["trial process", "Ray worker"])
    assert witness.seen and not any(witness.faults.values())


def requested_cpus(cluster):
    from ray._private.ray_constants import AUTOSCALER_RESOURCE_REQUEST_CHANNEL
    from ray._raylet import GcsClient

    request = GcsClient(cluster.address).internal_kv_get(AUTOSCALER_RESOURCE_REQUEST_CHANNEL, None)
    return sum(bundle["CPU"] for bundle in json.loads(request))


def test_a_search_asks_for_cpus_fits_the_memory_and_stops_by_the_bell(cluster, tmp_path, steane_run):
    small = cluster.add_node(2, memory=Allowance(steane_run).bytes * 3 // 2)
    command = stand_ins.command(tmp_path, "endless", "--address", cluster.address, "--workers", "3")
    with running(command, stderr=subprocess.PIPE) as driver:
        wait_until((tmp_path / "checkpoints.parquet").exists)
        assert requested_cpus(cluster) == 3
        [worker] = pd.read_parquet(tmp_path / "checkpoints.parquet").worker
        assert psutil.Process(int(worker.partition(":")[2])).nice() <= os.nice(0)
        driver.terminate()
        said = driver.communicate(timeout=PATIENCE_SECONDS)[1]
    cluster.remove_node(small)
    assert "workers are cut from 2 to 1" in said and requested_cpus(cluster) == 0
    # A trial that missed the bell would be stored from its checkpoint, with a reason.
    assert pd.read_parquet(tmp_path / "trials").reason.isna().tolist() == [True]


def test_a_kill_by_rays_memory_monitor_is_reported_and_makes_room(cluster, tmp_path, steane_run):
    always_full = {"RAY_memory_usage_threshold": "0.001", "RAY_min_memory_free_bytes": "-1"}
    node = cluster.add_node(2, memory=Allowance(steane_run).bytes * 5 // 2, **always_full)
    command = stand_ins.command(tmp_path, "endless", "--address", cluster.address)
    with running(command, stderr=subprocess.PIPE) as driver:
        said = ""
        while "workers are cut from 2 to 1" not in said:
            said += (line := driver.stderr.readline())
            assert line, said
    cluster.remove_node(node)
    assert "memory monitor on 127.0.0.1 killed it for lack of memory: lower --workers" in said
