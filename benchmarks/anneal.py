"""Built moves a second: this annealer beside a commit's, and beside a C++ prototype in --shared (t <= 3).

All walk from the same constructed circuit at the same fixed prices, by turns. Times are CPU seconds.
A code written as round:NAME stands for its round, which runs beside its own prototype alone (distance <= 5).
Some moves can be built far more often than others, so a round is timed with the default strategy's shares of
the moves, and again with the prototype's.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from benchmarks.commits import CHECKOUT, unpack
from ftsearch.circuits.stim_format import stim_text
from ftsearch.codes.load import load_code
from ftsearch.codes.pauli_strings import write_pauli_strings
from ftsearch.codes.problem import Problem
from ftsearch.steering.strategy import load_strategy
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.schedule import move_shares
from ftsearch.synthesis.settings import Goal, Settings
from scripts.judging import add_reference_option

CODES = ("color-17-1-5", "2bga-24-4-5", "golay", "color-49-1-9", "surface-9", "color-71-1-11", "qr-47-1-11")
ROUNDS = ("round:steane", "round:carbon", "round:color-17-1-5")
PROBE_REACH, ROUND_PROBE_REACH = 3, 4
TEMPERATURE, DANGER_COST, ANCILLA_COST = 0.4, 2.0, 2.5
ROUND_TEMPERATURE, ROUND_DANGER_COST, ROUND_SIZE_RATIO = 0.25, 0.4, 2.7
"""The last two are the prototype's own."""
ROUND_PROBE_SHARES = {
    **{"relocate": 90.0, "merge": 45.0, "split": 45.0, "exchange": 45.0, "cross": 30.0},
    **{"add_check": 18.0, "drop_check": 12.0, "add_pair": 15.0, "twist": 85.0, "spread_check": 15.0},
}
ROUND_PROBE_EDITS = {
    "steer(price, danger, SHARE * c.G), ": "",
    "long it = 0;": "long it = 0, built = 0;",
    "drop_idle_ancillas(x);": "drop_idle_ancillas(x), built++;",
    "if (!best.Q) return 1;": 'return printf("valid %ld\\n", built), 0;',
}
"""So that it keeps its price of a danger, and counts its built moves."""

WALK = f"""
import json, sys, time, stim
from ftsearch.circuits.stim_format import to_network
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.anneal.chain import Chain
code, state, t, circuit, seconds, seed, shares = sys.argv[1:]
code, circuit = load_code(code), stim.Circuit.from_file(circuit)
if state == "round":
    chain = Chain(Problem.round(code, int(t) + 1), to_network(circuit, code.n, inputs=True), int(seed))
    chain.walk["temperature"], chain.walk["danger_cost"] = {ROUND_TEMPERATURE}, {ROUND_DANGER_COST}
    chain.weigh_dangers(0.0, {ROUND_SIZE_RATIO})
    chain.deal(json.loads(shares))
else:
    chain = Chain(Problem.create(code, state, int(t), "strict"), to_network(circuit, code.n), int(seed))
    chain.walk["temperature"], chain.walk["danger_cost"] = {TEMPERATURE}, {DANGER_COST}
    chain.walk["measurement_cost"] = {ANCILLA_COST}
chain.advance(1)
began = time.process_time()
while time.process_time() - began < float(seconds):
    chain.advance(5000)
print(chain.walk["valid"].sum() / (time.process_time() - began))
"""


class Walker(NamedTuple):
    source: Path
    shares: dict[str, float] | None = None
    """Of a round's moves."""


def python_rate(
    walker: Walker, code: Path, problem: Problem, circuit: Path, seconds: float, seed: int
) -> float:
    given = code, problem.state, problem.t, circuit, seconds, seed, json.dumps(walker.shares)
    return float(subprocess.check_output([sys.executable, "-c", WALK, *map(str, given)], cwd=walker.source))


def probe_rate(probe: Path, code: Path, circuit: Path, seconds: float, seed: int) -> float:
    prices = {"T0": TEMPERATURE, "T1": TEMPERATURE, "L0": DANGER_COST, "L1": DANGER_COST, "MC": ANCILLA_COST}
    if probe.name == "round":
        prices = {"T0": ROUND_TEMPERATURE, "T1": ROUND_TEMPERATURE, "GR": 0}
    settings = {name: str(value) for name, value in (prices | {"SEED": seed + 1, "V": 1}).items()}
    command = [probe, code, str(seconds), probe.with_name("end.stim"), circuit]
    output = subprocess.check_output(command, env=os.environ | settings, text=True)
    return sum(map(int, re.findall(r"valid (\d+)", output))) / seconds


def build_probe(source: Path, edits: dict[str, str], scratch: Path) -> None:
    text = source.read_text()
    for old, new in edits.items():
        if old not in text:
            raise SystemExit(f"{source} has changed: it lacks {old!r}")
        text = text.replace(old, new)
    command = ["g++", "-O3", "-march=native", "-x", "c++", "-o", str(scratch / source.stem), "-"]
    subprocess.run(command, input=text, text=True, check=True)


def measure(row: str, scratch: Path, args: argparse.Namespace) -> dict[str, object]:
    name = row.removeprefix("round:")
    if name == row:
        walkers = {"ours": Walker(CHECKOUT), args.commit: Walker(scratch)}
        problem = Problem.create(load_code(name), criterion="strict")
        probe, reach = scratch / "anneal", PROBE_REACH
    else:
        shares = move_shares(Settings(**load_strategy("default").usual(frozenset({"round"}))), Goal())
        walkers = {"ours": Walker(CHECKOUT, shares), "alike": Walker(CHECKOUT, ROUND_PROBE_SHARES)}
        problem, probe, reach = Problem.round(load_code(name)), scratch / "round", ROUND_PROBE_REACH
    code, circuit = scratch / "code.txt", scratch / "start.stim"
    code.write_text("\n".join(write_pauli_strings(problem.code)))
    rates: dict[str, list[float]] = {who: [] for who in (*walkers, "probe")}
    for seed in range(args.seeds):
        start = synthesize(problem, Goal(), Settings("constructed", refine_effort=0), seed).network
        circuit.write_text(stim_text(start))
        for who, walker in walkers.items():
            rates[who].append(python_rate(walker, code, problem, circuit, args.seconds, seed))
        if probe.exists() and problem.t <= reach:
            theirs = args.shared / f"reference/codes/{name}.txt"
            rates["probe"].append(probe_rate(probe, theirs, circuit, args.seconds, seed))
    medians = {who: statistics.median(its) for who, its in rates.items() if its}
    ours, alike = medians.pop("ours"), medians.pop("alike", None)
    ratios = {f"times {who}": round(ours / theirs, 2) for who, theirs in medians.items()}
    if alike and "probe" in medians:
        ratios["with its shares"] = round(alike / medians["probe"], 2)
    return {"code": row, "t": problem.t, "built moves/s": round(ours)} | ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("codes", nargs="*", default=CODES + ROUNDS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=4.0)
    add_reference_option(parser)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        unpack(args.commit, scratch)
        for name, edits in (("anneal", {}), ("round", ROUND_PROBE_EDITS)):
            if (source := args.shared / f"probes/{name}.cpp").is_file():
                build_probe(source, edits, scratch)
        results = [measure(name, scratch, args) for name in args.codes]
    print(pd.DataFrame(results).to_string(index=False, na_rep=""))


if __name__ == "__main__":
    main()
