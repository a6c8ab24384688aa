import subprocess
import sys
from dataclasses import replace
from unittest.mock import Mock

import pandas as pd
import pytest

from benchmarks import stand_ins
from ftsearch.cli import main
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.steering import size
from ftsearch.steering.limits import TrialLimits
from ftsearch.steering.run import Budget
from ftsearch.synthesis.anneal.ledger import MAX_T
from ftsearch.workers.driver import sweep
from ftsearch.workers.work import Work


@pytest.fixture(scope="module")
def mishaps(steane_run, tmp_path_factory):
    """The time limit is the longer, so a trial with a heartbeat must outlive the limit on silence."""
    folder = tmp_path_factory.mktemp("mishaps")
    run = replace(steane_run, limits=TrialLimits(seconds=3, hang_seconds=2.5, memory=600 << 20))
    sweep(run, folder, Budget(trials=7), Mock(), workers=1, work=Work(stand_ins.mishaps))
    return pd.read_parquet(folder / "trials").set_index("trial")


@pytest.mark.parametrize(
    ("trial", "status", "reason"),
    [
        (0, "crashed", "signal 6"),
        (1, "timeout", "--hang-time"),
        (2, "out_of_memory", "--trial-memory is 600 MB"),
        (3, "ok", "exit code 3"),
        (4, "ok", "--trial-time"),
        (5, "timeout", "--trial-time"),
    ],
)
def test_a_mishap_becomes_a_row_with_its_reason_and_any_checkpoint(mishaps, trial, status, reason):
    row = mishaps.loc[trial]
    assert row.status == status and reason in row.reason
    assert row.interrupted == pd.notna(row.circuit) == (status == "ok")


def test_the_sweep_goes_on_after_them(mishaps):
    assert mishaps.status[6] == "ok" and pd.isna(mishaps.reason[6])


def test_a_ray_worker_needs_no_numba():
    script = "import sys, ftsearch.workers.ray_task; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(("code", "t"), [("bb-144-12-12", 6), ("code-79-1-15", 7), ("surface-15", 7)])
def test_what_users_bring_is_within_the_size_limits(code, t):
    problem = Problem(load_code(code), "zero", t, "strict")
    size.check_problem(problem)
    with pytest.raises(InputError, match=r"the limit is t = 7\. Give --t 7 or less"):
        size.check_problem(replace(problem, t=8))


def test_a_small_code_may_go_as_far_as_the_annealer_does():
    size.check_problem(Problem(load_code("golay"), "zero", MAX_T, "strict"))
    assert size.MOST_FAULTS <= MAX_T


def test_the_error_objective_is_refused_where_there_is_no_error_rate(tmp_path, capsys):
    (tmp_path / "cat.txt").write_text("XXX\nZZI\nIZZ\n")
    options = ["--objective", "error", "--t", "1", "--run", str(tmp_path / "run")]
    assert main(["search", str(tmp_path / "cat.txt"), *options]) == 2
    assert "encodes no qubit" in capsys.readouterr().err
    assert main(["search", "surface-15", *options]) == 2
    assert "too large to anneal on" in capsys.readouterr().err
    assert not (tmp_path / "run").exists()
