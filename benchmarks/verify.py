"""Warm CPU time of `verify` on a circuit for a zero state, beside the referee's `judge` if there is one."""

import argparse
import runpy
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

from ftsearch import best
from ftsearch.circuits.load import load_circuit
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import verify
from scripts.judging import PLAIN_REFEREE_REACH, add_reference_option, has_referee

TARGET_RATIO = 100


def cpu_seconds(call: Callable[[], object], repeats: int) -> float:
    start = time.process_time()
    for _ in range(repeats):
        call()
    return (time.process_time() - start) / repeats


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="alternating rounds; the median is shown")
    parser.add_argument("circuit", nargs="?", type=Path, help="(default: our record)")
    parser.add_argument("--code", default="2bga-42-10-6", help="a built-in name (default: %(default)s)")
    parser.add_argument("--calls", type=int, default=100, help="of verify, in each round")
    add_reference_option(parser)
    args = parser.parse_args()
    problem = Problem.create(load_code(args.code))
    circuit = load_circuit(args.circuit) if args.circuit else best(code=problem.code.name).circuit
    checkers = {"verify": (lambda: verify(circuit, problem).fault_tolerant, args.calls)}
    if has_referee(args.shared) and problem.t <= PLAIN_REFEREE_REACH:
        judge = runpy.run_path(str(args.shared / "tools/referee.py"))["judge"]
        code = problem.code.n, list(problem.code.x_checks), list(problem.code.z_checks)
        question = code, problem.t, "zero", problem.criterion
        checkers["judge"] = (lambda: judge(circuit, *question)["fault_tolerant"], 1)

    if not all(call() for call, _ in checkers.values()):
        sys.exit("the circuit must be fault tolerant")
    rounds = [[cpu_seconds(*checker) for checker in checkers.values()] for _ in range(args.rounds)]
    seconds = dict(zip(checkers, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    for name, each in seconds.items():
        print(f"{name:6} {each * 1e3:9.2f} ms")
    if "judge" not in seconds:
        return 0
    ratio = seconds["judge"] / seconds["verify"]
    print(f"ratio  {ratio:9.0f}    (target {TARGET_RATIO})")
    return 0 if ratio >= TARGET_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
