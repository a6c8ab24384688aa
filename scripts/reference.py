"""What the benchmarks need from the folder of reference material: its targets and its referee."""

import argparse
import csv
import json
import subprocess
import sys
from pathlib import Path


def add_reference_option(parser: argparse.ArgumentParser) -> None:
    default = Path(__file__).resolve().parents[2] / "shared"
    parser.add_argument("--shared", type=Path, default=default, help="the reference material's folder")


def targets(shared: Path) -> list[dict[str, str]]:
    with (shared / "reference" / "targets.csv").open(newline="") as table:
        return list(csv.DictReader(table))


def refereed(
    shared: Path, circuit: Path, code: str | Path, t: int, criterion: str, state: str = "zero"
) -> dict[str, int]:
    """The referee's counts for a circuit. Exits if it does not find the circuit fault tolerant."""
    command = [
        sys.executable,
        shared / "tools" / "referee.py",
        circuit,
        code if isinstance(code, Path) else shared / f"reference/codes/{code}.txt",
    ]
    options = ["--t", str(t), "--criterion", criterion, "--state", state]
    done = subprocess.run([*command, *options], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"the referee rejects {circuit}: {done.stdout}{done.stderr}")
    return json.loads(done.stdout)
