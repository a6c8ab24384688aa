"""Figures say their noise, and circuits are ranked under one."""

import json
from dataclasses import replace
from unittest.mock import Mock

import pytest
import stim

import ftsearch
from ftsearch.cli import main
from ftsearch.noise.figures import figures
from ftsearch.noise.model import DEFAULT_NOISE, NO_IDLE, NoiseModel
from ftsearch.report.progress import Progress
from ftsearch.steering.run import Budget
from ftsearch.steering.trial import Trial
from ftsearch.store.beaten_records import beaten_record
from ftsearch.store.parts import TrialStore
from ftsearch.store.records import read_record, records_folder
from ftsearch.synthesis.settings import Goal, Objective, Settings
from ftsearch.workers.driver import sweep
from ftsearch.workers.judge import judge_text

SMALL, SHALLOW = (read_record(records_folder() / f"carbon.zero.{it}.stim") for it in ("32-7", "48-5"))
QUIET = NoiseModel(0.1, 0.1, 0.1, 0)
NEWER = ("noisy_coefficient", "noisy_order", "heralded_coefficient", "heralded_order", "acceptance")


def row_of(record, noise):
    return judge_text(Trial(0, record.problem, Goal(noise=noise), Settings(), 0), record.circuit)


@pytest.fixture
def make_run(steane_run, tmp_path):
    """With no noise it is a run of the first release."""

    def make(record, noise, lacking=()):
        folder = tmp_path / f"run-{len(list(tmp_path.iterdir()))}"
        run = replace(steane_run, problems=(record.problem,), goal=Goal(noise=noise or DEFAULT_NOISE))
        run.save(folder, Budget(trials=1), Mock())
        if not noise:
            edit(folder, lambda manifest: manifest.pop("noise"))
        store = TrialStore(folder, pytest.fail)
        store.add(replace(row_of(record, noise or NO_IDLE), **dict.fromkeys(lacking if noise else NEWER)))
        store.flush()
        return folder

    return make


def edit(folder, change):
    manifest = json.loads((folder / "run.json").read_text())
    change(manifest)
    (folder / "run.json").write_text(json.dumps(manifest))


def printed(capsys, *words):
    assert main(list(map(str, words))) == 0
    return capsys.readouterr().out


def assert_under(found, record, noise):
    expected = vars(figures(stim.Circuit(record.circuit), record.problem, noise))
    assert (found["ops"], found["noise"]) == (record.ops, vars(noise))
    assert [found[it] for it in NEWER] == pytest.approx([expected[it] for it in NEWER])


def test_a_record_is_shown_under_the_default_noise_with_its_share_given_up(capsys):
    assert "1,260 p^3" in printed(capsys, "best", "color-17-1-5")
    table = printed(capsys, "best", "bb-72-12-6")
    assert "6,151 p^4" in table and "201,809 p^3" in table and "idle 0.01 p" in table
    assert "heralded" not in printed(capsys, "best", "golay").lower()


@pytest.mark.parametrize("options", [["--by", "error"], ["--by", "ops"], ["--front", "--by", "error"]])
@pytest.mark.parametrize("noise", [NoiseModel(idle=1), None])
def test_a_quiet_run_does_not_win_by_its_noise(make_run, capsys, options, noise):
    runs = make_run(SHALLOW, QUIET), make_run(SMALL, noise)
    found = json.loads(printed(capsys, "best", *runs, *options, "--json"))
    assert_under(found[0], SMALL, DEFAULT_NOISE)


def test_runs_that_share_a_noise_keep_it(make_run, capsys):
    runs = make_run(SHALLOW, QUIET), make_run(SMALL, QUIET)
    assert_under(json.loads(printed(capsys, "best", *runs, "--by", "error", "--json"))[0], SMALL, QUIET)


@pytest.mark.parametrize("noise", [QUIET, None])
def test_an_older_run_gains_the_share_given_up_everywhere(make_run, steane_run, capsys, noise):
    run = make_run(SMALL, noise, lacking=NEWER[2:4])
    [found] = ftsearch.status(run)["best"]
    assert_under(found, SMALL, noise or NO_IDLE)
    share = f"{found['heralded_coefficient']:.4g}"
    again = replace(steane_run, problems=(SMALL.problem,), goal=Goal(noise=noise or DEFAULT_NOISE))
    Progress(Budget()).update(sweep(again, run, Budget(trials=1), Mock()).standings, 0, 0)
    progress = capsys.readouterr().err
    page = ftsearch.write_report(run).read_text()
    for text in (progress, page, printed(capsys, "best", run), printed(capsys, "status", run)):
        assert share in text and "idle 0 p" in text and ("cnot 0.1 p" in text) == bool(noise)


def test_with_no_noise_no_error_rate_is_shown(make_run, capsys):
    run = make_run(SMALL, NoiseModel(0, 0, 0, 0))
    assert "p^" not in printed(capsys, "best", run) + printed(capsys, "status", run)
    assert "<sup>" not in ftsearch.write_report(run).read_text()
    assert main(["best", str(run), "--by", "error"]) == 1


def test_a_run_meets_the_records_under_their_noise():
    goal = Goal(Objective.ERROR, noise=QUIET)
    assert beaten_record(row_of(SHALLOW, QUIET), SMALL.problem, goal, [SMALL]) is None
    news = beaten_record(row_of(SMALL, QUIET), SMALL.problem, goal, [SHALLOW])
    assert "795.7 p^3, gives up on 154.2 p^2" in news and str(DEFAULT_NOISE) in news


@pytest.mark.parametrize(
    "change",
    [
        lambda it: it.update(nosie=it.pop("noise")),
        lambda it: it["noise"].update(idle=1),
        lambda it: it["noise"].update(leak=1),
        lambda it: it["goal"].update(task="round"),
        lambda it: it["goal"].update(objective="depth"),
    ],
)
def test_a_manifest_that_is_not_understood_is_refused(make_run, capsys, change):
    edit(run := make_run(SMALL, DEFAULT_NOISE), change)
    assert main(["best", str(run)]) == 2
    assert "run.json is damaged" in capsys.readouterr().err


def test_so_is_a_key_given_twice(make_run, capsys):
    path = make_run(SMALL, DEFAULT_NOISE) / "run.json"
    path.write_text(path.read_text().replace('"t":', '"t": 1, "t":'))
    assert main(["status", str(path.parent)]) == 2
    assert "'t' twice" in capsys.readouterr().err
