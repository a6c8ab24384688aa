"""The annealer beside the C++ probe, from the same promoted circuits: moves a second, and time to a goal.

The goal is the probe's best known count plus 5%. Times are CPU seconds. Needs g++.
"""

import argparse
import math
import os
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from reference import add_reference_option, refereed, targets

from ftsearch.circuits.network import Network
from ftsearch.circuits.stim_format import stim_text
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.refine import refine
from ftsearch.synthesis.settings import Goal, Settings

# The length of a run, and the best settings known for the probe.
RACES = {
    "color-17-1-5": (1, {}),
    "2bga-24-4-5": (4, {}),
    "golay": (40, {"MC": "2", "L0": "2", "L1": "5"}),
}
MOVES_A_SECOND = 500_000
"""Sizes our schedule, which is counted in moves, to about the same length."""


def probe_run(
    probe: Path, code_file: Path, start: Path, row: dict[str, str], seed: int, goal: int
) -> tuple[float, float]:
    """It prints its best 15 times a run, and is credited with the time of the line before the goal shows."""
    seconds, options = RACES[row["code"]]
    environment = os.environ | options | {"CAP": row["max_depth"], "SEED": str(seed + 1), "V": "1"}
    command = [probe, code_file, str(seconds), start.with_name("probe.stim"), start]
    output = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
    bests = [int(best) for best in re.findall(r"best (\d+)", output)]
    line = next((index for index, best in enumerate(bests) if best <= goal), math.inf)
    exact = float(re.findall(r"at ([\d.]+)s", output)[0]) if bests[-1] <= goal else math.inf
    reached = min(max(line - 1, 0.5) * seconds / 15, exact + 0.05)
    return 1000 * float(re.findall(r"(\d+)k moves/s", output)[0]), reached


def our_run(problem: Problem, start: Network, cap: int, seed: int, goal: int) -> tuple[float, float, Network]:
    seconds = RACES[problem.code.name][0]
    began, reached = time.process_time(), math.inf

    def watch(best: Network | None) -> bool:
        nonlocal reached
        now = time.process_time() - began
        if best and best.ops <= goal and best.depth <= cap:
            reached = min(reached, now)
        return now > seconds or (reached < math.inf and now > min(seconds, 4))

    rng, moves = np.random.default_rng(seed), seconds * MOVES_A_SECOND
    done = refine(problem, Goal(max_depth=cap), start, Settings(), moves, rng, watch, problem.t)
    return done.moves / (time.process_time() - began), reached, done.network


def race(row: dict[str, str], probe: Path, args: argparse.Namespace) -> dict[str, object]:
    name, goal = row["code"], int(int(row["probe_ops"]) * 1.05)
    problem, path = Problem.create(load_code(name)), probe.with_name("start.stim")
    theirs, ours = [], []
    for seed in range(args.seeds):
        start = synthesize(problem, Goal(), Settings(refine_effort=0), seed).network
        path.write_text(stim_text(start))
        theirs.append(probe_run(probe, args.shared / f"reference/codes/{name}.txt", path, row, seed, goal))
        *figures, network = our_run(problem, start, int(row["max_depth"]), seed, goal)
        ours.append(figures)
        path.write_text(stim_text(network))
        refereed(args.shared, path, name, problem.t, problem.criterion)
    (our_rate, our_time), (their_rate, their_time) = (
        map(statistics.median, zip(*runs, strict=True)) for runs in (ours, theirs)
    )
    return {
        "code": name,
        "goal": goal,
        "our moves/s": round(our_rate),
        "probe moves/s": round(their_rate),
        "ratio": round(our_rate / their_rate, 2),
        "our s": round(our_time, 2),
        "probe s": round(their_time, 2),
        "reached": " against ".join(str(sum(run[1] < math.inf for run in runs)) for runs in (ours, theirs)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", default=list(RACES))
    parser.add_argument("--seeds", type=int, default=5)
    add_reference_option(parser)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        probe = Path(scratch) / "probe"
        subprocess.run(
            ["g++", "-O3", "-march=native", "-o", probe, args.shared / "probes/anneal.cpp"], check=True
        )
        results = [race(row, probe, args) for row in targets(args.shared) if row["code"] in args.codes]
    print(pd.DataFrame(results).to_string(index=False))


if __name__ == "__main__":
    main()
