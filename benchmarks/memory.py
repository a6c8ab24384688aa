"""The figures of `memory`: its agreement with other simulations, the powers of p, and its costs.

The parts `referee` and `paper` need --shared.
"""

import argparse
import math
import os
import runpy
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pymatching
import stim

import ftsearch
from ftsearch.circuits.placement import qubits_and_pairs
from ftsearch.memories.jobs import per_round
from ftsearch.report.tables import print_table
from scripts.judging import add_reference_option

Lines = Iterator[tuple[object, ...]]
IDLE = {"idle": 0.1}


def textbook(distance: int) -> tuple[ftsearch.Code, stim.Circuit]:
    """The rotated surface code and its round of four layers, as stim generates them."""
    generated = stim.Circuit.generated("surface_code:rotated_memory_z", distance=distance, rounds=1)
    targets = {it.name: [qubit.value for qubit in it.targets_copy()] for it in generated}
    data, ancillas, in_x = targets["M"], targets["MR"], targets["H"]
    numbers, pairs = {it: number for number, it in enumerate(data + ancillas)}, qubits_and_pairs(generated)[1]

    def check(ancilla: int) -> str:
        members = {qubit for pair in pairs if ancilla in pair for qubit in pair}
        return "".join("ZX"[ancilla in in_x] if qubit in members else "I" for qubit in data)

    in_z, circuit = [it for it in ancillas if it not in in_x], stim.Circuit()
    gates = [qubit for pair in pairs for qubit in pair]
    for name, qubits in (("RX", in_x), ("R", in_z), ("CX", gates), ("MX", in_x), ("M", in_z)):
        circuit.append(name, [numbers[it] for it in qubits])
    return ftsearch.Code.from_paulis(list(map(check, ancillas)), name=f"rotated-{distance}"), circuit


def generated_memory(distance: int, basis: str, rounds: int, p: float) -> stim.Circuit:
    """stim's own, under our noise with no idling, so with perfect H gates."""
    rates = (
        "after_clifford_depolarization",
        "before_measure_flip_probability",
        "after_reset_flip_probability",
    )
    noisy = stim.Circuit.generated(
        f"surface_code:rotated_memory_{basis}", distance=distance, rounds=rounds, **dict.fromkeys(rates, p)
    )
    return stim.Circuit("\n".join(it for it in str(noisy).splitlines() if "DEPOLARIZE1" not in it))


def generated_failures(distance: int, basis: str, rounds: int, p: float, shots: int) -> int:
    circuit = generated_memory(distance, basis, rounds, p)
    matching = pymatching.Matching(circuit.detector_error_model(decompose_errors=True))
    sampler = circuit.compile_detector_sampler(seed=1)
    fired, flipped = sampler.sample(shots, separate_observables=True, bit_packed=True)
    return int((matching.decode_batch(fired, bit_packed_shots=True) != flipped).sum())


def sampled(args: argparse.Namespace, code: Any, **options: Any) -> list[dict[str, Any]]:
    return ftsearch.memory(code, errors=args.errors, seed=1, **options).to_dict("records")


def generated(args: argparse.Namespace) -> Lines:
    yield "distance", "errors", "ours a round", "stim's", "ratio"
    for distance in (3, 5):
        code, circuit = textbook(distance)
        [row] = sampled(args, code, round=circuit, p=0.002, noise={"idle": 0})
        for pauli, basis in ("xz", "zx"):
            ours, shots = row[f"{pauli}_error_per_round"], row[f"{pauli}_shots"]
            theirs = per_round(generated_failures(distance, basis, 10, 0.002, shots) / shots, 10, 1)
            yield distance, pauli.upper(), f"{ours:.2e}", f"{theirs:.2e}", f"{ours / theirs:.2f}"


def referee(args: argparse.Namespace) -> Lines:
    """Its figure is the mean of d rounds between ideal ends, and the other columns are over that."""
    sys.path.insert(0, str(args.shared / "tools"))
    tool = runpy.run_path(str(args.shared / "tools" / "round_referee.py"))
    yield "code", "errors", "the referee's", "ours of d rounds", "our further round", "its further round"
    for name in ("steane", "carbon", "reed-muller-16-6-4"):
        best, distance = ftsearch.best(name, task="round", by="error"), ftsearch.load_code(name).distance
        code = tool["referee"].read_code(args.shared / "reference" / "codes" / f"{name}.txt")
        report = tool["judge"](best.circuit, code, distance, 0.001, IDLE["idle"], args.errors)
        [few], [many] = (sampled(args, name, round=best, rounds=it, noise=IDLE) for it in (2, 22))
        options: Any = {"task": "round", "rounds": distance, "noise": IDLE, "errors": args.errors, "seed": 1}
        [alike] = ftsearch.simulate(best, p=0.001, **options).to_dict("records")
        gates = tool["gates_of"](best.circuit)
        for pauli, basis in ("xZ", "zX"):
            added = (22 * many[f"{pauli}_error_per_round"] - 2 * few[f"{pauli}_error_per_round"]) / 20
            theirs, ours = report[f"{pauli}_failures"], alike[f"{pauli}_error_per_round"]
            thrice = tool["memory"](gates, code, basis, 3 * distance, 0.001, IDLE["idle"])
            longer = tool["failure_rate"](tool["seen_by"](gates, thrice, basis), args.errors)
            rates = ours, added, (longer / distance - theirs) / 2
            yield name, pauli.upper(), f"{theirs:.2e}", *(f"{it / theirs:.2f}" for it in rates)


def powers(args: argparse.Namespace) -> Lines:
    yield "code", "method", "p", "the power between them"
    for name, rates in (("steane", (5e-4, 1e-3)), ("color-17-1-5", (1e-3, 2e-3))):
        rows = sampled(args, name, rounds=5, p=rates, noise=IDLE)
        for low, high in zip(rows, rows[len(rows) // 2 :], strict=False):
            power = math.log2(high["error_per_round"] / low["error_per_round"])
            yield name, low["name"], f"{rates[0]:g} and {rates[1]:g}", f"{power:.2f}"


def paper(args: argparse.Namespace) -> Lines:
    name = "2bga-24-10-4"
    theirs = [args.shared / "reference" / "circuits" / f"{name}.{it}.ilp.stim" for it in ("zero", "plus")]
    options = {"noise": {"idle": 0.2}, "rounds": 5}
    yield "circuits", "failures a round", "ratio", "both blocks accepted at once"
    rows = []
    for circuits in (theirs, args.ancillas or None):
        rows += [it for it in sampled(args, name, steane=circuits, **options) if it["method"] == "steane"]
        once = ftsearch.memory(name, steane=circuits, noise=options["noise"], rounds=1, tries=1, shots=10**5)
        rate, [accepted] = rows[-1]["error_per_round"], once[once.method == "steane"].acceptance
        label = "the paper's" if circuits is theirs else rows[-1]["circuits"]
        yield label, f"{rate:.2e}", f"{rate / rows[0]['error_per_round']:.2f}", f"{accepted:.3f}"


def costs(args: argparse.Namespace) -> Lines:
    """Each command runs in a process of its own, on one core."""
    yield "ftsearch memory", "CPU seconds", "wall seconds", "MB"
    commands = ["steane"]
    for code, shots in (("steane", 500 * args.errors), ("color-17-1-5", 25 * args.errors)):
        sizes = [(10, shots), (10, 4 * shots), (100, shots)]
        commands += [f"{code} --rounds {rounds} --shots {it}" for rounds, it in sizes]
    for command in commands:
        begun, words = time.monotonic(), [sys.executable, "-m", "ftsearch", "memory", *command.split()]
        process = subprocess.Popen(
            [*words, "--workers", "1"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"ftsearch memory {command} failed")
        seconds = usage.ru_utime + usage.ru_stime
        yield command, f"{seconds:.1f}", f"{time.monotonic() - begun:.1f}", usage.ru_maxrss // 1024


PARTS = {it.__name__: it for it in (generated, referee, powers, paper, costs)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--errors", type=int, default=1000, help="failures to sample for each figure")
    parser.add_argument("--ancillas", nargs="+", type=Path, help="for `paper` (default: our records)")
    add_reference_option(parser)
    args = parser.parse_args()
    warnings.simplefilter("ignore", ftsearch.AssumptionWarning)
    for name in args.parts:
        if name not in ("referee", "paper") or args.shared.is_dir():
            print(f"\n{name}")
            print_table(list(PARTS[name](args)))


if __name__ == "__main__":
    main()
