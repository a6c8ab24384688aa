"""How the CPU time and memory of constructing a first circuit, and of verifying it, grow with n and with t.

Each measurement has a process of its own, with the kernels already loaded. Memory is the rise of its peak.
It reports no counts, since the largest circuits are beyond the outside referee's reach.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import pandas as pd

from ftsearch.circuits.network import Network
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import verify
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.workers.warm_up import load_kernels

CASES = (
    [(f"surface-{d}", 3) for d in (7, 15, 31)]
    + [("bb-144-12-12", t) for t in (2, 4, 6)]
    + [("surface-15", 7)]
)


def trial(problem: Problem) -> Network:
    return synthesize(problem, Goal(), Settings("constructed", refine_effort=0), 0).network


def measured(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    load_kernels(lambda: None)
    peak, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    result = work(*arguments)
    return (
        result,
        time.process_time() - began,
        (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak) / 1024,
    )


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    results = []
    with (
        multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        for name, t in CASES:
            problem = Problem.create(load_code(name), t=t, criterion="strict")
            network, *trial_cost = pool.apply(measured, (trial, problem))
            verdict, *verify_cost = pool.apply(measured, (verify, network, problem))
            if not verdict.fault_tolerant:
                sys.exit(verdict.explain())
            results.append((name, problem.code.n, t, *trial_cost, *verify_cost))
    columns = ("code", "n", "t", "trial s", "trial MB", "verify s", "verify MB")
    table = pd.DataFrame(results, columns=columns)
    for column in ("trial s", "verify s"):
        table[column.replace(" s", " ratio")] = table[column] / table[column][0]
    print(table.round(3).to_string(index=False))


if __name__ == "__main__":
    main()
