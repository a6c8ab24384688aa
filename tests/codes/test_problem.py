import hashlib
import json
from functools import partial

import numpy as np
import pytest

from ftsearch.codes import distance, gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Criterion, Problem
from ftsearch.codes.states import State
from ftsearch.errors import InputError

CAT = CSSCode(3, (0b111,), (0b011, 0b110), "cat")
STORED = {
    "code": {"name": "four", "n": 4, "hx": ["1111"], "hz": ["1100", "0011"]},
    "state": "plus",
    "t": 1,
    "criterion": "strict",
}


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: CSSCode(0, (), ()), "0 qubits"),
        (lambda: CSSCode(2.0, (), ()), "2.0 qubits"),
        (lambda: CSSCode(2, (4,), ()), "X check 0 acts on qubit 2"),
        (lambda: CSSCode(2, (), (3, -1)), "Z check 1 is -1"),
        (lambda: CSSCode(2, 3, ()), "sequence of bit masks"),
        (lambda: CSSCode(2, (3,), (3, 1)), "X check 0 and Z check 1 .* anticommute"),
        (lambda: CSSCode.from_matrices([[1, 2]], []), "row 0 of Hx holds 2"),
        (lambda: CSSCode.from_matrices([[1, 1]], [[1]]), "row 0 of Hz has 1 entries"),
        (lambda: CSSCode.from_matrices([1, 1], []), "must be matrices"),
        (lambda: CSSCode.from_matrices([], []), "both empty"),
        (lambda: Problem.create(CAT, "one", 1), "choose zero, plus"),
        (lambda: Problem.create(CAT, t=1, criterion=""), "choose strict or postselect"),
        (lambda: Problem.create(CAT, t=-1), "t cannot be -1"),
        (lambda: Problem.create(CAT, t=1.5), "t cannot be 1.5"),
        (lambda: Problem.create(CAT, t=True), "t cannot be True"),
        (lambda: Problem.create("steane"), "load_code"),
        (lambda: Problem.create(CAT), "k = 0.*--t"),
        (lambda: Problem.from_json({}), "damaged.*'code' is missing"),
        (lambda: Problem.from_json({**STORED, "t": None}), "damaged"),
        (lambda: Problem.from_json({**STORED, "later": 1}), "unknown key 'later'"),
        (lambda: Problem.from_json({**STORED, "code": {**STORED["code"], "signs": []}}), "unknown key"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_matrices_round_trip_beyond_64_qubits():
    code = load_code("bb-72-12-6")
    assert code.hx.shape == (36, 72)
    assert np.flatnonzero(code.hx[0]).tolist() == [1, 2, 18, 39, 42, 48]
    assert CSSCode.from_matrices(code.hx, code.hz, code.name) == code
    assert CSSCode(np.int64(3), [], np.array([3])).hx.shape == (0, 3)


@pytest.mark.parametrize(
    ("code", "options", "t", "criterion"),
    [
        (load_code("steane"), {}, 1, "strict"),
        (load_code("carbon"), {}, 2, "postselect"),
        (load_code("carbon"), {"criterion": "strict"}, 2, "strict"),
        (load_code("carbon"), {"t": 1}, 1, "postselect"),
        (load_code("golay"), {"t": 0}, 0, "strict"),
        (load_code("surface-2"), {}, 1, "postselect"),
        (CSSCode(2, (), (3,)), {}, 0, "strict"),
        (CAT, {"t": 1}, 1, "strict"),
    ],
)
def test_defaults(code, options, t, criterion):
    problem = Problem.create(code, **options)
    assert problem.t == t
    assert problem.criterion is Criterion(criterion)
    assert problem.state is State.ZERO


def test_a_distance_out_of_reach_asks_for_t(monkeypatch):
    monkeypatch.setattr(
        "ftsearch.codes.code.distance_bounds", partial(distance.distance_bounds, work_limit=0)
    )
    code = load_code("bb-72-12-6")
    assert ".." in code.label
    with pytest.raises(InputError, match=r"out of reach \(at least 2, at most \d+\).*--t"):
        Problem.create(code)
    assert Problem.create(code, t=3).criterion is Criterion.STRICT


def test_no_distance_is_computed_when_nothing_needs_it(monkeypatch):
    monkeypatch.setattr("ftsearch.codes.code.distance_bounds", None)
    problem = Problem.create(load_code("golay"), t=2, criterion="strict")
    assert Problem.from_json(json.loads(json.dumps(problem.to_json()))).key == problem.key


def test_the_stored_form_and_its_key_never_change():
    problem = Problem(CSSCode(4, (15,), (3, 12), "four"), State.PLUS, 1, Criterion.STRICT)
    assert problem.to_json() == STORED
    assert Problem.from_json(STORED) == problem
    group = hashlib.sha256(b"4;0xf;0x3,0xc").hexdigest()
    assert problem.key == hashlib.sha256(f"{group};plus;1;strict".encode()).hexdigest()[:16]


def test_a_code_without_checks_is_stored():
    problem = Problem.create(CSSCode(2, (), ()))
    assert Problem.from_json(problem.to_json()) == problem


def test_the_key_follows_the_content_alone():
    code = CSSCode(4, (15,), (3, 12), "one")
    assert Problem.create(code).key == Problem.create(CSSCode(4, (15, 15), (15, 3, 12), "other")).key
    different = [
        Problem.create(code),
        Problem.create(code, "plus"),
        Problem.create(code, t=2),
        Problem.create(code, criterion="strict"),
        Problem.create(code.dual()),
        Problem.create(CSSCode(4, (15,), (5, 10))),
        Problem.create(CSSCode(5, (15,), (3, 12)), t=1, criterion="postselect"),
    ]
    assert len({problem.key for problem in different}) == len(different)


@pytest.mark.parametrize("state", [it for it in State if it is not State.ROUND])
@pytest.mark.parametrize("name", ["carbon", "bb-72-12-6"])
def test_the_stabilizers_fix_one_state_and_the_dual_swaps_them(name, state):
    problem = Problem.create(load_code(name), state)
    x, z, n = problem.x_stabilizers, problem.z_stabilizers, problem.n
    assert len(gf2.Span(x.rows)) + len(gf2.Span(z.rows)) == len(x.rows + z.rows) == n
    assert gf2.odd_overlap(x.rows, z.rows, n) is None
    assert len(x.logicals + z.logicals) == problem.blocks * problem.code.k
    assert (not x.logicals, not z.logicals) == (state is State.ZERO, state is State.PLUS)
    assert (problem.dual().x_stabilizers, problem.dual().z_stabilizers) == (z, x)
    assert problem.dual().dual() == problem
