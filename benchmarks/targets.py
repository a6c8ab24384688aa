"""Search each problem of a table from scratch, and print one table of checked counts.

`paper` runs the paper's codes with --strategy paper, against the paper's counts. `targets` runs the default
strategy with each row's t, criterion, depth cap and seconds, against our targets. `large`, `beyond`,
`shallow`, `cats`, `states` and `rounds` do the same for large problems, loose and tight depth caps, other
states and syndrome rounds.
"""

import argparse
import contextlib
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.problems import BEYOND, CATS, LARGE, ROUNDS, SHALLOW, STATES, TARGETS, Target
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.store.published import PAPER, published_counts
from scripts.judging import add_reference_option, judged

PAPER_SECONDS = 120
TABLES = {
    "targets": TARGETS,
    "large": LARGE,
    "beyond": BEYOND,
    "shallow": SHALLOW,
    "cats": CATS,
    "states": STATES,
    "rounds": ROUNDS,
}


def largest_process(search: psutil.Popen) -> int:
    """The most resident bytes of the driver or any worker."""
    sizes = [0]
    with contextlib.suppress(psutil.Error):
        sizes += [process.memory_info().rss for process in (search, *search.children(recursive=True))]
    return max(sizes)


def verified_rows(folder: Path) -> pd.DataFrame:
    try:
        return (
            pd.read_parquet(folder / "trials").query("status == 'ok'").sort_values(["ops", "depth", "qubits"])
        )
    except (OSError, ValueError, NameError):  # nothing is stored yet
        return pd.DataFrame({"ops": [], "depth": [], "elapsed": [], "noisy_coefficient": []})


def search(
    options: list[str], folder: Path, seconds: float, share: float, is_met: Callable[[pd.DataFrame], bool]
) -> int:
    """Search, and give the peak memory. After `share` of the time, stop as soon as the goal is met."""
    if folder.exists():
        sys.exit(f"{folder} exists, so its search would not start from scratch")
    command = [sys.executable, "-m", "ftsearch", "search", *options, "--run", folder, "--time", str(seconds)]
    peak, began = 0, time.monotonic()
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, largest_process(process))
            late = share < 1 and time.monotonic() - began > share * seconds
            if late and is_met(verified_rows(folder)):
                process.send_signal(signal.SIGINT)
                break
            time.sleep(2)
    return peak


def measure(target: Target, args: argparse.Namespace, folder: Path) -> dict[str, object]:
    options = [*target.options, "--workers", str(args.workers), "--seed", str(args.seed)]
    options += ["--strategy", "paper"] if args.table == "paper" else []
    peak = search(
        options, folder, args.seconds or target.seconds, args.share, lambda it: it["ops"].min() <= target.goal
    )
    rows = verified_rows(folder)
    if rows.empty:
        sys.exit(f"no circuit for {target.code}: run `ftsearch search {' '.join(options)}` to see why")
    counts = judged(rows.iloc[0]["circuit"], target.problem, args.shared)
    first = rows.loc[rows["elapsed"].idxmin()]
    return {
        "code": target.code,
        "state": target.state,
        "t": target.t,
        "goal": target.goal,
        "cap": target.max_depth or "",
        "ops": counts["ops"],
        "depth": counts["depth"],
        "encoder": rows["encoder_ops"].min(),
        "first ops": judged(first["circuit"], target.problem, args.shared)["ops"],
        "first at s": round(float(first["elapsed"]), 1),
        "goal met at s": round(float(rows.loc[rows["ops"] <= target.goal, "elapsed"].min()), 1),
        "searched s": round(rows["elapsed"].max()),
        "peak MB": peak // 2**20,
    }


def paper_targets() -> list[Target]:
    problems = (Problem.create(load_code(target.code)) for target in TARGETS)
    return [
        Target(problem.code.name, problem.t, problem.criterion, None, PAPER_SECONDS, count.ops)
        for problem in problems
        for count in published_counts(problem)
        if count.source == PAPER
    ]


def add_search_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--share", type=float, default=1.0, help="stop at the goal after this share of the time"
    )
    parser.add_argument("--seconds", type=int, help="for each search, in place of the table's")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="keep the runs in this new folder")
    add_reference_option(parser)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("paper", *TABLES))
    parser.add_argument("codes", nargs="*", help="only these rows, as CODE or CODE@DEPTH")
    add_search_options(parser)
    args = parser.parse_args()

    results = []
    with tempfile.TemporaryDirectory() as scratch:
        for row in TABLES.get(args.table) or paper_targets():
            label = f"{row.code}@{row.max_depth or ''}"
            if not args.codes or {row.code, label} & set(args.codes):
                folder = (args.keep or Path(scratch)) / f"{label.rstrip('@')}-{row.state}-t{row.t}"
                results.append(measure(row, args, folder))
                print(results[-1], file=sys.stderr, flush=True)
    table = pd.DataFrame(results)
    print(table.to_string(index=False))
    print(f"total {table['ops'].sum()} against {table['goal'].sum()}")
    return int((table["ops"] > table["goal"]).any())


if __name__ == "__main__":
    sys.exit(main())
