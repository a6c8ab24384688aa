"""How the CPU time and memory of `best --reuse` grow with the circuit, on constructed circuits at t = 3.

Each measurement has a process of its own. Memory is its peak, and both include loading the libraries.
"""

import argparse
import contextlib
import io
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd

import ftsearch
from ftsearch import cli

CODES = ("surface-7", "surface-15", "surface-23", "surface-31")
CONSTRUCTED = {"axes": {"start": "constructed", "refine_effort": 0}}


def searched(name: str, run: Path) -> int:
    ftsearch.search(name, t=3, strategy=CONSTRUCTED, trials=1, workers=1, run=run, progress=False)
    return ftsearch.best(run).cnots


def measured(run: Path) -> tuple[int, float, float]:
    with contextlib.redirect_stdout(io.StringIO()):
        status = cli.main(["best", str(run), "--reuse"])
    return status, time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def in_a_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for name in CODES:
            gates = in_a_process(searched, name, Path(folder, name))
            status, *cost = in_a_process(measured, Path(folder, name))
            if status:
                sys.exit(status)
            results.append((name, gates, *cost))
    table = pd.DataFrame(results, columns=("code", "gates", "s", "MB"))
    for column in ("gates", "s", "MB"):
        table[f"{column} ratio"] = table[column] / table[column][0]
    print(table.round(1).to_string(index=False))


if __name__ == "__main__":
    main()
