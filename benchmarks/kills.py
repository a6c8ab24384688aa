"""Kill drivers, workers and nodes at random moments, and check that no row is lost or doubled."""

import argparse
import contextlib
import multiprocessing
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

from benchmarks import stand_ins
from benchmarks.loopback_cluster import LoopbackCluster, loopback_cluster

PATIENCE_SECONDS = 120


class Witness:
    """Reads a run as a user would, and remembers every row that it has ever seen."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.seen: set[tuple[Any, ...]] = set()
        self.lost: set[tuple[Any, ...]] = set()
        self.doubled = 0
        self.never_ended = 0
        self.kills: Counter[str] = Counter()

    def look(self) -> pd.DataFrame:
        columns = ["trial", "seed", "finished", "status", "worker"]
        if not any(self.folder.glob("trials/part-*")):
            self.lost |= self.seen
            return pd.DataFrame(columns=columns)
        rows = pd.read_parquet(self.folder / "trials", columns=columns)
        now = set(zip(rows.trial, rows.seed, rows.finished.astype("int64"), strict=True))
        self.lost |= self.seen - now
        self.seen |= now
        self.doubled = max(self.doubled, int(rows.trial.duplicated().sum()))
        return rows

    def wait_for_more(self, count: int = 1) -> None:
        wanted = len(self.look()) + count
        wait_until(lambda: len(self.look()) >= wanted)

    @property
    def faults(self) -> dict[str, int]:
        return {"lost": len(self.lost), "doubled": self.doubled, "never ended": self.never_ended}


def wait_until(condition: Callable[[], Any], pause: float = 0.2) -> Any:
    give_up = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        if time.monotonic() > give_up:
            raise TimeoutError("the sweep makes no progress")
        time.sleep(pause)
    return result


@contextlib.contextmanager
def running(command: list[str], **options: Any) -> Iterator[subprocess.Popen[str]]:
    """A process that does not outlive the block."""
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def drive_with_small_parts(folder: Path) -> None:
    """So that kills also come while a part fills up, and while it sheds its dead bytes."""
    from ftsearch.store import parts

    parts.PART_ROWS, parts.FLUSH_SECONDS = 20, 0.05
    stand_ins.InstantPool.slots = 8
    stand_ins.drive_alone(folder, PATIENCE_SECONDS, "grid")


def kill_drivers(witness: Witness, rng: random.Random, at_random: int, in_rewrites: int) -> None:
    """Each driver resumes the last one's run. A rewrite is how rows are compacted into a part."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pandas", "ftsearch.workers.driver"])

    def being_written() -> set[tuple[str, int]]:
        with contextlib.suppress(FileNotFoundError):
            return {(path.name, path.stat().st_mtime_ns) for path in witness.folder.glob("trials/.part*")}
        return set()

    def kill_one(wait: Callable[[], Any]) -> None:
        driver = context.Process(target=drive_with_small_parts, args=(witness.folder,))
        driver.start()
        try:
            wait()
            if not driver.is_alive():
                raise RuntimeError(f"a driver ended by itself, with exit code {driver.exitcode}")
        finally:
            driver.kill()
            driver.join()
        witness.look()

    def wait_at_random() -> None:
        # Half of these come while the driver starts up, and half while it stores rows.
        if rng.random() < 0.5:
            witness.wait_for_more()
        time.sleep(rng.uniform(0, 0.5))
        witness.look()

    while witness.kills["driver, inside a rewrite"] < in_rewrites:
        stale = being_written()
        kill_one(lambda stale=stale: wait_until(lambda: being_written() - stale, pause=0.0002))
        # The half-written file is the proof that the kill came in time.
        witness.kills[
            "driver, inside a rewrite" if being_written() - stale else "driver, after a rewrite"
        ] += 1
    for _ in range(at_random):
        kill_one(wait_at_random)
        witness.kills["driver"] += 1
    kill_one(witness.wait_for_more)
    witness.kills["driver"] += 1


def kill_on_cluster(witness: Witness, cluster: LoopbackCluster, rng: random.Random, plan: list[str]) -> None:
    """Kill what the plan names: a "driver on Ray", a "trial process", a "Ray worker" or a "node"."""
    command = stand_ins.command(witness.folder, "brief", "--address", cluster.address)
    nodes = [cluster.add_node(), cluster.add_node()]

    def trial_processes() -> list[psutil.Process]:
        recent = set(witness.look().worker.dropna().tail(10))
        family = (process for node in nodes for process in cluster.processes(node))
        return [process for process in family if f"stand-in:{process.pid}" in recent and process.is_running()]

    def pause() -> None:
        witness.wait_for_more(3)
        time.sleep(rng.uniform(0, 0.5))

    for _ in range(plan.count("driver on Ray")):
        with running(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
            pause()
        witness.kills["driver on Ray"] += 1
    earlier = len(witness.look())
    with running(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as driver:
        for victim in (victim for victim in plan if victim != "driver on Ray"):
            pause()
            if victim == "node":
                cluster.kill_node(nodes.pop(rng.randrange(len(nodes))))
                nodes.append(cluster.add_node())
            else:
                process = rng.choice(wait_until(trial_processes))
                (process if victim == "trial process" else process.parent()).kill()
                wait_until(lambda process=process: is_dead(process))
            witness.kills[victim] += 1
        # Every trial that this driver began before the last kill must end in a row.
        pause()
        numbers = witness.look().trial[earlier:]
        begun = set(range(numbers.min(), numbers.max() + 1))
        with contextlib.suppress(TimeoutError):
            wait_until(lambda: begun <= set(witness.look().trial))
        witness.never_ended = len(begun - set(witness.look().trial))
        driver.terminate()
        driver.wait(PATIENCE_SECONDS)
    witness.look()
    for node in nodes:
        cluster.remove_node(node)


def is_dead(process: psutil.Process) -> bool:
    with contextlib.suppress(psutil.NoSuchProcess):
        return bool(process.status() == psutil.STATUS_ZOMBIE)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    rng = random.Random(parser.parse_args().seed)
    plan = ["driver on Ray"] * 4 + ["trial process"] * 12 + ["Ray worker"] * 12 + ["node"] * 8
    rng.shuffle(plan)
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as name:
        *alone, on_ray = witnesses = [Witness(Path(name) / str(index)) for index in range(5)]
        for witness in alone:
            kill_drivers(witness, rng, at_random=10, in_rewrites=5)
        with loopback_cluster() as cluster:
            kill_on_cluster(on_ray, cluster, rng, plan)
        statuses = Counter(status for witness in witnesses for status in witness.look().status)
    kills = sum((witness.kills for witness in witnesses), Counter())
    for victim, count in kills.most_common():
        print(f"{count:5}  {victim}")
    print(f"{kills.total():5}  kills in {time.monotonic() - began:.0f} s. Rows: {dict(statuses)}")
    faults = {fault: sum(witness.faults[fault] for witness in witnesses) for fault in on_ray.faults}
    print(", ".join(f"{count} {fault}" for fault, count in faults.items()))
    return int(any(faults.values()))


if __name__ == "__main__":
    sys.exit(main())
