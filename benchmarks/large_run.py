"""The driver's own rate, and the cost of `best` and `resume`, at 10,000 and 100,000 stored rows."""

import argparse
import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

SIZES = (10_000, 100_000)
LEAST_RATE, MOST_GROWTH, MOST_MEGABYTES, MOST_BEST_SECONDS = 100, 12, 1000, 2


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def fill(folder: Path, rows: int, strategy: str) -> None:
    """A run of stand-in rows, spread over the strategy's space."""
    from benchmarks import stand_ins
    from ftsearch.steering.run import Budget
    from ftsearch.steering.strategy import Choices
    from ftsearch.steering.trial import Trial
    from ftsearch.store.parts import TrialStore
    from ftsearch.synthesis.settings import Settings

    run, rng = stand_ins.steane_run(strategy), random.Random(0)

    def draw(domain: Any) -> Any:
        if isinstance(domain, Choices):
            return rng.choice(domain.values)
        return (rng.randint if isinstance(domain.low, int) else rng.uniform)(domain.low, domain.high)

    run.save(folder, Budget(trials=rows), print)
    store = TrialStore(folder, print)
    for first in range(0, rows, 1000):
        settings = [Settings(**{name: draw(d) for name, d in run.strategy.axes.items()}) for _ in range(100)]
        for number in range(first, first + 1000):
            trial = Trial(number, run.problems[0], run.goal, rng.choice(settings), number)
            store.add(replace(stand_ins.instant(trial), strategy=strategy))
        store.flush()


def driver_rate(folder: Path, seconds: float) -> tuple[float, float, float]:
    """Trials a second and a CPU second, after the run is loaded, and the share of the time spent storing."""
    import signal

    from benchmarks import stand_ins
    from ftsearch.store.parts import TrialStore

    marks: list[tuple[float, float, int, float]] = []
    storing, flush = 0.0, TrialStore.flush

    def timed_flush(store: TrialStore) -> None:
        nonlocal storing
        began = time.monotonic()
        flush(store)
        storing += time.monotonic() - began

    class Meter(stand_ins.Silent):
        def update(self, standings: Any, *_: Any) -> None:
            marks.append((time.monotonic(), time.process_time(), standings.trials, storing))
            if marks[-1][0] - marks[0][0] > seconds:
                signal.raise_signal(signal.SIGTERM)

    TrialStore.flush = timed_flush
    stand_ins.drive_alone(folder, 3600, observer=Meter())
    wall, cpu, trials, stored = (last - first for first, last in zip(marks[0], marks[-1], strict=True))
    return trials / wall, trials / cpu, stored / wall


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call it in a new process. This one stays small, as its children inherit its peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def cost_of(*arguments: object) -> Cost:
    command = [sys.executable, "-m", "ftsearch", *map(str, arguments)]
    began = time.monotonic()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.monotonic() - began, usage.ru_utime + usage.ru_stime, megabytes)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="how long the driver's rate is measured")
    seconds = parser.parse_args().seconds
    costs: dict[str, list[Cost]] = {"best": [], "resume": []}
    with tempfile.TemporaryDirectory() as name:
        cost_of("search", "steane", "--trials", 1, "--workers", 1, "--run", Path(name) / "compile")
        for rows in SIZES:
            folder = Path(name) / str(rows)
            apart(fill, folder, rows, "paper")
            costs["best"].append(cost_of("best", folder))
            costs["resume"].append(cost_of("resume", folder, "--trials", rows + 1, "--workers", 1))
        rate, cpu_rate, storing = apart(driver_rate, folder, seconds)
    print(f"driver: {rate:.0f} trials/s ({cpu_rate:.0f} per CPU second), {storing:.0%} of the time storing")
    met = rate >= LEAST_RATE and costs["best"][-1].seconds < MOST_BEST_SECONDS
    for command, (small, large) in costs.items():
        for rows, cost in zip(SIZES, (small, large), strict=True):
            print(
                f"{command}, {rows:,} rows: {cost.seconds:.2f} s "
                f"({cost.cpu_seconds:.2f} CPU), {cost.megabytes:.0f} MB"
            )
        print(f"{command}: {large.seconds / small.seconds:.1f} times as long")
        met &= large.seconds <= MOST_GROWTH * small.seconds and large.megabytes < MOST_MEGABYTES
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
