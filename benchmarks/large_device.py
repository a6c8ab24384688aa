"""Time the commands that take a device on the largest ones, as ratios to a small device of the same kind."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import stim

from benchmarks.machines import Case, check_machine
from benchmarks.targets import add_search_options, verified_rows
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from scripts.judging import judged

SECONDS = 10
DEVICES = {"grid-316x316": "grid-23x23", "heavy-hex-199": "heavy-hex-15"}
"""The small ones just hold the 512 sites that a search uses."""


def timed(*arguments: object) -> tuple[float, float, float]:
    """Seconds, CPU seconds, and the peak memory of the largest process in MB."""
    began = time.monotonic()
    command = [sys.executable, "-m", "ftsearch", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"this failed: ftsearch {' '.join(command[3:])}")
    return time.monotonic() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def measure(device: str, args: argparse.Namespace, run: Path) -> tuple[pd.DataFrame, bool]:
    """The cost of each command, and whether the search had a circuit within its time."""
    seconds, file, on_device = args.seconds or SECONDS, run.with_suffix(".stim"), f"--device={device}"
    limits = [f"--time={seconds}", f"--workers={args.workers}", f"--seed={args.seed}"]
    commands = [
        ["search", "steane", on_device, "--run", run, *limits],
        ["best", run, on_device, "--out", file],
        ["verify", file, "steane", on_device],
        ["simulate", file, "steane", on_device, "--shots=1000"],
        ["report", run],
    ]
    costs = {str(command[0]): timed(*command) for command in commands}
    rows = verified_rows(run)
    best, first = rows.iloc[0], rows["elapsed"].min()
    check_machine(Case("steane", seconds, 0, device), stim.Circuit(best["circuit"]), best["placement"])
    ops = judged(best["circuit"], Problem.create(load_code("steane")), args.shared)["ops"]
    print(f"{device}: the first circuit after {first:.1f} s, and {ops} ops in the end", flush=True)
    return pd.DataFrame(costs, index=["s", "CPU s", "MB"]).T, bool(first <= seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_search_options(parser)
    parser.add_argument("devices", nargs="*", default=list(DEVICES), help="only these")
    args, late = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        for device in args.devices:
            small, _ = measure(DEVICES[device], args, folder / DEVICES[device])
            large, is_in_time = measure(device, args, folder / device)
            print(large.join(large / small, rsuffix=" ratio").round(2).to_string())
            late += [] if is_in_time else [device]
    if late:
        print(f"no circuit within the time on {', '.join(late)}")
    return int(bool(late))


if __name__ == "__main__":
    sys.exit(main())
