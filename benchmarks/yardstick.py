"""The yardstick of the search: the same problems, seeds and core-seconds for each rival, from scratch.

A rival is `here` or a commit, and may go on with `:sampler=random`, `:sampler=fixed`, `:workers=N`,
`:seconds=S` or `:off=MECHANISM`. Each is compared with the first, by the geometric mean of the ratios of
their results. Searches run on the clock of `benchmarks.simulated`, with two workers that are up from the
start. A stated number of workers waits for Ray. Never tune on the held-out problems.
"""

import argparse
import json
import math
import os
import queue
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.commits import CHECKOUT, unpack
from benchmarks.switches import switched
from ftsearch.store.folder import stored_problems
from scripts.judging import add_reference_option, judged

MISS = 2.0
"""The most that one ratio counts for, and what it is where a search has no circuit."""


class Case(NamedTuple):
    family: str
    options: str
    is_held_out: bool = False
    depths: range = range(0)
    """A front's result is the geometric mean of its ops at these depths."""

    @property
    def name(self) -> str:
        return "_".join(word for word in self.options.split() if not word.startswith("--"))


CASES = (
    Case("small", "2bga-24-10-4 --max-depth 18"),
    Case("small", "golay --max-depth 28"),
    Case("small", "color-31-1-7 --max-depth 27", True),
    Case("large", "2bga-42-10-6 --max-depth 29"),
    Case("large", "color-49-1-9 --max-depth 24"),
    Case("large", "qr-47-1-11 --max-depth 38"),
    Case("large", "color-71-1-11", True),
    Case("tight cap", "color-17-1-5 --max-depth 6"),
    Case("tight cap", "2bga-24-4-5 --max-depth 8"),
    Case("tight cap", "golay --max-depth 10"),
    Case("tight cap", "surface-7 --max-depth 9", True),
    Case("front", "color-17-1-5 --objective front", depths=range(5, 10)),
    Case("front", "blt-20-2-6 --criterion strict --objective front", True, range(7, 14)),
    Case("device", "steane --device heavy-hex-5"),
    Case("device", "color-17-1-5 --device grid-7x7"),
    Case("device", "carbon --device grid-6x6", True),
    Case("few qubits", "golay --max-qubits 30"),
    Case("few qubits", "2bga-24-4-5 --max-qubits 29", True),
    Case("error", "color-17-1-5 --objective error --idle 0.2"),
    Case("error", "surface-5 --objective error --idle 0.1", True),
    Case("bell", "color-17-1-5 --state bell"),
)
ROUNDS = (
    Case("free", "carbon --task round"),
    Case("free", "color-17-1-5 --task round"),
    Case("free", "2bga-24-4-5 --task round"),
    Case("free", "color-16-4-4 --task round", True),
    Case("capped", "reed-muller-16-6-4 --task round --max-depth 14"),
    Case("capped", "color-17-1-5 --task round --max-depth 10"),
    Case("capped", "lowweight-16-4-4 --task round --max-depth 8", True),
    Case("device", "steane --task round --device grid-4x4"),
    Case("error", "carbon --task round --max-depth 12 --objective error --idle 0.1"),
    Case("error", "color-16-2-4 --task round --objective error --idle 0.1", True),
)


class Search(NamedTuple):
    rival: str
    case: Case
    seed: int

    def folder(self, home: Path, seconds: float) -> Path:
        return home / f"{self.rival}@{seconds:g}" / f"{self.case.name}.{self.seed}"


def run_searches(searches: "queue.SimpleQueue[Search]", home: Path, seconds: float) -> None:
    """Each source loads its kernels once, in a process that serves all its searches."""
    servers: dict[str, subprocess.Popen[str]] = {}
    while not searches.empty():
        search = searches.get()
        commit, *changes = search.rival.split(":")
        given = dict(it.split("=") for it in changes)
        if commit not in servers:
            source = CHECKOUT if commit == "here" else home / commit
            servers[commit] = subprocess.Popen(
                [sys.executable, "-P", CHECKOUT / "benchmarks" / "simulated.py"],
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(source)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
            )
        folder = search.folder(home, seconds)
        shutil.rmtree(folder, ignore_errors=True)
        job = {
            "options": [*search.case.options.split(), "--seed", str(search.seed), "--run", str(folder)],
            "is_up": "workers" not in given,
            "workers": int(given.pop("workers", 2)),
            "seconds": float(given.pop("seconds", seconds)),
            "changes": "\n".join(switched(*it) for it in given.items()),
        }
        print(json.dumps(job), file=servers[commit].stdin, flush=True)
        if servers[commit].stdout.readline().strip() not in ("0", "1"):
            sys.exit(f"{search} failed: give benchmarks/simulated.py the line {json.dumps(job)} to see why")
        (folder / "done").touch()
    for server in servers.values():
        server.communicate()


def result(case: Case, folder: Path, shared: Path) -> float:
    """What the search minimised, of circuits that the referee has passed. Infinite if there are none."""
    column = "noisy_coefficient" if "error" in case.options else "ops"
    rows = pd.read_parquet(folder / "trials").query("status == 'ok'").sort_values(column)
    [problem] = stored_problems(folder).values()
    fitting = [rows[rows["depth"] <= depth] for depth in case.depths] or [rows]
    for circuit in {it["circuit"].iloc[0] for it in fitting if len(it)}:
        judged(circuit, problem, shared)
    values = [it[column].iloc[0] if len(it) else MISS * rows[column].max() for it in fitting]
    return float(np.exp(np.mean(np.log(values)))) if len(rows) else math.inf


def summary(results: pd.DataFrame, rivals: list[str]) -> pd.DataFrame:
    """The standard error is that of the seeds, with the problems fixed."""
    wide = results.pivot(index=["family", "held out", "case", "seed"], columns="rival", values="result")
    logs = np.log(wide[rivals[1:]].div(wide[rivals[0]], axis=0)).fillna(0).clip(-np.log(MISS), np.log(MISS))
    groups = {"all": logs, **dict(list(logs.groupby("family")))}
    groups |= {"held out" if held else "tuned on": part for held, part in logs.groupby("held out")}
    table = {}
    for name, part in groups.items():
        cases = part.groupby("case")
        means, errors = cases.mean().mean(), np.sqrt((cases.sem() ** 2).sum(min_count=1)) / cases.ngroups
        table[name] = {it: f"{np.exp(means[it]):.3f} ± {errors[it]:.3f}" for it in rivals[1:]}
    return pd.DataFrame(table).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rivals", nargs="+", help="such as: 5266276 here")
    parser.add_argument("--seconds", type=float, default=15, help="for each search, on two workers")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--quick", action="store_true", help="one seed, and no held-out problem")
    parser.add_argument("--task", choices=("state", "round"), default="state", help="whose problems")
    parser.add_argument("--only", nargs="+", default=[], help="families, or the beginnings of cases' names")
    parser.add_argument("--cores", type=int, default=os.cpu_count())
    parser.add_argument("--keep", type=Path, help="keep the runs here, and take those that it holds as done")
    add_reference_option(parser)
    args = parser.parse_args()
    cases = [it for it in (ROUNDS if args.task == "round" else CASES) if not (args.quick and it.is_held_out)]
    if args.only:
        cases = [it for it in cases if it.family in args.only or it.name.startswith(tuple(args.only))]
    seeds = 1 if args.quick else args.seeds
    searches = [Search(rival, case, seed) for seed in range(seeds) for case in cases for rival in args.rivals]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(args.cores) as threads:
        home = (args.keep or Path(scratch)).resolve()
        for commit in {rival.split(":")[0] for rival in args.rivals} - {"here"}:
            unpack(commit, home / commit)
        waiting: queue.SimpleQueue[Search] = queue.SimpleQueue()
        for search in searches:
            if not (search.folder(home, args.seconds) / "done").exists():
                waiting.put(search)
        list(threads.map(lambda _: run_searches(waiting, home, args.seconds), range(args.cores)))
        values = threads.map(lambda it: result(it.case, it.folder(home, args.seconds), args.shared), searches)
        results = pd.DataFrame(
            [(it.rival, it.case.family, it.case.is_held_out, it.case.name, it.seed) for it in searches],
            columns=["rival", "family", "held out", "case", "seed"],
        ).assign(result=list(values))
    listed = results.groupby(["case", "rival"], sort=False)["result"].agg(
        lambda it: " ".join(f"{x:.0f}" for x in it)
    )
    print(listed.unstack(sort=False).to_string())
    if len(args.rivals) > 1:
        print(summary(results, args.rivals).to_string())


if __name__ == "__main__":
    main()
