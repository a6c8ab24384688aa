"""Checking a circuit before its counts are reported: by `verify`, and by an outside referee if any."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import stim

from ftsearch.codes.code import CSSCode
from ftsearch.codes.pauli_strings import write_pauli_strings
from ftsearch.codes.problem import Problem
from ftsearch.rounds.verify import verdict_of

COUNTS = ("ops", "measurements", "depth", "qubits")
PLAIN_REFEREE_REACH = 3


def add_reference_option(parser: argparse.ArgumentParser) -> None:
    default = Path(__file__).resolve().parents[2] / "shared"
    meaning = "optional reference material: the referees in tools/, a C++ annealer, and others' circuits"
    parser.add_argument("--shared", type=Path, default=default, metavar="DIR", help=meaning)


def has_referee(shared: Path) -> bool:
    return (shared / "tools" / "referee.py").is_file()


def judged(circuit: str, problem: Problem, shared: Path) -> dict[str, int]:
    """The counts of a stim text. Exits unless every check at hand finds it fault tolerant."""
    verdict = verdict_of(stim.Circuit(circuit), problem)
    if not verdict.fault_tolerant:
        sys.exit(str(verdict))
    return (
        refereed(circuit, problem, shared)
        if has_referee(shared)
        else {it: getattr(verdict, it) for it in COUNTS}
    )


def refereed(circuit: str, problem: Problem, shared: Path) -> dict[str, int]:
    """The referee's counts. Exits if it does not find the circuit fault tolerant."""
    report = (round_report if problem.has_inputs else _state_report)(circuit, problem, shared)
    return {name: report[name] for name in COUNTS}


def _state_report(circuit: str, problem: Problem, shared: Path) -> dict[str, Any]:
    if problem.state not in ("zero", "plus"):
        # It knows those two alone, so it gets the state as a code with k = 0. It cannot weigh two blocks.
        fixed = CSSCode(problem.n, problem.x_stabilizers.rows, problem.z_stabilizers.rows, problem.code.name)
        problem = Problem.create(fixed, t=problem.t if problem.blocks == 1 else 0)
    referee = shared / "tools" / ("referee.py" if problem.t <= PLAIN_REFEREE_REACH else "deep_referee.py")
    options = ["--t", str(problem.t), "--criterion", problem.criterion, "--state", problem.state]
    return _report_by(referee, circuit, problem, options)


def round_report(circuit: str, problem: Problem, shared: Path, *options: str) -> dict[str, Any]:
    """What the round referee says. With `--p` it samples the failures too."""
    referee = shared / "tools" / "round_referee.py"
    return _report_by(referee, circuit, problem, ["--distance", str(problem.distance), *options])


def _report_by(referee: Path, circuit: str, problem: Problem, options: list[str]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        files = Path(scratch) / "circuit.stim", Path(scratch) / "code.txt"
        files[0].write_text(circuit)
        files[1].write_text("\n".join(write_pauli_strings(problem.code)))
        done = subprocess.run(
            [sys.executable, "-B", referee, *files, *options], capture_output=True, text=True
        )
    if done.returncode:
        sys.exit(f"the referee rejects a circuit for {problem.code.name}: {done.stdout}{done.stderr}")
    return dict(json.loads(done.stdout))
