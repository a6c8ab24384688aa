"""One `--objective front` search of each code for which MQT QECC has a front, against every point of that.

A point is beaten by a checked circuit with fewer ops at no greater depth.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.targets import add_search_options, search, verified_rows
from ftsearch.codes.problem import Problem
from ftsearch.store.published import SOURCES, Published, all_published
from scripts.judging import judged

SECONDS = 600


def public_fronts() -> dict[Problem, list[Published]]:
    fronts = defaultdict(list)
    for problem, count in all_published():
        if count.source == SOURCES["front"][0]:
            fronts[problem].append(count)
    return fronts


def beaten_at(rows: pd.DataFrame, points: list[Published]) -> pd.Series:
    """For each point, the seconds after which it was beaten, or NaN."""
    return pd.Series(
        [rows.query(f"ops < {it.ops} and depth <= {it.depth}")["elapsed"].min() for it in points]
    )


def beats_all(points: list[Published], rows: pd.DataFrame) -> bool:
    return bool(beaten_at(rows, points).notna().all())


def measure(problem: Problem, points: list[Published], args: argparse.Namespace, folder: Path) -> bool:
    options = [problem.code.name, "--t", str(problem.t), "--criterion", "strict", "--objective", "front"]
    options += ["--workers", str(args.workers), "--seed", str(args.seed)]
    search(options, folder, args.seconds or SECONDS, args.share, partial(beats_all, points))
    rows = verified_rows(folder)
    front = rows[rows["depth"] == rows["depth"].cummin()].drop_duplicates("depth")
    ours = [judged(circuit, problem, args.shared) for circuit in front["circuit"][::-1]]
    beaten = sum(any(it["ops"] < point.ops and it["depth"] <= point.depth for it in ours) for point in points)
    print(
        f"{problem.code.name}: {beaten} of {len(points)} beaten,",
        f"the last after {beaten_at(rows, points).max():.0f} of {rows['elapsed'].max():.0f} s:",
        ", ".join(f"{it['ops']} at {it['depth']}" for it in ours),
        flush=True,
    )
    return beaten == len(points)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", help="only these")
    add_search_options(parser)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        met = [
            measure(problem, points, args, (args.keep or Path(scratch)) / problem.code.name)
            for problem, points in public_fronts().items()
            if not args.codes or problem.code.name in args.codes
        ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
