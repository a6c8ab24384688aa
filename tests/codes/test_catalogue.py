from pathlib import Path

import pytest

from ftsearch.codes import gf2
from ftsearch.codes.catalogue import CATALOGUE
from ftsearch.codes.load import load_code
from ftsearch.errors import InputError

REFERENCE = Path(__file__).resolve().parents[3] / "shared" / "reference" / "codes"
PARAMETERS = {
    "steane": "7-1-3",
    "carbon": "12-2-4",
    "golay": "23-1-7",
    "surface-4": "16-1-4",
    "surface-5": "25-1-5",
    "surface-7": "49-1-7",
}


@pytest.mark.parametrize("name", CATALOGUE)
def test_computed_parameters_are_the_published_ones(name):
    code = load_code(name)
    assert code.name == name
    assert code.label == f"[[{','.join(PARAMETERS.get(name, name).split('-')[-3:])}]]"


@pytest.mark.skipif(not REFERENCE.is_dir(), reason="no reference codes")
def test_every_reference_code_is_built_in_with_the_same_qubit_order():
    paths = sorted(REFERENCE.glob("*.txt"))
    assert paths
    for path in paths:
        code = load_code(path.stem)
        rows = [line for line in path.read_text().splitlines() if line and line[0] != "#"]
        assert len(rows[0]) == code.n
        for pauli, ours in (("X", code.x_checks), ("Z", code.z_checks)):
            theirs = [sum(1 << q for q, letter in enumerate(row) if letter == pauli) for row in rows]
            assert gf2.canonical_basis(theirs) == gf2.canonical_basis(ours), path.stem
        assert load_code(path).content_hash == code.content_hash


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
        (None, "not a code"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_unknown_names(name, message):
    with pytest.raises(InputError, match=message):
        load_code(name)
