"""The planner under a depth cap of 8, with one worker whose anneals take a second for each stretch."""

from dataclasses import replace

import pytest

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.steering.lanes import NO_CAP, Lane, Lanes
from ftsearch.steering.planner import Planner
from ftsearch.steering.run import Run
from ftsearch.steering.strategy import Choices, Sampler, load_strategy
from ftsearch.store.rows import Row, Status
from ftsearch.synthesis.settings import Goal, Objective

CAPPED = Goal(max_depth=8)


def search(ordinary_size, code="golay", goal=CAPPED, **axes):
    strategy = load_strategy("default")
    strategy = replace(strategy, sampler=Sampler.RANDOM, axes={**strategy.axes, **axes})
    plan, rows = Planner(Run((Problem.create(load_code(code)),), goal, strategy)), []
    for number in range(120):
        trial = plan.ask(200)
        ops, depth = (250, 8) if trial.settings.confined else ordinary_size(number)
        if goal.excess(ops, depth):
            row = trial.row(Status.OVER_CAP, nearest_circuit="", nearest_ops=ops, nearest_depth=depth)
        else:
            row = trial.row(Status.OK, circuit="", ops=ops, depth=depth, qubits=9)
        rows.append(replace(row, seconds=trial.settings.stretch))
        plan.tell(rows[-1])
    return rows


def confined_share(rows):
    return sum(row.seconds for row in rows if row.settings["confined"]) / sum(row.seconds for row in rows)


def confined_starts(rows):
    return {row.settings["start"] for row in rows if row.settings["confined"] and row.parent is None}


def test_no_trial_is_confined_while_ordinary_ones_meet_the_cap():
    assert confined_share(search(lambda _: (150, 8))) == 0


def test_most_time_goes_to_confined_trials_while_they_lead():
    rows = search(lambda _: (150, 12))
    assert 0.65 < confined_share(rows) < 0.95
    assert confined_starts(rows) == {"blocks", "constructed", "promoted"}
    assert any(row.settings["depth_aim"] == 8 and not rows[row.parent].ok for row in rows)


def test_no_race_begins_on_a_large_start_after_an_anneal_has_missed_the_cap():
    plan = Planner(Run((Problem.create(load_code("golay")),), CAPPED, load_strategy("default")))
    plan.tell(plan.ask(80).row(Status.OK, circuit="", ops=320, depth=8, qubits=9, seconds=5.0))
    missed = {"nearest_circuit": "", "nearest_ops": 178, "nearest_depth": 14, "seconds": 5.0}
    plan.tell(plan.ask(75).row(Status.OVER_CAP, **missed))
    assert plan.ask(65).settings.until == 1


def test_no_race_begins_on_a_start_that_met_the_cap_but_hardly_shrank():
    plan = Planner(Run((Problem.create(load_code("golay")),), CAPPED, load_strategy("default")))
    stuck = {"circuit": "", "promoted_ops": 323, "ops": 317, "depth": 8, "qubits": 9, "seconds": 5.0}
    plan.tell(plan.ask(80).row(Status.OK, **stuck))
    assert plan.ask(65).settings.until == 1


def test_most_time_goes_back_to_ordinary_trials_once_one_of_them_leads():
    assert 0.1 < confined_share(search(lambda number: (150, 8 if number == 1 else 12))) < 0.45


def test_there_are_no_blocks_past_three_faults_or_against_the_strategy():
    assert confined_starts(search(lambda _: (150, 12), "color-49-1-9")) == {"constructed"}
    assert confined_starts(search(lambda _: (150, 12), start=Choices(("promoted",)))) == {"promoted"}


def test_a_front_starts_from_blocks_at_its_shallow_end_only():
    rows = search(lambda _: (150, 14), goal=Goal(Objective.FRONT))
    aims = {row.settings["depth_aim"] for row in rows if row.settings["start"] == "blocks" and not row.parent}
    assert 7 in aims and 12 not in aims


def test_a_ladder_refuses_a_strategy_that_sets_confined(tmp_path):
    (tmp_path / "own.toml").write_text("ladder = true\n[axes]\nconfined = true")
    with pytest.raises(InputError, match="sets confined itself"):
        load_strategy(str(tmp_path / "own.toml"))


def test_a_tight_cap_is_approached_from_circuits_that_were_shrunk_with_none():
    rows = search(lambda number: (150 - number // 10, 12))
    free = {row.trial for row in rows if row.settings["depth_aim"] == NO_CAP}
    pressed = [row for row in rows if row.parent in free and row.settings["confined"]]
    assert {row.settings["depth_aim"] for row in pressed} >= {8, 11}


def test_the_smallest_circuit_gets_less_of_a_front_once_it_stops_shrinking():
    stuck, shrinking = (
        confined_share(search(size, goal=Goal(Objective.FRONT)))
        for size in (lambda _: (100, 14), lambda number: (220 - number, 14))
    )
    assert stuck > 0.8 > shrinking


def test_a_front_first_constructs_the_shallowest_circuit_that_it_can():
    first = next(
        row for row in search(lambda _: (150, 14), goal=Goal(Objective.FRONT)) if row.settings["confined"]
    )
    assert [first.settings[name] for name in ("start", "depth_aim", "stretch")] == ["constructed", 1, 0]


def test_some_starts_aim_one_layer_above_a_tight_cap():
    rows = search(lambda _: (150, 12))
    starts = [row for row in rows if row.settings["confined"] and row.parent is None]
    assert {row.settings["depth_aim"] for row in starts} == {0, 9}


@pytest.mark.parametrize(("ops_above", "owed"), [(200, Lane.PRESSING), (240, Lane.CONFINED)])
def test_a_failed_press_is_fined_only_if_success_would_gain_little(ops_above, owed):
    lanes = Lanes(CAPPED)
    for number, (status, settings, values) in enumerate(
        [
            (Status.OVER_CAP, {}, {"nearest_ops": 150, "nearest_depth": 12}),
            (Status.OK, {"confined": True}, {"ops": 250, "depth": 8, "qubits": 9}),
            (
                Status.OVER_CAP,
                {"confined": True, "depth_aim": 8},
                {"nearest_ops": ops_above, "nearest_depth": 9},
            ),
        ]
    ):
        lanes.tell(Row(number, "", "golay", "zero", 3, "strict", status, settings, seconds=10.0, **values))
    assert lanes.owed() is owed
