"""What the loop does, against stand-in legs. No test here depends on how it is tuned."""

import math
import statistics
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from steering.stand_in_legs import effort, fewest, learning_curve, performed, planner, share, simulate

from ftsearch.circuits.device_sources import load_device
from ftsearch.steering.strategy import Strategy
from ftsearch.store.rows import Status
from ftsearch.synthesis.settings import Goal, Objective


def layers_cost(least_depth, free_depth=12):
    """A free anneal is deep. A leg takes off two layers at most, and a shallow start is far larger."""

    def rule(values, parent, rng, cap):
        aim = values["depth_aim"] or cap or math.inf
        if not parent:
            return (300, aim) if values["confined"] and aim >= least_depth else (100, free_depth)
        depth = max(min(aim, parent[1]), parent[1] - 2, least_depth)
        return parent[0] + 3 * (parent[1] - depth), depth

    return rule


def test_a_timed_search_first_hands_in_a_circuit_with_no_anneal():
    assert effort(vars(planner().ask(600).settings)) == 0
    assert effort(vars(planner(is_timed=False).ask().settings)) > 0


def test_a_front_begins_at_its_shallow_end():
    first = planner(Goal(Objective.FRONT)).ask(600).settings
    assert first.confined and first.depth_aim == 1


def test_where_length_pays_one_anneal_gets_much_of_the_time():
    steep, flat = (simulate(planner(), learning_curve(slope), 600) for slope in (0.1, 0.0))
    assert max(row.seconds for row in steep) > 200
    assert share(flat, lambda row: row.parent is None) > share(steep, lambda row: row.parent is None)


def test_where_the_start_decides_many_are_drawn_and_the_best_goes_on():
    def rule(_values, parent, rng):
        return (
            (parent[0] - 1 if parent[0] % 5 else parent[0], 10)
            if parent
            else (5 * rng.randint(80, 120) + 4, 10)
        )

    rows = simulate(planner(), rule, 600)
    starts = [row.ops for row in rows if row.parent is None]
    assert len(starts) > 20 and fewest(rows) <= min(starts[:20]) - 4


def test_more_workers_reach_a_smaller_circuit():
    def mean(workers):
        runs = (simulate(planner(seed=seed), learning_curve(0.05, 0.03), 60, workers) for seed in range(2))
        return statistics.mean(map(fewest, runs))

    assert mean(16) < mean(1)


def test_a_tight_cap_is_reached_by_way_of_deeper_circuits():
    rule = layers_cost(least_depth=6)
    rows = simulate(planner(Goal(max_depth=6)), lambda *it: rule(*it, 6), 300)
    assert fewest(rows) == 100 + 3 * 6


def test_a_loose_cap_costs_little():
    rows = simulate(planner(Goal(max_depth=30)), learning_curve(0.05), 600)
    assert share(rows, lambda row: row.settings["depth_aim"] or row.settings["confined"]) < 0.2


def test_a_front_is_found_at_every_depth():
    rule = layers_cost(least_depth=6)
    rows = simulate(planner(Goal(Objective.FRONT)), lambda *it: rule(*it, None), 150)
    assert [fewest(rows, depth) for depth in range(6, 13)] == [118, 115, 112, 109, 106, 103, 100]


def test_the_error_objective_goes_on_from_the_most_reliable_circuit():
    plan = planner(Goal(Objective.ERROR))
    for ops, coefficient, order in ((10, 5.0, 2), (30, 900.0, 3), (20, 1800.0, 3), (9, None, None)):
        row = performed(plan.ask(600), lambda *_, ops=ops: (ops, 5))
        plan.tell(
            replace(row, parent=None, trial=100 + ops, noisy_coefficient=coefficient, noisy_order=order)
        )
    parents = [trial.parent.text for trial in (plan.ask(5, 4) for _ in range(6)) if trial.parent]
    assert parents and set(parents) == {"30 5"}


def test_optuna_steers_both_starts_and_legs_to_the_settings_that_pay():
    def pays(values):
        return values["order"] == "z-first" and values["ancilla_cost"] > 3

    def shares(sampler):
        axes = {"order": ["x-first", "z-first"], "ancilla_cost": {"low": 0.0, "high": 4.0}}
        strategy = Strategy.from_table("test", {"sampler": sampler, "ladder": True, "axes": axes, "when": {}})
        rows = simulate(
            planner(strategy=strategy), lambda it, parent, _: ((parent or [400])[0] - pays(it), 9), 300, 4
        )
        kinds = ([row for row in rows if (row.parent is None) == is_start] for is_start in (True, False))
        return [statistics.mean(pays(row.settings) for row in kind) for kind in kinds]

    assert all(steered > 2 * chance for steered, chance in zip(shares("tpe"), shares("random"), strict=True))


def test_with_no_time_limit_the_seconds_of_a_row_change_nothing():
    def asked(slowness):
        plan, trials = planner(is_timed=False), []
        for _ in range(40):
            trials.append(plan.ask())
            row = performed(trials[-1], learning_curve(0.03))
            plan.tell(replace(row, seconds=row.seconds * slowness(row.trial)))
        return trials

    assert asked(lambda _: 1) == asked(lambda number: 1 + 50 * (number % 3))


def test_a_resumed_run_goes_on_from_its_best_circuits():
    rows, resumed = simulate(planner(), learning_curve(0.1), 300), planner()
    for row in rows:
        resumed.tell(row)
    later = simulate(resumed, learning_curve(0.1), 3000)
    assert min(row.trial for row in later) > max(row.trial for row in rows)
    assert fewest([row for row in later if row.parent is not None][:1]) <= fewest(rows)
    assert fewest(later) < fewest(rows)


def test_a_stopped_walk_is_finished_first_and_only_once():
    plan, resumed, again = planner(), planner(), planner()
    stopped = plan.ask(600).row(Status.PAUSED, walk="300 10", interrupted=True)
    resumed.tell(stopped)
    heir = resumed.ask(600)
    assert heir.parent.is_walk and heir.parent.text == stopped.walk
    for row in (stopped, performed(heir, learning_curve(0.1))):
        again.tell(row)
    assert not any(it.parent and it.parent.is_walk for it in (resumed.ask(600), again.ask(600)))


def test_a_lost_walk_is_continued_once():
    plan = planner()
    lost = plan.ask(600, 2)
    checkpoint = lost.row(Status.PAUSED, walk="300 10", interrupted=True)
    heir = plan.continuation(lost, checkpoint)
    plan.tell(checkpoint)
    assert heir.parent.is_walk and heir.parent.text == checkpoint.walk
    assert plan.ask(600, 2).parent is None


def test_on_a_device_every_other_start_is_routed_until_there_is_a_circuit():
    plan, is_routed = planner(Goal(device=load_device("grid-8x8"))), []
    for number in range(10):
        trial = plan.ask(10_000)
        is_routed.append(not trial.settings.first_misfit_cost)
        plan.tell(performed(trial, lambda *_, number=number: (50, 9) if number >= 4 else None))
    assert is_routed == [True, False, True, False, True] + [False] * 5


@pytest.mark.parametrize("objective", list(Objective))
@settings(max_examples=8)
@given(st.none() | st.integers(1, 12), st.integers(1, 5), st.floats(0.5, 100), st.integers(0, 99))
def test_whatever_legs_give_each_begins_from_a_circuit_that_has_arrived(
    objective, cap, workers, seconds, seed
):
    def rule(_values, _parent, rng):
        return (rng.randint(0, 300), rng.randint(0, 15)) if rng.random() < 0.7 else None

    rows = simulate(planner(Goal(objective, cap), seed=seed), rule, seconds, workers, trials=60)
    circuits = {row.trial: row.elapsed for row in rows if row.size}
    assert all(row.parent is None or circuits[row.parent] <= row.elapsed - row.seconds + 1e-9 for row in rows)


def test_an_ordinary_anneal_tries_the_cap_before_it_counts_as_tight():
    def rule(values, parent, _rng):
        is_free = values["depth_aim"] > 20
        return (1000, 10) if not effort(values) else (parent or (500, 40) if is_free else parent or (510, 20))

    rows = simulate(planner(Goal(max_depth=20)), rule, 100)
    assert not any(row.settings["confined"] and effort(row.settings) for row in rows)
