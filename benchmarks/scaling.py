"""Real trials on one worker and on two: their rates after start-up, and how busy the workers are."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

LEAST_SPEED_UP, LEAST_BUSY = 1.8, 0.95
RAY_START_SECONDS = 10

# Every trial has the same settings, so that both searches do the same work. Optuna is still asked for each.
STRATEGY = '[axes]\ncover = "greedy"\nnode_limit = { low = 1, high = 100 }\n'


def measure(folder: Path, code: str, workers: int, seconds: float) -> tuple[float, float]:
    """Trials a second, and the share of time spent in trials. A worker's start-up ends with its first row."""
    run = folder / f"workers-{workers}"
    options = ["--strategy", folder / "fixed.toml", "--workers", workers, "--time", seconds, "--run", run]
    command = [sys.executable, "-m", "ftsearch", "search", code, *map(str, options)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    rows = pd.read_parquet(run / "trials").query("not interrupted")
    lasting = rows.groupby("worker").elapsed.max().nlargest(workers).index
    # Only while all the lasting workers run, and the one that filled in for them has ended.
    ready = max(rows.elapsed[rows.worker == worker].min() for worker in lasting)
    ready = max([ready, *rows.elapsed[~rows.worker.isin(lasting)]])
    rate = busy = 0.0
    for worker in lasting:
        own = rows[(rows.worker == worker) & (rows.elapsed >= ready)]
        if len(lasting) < workers or len(own) < 3:
            sys.exit("too few trials after start-up: raise --seconds")
        span = own.elapsed.max() - own.elapsed.min()
        rate += (len(own) - 1) / span
        busy += own.seconds.iloc[1:].sum() / span / workers
    return rate, busy


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="color-17-1-5")
    parser.add_argument("--seconds", type=float, default=25, help="for each search, beside Ray's start")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "fixed.toml").write_text(STRATEGY)
        one, one_busy = measure(Path(name), args.code, 1, args.seconds)
        two, two_busy = measure(Path(name), args.code, 2, args.seconds + RAY_START_SECONDS)
    print(f"1 worker:  {one:.2f} trials/s, busy {one_busy:.1%}")
    print(f"2 workers: {two:.2f} trials/s, busy {two_busy:.1%}, {two / one:.2f} times the trials")
    return int(two / one < LEAST_SPEED_UP or two_busy < LEAST_BUSY)


if __name__ == "__main__":
    sys.exit(main())
