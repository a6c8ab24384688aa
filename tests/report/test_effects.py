import pytest

from ftsearch.report.effects import compare_axes
from ftsearch.report.snapshot import take_snapshot


def compare(run, objective="ops"):
    return compare_axes(take_snapshot(run, pytest.fail).problems[0].frame, objective)


def row(ops, cover="ilp", stretch=1.0, **fields):
    return {"ops": ops, "settings": {"cover": cover, "stretch": stretch, "beam_width": 8}} | fields


def test_only_whole_first_trials_are_compared(make_run):
    first = [row(20), row(22), row(30), row(40, "greedy"), row(None, "greedy", status="no_circuit")]
    others = [row(5, stretch=4.0), row(5, parent=0), row(99, interrupted=True)]
    comparison = compare(make_run(*first, *others))
    assert (comparison.continuations, comparison.interrupted) == (2, 1)
    (effect,) = comparison.cohorts[0].effects
    assert (effect.axis, effect.spread) == ("cover", 18)
    assert [(it.label, it.trials, it.failed, it.quartiles) for it in effect.levels] == [
        ("greedy", 2, 1, (40,) * 5),
        ("ilp", 3, 0, (20, 21, 22, 26, 30)),
    ]


def test_strategies_and_start_circuits_are_kept_apart(make_run):
    rows = [row(20), row(21), row(90, "greedy", strategy="other"), row(9, "greedy", from_start=True)]
    cohorts = compare(make_run(*rows)).cohorts
    assert {(it.strategy, it.from_start, it.trials) for it in cohorts} == {
        ("s", False, 2),
        ("other", False, 1),
        ("s", True, 1),
    }
    assert not any(cohort.effects for cohort in cohorts)


def test_numbers_are_cut_into_ranges_and_the_widest_gap_comes_first(make_run):
    rows = [{"ops": 10 + i, "settings": {"prune": i % 2 == 0, "node_limit": i + 1}} for i in range(50)]
    ranges, flags = compare(make_run(*rows)).cohorts[0].effects
    assert [level.label for level in ranges.levels] == [f"{low} to {low + 9}" for low in range(1, 50, 10)]
    assert [level.label for level in flags.levels] == ["false", "true"]


def test_the_error_objective_compares_coefficients_of_one_order(make_run):
    terms = [("ilp", 300.0, 3), ("ilp", 1.0, 2), ("greedy", 500.0, 3), ("greedy", None, None)]
    rows = [row(12, cover, error_coefficient=c, error_order=order) for cover, c, order in terms]
    (effect,) = compare(make_run(*rows), "error").cohorts[0].effects
    assert (effect.measure, effect.spread) == ("error coefficient of p^3", 200)
