"""Search from scratch for a device, a qubit cap or a noise model, and print one table of checked counts.

A goal is a number of ops. Under idle noise it is a leading coefficient of the logical error rate, or for a
round its sampled failures at p = 0.001.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import stim

import ftsearch
from benchmarks.targets import add_search_options, search, verified_rows
from ftsearch.circuits.device_sources import load_device
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from scripts.judging import has_referee, judged, round_report

P = 0.001


class Case(NamedTuple):
    code: str
    seconds: int
    goal: float
    device: str | None = None
    max_qubits: int | None = None
    idle: float | None = None
    max_ops: int | None = None
    max_depth: int | None = None
    task: str | None = None

    @property
    def label(self) -> str:
        return f"{self.code}@{self.device or self.max_qubits or self.idle}"

    @property
    def options(self) -> list[str]:
        flags = {name: getattr(self, name) for name in self._field_defaults}
        given = [f"--{name.replace('_', '-')}={value}" for name, value in flags.items() if value]
        return [self.code, *given, *(["--objective=error"] if self.idle else [])]


CASES = (
    Case("steane", 60, 12, "grid-3x3"),
    Case("steane", 120, 16, "heavy-hex-5"),
    Case("steane", 120, 22, "line-12"),
    Case("carbon", 120, 39, "grid-6x6"),
    Case("color-17-1-5", 300, 72, "grid-7x7"),
    Case("surface-5", 300, 78, "grid-8x8"),
    Case("2bga-24-10-4", 600, 150, "grid-8x8"),
    Case("color-17-1-5", 600, float("inf"), "heavy-hex-7"),
    Case("golay", 600, 200, max_qubits=30),
    Case("color-17-1-5", 600, 0.7 * 1524, idle=0.2, max_ops=100),
    Case("color-31-1-7", 600, 0.75 * 81_000, idle=0.2, max_ops=250),
    Case("golay", 600, 0.6 * 24_774, idle=0.01, max_ops=247),
)
"""The last three goals are shares of the coefficients of the four-block circuits, and of the paper's."""

ROUNDS = (
    Case("steane", 60, float("inf"), "grid-4x4", task="round"),
    Case("steane", 120, float("inf"), "heavy-hex-5", task="round"),
    Case("carbon", 120, float("inf"), "grid-6x6", task="round"),
    Case("steane", 180, 3.1e-4, idle=0.1, max_depth=6, task="round"),
    Case("carbon", 180, 3.2e-4, idle=0.1, max_depth=12, task="round"),
    Case("reed-muller-16-6-4", 180, 1.2e-3, idle=0.1, max_depth=14, task="round"),
)


def check_machine(case: Case, circuit: stim.Circuit, sites: list[int] | None) -> None:
    """Exits unless the circuit fits. It takes nothing from the search but the list of couplings."""
    if circuit.num_qubits > (case.max_qubits or circuit.num_qubits):
        sys.exit(f"{case.label}: the circuit has {circuit.num_qubits} qubits")
    if not case.device:
        return
    if sites is None or len(set(sites)) != circuit.num_qubits:
        sys.exit(f"{case.label}: some qubit has no site of its own")
    couplings = set(load_device(case.device).couplings or ())
    gates = (
        pair for it in circuit if stim.gate_data(it.name).is_two_qubit_gate for pair in it.target_groups()
    )
    if missing := {tuple(sorted(sites[qubit.value] for qubit in pair)) for pair in gates} - couplings:
        sys.exit(f"{case.label}: the device lacks the couplings {missing}")


def failures(case: Case, circuit: str, problem: Problem, shared: Path) -> float:
    """Of a round, X and Z together, from 400 errors of each. The referee samples, if there is one."""
    if has_referee(shared):
        report = round_report(circuit, problem, shared, f"--p={P}", f"--idle={case.idle}", "--errors=400")
        return float(report["x_failures"] + report["z_failures"])
    rates = ftsearch.simulate(
        stim.Circuit(circuit), problem.code, task="round", p=P, noise={"idle": case.idle or 0}, errors=400
    )
    return float(rates["error_per_round"].iloc[0])


def measure(case: Case, args: argparse.Namespace, folder: Path) -> dict[str, object]:
    column = "noisy_coefficient" if case.idle else "ops"
    options = [*case.options, "--workers", str(args.workers), "--seed", str(args.seed)]
    search(
        options, folder, args.seconds or case.seconds, args.share, lambda it: it[column].min() <= case.goal
    )
    rows = verified_rows(folder)
    if rows.empty:
        sys.exit(f"no circuit for {case.label}: run `ftsearch search {' '.join(options)}` to see why")
    best = rows.sort_values([column, "depth"]).iloc[0]
    check_machine(case, stim.Circuit(best["circuit"]), best["placement"])
    problem = (Problem.round if case.task else Problem.create)(load_code(case.code))
    counts = judged(best["circuit"], problem, args.shared)
    result = (
        failures(case, best["circuit"], problem, args.shared) if case.task and case.idle else best[column]
    )
    return {
        "case": case.label,
        "goal": f"{case.goal:.5g}",
        "result": f"{result:.5g}",
        "is met": bool(result <= case.goal),
        **{name: counts[name] for name in ("ops", "depth", "qubits")},
        "error": f"{best['noisy_coefficient']:,.0f} p^{best['noisy_order']:.0f}",
        "kept": round(float(best["acceptance"]), 3),
        "first at s": round(float(rows["elapsed"].min()), 1),
        "searched s": round(rows["elapsed"].max()),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="only these rows, as CODE or CODE@MACHINE")
    parser.add_argument("--task", choices=("state", "round"), default="state", help="whose rows")
    add_search_options(parser)
    args = parser.parse_args()
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        for case in ROUNDS if args.task == "round" else CASES:
            if not args.cases or {case.code, case.label} & set(args.cases):
                results.append(measure(case, args, (args.keep or Path(scratch)) / case.label))
                print(results[-1], file=sys.stderr, flush=True)
    table = pd.DataFrame(results)
    print(table.to_string(index=False))
    return int(not table["is met"].all())


if __name__ == "__main__":
    sys.exit(main())
