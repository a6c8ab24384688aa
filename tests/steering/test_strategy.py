import json

import pytest

from ftsearch.errors import InputError
from ftsearch.steering.strategy import Choices, Range, Sampler, Strategy, built_in_strategies, load_strategy


@pytest.mark.parametrize("name", built_in_strategies())
def test_built_in_strategies_survive_json(name):
    strategy = load_strategy(name)
    assert strategy.axes
    assert Strategy.from_json(json.loads(json.dumps(strategy.to_json()))) == strategy


def test_values_lists_and_ranges(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(
        'sampler = "random"\n[axes]\ncover = "greedy"\ngauge_cap = [3, 4, 3]\nhook_surcharge={low=0,high=2}'
    )
    strategy = load_strategy(path)
    axes = {"cover": Choices(("greedy",)), "gauge_cap": Choices((3, 4)), "hook_surcharge": Range(0, 2)}
    assert strategy == Strategy("mine", Sampler.RANDOM, axes)
    assert isinstance(strategy.axes["hook_surcharge"].low, float)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[axes", "not valid TOML"),
        ('sampler = "best"', "choose from tpe, random"),
        ("beam_width = 3", r"put it under \[axes\]"),
        ('sampler = "grid"\n[axes]\nbeam_width = {low = 1, high = 2}', "a grid takes no range"),
        ("axes = 3", "must be a table"),
        ("[axis]", "did you mean axes"),
        ("[axes]\nbeam_wdth = 3", "did you mean beam_width"),
        ("[axes]\nbeam_width = 2.5", "whole number"),
        ("[axes]\nbeam_width = true", "whole number"),
        ("[axes]\nbeam_width = []", "empty list"),
        ("[axes]\nbeam_width = {low = 4}", "both low and high"),
        ("[axes]\nbeam_width = {low = 4, high = 2}", "is empty"),
        ("[axes]\nbeam_width = {low = 1, high = 2, step = 1}", "step"),
        ("[axes]\nhook_surcharge = nan", "a number from"),
        ("[axes]\nhook_surcharge = {low = 0, high = 2, log = true}", "above 0"),
        ('[axes]\ncover = ["ilp", "magic"]', "choose from ilp, greedy"),
        ("[axes]\ncover = {low = 1, high = 2}", "takes no range"),
        ("[axes]\ngrudge = 0.1", "grudge is no longer an axis: it is now penalty_growth"),
        ("[axes]\nlate_sweep = true", "late_sweep is no longer an axis: remove it"),
        ("ladder = true\n[axes]\nstretch = 2", "the search sets stretch itself"),
        ("[when.shrot]\nlap_effort = 2", "did you mean short"),
        ("[when]\nlap_effort = 2", "when.lap_effort must be a table"),
        ("[axes]\nregime = 3", "give a name in quotes"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, message):
    path = tmp_path / "bad.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=f"bad.toml.*{message}"):
        load_strategy(path)


def test_an_unknown_name_lists_the_built_in_ones():
    with pytest.raises(InputError, match=r"default, .*paper"):
        load_strategy("papr")


def test_a_later_table_wins_where_all_its_words_hold():
    when = {"short": {"regime": ["a", "b"]}, "b": {"lap_effort": 2}, "b tight": {"lap_effort": 3}}
    strategy = Strategy.from_table("mine", {"axes": {"lap_effort": 1}, "when": when})
    cases = [({"short"}, "a"), ({"short"}, "b"), ({"short", "tight"}, "a"), ({"short", "tight"}, "b")]
    assert [strategy.space(frozenset(facts), it)["lap_effort"].values[0] for facts, it in cases] == [
        1,
        2,
        1,
        3,
    ]


def test_a_ladder_with_no_tables_has_the_defaults_but_keeps_what_it_fixes():
    strategy = Strategy.from_table("mine", {"ladder": True, "axes": {"first_temperature": 0.123}})
    tight = strategy.usual(frozenset({"tight", "start"}))
    assert tight["confined"] and tight["first_temperature"] == 0.123


def test_a_stored_strategy_with_former_axes_is_read_under_their_present_names():
    stored = {"name": "old", "sampler": "tpe", "ladder": False, "axes": {"grudge": 0.13, "late_sweep": True}}
    assert Strategy.from_json(stored).axes == {"penalty_growth": Choices((0.13,))}
