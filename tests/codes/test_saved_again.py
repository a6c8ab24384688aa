"""Code files as Windows, editors and spreadsheets save them again."""

import csv
import io
import json

import pytest
from code_text import read_code

from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError

CODE = CSSCode.from_supports(6, [[0, 1, 2, 3], [2, 3, 4, 5]], [[0, 1], [2, 3], [4, 5]])
X, Z = "1,1,1,1,0,0\n0,0,1,1,1,1", "1,1,0,0,0,0\n0,0,1,1,0,0\n0,0,0,0,1,1"
PAULIS = ["XXXXII", "IIXXXX", "ZZIIII", "IIZZII", "IIIIZZ"]

TABLES = {
    "two matrices": f"{X}\n\n{Z}",
    "labelled": f"My code\nHz\n{Z}\n\nHx\n{X}",
    "parameters": f"6,1,2\n{X}\n\n{Z}",
    "symplectic": "\n".join(
        [f"{row},0,0,0,0,0,0" for row in X.split()] + [f"0,0,0,0,0,0,{row}" for row in Z.split()]
    ),
    "typed rows": "\n".join([f"Z,{row}" for row in Z.split()] + [f"X,{row}" for row in X.split()]),
    "named checks": f"S1 S2 S3 S4 S5\n{X}\n\n{Z}",
    "strings": "# [[6,1,2]]\n" + "\n".join(PAULIS),
    "letters": "q0,q1,q2,q3,q4,q5\n" + "\n".join(map(",".join, PAULIS)),
    "remarks": "name,stabilizer,remark\n" + "\n".join(f'g{i},{it},"ok, new"' for i, it in enumerate(PAULIS)),
    "indexed": "X1 X2 X3 X4\nX3 X4 X5 X6\nZ1 Z2\nZ3 Z4\nZ5 Z6",
    "lists": "Z,0,1\nZ,2,3\nZ,4,5\nX,0,1,2,3\nX,2,3,4,5",
}
TEXTS = {
    "C": f"int hz[3][6] = {{\n{Z}\n}};\nint hx[2][6] = {{{X}}};".replace("0\n0", "0,\n0"),
    "MATLAB": f"Hz = sparse([{Z}]);\nHx = sparse([{X}]);".replace(",", " "),
    "JSON": json.dumps({"n": 6, "stabilizers": PAULIS}, indent=0),
    "YAML": "stabilizers:\n- - " + "\n- - ".join(map("\n  - ".join, PAULIS)),
    "Matrix Market": "%%MatrixMarket matrix coordinate pattern general\n5 12 14\n"
    + "\n".join(
        f"{row} {qubit + 6 * (letter == 'Z')}"
        for row, check in enumerate(PAULIS, 1)
        for qubit, letter in enumerate(check, 1)
        if letter != "I"
    ),
}


def written(rows, mark, quoting=csv.QUOTE_MINIMAL, spare=0):
    """Padded to one width, as a spreadsheet does."""
    width = max(map(len, rows)) + spare
    writer = csv.writer(file := io.StringIO(), delimiter=mark, quoting=quoting, lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    return file.getvalue()


def saves(text, is_table):
    lines = text.split("\n")
    yield from (text, f"\n{text}\n\n", "\n".join(f"{line} \t" for line in lines))
    yield "\n".join(f"\t{line}" for line in lines)
    for rows in [[[line] for line in lines]] + [list(csv.reader(lines))] * is_table:
        for mark in ",;\t":
            yield from (written(rows, mark), written(rows, mark, csv.QUOTE_ALL), written(rows, mark, spare=2))
    if is_table:
        yield "sep=;\n" + written(list(csv.reader(lines)), ";")
        yield text.replace("\n", "\n\n")


def read(content):
    return read_code(content, "code", note=lambda _: None)


@pytest.mark.parametrize("name", TABLES | TEXTS)
def test_every_save_gives_the_same_code(name):
    for text in saves((TABLES | TEXTS)[name], name in TABLES):
        assert read(text.encode()) == CODE, text
        windows = text.rstrip("\n").replace("\n", "\r\n")
        for encoding in ("utf-8-sig", "utf-16"):
            assert read(windows.encode(encoding)) == CODE, text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{X}\n\n{Z}".replace("0,0,1,1,0,0", "0,0,1,1,0,"), "line"),
        (f"{X}\n\n{Z}".replace("0,0,1,1,0,0", ",,1,1,0,0"), "line"),
        ("XXXX\nZZII\nand cyclic shifts", "leaves checks out"),
        ("XXXX\nZZZZ # eigenvalue -1", "gives signs"),
        ("# Bacon-Shor [[9,1,3]]\nXXXXXXIII\nIIIXXXXXX\nZZIZZIZZI\nIZZIZZIZZ", "subsystem"),
    ],
    ids=range(5),
)
def test_no_save_hides_a_fault(text, words):
    for saved in saves(text, is_table=True):
        with pytest.raises(InputError, match=words):
            read(saved.encode())


def test_no_save_hides_a_stated_number_of_qubits():
    assert {read(saved.encode()).n for saved in saves("n = 4\nZ0 Z1\nZ1 Z2", is_table=True)} == {4}


@pytest.mark.parametrize(
    ("document", "clean"),
    [
        ({"is_self_dual": True, "x_checks": ["XXXX"]}, "XXXX\nZZZZ"),
        ({"index_base": 0, "stabilizers": ["Z1*Z2"]}, "IZZ"),
    ],
)
def test_json_under_a_title_or_in_cells_keeps_what_it_states(document, clean):
    text = json.dumps(document, indent=1)
    for saved in (f"My code\n{text}", written(list(csv.reader(text.split("\n"))), ";")):
        assert read(saved.encode()) == read(clean.encode()), saved


@pytest.mark.parametrize("form", ['{{"self_dual": true, "h": {}}}', "# self_dual: true\n{}"])
def test_a_symplectic_matrix_of_a_self_dual_code_is_not_doubled(form):
    rows = [[1, 1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 1, 1, 1]]
    assert read(form.format(rows).encode()) == read(b"XXXX\nZZZZ")
