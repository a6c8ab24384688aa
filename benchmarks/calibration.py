"""What a search gains by knowing a machine's rates, and what that costs in time.

Each comparison runs two searches for the least error rate, of equal CPU time on two simulated workers. One is
blind: it knows only the live couplings. Both circuits pass the referee, and are sampled under the true rates.
The backends need `pip install qiskit-ibm-runtime`.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import ftsearch
from ftsearch.circuits.device import Device
from ftsearch.circuits.device_sources import load_device
from ftsearch.circuits.stim_format import to_network
from ftsearch.noise.model import NoiseModel, noise_on
from ftsearch.store.folder import stored_problems
from ftsearch.synthesis.anneal.chain import Chain, Risk
from ftsearch.synthesis.anneal.moves import DEVICE_SHARES, SHARES
from scripts.judging import add_reference_option, judged

PARTS = ("grids", "backends", "biased")
BACKENDS = ("FakeFez", "FakeSherbrooke")
JOBS = {"steane": "steane", "color": "color-17-1-5", "round": "steane --task round"}
BIASED_JOBS = {"steane": "steane --state plus", "color": "color-17-1-5 --state plus", "round": JOBS["round"]}
"""Dephasing harms the plus state."""
BIASED = {"cnot": 1e-3, "reset": 1e-3, "measure": 1e-3, "idle_x": 1e-6, "idle_z": 5e-4}


class Case(NamedTuple):
    part: str
    chip: str
    job: str
    options: str
    device: dict[str, Any]
    backend: Any = None


def uneven_grid(side: int, seed: int) -> dict[str, Any]:
    """Log-normal rates, with one coupling and one read-out in twelve ten times as bad."""
    grid, rng = load_device(f"grid-{side}x{side}"), np.random.default_rng(seed)
    assert grid.couplings

    def rates(median: float, count: int = grid.qubits, bad: float = 0) -> list[float]:
        values = median * rng.lognormal(0, 0.5, count)
        values[rng.choice(count, round(bad * count), replace=False)] *= 10
        return np.minimum(values, 0.3).round(8).tolist()

    table = {"cnot": rates(0.002, len(grid.couplings), 1 / 12), "measure": rates(0.003, bad=1 / 12)}
    table |= {"reset": rates(0.001), "idle_x": rates(2e-5), "idle_z": rates(1e-4)}
    calibration = table | {"measure_layers": 4, "reset_layers": 1}
    return {"qubits": grid.qubits, "couplings": grid.couplings, "calibration": calibration}


def cases(args: argparse.Namespace) -> Iterator[Case]:
    for job in args.jobs:
        for seed in range(args.grids * ("grids" in args.parts)):
            yield Case("grids", f"grid {seed}", job, JOBS[job], uneven_grid(8 if job == "color" else 6, seed))
        for name in args.backends * ("backends" in args.parts):
            from qiskit_ibm_runtime import fake_provider

            device = load_device(backend := getattr(fake_provider, name)()).to_json()
            del device["name"]
            yield Case("backends", name, job, JOBS[job], device, backend)
        if "biased" in args.parts:
            calibration = BIASED | {"measure_layers": 10, "reset_layers": 2}
            yield Case("biased", "ions", job, BIASED_JOBS[job], {"qubits": 100, "calibration": calibration})


def searched(server: "subprocess.Popen[str]", case: Case, is_blind: bool, args: argparse.Namespace) -> Path:
    """A run that is in the folder already is used again."""
    folder = args.keep / f"{case.chip}.{case.job}.{'blind' if is_blind else 'aware'}".replace(" ", "-")
    device = {key: it for key, it in case.device.items() if not (is_blind and key == "calibration")}
    (file := Path(f"{folder}.json")).write_text(json.dumps(device))
    if not folder.exists():
        # A blind search sees the same couplings on every grid, so each gets a seed of its own.
        seed = str(args.seed + sum(case.chip.encode()))
        options = [*case.options.split(), "--objective", "error", "--device", str(file), "--seed", seed]
        options += ["--run", str(folder), *(["--strategy", args.strategy] if args.strategy else [])]
        job = {"options": options, "workers": 2, "seconds": args.seconds, "is_up": True, "changes": ""}
        print(json.dumps(job), file=server.stdin, flush=True)
        if not server.stdout or server.stdout.readline().strip() != "0":
            sys.exit(f"no circuit: run `ftsearch search {' '.join(options)}` to see why")
    return folder


def sampled(result: ftsearch.Result, device: Device, args: argparse.Namespace) -> float:
    [problem] = stored_problems(result.run or Path()).values()
    judged(str(result.circuit), problem, args.shared)
    errors = args.errors // 4 if problem.has_inputs else args.errors
    rates = ftsearch.simulate(result, device=device, errors=errors, seed=0)
    return float(rates["error_per_round" if problem.has_inputs else "failure"].iloc[0])


def check_transpiled(result: ftsearch.Result, backend: Any) -> None:
    """Exits if Qiskit adds a two-qubit gate, or if the circuit no longer verifies."""
    from qiskit import transpile

    compiled = transpile(result.to_qiskit(), backend, initial_layout=result.placement, optimization_level=1)
    gates = sum(len(it.qubits) == 2 for it in compiled.data)
    if gates > result.cnots or not (verdict := ftsearch.verify(compiled, device=backend)):
        sys.exit(
            f"{result.run}: {gates} gates for {result.cnots}" if gates > result.cnots else verdict.explain()
        )


def speed_ratio(result: ftsearch.Result, device: Device) -> float:
    """Moves a second on the error rate: at the calibration's rates, over those under even noise."""
    [problem] = stored_problems(result.run or Path()).values()
    network = to_network(result.circuit, problem.n, problem.has_inputs)
    coupled, total = device if device.couplings else None, sum(SHARES.values())
    deck = SHARES | {name: 0.4 * total * share for name, share in DEVICE_SHARES.items() if coupled}
    moves, seconds = np.zeros(2), np.zeros(2)
    for seed in range(20):
        for place, noise in enumerate((noise_on(device, {}), NoiseModel(idle=0.1))):
            chain = Chain(problem, network, seed, risk=Risk(0.05, noise=noise), device=coupled)
            chain.deal(deck)
            chain.walk["temperature"], chain.walk["danger_cost"], chain.walk["misfit_cost"] = 0.6, 2, 3
            chain.walk["risk_cost"] = 150 / chain.walk["risk"]
            chain.advance(1)  # loads the kernel
            began = time.process_time()
            moves[place] += chain.advance(25_000).moves
            seconds[place] += time.process_time() - began
    return float(np.divide(*moves / seconds))


def compare(server: "subprocess.Popen[str]", case: Case, args: argparse.Namespace) -> dict[str, Any]:
    folders = [searched(server, case, is_blind, args) for is_blind in (False, True)]
    device = load_device(f"{folders[0]}.json")
    results, began = [ftsearch.best(it) for it in folders], time.process_time()
    results.append(ftsearch.best(folders[1], device=device, by="error"))
    placing = time.process_time() - began
    for result in results if case.backend else ():
        check_transpiled(result, case.backend)
    aware, blind, again = (sampled(result, device, args) for result in results)
    return {
        **{name: getattr(case, name) for name in ("part", "job", "chip")},
        "ops": f"{results[0].ops}, {results[1].ops}",
        "kept": f"{results[0].acceptance:.2f}, {results[2].acceptance:.2f}",
        "failures": aware,
        "to blind": aware / blind,
        "to placed again": aware / again,
        "placing s": placing,
        "speed": speed_ratio(results[0], device),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--grids", type=int, default=5)
    parser.add_argument("--backends", nargs="+", default=BACKENDS)
    parser.add_argument("--seconds", type=float, default=60, help="for each search")
    parser.add_argument(
        "--errors", type=int, default=2000, help="to sample; a quarter in each basis of a round"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--strategy")
    parser.add_argument("--keep", type=Path, help="keep the runs in this folder")
    add_reference_option(parser)
    args = parser.parse_args()
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    command = [sys.executable, "-m", "benchmarks.simulated"]
    environment, rows = os.environ | {"OPENBLAS_NUM_THREADS": "1"}, []
    with (
        tempfile.TemporaryDirectory() as scratch,
        subprocess.Popen(command, env=environment, text=True, **pipes) as server,
    ):
        args.keep = args.keep or Path(scratch)
        args.keep.mkdir(exist_ok=True)
        for case in cases(args):
            rows.append(compare(server, case, args))
            print(rows[-1], file=sys.stderr, flush=True)
    table, ratios = pd.DataFrame(rows), ["to blind", "to placed again", "speed"]
    print(table.to_string(index=False, float_format="{:.3g}".format))
    print("\nGeometric means:")
    for groups in (["part", "job"], ["part"]):
        print(table.groupby(groups)[ratios].agg(geometric_mean).round(2))


if __name__ == "__main__":
    main()
