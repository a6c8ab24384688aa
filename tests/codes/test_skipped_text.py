"""Words beside the checks are skipped only where they cannot change the meaning."""

import io
import json

import numpy as np
import pytest
from code_text import read_code

from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.load import load_code
from ftsearch.errors import InputError

CODE = CSSCode.from_supports(6, [[0, 1, 2, 3], [2, 3, 4, 5]], [[0, 1], [2, 3], [4, 5]])
X, Z = ("\n".join(" ".join(map(str, row)) for row in matrix) for matrix in (CODE.hx, CODE.hz))
H = np.block([[CODE.hx, 0 * CODE.hx], [0 * CODE.hz, CODE.hz]])
Z_HALF_FIRST = np.roll(H, 6, axis=1)
PAULIS = "XXXXII\nIIXXXX\nZZIIII\nIIZZII\nIIIIZZ"
KEYS = {"hx": CODE.hx.tolist(), "hz": CODE.hz.tolist()}


def read(content, **options):
    content = json.dumps(content, indent=1) if isinstance(content, dict) else content
    content = content.encode() if isinstance(content, str) else content
    return read_code(content, "code", ReadOptions(**options), lambda _: None)


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


HEADINGS = [
    ("julia> parity_matrix_x(code)\n2×6 Matrix{Bool}:", "julia> parity_matrix_z(code)\n3×6 Matrix{Bool}:"),  # noqa: RUF001
    (">>> print(code.hx)", ">>> print(code.hz)"),
    ("In [3]: code.matrix_x\nOut[3]:", "In [4]: code.matrix_z\nOut[4]:"),
    ("sage: C.parityCheckX()", "sage: C.parityCheckZ()"),
    ("The X-type checks of my code are", "The Z-type checks of my code are"),
    ("# these are the X stabilizers", "# these are the Z stabilizers"),
    ("% mine_hx, 2 x 6", "% mine_hz, 3 x 6"),
    ("mine_hx =", "mine_hz ="),
    ("Ax =", "Az ="),
    ("Checks for phase flips", "Checks for bit flips"),
    ("Detects Z errors", "Detects X errors"),
    ("Hx", "and now the Z part"),
]


@pytest.mark.parametrize(("x", "z"), HEADINGS)
def test_a_heading_tells_the_type_in_either_order(x, z, tmp_path):
    for first, second in ((f"{x}\n{X}", f"{z}\n{Z}"), (f"{z}\n{Z}", f"{x}\n{X}")):
        assert read(f"{first}\n\n{second}") == CODE
        (tmp_path / "a").write_text(first, encoding="utf-8")
        (tmp_path / "b").write_text(second, encoding="utf-8")
        assert load_code(f"{tmp_path / 'a'},{tmp_path / 'b'}", note=print).content_hash == CODE.content_hash


@pytest.mark.parametrize(
    "content",
    [
        Z.replace("\n", " # a Z check\n") + "\n\n" + X.replace("\n", " # an X check\n"),
        f"# corrects bit flips and phase flips\n{X}\n\n{Z}",
        f"# for the logical zero state\n{X}\n\n{Z}",
        f"Tables 3, 4\n{X}\n\n{Z}",
        f"# Hx, and then Hz\n{X}\n\n{Z}",
        f"# 1 logical qubit, for the Z basis, on Z_3 x Z_2, d_Z = 2\n{X}\n\n{Z}",
        f"Hx = {KEYS['hx']}\nHz = {KEYS['hz']}\nHx = csr_matrix(Hx)\ncode = CSSCode(Hx, Hz)",
        f"# (X|Z), Z checks last\n{H}",
        f"# signs: + + + + +\n# field: GF(2)\n{PAULIS}",
        {**KEYS, "signs": [1] * 5, "phases": [0] * 5, "q": 2, "transposed": False},
        {**KEYS, "stabilizers": PAULIS.split(), "pure_errors": ["ZIIIII"], "weights": [4, 4, 2, 2, 2]},
    ],
    ids=range(11),
)
def test_what_agrees_with_the_checks_is_read(content):
    assert read(content).content_hash == CODE.content_hash


@pytest.mark.parametrize(
    ("content", "label"),
    [
        ("n = 4\nZ0 Z1\nZ1 Z2", "[[4,2,1]]"),
        ("# 0-indexed\nZ1 Z2", "[[3,2,1]]"),
        ({"index_base": 0, "stabilizers": ["Z1 Z2"]}, "[[3,2,1]]"),
        ("# [[8,4,2]]\n11110000\n00001111", "[[8,4,2]]"),
        ({"is_self_dual": True, "x_checks": ["XXXX"]}, "[[4,2,2]]"),
    ],
)
def test_a_setting_is_honoured(content, label):
    assert read(content).label == label


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (f"# Hz, and then Hx\n{Z}\n\n{X}", 1),
        (f"my Z-type rows\n{Z}\n\n{X}", 1),
        (f"{Z}\nabove is Hz\n{X}\nabove is Hx", 4),
        (f"# columns: (Z|X)\n{Z_HALF_FIRST}", 1),
        (
            "The Z part is on the left\n"
            + "\n".join(f"{row[:6]}|{row[6:]}".replace("]|[", "|") for row in Z_HALF_FIRST),
            1,
        ),
        ({"order": "zx", "h": Z_HALF_FIRST.tolist()}, 2),
    ],
    ids=range(6),
)
def test_a_doubt_about_the_order_names_its_line_and_the_flag_that_settles_it(content, line):
    with pytest.raises(InputError, match=f"line {line} says .*--swap-xz"):
        read(content)
    assert read(content, swap_xz=True).content_hash == CODE.content_hash


def test_logical_operators_are_read_beside_nested_checks():
    x, z = [[0, 0, 1, 1, 0, 0]], [[0, 1, 0, 1, 0, 1]]
    for operators in ({"lx": x, "lz": z}, {"logicals": {"X": x, "Z": z}}):
        basis = read({"checks": KEYS, **operators}).basis
        assert (basis.x, basis.z) == ((0b001100,), (0b101010,))


REFUSED = [
    (f"julia> parity_matrix_x(code)\n{X}", "line 1 says .*--layout self-dual"),
    (f"Hx = {KEYS['hx']}\nHz = {KEYS['hz']}\nHx, Hz = Hz, Hx", "line 3 changes a matrix"),
    (f"Hx = {KEYS['hx']}\nHz = {KEYS['hz']}\nHz = Hz[:, order]", "line 3 changes a matrix"),
    ("Hx = [1 1; 1 1]'\nHz = [1 1; 0 0]'", "line 1 transposes"),
    (f"{X}\n1 0 1 0 1 0 # logical\n\n{Z}", "line 3 is called logical"),
    (f"{PAULIS}\nsigns: + + - + +", "line 6 gives signs"),
    (f"{PAULIS} # eigenvalue -1", "line 5 gives signs"),
    ("XXXX\n-g2 = ZZZZ", "line 2 has a minus sign"),
    ("stabilizer,phase\nXXXX,2\nZZZZ,2", "'phase' of line 1 gives signs"),
    ({"signs": [1, 1, -1, 1, 1], **KEYS}, "line 2 gives signs"),
    (npz(**KEYS, phase=[0, 0, 1, 0, 0]), "'phase' gives signs"),
    ({"q": 3, **KEYS}, "line 2 gives the field"),
    (f"A code over GF(3)\n{X}\n\n{Z}", "line 1 gives the field"),
    ({"endianness": "little", "stabilizers": PAULIS.split()}, "line 2 puts qubit 0 last"),
    ({"transposed": True, **KEYS}, "line 2 .*--transpose"),
    ({"hx": KEYS["hx"], "hz": KEYS["hz"][:2], "boundary": KEYS["hz"][2:]}, "'boundary' could be further"),
    ({"hx": KEYS["hx"], "hz": KEYS["hz"][:2], "stabilizers": PAULIS.split()}, "could be further checks"),
    ({"checks": {"X": KEYS["hx"], "Z": KEYS["hz"][:2]}, "more": KEYS["hz"]}, "'more' could be further"),
    ({"hx": KEYS["hx"], "hz": KEYS["hz"][:2], "edge": {"hz": KEYS["hz"]}}, "'edge hz' could be further"),
    (npz(**KEYS, is_subsystem=True), "subsystem"),
    ("X^{\\otimes four}\nZZZZ", "line 1 .*holds"),
    ("11110\n\n11abc\n01101", "line 3 holds"),
    ("XXXX\nand the same with Z", "line 2 leaves checks out"),
    ("XXXX\nalso Z on qubits 0 and 1", "line 2 leaves checks out"),
    ("XXXX\nZZZZ\nUndetected errors:\nZZII", "line 4 stands under"),
    ("XXXX\nZZZZ\nanother check 1 1 0 0", "line 3 holds"),
]


@pytest.mark.parametrize(("content", "words"), REFUSED, ids=range(len(REFUSED)))
def test_what_cannot_be_honoured_is_refused_with_its_place(content, words):
    with pytest.raises(InputError, match=words):
        read(content)
