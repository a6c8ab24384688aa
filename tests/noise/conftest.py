import sys
from pathlib import Path

import pytest

from ftsearch.circuits.stim_format import to_stim
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.synthesis import pipeline
from ftsearch.synthesis.settings import Goal, Settings

sys.path.insert(0, str(Path(__file__).parent))


@pytest.fixture(scope="session")
def promoted():
    """(a fault-tolerant circuit, its problem) for a built-in code."""

    def make(name, state="zero"):
        problem = Problem.create(load_code(name), state)
        settings = Settings.from_values({"refine_effort": 0})
        return to_stim(pipeline.synthesize(problem, Goal(), settings, 0, None).network), problem

    return make
