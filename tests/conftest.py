from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.steering.run import Run
from ftsearch.steering.strategy import load_strategy
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Goal

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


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
