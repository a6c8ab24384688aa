"""How the CPU time and memory of `--reuse` grow with the circuit, on constructed circuits at t = 3.

Each measurement has a process of its own, and includes verifying the result. Memory is the process's peak.
"""

import argparse
import multiprocessing
import resource
import time

import pandas as pd
import stim

from benchmarks.growth import trial
from ftsearch import reuse_ancillas
from ftsearch.circuits.stim_format import to_stim
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem

CODES = ("surface-7", "surface-15", "surface-23", "surface-31")
T = 3


def measured(circuit: stim.Circuit, name: str) -> tuple[float, float]:
    began = time.process_time()
    reuse_ancillas(circuit, name, t=T, criterion="strict")
    return time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    results = []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name in CODES:
            network = pool.apply(trial, (Problem.create(load_code(name), t=T, criterion="strict"),))
            results.append((name, len(network.gates), *pool.apply(measured, (to_stim(network), name))))
    table = pd.DataFrame(results, columns=("code", "gates", "s", "MB"))
    for column in ("gates", "s", "MB"):
        table[f"{column} ratio"] = table[column] / table[column][0]
    print(table.round(1).to_string(index=False))


if __name__ == "__main__":
    main()
