"""Warm CPU time of `verify` beside the reference checker's `judge`, on the paper's [[42,10,6]] circuit."""

import argparse
import runpy
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

from ftsearch.circuits.load import load_circuit
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Criterion, Problem, State
from ftsearch.faults.verify import verify

TARGET_RATIO = 100
CALLS_PER_ROUND = 100


def cpu_seconds(call: Callable[[], object], repeats: int) -> float:
    start = time.process_time()
    for _ in range(repeats):
        call()
    return (time.process_time() - start) / repeats


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).resolve().parents[2] / "shared"
    parser.add_argument("--shared", type=Path, default=default, help="the folder of reference material")
    parser.add_argument("--rounds", type=int, default=5, help="alternating rounds; the median is shown")
    args = parser.parse_args()
    if not (args.shared / "tools/referee.py").is_file():
        parser.error(f"{args.shared} has no tools/referee.py: give the reference material with --shared")

    referee = runpy.run_path(str(args.shared / "tools/referee.py"))
    code_file = args.shared / "reference/codes/2bga-42-10-6.txt"
    circuit = load_circuit(args.shared / "reference/circuits/2bga-42-10-6.zero.ilp.stim")
    problem = Problem(load_code(str(code_file)), State.ZERO, 3, Criterion.POSTSELECT)
    referee_code = referee["read_code"](code_file)

    def ours() -> bool:
        return verify(circuit, problem).fault_tolerant

    def theirs() -> bool:
        return referee["judge"](circuit, referee_code, 3, "zero", "postselect")["fault_tolerant"]

    if not (ours() and theirs()):
        sys.exit("both checkers must find the circuit fault tolerant")
    rounds = [(cpu_seconds(ours, CALLS_PER_ROUND), cpu_seconds(theirs, 1)) for _ in range(args.rounds)]
    fast, slow = map(statistics.median, zip(*rounds, strict=True))
    print(f"verify {fast * 1e3:9.2f} ms\njudge  {slow * 1e3:9.2f} ms")
    print(f"ratio  {slow / fast:9.0f}    (target {TARGET_RATIO})")
    return 0 if slow / fast >= TARGET_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
