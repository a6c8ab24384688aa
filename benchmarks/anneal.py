"""Built moves a second: this annealer beside a commit's, and beside a C++ prototype in --shared (t <= 3).

All walk from the same constructed circuit at the same fixed prices, by turns. Times are CPU seconds.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.commits import CHECKOUT, unpack
from ftsearch.circuits.stim_format import stim_text
from ftsearch.codes.load import load_code
from ftsearch.codes.pauli_strings import write_pauli_strings
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.settings import Goal, Settings
from scripts.judging import add_reference_option

CODES = ("color-17-1-5", "2bga-24-4-5", "golay", "color-49-1-9", "surface-9", "color-71-1-11", "qr-47-1-11")
PROBE_REACH = 3
TEMPERATURE, DANGER_COST, ANCILLA_COST = 0.4, 2.0, 2.5

WALK = f"""
import sys, time, stim
from ftsearch.circuits.stim_format import to_network
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.anneal.chain import Chain
code, t, circuit, seconds, seed = sys.argv[1:]
problem = Problem.create(load_code(code), "zero", int(t), "strict")
chain = Chain(problem, to_network(stim.Circuit.from_file(circuit), problem.code.n), int(seed))
chain.walk["temperature"], chain.walk["danger_cost"] = {TEMPERATURE}, {DANGER_COST}
chain.walk["measurement_cost"] = {ANCILLA_COST}
chain.advance(1)
began = time.process_time()
while time.process_time() - began < float(seconds):
    chain.advance(5000)
print(chain.walk["valid"].sum() / (time.process_time() - began))
"""


def python_rate(source: Path, code: Path, t: int, circuit: Path, seconds: float, seed: int) -> float:
    command = [sys.executable, "-c", WALK, *map(str, (code, t, circuit, seconds, seed))]
    return float(subprocess.check_output(command, cwd=source))


def probe_rate(probe: Path, code: Path, circuit: Path, seconds: float, seed: int) -> float:
    prices = {"T0": TEMPERATURE, "T1": TEMPERATURE, "L0": DANGER_COST, "L1": DANGER_COST, "MC": ANCILLA_COST}
    settings = {name: str(value) for name, value in (prices | {"SEED": seed + 1, "V": 1}).items()}
    command = [probe, code, str(seconds), probe.with_name("end.stim"), circuit]
    output = subprocess.check_output(command, env=os.environ | settings, text=True)
    return sum(map(int, re.findall(r"valid (\d+)", output))) / seconds


def measure(name: str, scratch: Path, args: argparse.Namespace) -> dict[str, object]:
    problem = Problem.create(load_code(name), criterion="strict")
    code, circuit, probe = scratch / "code.txt", scratch / "start.stim", scratch / "probe"
    code.write_text("\n".join(write_pauli_strings(problem.code)))
    rates: dict[str, list[float]] = {"ours": [], args.commit: [], "probe": []}
    for seed in range(args.seeds):
        start = synthesize(problem, Goal(), Settings("constructed", refine_effort=0), seed).network
        circuit.write_text(stim_text(start))
        for who, source in (("ours", CHECKOUT), (args.commit, scratch)):
            rates[who].append(python_rate(source, code, problem.t, circuit, args.seconds, seed))
        if probe.exists() and problem.t <= PROBE_REACH:
            theirs = args.shared / f"reference/codes/{name}.txt"
            rates["probe"].append(probe_rate(probe, theirs, circuit, args.seconds, seed))
    ours = statistics.median(rates.pop("ours"))
    ratios = {f"times {who}": round(ours / statistics.median(its), 2) for who, its in rates.items() if its}
    return {"code": name, "t": problem.t, "built moves/s": round(ours)} | ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("codes", nargs="*", default=CODES)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=4.0)
    add_reference_option(parser)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        unpack(args.commit, scratch)
        if (source := args.shared / "probes/anneal.cpp").is_file():
            subprocess.run(["g++", "-O3", "-march=native", "-o", scratch / "probe", source], check=True)
        results = [measure(name, scratch, args) for name in args.codes]
    print(pd.DataFrame(results).to_string(index=False, na_rep=""))


if __name__ == "__main__":
    main()
