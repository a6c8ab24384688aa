"""Checks as lists of qubits, and matrices as Julia writes them."""

import io
import json

import numpy as np
import pytest
import scipy.sparse
import yaml
from code_text import read_code

from ftsearch.cli import main
from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.load import load_code
from ftsearch.codes.pauli_strings import write_pauli_strings
from ftsearch.errors import InputError

X, Z = [[0, 1, 2, 3], [2, 3, 4, 5]], [[0, 1], [2, 3], [4, 5]]
CODE = CSSCode.from_supports(6, X, Z)
X1, Z1 = ((np.array(lists) + 1).tolist() for lists in (X, Z))
TIMES, DOT = "\N{MULTIPLICATION SIGN}", "\N{DOT OPERATOR}"


def read(content, **options):
    notes = []
    content = json.dumps(content) if isinstance(content, dict) else content
    content = content.encode() if isinstance(content, str) else content
    return read_code(content, "code", ReadOptions(**options), notes.append), " / ".join(notes)


def rows(matrix, words="01", gap=" ", end="\n"):
    return end.join(gap.join(words[entry] for entry in row) for row in matrix)


def lines(lists, before="", gap=" ", after=""):
    return "\n".join(before + gap.join(map(str, row)) + after for row in lists)


def display(it, kind="Matrix{Bool}", words="01"):
    return f"{len(it)}{TIMES}{it.shape[1]} {kind}:\n {rows(it, words, '  ')}"


def ones(it, form, first):
    return "\n".join(form.format(row + first, column + first) for column, row in np.argwhere(it.T))


def triplets(it):
    return ", ".join(str((part + 1).tolist()) for part in np.nonzero(it))


PRINTERS = {
    "literal": lambda name, it: f"{name} = Bool[{rows(it, end='; ')}]",
    "lines": lambda name, it: f"const {name}::Matrix{{Int8}} = Int8[\n{rows(it)}\n]",
    "words": lambda name, it: f"{name} = [{rows(it, ('false', 'true'), end='; ')}]",
    "bytes": lambda name, it: f"{name} = UInt8[{rows(it, ('0x00', '0x01'), end='; ')}]",
    "cast": lambda name, it: f"{name} = sparse(Bool.([{rows(it, end='; ')}]))",
    "bits": lambda name, it: f"{name} = BitMatrix([{rows(it, end='; ')}])",
    "Nemo": lambda name, it: f"{name} = matrix(GF(2), [{rows(it, end='; ')}])",
    "field": lambda name, it: f"{name} = GF(2)[{rows(it, end='; ')}]",
    "echo": lambda name, it: f"julia> {name} = Bool[{rows(it, end='; ')}]\n{display(it)}",
    "display": lambda name, it: f"julia> {name} = code.{name}\n{display(it, 'BitMatrix')}",
    "sparse": lambda name, it: (
        f"julia> {name}\n" + display(it, "SparseMatrixCSC{Bool, Int64} with 8 stored entries", DOT + "1")
    ),
    "triplets": lambda name, it: f"{name} = sparse({triplets(it)}, Bool{[1] * it.sum()}, {len(it)}, 6)",
    "entries": lambda name, it: f"julia> {name}\n" + ones(it, "  [{}, {}]  =  true", 1),
    "MATLAB": lambda name, it: f">> {name}\n\n{name} =\n\n" + ones(it, "   ({},{})        1", 1),
    "logical": lambda name, it: f"{name} =\n\n  {len(it)}{TIMES}6 logical array\n\n{rows(it)}",
    "torch": lambda name, it: f"{name} = tensor({it.tolist()})",
    "scipy": lambda name, it: f">>> print({name})\n{scipy.sparse.csr_array(it)}",
    "vectors": lambda name, it: (
        f"julia> {name}\n{len(it)}-element Vector{{Vector{{Int64}}}}:\n"
        + lines([np.flatnonzero(row) + 1 for row in it], " [", ", ", "]")
    ),
}


@pytest.mark.parametrize("printed", PRINTERS.values(), ids=PRINTERS)
def test_a_matrix_as_julia_and_its_kin_write_it(printed):
    assert read(f"{printed('Hz', CODE.hz)}\n\n{printed('Hx', CODE.hx)}\n\njulia>")[0] == CODE


def test_a_tableau_of_quantum_clifford():
    assert read('code = S"XXXX__ __XXXX\n  ZZ____ __ZZ__ ____ZZ"')[0] == CODE


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


LISTS = [
    {"n": 6, "checks": {"X": X, "Z": Z}},
    {"z_supports": Z1, "x_supports": X1, "num_qubits": 6},
    {"hx": lines(X).split("\n"), "hz": lines(Z, gap=",").split("\n")},
    {"checks": [{"type": kind, "qubits": row} for kind, it in (("Z", Z), ("X", X)) for row in it]},
    {"stabilizers": [{"Z": row} for row in Z] + [{"X": row} for row in X]},
    {"checks": [["Z", row] for row in Z] + [["X", row] for row in X]},
    {"checks": [{"pauli": kind, "qubits": row} for kind, it in (("Z", Z), ("X", X)) for row in it]},
    {"checks": {f"{kind}{i}": row for kind, it in (("Z", Z), ("X", X)) for i, row in enumerate(it)}},
    {"hx": {f"g{i}": row for i, row in enumerate(X)}, "hz": Z},
    {"stabilizers": {f"g{i}": row for i, row in enumerate(write_pauli_strings(CODE))}},
    {"stabilizers": [{"name": "a", "pauli": row} for row in write_pauli_strings(CODE)]},
    "code = " + str({"Z": [*map(tuple, Z)], "X": [*map(tuple, X)]}),
    f"{lines(Z, 'Z(', ', ', ')')}\n{lines(X, 'X(', ', ', ')')}",
    f"| type | qubits |\n|---|---|\n{lines(Z, '| Z | ', ', ', ' |')}\n{lines(X, '| X | ', ', ', ' |')}",
    yaml.dump({"x_checks": X, "z_checks": Z}),
    npz(hx=X, hz=Z),
    {"hx": np.array(X1, float).tolist(), "hz": np.array(Z1, float).tolist()},
    f"z_checks = {Z}\nx_checks = {X}",
    f"Hx := {X1};\nHz := {Z1};".replace("[", "{").replace("]", "}"),
    f"[[6,1,2]]\nZ checks:\n{lines(Z)}\n\nX checks:\n{lines(X)}",
    f"My [[6,1,2]] code\n{lines(Z1, 'Z: ', ', ')}\n{lines(X1, 'X: ', ', ')}",
    f"{lines(Z, 'Z ')}\n{lines(X, 'X ')}",
    f"{lines(X)}\n\n{lines(Z)}",
    f"type,qubits,weight\n{lines(Z, 'Z,', ' ', ',2')}\n{lines(X, 'X,', ' ', ',4')}",
    f"{lines(Z, 'Z;', ';', ';;')}\n{lines(X, 'X;', ';')}",
    "qubits,type\n" + lines(Z, '"[', ", ", ']",Z') + "\n" + lines(X, '"[', ", ", ']",X'),
]


@pytest.mark.parametrize("content", LISTS, ids=range(len(LISTS)))
def test_checks_as_lists_of_qubits(content):
    assert read(content)[0] == CODE


def test_long_lists_are_no_rows_of_column_numbers():
    code, _ = read(f"Hx\n{lines([range(200)])}\nHz\n{lines([range(200)])}")
    assert (code.n, code.k) == (200, 198)


def test_two_files_of_lists_count_their_qubits_alike(tmp_path):
    (tmp_path / "a_hx.txt").write_text("0 1 2")
    (tmp_path / "a_hz.txt").write_text("1 2 3 4\n3 4")
    code = load_code(tmp_path / "a_hz.txt", note=print)
    assert code == CSSCode.from_supports(5, [[0, 1, 2]], [[1, 2, 3, 4], [3, 4]], "a")


def test_lists_say_what_they_assume_and_hold_logical_operators():
    code, notes = read({"hx": X1, "hz": Z1, "lx": [1, 2], "lz": [[1, 3, 5]]})
    assert (code.basis.x, code.basis.z) == ((0b11,), (0b10101,))
    assert "assumed qubits 1 to 6. Override with --first-qubit 0 or --n" in notes
    assert read({"hx": X1, "hz": Z1}, first_qubit=0)[0].n == 7
    assert read("X: 10 11 12\nZ: 10, 11\nZ: 1")[0] == CSSCode.from_supports(12, [[9, 10, 11]], [[9, 10], [0]])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"n": 5, "hx": X, "hz": Z}, "row 2 of 'hx' names qubit 5, outside 0 to 4"),
        (f"Hx\n{lines(X)}\nHz\n0 1\n2 2", "line 6 names a qubit twice"),
        (f"Hx\n{lines(X)}\nHz\n0 1\n2 and 3", "line 6 holds 'and'"),
        (f"Hx\n{lines(X)}\nHz\n0 1\n2 -3", "line 6 holds '-3'"),
        ({"checks": X + Z}, "X checks or Z checks.*--layout"),
        ({"hx": [[0, 999_999_999]], "hz": Z}, "limit"),
        ({"checks": [{"qubits": X[0]}, {"qubits": Z[0]}]}, "row 1 of 'checks' is not a check"),
        ({"checks": [{"pauli": "XX", "sites": [0, 3]}]}, "row 1 of 'checks' is not a check"),
        ({"checks": [{"pauli": "XX", "sites": "0 3"}]}, "row 1 of 'checks' is not a check"),
        ({"h": {"x0": [1, 0], "x1": [1, 0], "z0": [0, 1], "z1": [0, 1]}}, "each hold checks"),
        ({"checks": [{"name": "logical X", "pauli": "XX"}]}, "row 1 of 'checks' is called logical"),
        ({"hx": {"0": [0], "1": [0, 2]}, "hz": Z}, "only Hz|further checks"),
        (f"Hx\n{display(CODE.hx)}\nHz\n{display(CODE.hz).rpartition(chr(10))[0]}", "line 6 announces 3 rows"),
        (f"Hx\n{display(CODE.hx).replace('0  0', '…  0')}", "line 3 is cut short"),
        (
            f"Hx\n90{TIMES}99 SparseMatrixCSC{{Bool, Int64}} with 9 stored entries:\n⎡⠑⢄⎤",
            "line 3 only sketches",
        ),
    ],
    ids=range(15),
)
def test_a_refusal_names_the_cause(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


@pytest.mark.parametrize(
    "name", ["julia_session.txt", "julia_literal.jl", "julia_sparse.txt", "supports.json"]
)
def test_files_of_shors_code_from_other_tools(shared, capsys, name):
    assert main(["codes", str(shared / f"reference/inputs/shor_{name}"), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["label"], ["X" in check for check in facts["checks"]]) == (
        "[[9,1,3]]",
        [True] * 2 + [False] * 6,
    )
