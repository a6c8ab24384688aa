import sys
from pathlib import Path

import pytest

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.sweep.rows import Row
from ftsearch.sweep.run import Run
from ftsearch.sweep.strategy import load_strategy
from ftsearch.synthesis.settings import Goal

# The stand-in trials, the loopback cluster and the kills are shared with the benchmarks.
sys.path.append(str(Path(__file__).resolve().parents[2] / "scripts"))


@pytest.fixture(scope="session")
def steane_run():
    return Run((Problem.create(load_code("steane")),), Goal(), load_strategy("paper"))


@pytest.fixture(scope="session")
def make_row():
    def make(trial, **fields):
        problem = {"problem": "p", "code": "c", "state": "zero", "t": 1, "criterion": "strict"}
        result = {"status": "ok", "seed": trial, "ops": 12, "depth": 5, "qubits": 8, "circuit": "R 0"}
        return Row(trial=trial, **problem | result | fields)

    return make
