from dataclasses import replace

import pytest

from ftsearch.codes import gf2
from ftsearch.codes.catalogue import CATALOGUE
from ftsearch.codes.load import load_code
from ftsearch.codes.pauli_strings import read_pauli_strings
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError

PARAMETERS = {
    "steane": "7-1-3",
    "carbon": "12-2-4",
    "golay": "23-1-7",
    "surface-4": "16-1-4",
    "surface-5": "25-1-5",
    "surface-7": "49-1-7",
    "surface-9": "81-1-9",
    "surface-11": "121-1-11",
    "code-79-1-15": "79-1-11..15",
}


@pytest.mark.parametrize("name", CATALOGUE)
def test_computed_parameters_are_the_published_ones(name):
    code = load_code(name)
    assert code.name == name
    assert code.label == f"[[{','.join(PARAMETERS.get(name, name).split('-')[-3:])}]]"
    if code.known_bounds:
        afresh = replace(code, known_bounds=None)
        assert (afresh.x_distance_bounds, afresh.z_distance_bounds) == code.known_bounds


@pytest.mark.parametrize(
    ("name", "t", "criterion"),
    [("bb-144-12-12", 6, "postselect"), ("code-79-1-15", 7, "strict"), ("triorthogonal-95-1-7", 3, "strict")],
)
def test_large_codes_get_their_defaults_without_a_search(name, t, criterion, monkeypatch):
    monkeypatch.delattr("ftsearch.codes.code.distance_bounds")
    problem = Problem.create(load_code(name))
    assert (problem.t, problem.criterion) == (t, criterion)
    assert problem.dual().code.z_distance_bounds == problem.code.x_distance_bounds
    assert Problem.from_json(problem.to_json()) == problem


@pytest.mark.parametrize(
    "text",
    [
        "bb:12,6,x^3+y+y^2,y^3+x+x^2",
        "BB: 12, 6, x³ + y + y², y**3 + x^{-11} + x*x",
        "bb:12,6,x3+y+y2,y3+x+x2",
    ],
)
def test_polynomials_give_the_gross_code(text):
    assert load_code(text) == load_code("bb-144-12-12")


def test_polynomials_give_a_code_that_is_not_listed():
    code = load_code("bb:3,3,1+x,1+y")
    assert (code.name, code.label) == ("bb-18-2", "[[18,2,3]]")


def test_every_reference_code_is_built_in_with_the_same_qubit_order(shared):
    paths = [*shared.glob("reference/codes/*.txt"), *shared.glob("reference/large/codes/*.txt")]
    assert paths
    for path in paths:
        code = load_code(path.stem)
        rows = [line for line in path.read_text().splitlines() if line and line[0] != "#"]
        assert len(rows[0]) == code.n
        for pauli, ours in (("X", code.x_checks), ("Z", code.z_checks)):
            theirs = [sum(1 << q for q, letter in enumerate(row) if letter == pauli) for row in rows]
            assert gf2.canonical_basis(theirs) == gf2.canonical_basis(ours), path.stem
        assert read_pauli_strings(path.read_text()).content_hash == code.content_hash


@pytest.mark.parametrize("d", [2, 3, 6, 15])
def test_any_surface_code(d):
    code = load_code(f"Surface-{d}")
    assert (code.name, code.n, code.k, code.x_distance, code.z_distance) == (f"surface-{d}", d * d, 1, d, d)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("stean", "Did you mean steane"),
        ("colour-17", r"Did you mean color-17-1-5\?"),
        ("surface-1", "from 2 to"),
        ("surface-100000", "from 2 to"),
        ("no/such/file.txt", "neither a built-in code nor a file"),
        ("", "neither a built-in code nor a file"),
        ("X" * 5000, "neither a built-in code nor a file"),
        ("bb:12,6,x+y", "two polynomials"),
        ("bb:0,6,x,y", "two polynomials"),
        ("bb:6,6,x+z,y", "'z' is not a term"),
        ("bb:6,6,x+,y", "'' is not a term"),
        ("bb:1000,1000,x,y", "the limit is"),
        (None, "not a code"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_unknown_names(name, message):
    with pytest.raises(InputError, match=message):
        load_code(name)
