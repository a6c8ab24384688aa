"""What a file says of n, k and d."""

import json
from functools import partial

import pytest
from code_text import read_code

from ftsearch.codes import distance
from ftsearch.codes.load import load_code
from ftsearch.codes.pauli_strings import write_pauli_strings
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError

WAYS = {
    "title": lambda checks, d: f"# the [[23,1,{d}]] code\n" + "\n".join(checks),
    "setting": lambda checks, d: f"# d = {d}\n" + "\n".join(checks),
    "key": lambda checks, d: json.dumps({"distance": d, "stabilizers": checks}),
}
each_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


def golay(way, d):
    notes = []
    text = way(write_pauli_strings(load_code("golay")), d)
    return read_code(text.encode(), "mine", note=notes.append), notes


@pytest.fixture
def _no_search(monkeypatch):
    monkeypatch.setattr(
        "ftsearch.codes.code.distance_bounds", partial(distance.distance_bounds, work_limit=0)
    )


@each_way
def test_a_wrong_distance_is_told_and_not_used(way):
    code, notes = golay(way, 9)
    assert notes == ["the file states d = 9, but its checks give d = 7, which is used"]
    assert Problem.create(code).t == 3
    assert golay(way, 7)[1] == []


@each_way
@pytest.mark.usefixtures("_no_search")
def test_a_stated_distance_within_the_bounds_sets_t_but_never_the_weaker_criterion(way):
    code, (note,) = golay(way, 6)
    assert "the stated d = 6 sets the default t" in note
    problem = Problem.create(code)
    assert (problem.t, problem.criterion) == (3, "strict")
    assert ".." in code.label


@pytest.mark.usefixtures("_no_search")
def test_a_stated_distance_beyond_the_bounds_sets_nothing():
    code, (note,) = golay(WAYS["key"], 22)
    assert "states d = 22" in note
    with pytest.raises(InputError, match="out of reach"):
        Problem.create(code)


def test_a_title_of_another_code_states_nothing():
    code, notes = golay(lambda checks, d: f"# from the [[24,0,{d}]] state\n" + "\n".join(checks), 8)
    assert (code.stated_distance, notes) == (None, [])
