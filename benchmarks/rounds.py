"""Warm CPU time of `verify` on a syndrome round of bb-72-12-6, beside the round referee if there is one."""

import argparse
import os
import runpy
import sys
from collections.abc import Callable

import stim

import ftsearch
from ftsearch.codes.load import load_code
from scripts.judging import add_reference_option

TARGET_RATIO = 10


def bicycle_round(rows: int = 6, columns: int = 6) -> stim.Circuit:
    """The seven layers of Bravyi et al. (arXiv:2308.07915), for A = x^3 + y + y^2 and B = y^3 + x + x^2."""
    size = rows * columns
    a, b = [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]

    def neighbour(check: int, direction: int, is_x: bool) -> int:
        down, right = (a + b if is_x else [(-i, -j) for i, j in b + a])[direction]
        row, column = divmod(check, columns)
        return (row + down) % rows * columns + (column + right) % columns + size * (direction > 2)

    x_ancillas, z_ancillas = range(2 * size, 3 * size), range(3 * size, 4 * size)
    circuit = stim.Circuit()
    circuit.append("RX", x_ancillas)
    circuit.append("R", z_ancillas)
    for x_direction, z_direction in zip((None, 1, 4, 3, 5, 0, 2), (3, 5, 0, 1, 2, 4, None), strict=True):
        for check in range(size):
            if x_direction is not None:
                circuit.append("CX", [x_ancillas[check], neighbour(check, x_direction, True)])
            if z_direction is not None:
                circuit.append("CX", [neighbour(check, z_direction, False), z_ancillas[check]])
    circuit.append("MX", x_ancillas)
    circuit.append("M", z_ancillas)
    return circuit


def warm_seconds(passes: Callable[[], bool], calls: int) -> float:
    """The CPU time of a call, with that of child processes, where the referee enumerates."""
    if not passes():
        sys.exit("the round must keep its distance")
    start = sum(os.times()[:4])
    for _ in range(calls):
        passes()
    return (sum(os.times()[:4]) - start) / calls


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_reference_option(parser)
    referee = parser.parse_args().shared / "tools/round_referee.py"
    circuit, code = bicycle_round(), load_code("bb-72-12-6")
    ours = warm_seconds(lambda: ftsearch.verify(circuit, code, task="round").fault_tolerant, 30)
    print(f"verify  {ours * 1e3:6.0f} ms")
    if not referee.is_file():
        return 0
    sys.path.insert(0, str(referee.parent))
    judge = runpy.run_path(str(referee))["judge"]
    checks = code.n, list(code.x_checks), list(code.z_checks)
    theirs = warm_seconds(lambda: judge(circuit, checks, code.distance)["keeps_distance"], 3)
    print(f"referee {theirs * 1e3:6.0f} ms\nratio   {theirs / ours:6.0f}    (target {TARGET_RATIO})")
    return 0 if theirs / ours >= TARGET_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
