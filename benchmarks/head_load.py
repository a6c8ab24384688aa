"""What a node, a running trial and a finished trial each cost the head, and the sum at 5,000 cores."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks import stand_ins
from benchmarks.kills import Witness, running, wait_until
from benchmarks.loopback_cluster import LoopbackCluster, loopback_cluster

CORES, CORES_A_NODE, TRIAL_SECONDS = 5000, 64, 30
EMPTY_NODES = 4
SETTLE_SECONDS = 10
PROCESSES = ("GCS", "raylet", "driver")


def load(processes: list[psutil.Process], seconds: float) -> np.ndarray:
    """The share of a core that each process uses."""

    def spent() -> np.ndarray:
        return np.array([sum(process.cpu_times()[:2]) for process in processes])

    time.sleep(SETTLE_SECONDS)
    before = spent()
    time.sleep(seconds)
    return (spent() - before) / seconds


def measure(cluster: LoopbackCluster, folder: Path, trials: int, seconds: float) -> pd.DataFrame:
    release, witness = folder / "release", Witness(folder / "run")

    def add_running(count: int, in_all: int) -> None:
        cluster.add_node(count, memory=count << 30, **{stand_ins.RELEASE_FILE: str(release)})
        path = witness.folder / "checkpoints.parquet"
        wait_until(lambda: path.exists() and len(pd.read_parquet(path)) == in_all, pause=2)

    command = stand_ins.command(witness.folder, "endless_until_released", "--address", cluster.address)
    with running(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as driver:
        head = [*cluster.head_processes(), psutil.Process(driver.pid)]
        add_running(1, 1)
        idle = load(head, seconds)
        for _ in range(EMPTY_NODES):
            cluster.add_node(0)
        with_nodes = load(head, seconds)
        add_running(trials, trials + 1)
        with_trials = load(head, seconds)
        # Near the rate of the large cluster, because the driver stores rows by the clock and not one by one.
        release.touch()
        time.sleep(SETTLE_SECONDS)
        before, began = len(witness.look()), time.monotonic()
        with_turnover = load(head, seconds)
        rate = (len(witness.look()) - before) / (time.monotonic() - began)
    print(f"Trials a second in the last measurement: {rate:.0f}")
    node = (with_nodes - idle) / EMPTY_NODES
    costs = {
        "at rest, ms/s": idle,
        "a node, ms/s": node,
        "a running trial, ms/s": (with_trials - with_nodes - node) / trials,
        "a trial and its checkpoint, ms": (with_turnover - with_trials) / rate,
    }
    return pd.DataFrame(costs, PROCESSES).T * 1000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=16, help="running at once, at 0.2 GB each")
    parser.add_argument("--seconds", type=float, default=60, help="for each of the four measurements")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, loopback_cluster() as cluster:
        costs = measure(cluster, Path(name), args.trials, args.seconds)
    print(costs.round(3))
    cores = np.array([1, CORES / CORES_A_NODE, CORES, CORES / TRIAL_SECONDS]) @ costs.clip(lower=0) / 1000
    print(f"Cores of the head at {CORES:,} cores, {CORES_A_NODE} a node, with trials of {TRIAL_SECONDS} s:")
    print(cores.round(2).to_string())
    return int(cores.max() >= 1)


if __name__ == "__main__":
    sys.exit(main())
