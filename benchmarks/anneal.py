"""The annealer's moves a second, and its time to a goal, from promoted circuits.

A C++ prototype in --shared, if there is one, races it from the same circuits, and needs g++. Both get the
ladder of a sweep: a run of about 0.1 s, then runs four times as long, each from the best so far.
Times are CPU seconds.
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

from benchmarks.problems import TARGETS, Target
from ftsearch.circuits.network import Network
from ftsearch.circuits.stim_format import stim_text
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.pipeline import synthesize, warm_up
from ftsearch.synthesis.schedule import refine
from ftsearch.synthesis.settings import Goal, Settings
from scripts.judging import add_reference_option, judged

LADDER = (0.1, 0.4, 1.6, 6.4, 25.6)
RUN_SECONDS = {"color-17-1-5": LADDER[:3], "2bga-24-4-5": LADDER[:4], "golay": LADDER}
GOALS = {"color-17-1-5": 52, "2bga-24-4-5": 110, "golay": 145}
"""The prototype's best known count plus 5%."""
PROBE_SETTINGS = {"golay": {"MC": "2", "L0": "2", "L1": "5"}}
"""The best known, where they are not its defaults."""
MOVES_A_SECOND = 700_000
"""Sizes our runs, which are counted in moves."""


def probe_ladder(
    probe: Path, start: Network, row: Target, seed: int, goal: int, shared: Path
) -> tuple[float, float]:
    """(moves a second, seconds to the goal)"""
    name, best = row.code, probe.with_name("probe.stim")
    best.write_text(stim_text(start))
    spent = moves = 0.0
    for rung, seconds in enumerate(RUN_SECONDS[name]):
        settings = PROBE_SETTINGS.get(name, {}) | {
            "CAP": str(row.max_depth),
            "SEED": str(1 + 10 * seed + rung),
        }
        command = [probe, shared / f"reference/codes/{name}.txt", str(seconds), best, best]
        output = subprocess.run(
            command, env=os.environ | settings, capture_output=True, text=True, check=True
        ).stdout
        ops, found_at, rate = map(float, re.findall(r"best (\d+) .* at ([\d.]+)s.* (\d+)k moves", output)[0])
        moves += 1000 * rate * seconds
        if ops <= goal:
            # It prints the time of its best to a tenth of a second.
            return moves / (spent + seconds), spent + max(found_at, 0.05)
        spent += seconds
    return moves / spent, math.inf


def our_ladder(
    problem: Problem, network: Network, cap: int, seed: int, goal: int
) -> tuple[float, float, Network]:
    """(moves a second, seconds to the goal, the last circuit)"""

    def meets_goal(best: Network | None) -> bool:
        return best is not None and best.ops <= goal and best.depth <= cap

    rng, began, moves = np.random.default_rng(seed), time.process_time(), 0
    for seconds in RUN_SECONDS[problem.code.name]:
        budget = int(seconds * MOVES_A_SECOND)
        done = refine(problem, Goal(max_depth=cap), network, Settings(), budget, rng, meets_goal, problem.t)
        network, moves = done.network, moves + done.moves
        if meets_goal(network):
            break
    spent = time.process_time() - began
    return moves / spent, spent if meets_goal(network) else math.inf, network


def medians(who: str, runs: list[tuple[float, float]]) -> dict[str, object]:
    rate, seconds = map(statistics.median, zip(*runs, strict=True))
    reached = sum(run[1] < math.inf for run in runs)
    return {f"{who} moves/s": round(rate), f"{who} s": round(seconds, 2), f"{who} reached": reached}


def race(row: Target, probe: Path, args: argparse.Namespace) -> dict[str, object]:
    problem, goal = row.problem, GOALS[row.code]
    theirs, ours = [], []
    for seed in range(args.seeds):
        start = synthesize(problem, Goal(), Settings(refine_effort=0), seed).network
        if probe.exists():
            theirs.append(probe_ladder(probe, start, row, seed, goal, args.shared))
        rate, seconds, network = our_ladder(problem, start, row.max_depth, seed, goal)
        ours.append((rate, seconds))
        judged(stim_text(network), problem, args.shared)
    return (
        {"code": row.code, "goal": goal} | medians("our", ours) | (medians("probe", theirs) if theirs else {})
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", default=list(RUN_SECONDS))
    parser.add_argument("--seeds", type=int, default=5)
    add_reference_option(parser)
    args = parser.parse_args()
    warm_up()
    with tempfile.TemporaryDirectory() as scratch:
        probe = Path(scratch) / "probe"
        if (source := args.shared / "probes/anneal.cpp").is_file():
            subprocess.run(["g++", "-O3", "-march=native", "-o", probe, source], check=True)
        results = [race(row, probe, args) for row in TARGETS if row.code in args.codes]
    print(pd.DataFrame(results).to_string(index=False))


if __name__ == "__main__":
    main()
