"""The planner on a simulated clock: an anneal takes five seconds for each unit of stretch."""

import heapq
from collections import Counter
from dataclasses import replace

import pytest

from ftsearch.circuits.device_sources import load_device
from ftsearch.circuits.network import Network
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.steering.nudges import SHEDDING, Nudges
from ftsearch.steering.planner import Planner
from ftsearch.steering.run import Run
from ftsearch.steering.strategy import Choices, Range, Sampler, load_strategy
from ftsearch.store.rows import Status
from ftsearch.synthesis.settings import Goal, Objective, Settings
from ftsearch.synthesis.walk import Walk

PACE = 5.0


def planner(code="color-71-1-11", may_race=True, **axes):
    strategy = load_strategy("default")
    strategy = replace(strategy, sampler=Sampler.RANDOM, axes={**strategy.axes, **axes})
    return Planner(Run((Problem.create(load_code(code)),), Goal(), strategy), may_race=may_race)


def walk_text(progress, energy):
    return Walk(Network(1, (True,), ()), Objective.OPS, progress, 900, 1.0, 1.0, 0, energy).to_text()


def performed(trial, ops=900):
    begins = Walk.from_text(trial.parent.text).progress if trial.parent and trial.parent.is_walk else 0
    until = trial.settings.until
    seconds = 0.5 + PACE * trial.settings.stretch * (until - begins)
    if until < 1:
        return trial.row(Status.PAUSED, walk=walk_text(until, trial.seed % 97), seconds=seconds)
    return trial.row(Status.OK, circuit="", ops=ops - trial.number, depth=9, qubits=9, seconds=seconds)


def simulate(plan, seconds, workers, ops=900):
    now, running, rows = 0.0, [], []
    while True:
        while len(running) < workers and (trial := plan.ask(seconds - now, workers)):
            row = performed(trial, ops)
            heapq.heappush(running, (now + row.seconds, row.trial, row))
        now, _, row = heapq.heappop(running)
        if now > seconds:
            return rows
        rows.append(replace(row, elapsed=now))
        plan.tell(rows[-1])


def test_a_large_problem_is_first_constructed_and_is_never_promoted():
    rows = simulate(planner(), 100, 2)
    assert rows[0].settings["stretch"] == 0
    assert {row.settings["start"] for row in rows} == {"constructed"}
    rows = simulate(planner("golay"), 100, 2)
    assert rows[0].settings["stretch"] == 1 and "promoted" in {row.settings["start"] for row in rows}


@pytest.mark.parametrize("workers", [1, 2, 8])
def test_the_race_follows_the_best_walk_of_each_leg_and_cools_as_the_time_ends(workers):
    rows = simulate(planner(), 600, workers)
    by_number, legs = {row.trial: row for row in rows}, [row for row in rows if row.from_walk]
    assert 560 < max(row.elapsed for row in legs if row.ok) < 600
    assert sum(row.seconds for row in legs) > 0.7 * 600 * workers
    for leg in legs:
        parent = by_number[leg.parent]
        rivals = [row for row in rows if row.walk and row.parent == parent.parent]
        in_time = [row for row in rivals if row.elapsed <= parent.elapsed]
        assert Walk.from_text(parent.walk).energy == min(Walk.from_text(row.walk).energy for row in in_time)
        assert workers > 2 or min(rivals, key=lambda row: Walk.from_text(row.walk).energy) is parent


def race_settings(unrefined_ops, **axes):
    plan = planner(**axes)
    plan.tell(replace(performed(plan.ask(600, 2)), promoted_ops=unrefined_ops))
    return [Settings(**row.settings) for row in simulate(plan, 600, 2) if row.walk]


def test_a_race_is_hot_unless_the_ladder_could_hardly_shrink_the_circuit():
    cold = {"first_temperature": Range(0.1, 0.8), "danger_share": Range(0.1, 0.4)}
    hot = race_settings(1200, **cold, last_temperature=Range(0.1, 0.45))
    assert {it.last_temperature for it in hot if it.until < 0.5} == {0.45}
    assert {it.last_temperature for it in hot if it.until > 0.6} == {0.36}
    assert {(it.first_temperature, it.danger_share) for it in hot} == {(0.8, 0.4)}
    assert {it.lap_effort for it in hot if it.until < 0.5} == {10.0}
    assert {it.lap_effort for it in hot if it.until > 0.6} == {25.0}
    assert {(it.first_temperature, it.danger_share) for it in race_settings(910)} == {(0.6, 0.14)}


def test_the_race_of_a_small_circuit_is_cool():
    plan = planner()
    plan.tell(replace(performed(plan.ask(600, 2), ops=200), promoted_ops=1200))
    legs = [Settings(**row.settings) for row in simulate(plan, 600, 2) if row.walk]
    assert {(it.first_temperature, it.danger_share) for it in legs} == {(0.6, 0.14)}


@pytest.mark.parametrize("unrefined_ops", [910, 1200])
def test_a_race_keeps_to_the_values_that_the_strategy_allows(unrefined_ops):
    settings = race_settings(unrefined_ops, first_temperature=Choices((0.4,)))
    assert {it.first_temperature for it in settings} == {0.4}


def test_a_small_circuit_is_nudged_for_the_last_fifth_of_the_time_and_a_large_one_never():
    plan = planner()
    plan.tell(replace(performed(plan.ask(600, 2)), ops=200))
    nudges = [row for row in simulate(plan, 600, 2) if row.settings["nudging"]]
    assert {row.parent for row in nudges} == {0} and min(row.elapsed for row in nudges) > 480
    assert sum(row.seconds for row in nudges) > 0.15 * 600 * 2
    assert not any(row.settings["nudging"] for row in simulate(planner(), 600, 2))


def test_polishing_does_not_inherit_the_axes_of_a_nudge():
    plan = planner("golay")
    first = performed(plan.ask(600, 2), ops=200)
    plan.tell(replace(first, settings=first.settings | SHEDDING, error_coefficient=1.0, error_order=4))
    last = plan.ask(10, 2).settings
    assert last.polishing and not last.nudging and last.ancilla_cost == Settings().ancilla_cost


def test_after_a_nudge_an_axis_goes_back_to_a_value_of_the_strategy():
    plan = planner("golay", grudge=Choices((0.7,)), ancilla_cost=Range(2.0, 3.0))
    first = performed(plan.ask(600, 2), ops=200)
    plan.tell(replace(first, settings=first.settings | SHEDDING, error_coefficient=1.0, error_order=4))
    last = plan.ask(10, 2).settings
    assert (last.grudge, last.ancilla_cost) == (0.7, 2.0)


def test_nudges_favour_the_smallest_circuits_and_pass_over_repeats():
    nudges, row = Nudges(), performed(planner().ask(600, 2))
    for trial, ops, parent in ((1, 101, None), (2, 100, None), (3, 100, 2), (4, 104, None)):
        nudges.tell(replace(row, trial=trial, ops=ops, parent=parent))
    asks = [nudges.ask() for _ in range(60)]
    asked = Counter((parent.trial, axes["ancilla_cost"] > 5) for parent, axes in asks)
    assert asked == {(2, True): 20, (2, False): 20, (1, True): 10, (1, False): 10}


def test_there_is_no_race_unless_it_is_allowed():
    assert not any(row.walk for row in simulate(planner(may_race=False), 600, 2))


def test_a_resumed_run_finishes_the_latest_walks_and_no_others():
    rows = [row for row in simulate(planner(), 600, 2) if row.elapsed < 300]
    resumed = planner()
    for row in rows:
        resumed.tell(row)
    trials = [resumed.ask(600, 2) for _ in range(3)]
    latest = max(row.settings["until"] for row in rows if row.walk)
    expected = {row.walk for row in rows if row.settings["until"] == latest}
    assert {trial.parent.text for trial in trials if trial.parent and trial.parent.is_walk} == expected
    assert all(trial.settings.until == 1 for trial in trials)

    again = planner()
    for row in [*rows, *map(performed, trials)]:
        again.tell(row)
    assert not performed(again.ask(600, 2)).from_walk


def test_a_lost_walk_is_continued_once():
    plan = planner()
    lost = plan.ask(600, 2)
    checkpoint = lost.row(Status.PAUSED, walk=walk_text(0.4, 1), interrupted=True)
    heir = plan.continuation(lost, checkpoint)
    plan.tell(checkpoint)
    assert heir.parent.is_walk and heir.parent.text == checkpoint.walk
    assert plan.ask(600, 2).parent is None


def device_planner(code="surface-5"):
    strategy = replace(load_strategy("device"), sampler=Sampler.RANDOM)
    goal = Goal(device=load_device("grid-8x8"))
    return Planner(Run((Problem.create(load_code(code)),), goal, strategy))


def test_on_a_device_every_other_start_is_routed_until_there_is_a_circuit():
    plan, is_routed = device_planner(), []
    for number in range(10):
        trial = plan.ask(10_000)
        is_routed.append(not trial.settings.first_misfit_cost)
        plan.tell(performed(trial) if number >= 4 else trial.row(Status.NO_CIRCUIT))
    assert is_routed == [True, False, True, False, True] + [False] * 5


def test_on_a_device_a_small_problem_gets_shorter_continuations_and_more_starts():
    small, large = (simulate(device_planner(code), 3000, 2) for code in ("carbon", "surface-5"))
    assert {1.5, 2.25, 3.38} <= {row.settings["stretch"] for row in small}
    assert sum(row.parent is None for row in small) > 2 * sum(row.parent is None for row in large)


@pytest.mark.parametrize(("code", "is_nudged"), [("carbon", False), ("surface-5", True)])
def test_on_a_device_a_small_problem_has_no_nudges(code, is_nudged):
    rows = simulate(device_planner(code), 600, 2, ops=200)
    assert any(row.settings["nudging"] for row in rows) == is_nudged


def test_on_a_device_continuations_loosen_the_placement_by_degrees_and_none_is_a_race():
    rows = simulate(device_planner(), 3000, 2)
    continuations = [row.settings for row in rows if row.parent is not None]
    assert {it["first_misfit_cost"] for it in continuations} == {1.0, 1.3, 2.0}
    assert all(it["until"] == 1 for it in continuations)
