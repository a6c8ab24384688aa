"""Circuits that are too large for the oracle, with a check removed."""

import runpy
import shutil
from random import Random

import pytest
import stim

from ftsearch import best
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import verify


@pytest.mark.skipif(not shutil.which("g++"), reason="the referee needs g++")
@pytest.mark.parametrize(
    ("name", "t", "criterion"), [("color-49-1-9", 4, "strict"), ("2bga-42-10-6", 3, "postselect")]
)
def test_the_smallest_dangerous_set_has_the_referees_size(shared, monkeypatch, any_table, name, t, criterion):
    monkeypatch.syspath_prepend(shared / "tools")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    judge = runpy.run_path(str(shared / "tools/deep_referee.py"))["judge"]
    code = load_code(name)
    matrices, problem = (code.n, [*code.x_checks], [*code.z_checks]), Problem(code, "zero", t, criterion)
    lines = str(best(code=name).circuit).splitlines()
    detectors = [number for number, line in enumerate(lines) if line.startswith("DETECTOR")]
    for removed in [None, *Random(0).sample(detectors, 4)]:
        circuit = stim.Circuit("\n".join(line for number, line in enumerate(lines) if number != removed))
        report, found = (
            judge(circuit, matrices, t, "zero", criterion),
            verify(circuit, problem).counterexample,
        )
        expected = min(filter(None, (report["bad_x"], report["bad_z"])), default=None)
        assert (found and len(found.faults)) == expected
