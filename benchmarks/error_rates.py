"""The error rates of our circuits, alone and in the Steane experiment, beside the paper's in --shared.

Our circuits are files named CODE.STATE.*.stim. For each code and state the one with the least leading term is
taken: among the files given, or else among the records with fewer ops and no greater depth than the paper's.

The error rate has a floor. For Golay at idle 0.01 p, all 8,855 errors of weight 4 defeat the decoder, and
each data qubit flips unseen with a chance of at least 1.14 p: p at read-out, 2/15 p from its last CNOT, and
2/3 of one idle step. That alone is 14,956 p^4, or 0.6 of the figure of the paper's circuit.
"""

import argparse
import math
import sys
import time
from pathlib import Path
from typing import NamedTuple

import stim

from ftsearch.circuits.load import load_circuit
from ftsearch.circuits.wiring import wiring_of
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import verify
from ftsearch.memories.experiment import Experiment
from ftsearch.memories.outcomes import Outcome
from ftsearch.memories.teleportation import steane
from ftsearch.noise.coefficient import error_term
from ftsearch.noise.model import DEFAULT_NOISE
from ftsearch.noise.rates import Rate
from ftsearch.noise.sampling import simulate
from ftsearch.noise.shots import ShotLimits
from ftsearch.report.tables import print_table
from ftsearch.store.published import PAPER, published_counts
from scripts.judging import add_reference_option, judged

RECORDS = Path(__file__).resolve().parents[1] / "runs" / "records"
BLOCK = "2bga-24-10-4"
P = 2e-3
CASES = {("color-17-1-5", "zero"): P, (BLOCK, "zero"): P, (BLOCK, "plus"): P, ("golay", "zero"): 5e-3}
MACHINE_QUBITS = 56
EMULATOR = dict(zip(Outcome, (22_593, 64_347, 12_407, 650, 3, 0), strict=True))
"""The H2-2E row of Table III in arXiv:2607.22498."""


class Entrant(NamedTuple):
    path: Path
    circuit: stim.Circuit
    ops: int
    depth: int


def entrant(path: Path, problem: Problem, shared: Path) -> Entrant:
    counts = judged(str(circuit := load_circuit(path)), problem, shared)
    return Entrant(path, circuit, counts["ops"], counts["depth"])


def choose(problem: Problem, files: list[Path]) -> Path | None:
    theirs = next(it for it in published_counts(problem) if it.source.startswith(PAPER))
    ranked = []
    for path in files or RECORDS.glob("*.stim"):
        if path.name.startswith(f"{problem.code.name}.{problem.state}."):
            circuit = load_circuit(path)
            verdict = verify(circuit, problem)
            if files or (
                verdict.fault_tolerant
                and verdict.ops < theirs.ops
                and verdict.depth <= (theirs.depth or math.inf)
            ):
                term = error_term(circuit, problem, DEFAULT_NOISE)
                ranked.append((-term.order, term.coefficient, path) if term else (0, math.inf, path))
    return min(ranked)[2] if ranked else None


def ratio(rate: Rate, theirs: Rate) -> str:
    return "" if rate is theirs else "{:.3f} [{:.3f}, {:.3f}]".format(*rate.ratio_to(theirs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="our circuits (default: runs/records)")
    parser.add_argument("--errors", type=int, default=2000, help="logical errors to sample for each row")
    parser.add_argument("--seed", type=int, default=0)
    add_reference_option(parser)
    args = parser.parse_args()
    for path in args.files:
        if tuple(path.name.split(".")[:2]) not in CASES:
            parser.error(f"{path.name} must begin with one of {', '.join(map('.'.join, CASES))}")
    limits, seeds = ShotLimits(10**10, args.errors), iter(range(100 * args.seed, sys.maxsize))

    print(f"Noise: {DEFAULT_NOISE}. Brackets hold 95% intervals.\n")
    lines: list[tuple[object, ...]] = [
        ("circuit", "p", "ops", "depth", "leading term", "acceptance", "heralded", "logical error", "ratio")
    ]
    blocks: dict[str, list[stim.Circuit]] = {"paper": [], "ours": []}
    for (name, state), p in CASES.items():
        problem = Problem.create(load_code(name), state)
        theirs = args.shared / f"reference/circuits/{name}.{state}.ilp.stim"
        entrants = {"paper": entrant(theirs, problem, args.shared)} if theirs.is_file() else {}
        if path := choose(problem, args.files):
            entrants["ours"] = entrant(path, problem, args.shared)
        else:
            print(f"No circuit of ours for {name}.{state}.", file=sys.stderr)
        rates = []
        for who, (path, circuit, ops, depth) in entrants.items():
            result = simulate(circuit, problem, p, limits=limits, seed=next(seeds))
            rates.append(result.logical_error)
            term, accepted = error_term(circuit, problem, DEFAULT_NOISE), f"{result.acceptance.value:.5f}"
            label = f"{who}: {path.stem}"
            lines.append(
                (
                    label,
                    p,
                    ops,
                    depth,
                    term,
                    accepted,
                    f"{result.heralded.value:.2g}",
                    rates[-1],
                    ratio(rates[-1], rates[0]),
                )
            )
            blocks[who] += [circuit] * (name == BLOCK)
    print_table(lines)

    print(f"\nThe Steane experiment on {BLOCK} at p = {P}, within {MACHINE_QUBITS} qubits")
    code, experiments = load_code(BLOCK), {}
    for who, circuits in blocks.items():
        if len(circuits) == 2:
            zero, plus = (wiring_of(it, code.n) for it in circuits)
            experiments[who] = Experiment(steane(code, zero, plus), zero, MACHINE_QUBITS)
    lines = [
        ("circuits", "qubits", "CNOTs", "depth", "pre-selected", "uncorrectable", "logical error", "ratio")
    ]
    rates = []
    for who, experiment in experiments.items():
        tally = experiment.sample(P, limits=limits, seed=next(seeds))
        rates.append(tally.logical_error)
        shares = [f"{tally.share(it).value:.4f}" for it in (Outcome.PRESELECTED, Outcome.UNCORRECTABLE)]
        size = experiment.qubits, experiment.cnots, experiment.depth
        lines.append((who, *size, *shares, rates[-1], ratio(rates[-1], rates[0])))
    print_table(lines)

    if "paper" not in experiments:
        return
    shots = sum(EMULATOR.values())
    p = experiments["paper"].fit_p(EMULATOR[Outcome.PRESELECTED] / shots, seed=next(seeds))
    tally = experiments["paper"].sample(p, limits=ShotLimits(1000 * shots, None), seed=next(seeds))
    print(f"\nThe paper's circuits in {shots:,} shots, with p = {p:.3g} fitted to the pre-selection alone")
    means = (f"{tally.share(outcome).value * shots:,.2f}" for outcome in Outcome)
    print_table(
        [
            ("", "pre-selected", *(f"w_d = {weight}" for weight in range(5))),
            (f"mean of {tally.shots:,}", *means),
            ("emulator", *EMULATOR.values()),
        ]
    )
    print(f"\n{time.process_time():.0f} s of CPU, without the referee")


if __name__ == "__main__":
    main()
