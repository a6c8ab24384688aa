"""Code files as other tools name and print them."""

import json

import numpy as np
import pytest
import yaml
from code_text import read_code

from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.load import load_code
from ftsearch.codes.pauli_strings import write_pauli_strings
from ftsearch.errors import InputError

SHOR = CSSCode.from_supports(9, [range(6), range(3, 9)], [[q, q + 1] for q in (0, 1, 3, 4, 6, 7)])
STEANE = load_code("steane")
BACON_SHOR = ["XXXXXXIII", "IIIXXXXXX", "ZZIZZIZZI", "IZZIZZIZZ"]
GAUGE = ["XIIXIIIII", "ZZIIIIIII"]


def read(text, **options):
    notes = []
    return read_code(text.encode(), "code", ReadOptions(**options), notes.append), " / ".join(notes)


def rows(matrix, gap=" ", words="01", end="\n"):
    return end.join(gap.join(words[bit] for bit in row) for row in matrix)


def symplectic(code):
    return np.block([[code.hx, 0 * code.hx], [0 * code.hz, code.hz]])


def interleaved(code):
    return symplectic(code).reshape(-1, 2, code.n).transpose(0, 2, 1).reshape(-1, 2 * code.n)


def gap_list(matrix):
    """GAP breaks its lines within a row."""
    text = "[ [ " + rows(matrix, ", ", ("0*Z(2)", "Z(2)^0"), " ], \n  [ ") + " ] ]"
    return text.replace("0*Z(2), Z", "0*Z(2), \n      Z")


def sized(matrix):
    return f"{len(matrix)}, {matrix.shape[1]}"


PRINTERS = {
    "GAP list": lambda name, it: f"{name} := {gap_list(it)};",
    "GAP prompt": lambda name, it: f"gap> {name};\n{gap_list(it)}",
    "GAP product": lambda name, it: f"gap> {name} := {it.tolist()} * Z(2)^0;;",
    "GAP One": lambda name, it: f"F := GF(2);\n{name} := One(F)*{it.tolist()};",
    "GAP Display": lambda name, it: f"gap> Display({name});\n{rows(it, words='.1')}",
    "Magma flat": lambda name, it: f"{name} := Matrix(GF(2), {sized(it)}, [\n{rows(it, ',', end=',')}\n]);",
    "Magma lines": lambda name, it: (
        f"{name} := Matrix(\nF, {sized(it)},\n\\[" + rows(it, ", ", end=",\n") + "]);"
    ),
    "Magma columns": lambda name, it: f"{name} := Matrix(GF(2), {it.shape[1]}, {it.ravel().tolist()});",
    "Magma nested": lambda name, it: f"{name} := Matrix(GF(2), {sized(it)}, {it.tolist()});",
    "Magma space": lambda name, it: f"{name} := KMatrixSpace(GF(2), {sized(it)}) ! {it.ravel().tolist()};",
    "Magma wrapped": lambda name, it: "\n".join(
        [f"> {name};", *(f"[{rows([r[:6]])}\n    {rows([r[6:]])}]" for r in it)]
    ),
    "Sage rows": lambda name, it: f"{name} = matrix(GF(2), {len(it)}, {it.ravel().tolist()})",
    "Sage nested": lambda name, it: f"{name} = Matrix(GF(2), {it.tolist()})",
    "galois": lambda name, it: f"{name} =\nGF({np.array2string(it, 24, separator=', ')}, order=2)",
    "galois cast": lambda name, it: f"{name} = galois.GF(2)({it.tolist()})",
}


@pytest.mark.parametrize("printed", PRINTERS.values(), ids=PRINTERS)
def test_a_printed_matrix_is_read_alone_or_in_a_pair(printed):
    for text in (f"{printed('Hz', SHOR.hz)}\n{printed('Hx', SHOR.hx)}", printed("H", symplectic(SHOR))):
        assert read(text)[0].content_hash == SHOR.content_hash


def test_rows_between_two_brackets_stay_rows():
    assert read(f"[{rows(STEANE.hx)}]\n\n[{rows(STEANE.hz)}]")[0].x_checks == STEANE.x_checks


@pytest.mark.parametrize(
    "first", ["9,1,3", "9 1 3", "n;k;d\n9;1;3;;;;;;", "# Shor\n[9, 1, 3]", '"9","1","3"']
)
def test_a_first_line_of_n_k_and_d(first):
    for body in ("\n".join(write_pauli_strings(SHOR)), rows(SHOR.hx, ",") + "\n\n" + rows(SHOR.hz, ",")):
        code, notes = read(f"{first}\n{body}")
        assert (code.content_hash, code.stated_distance) == (SHOR.content_hash, 3)
        assert "as n, k and d" in notes


@pytest.mark.parametrize("said", ["9,1,5", "n = 9, k = 1, d = 5", "[[9,1,5]]"])
def test_a_wrong_distance_in_any_heading_is_told(said):
    assert "states d = 5, but its checks give d = 3" in read("\n".join([said, *write_pauli_strings(SHOR)]))[1]


def test_a_title_with_another_k_is_told():
    assert "states k = 1, but its checks give k = 5" in read("\n".join(["# [[9,1,3]]", *BACON_SHOR]))[1]


@pytest.mark.parametrize("code", [STEANE, SHOR, load_code("carbon")], ids=["steane", "shor", "carbon"])
def test_an_interleaved_matrix_is_no_code_of_twice_the_length(code):
    matrix = interleaved(code)
    mixed = np.vstack([matrix[:1] ^ matrix[-1:], matrix[1:]])
    apart = rows(matrix[: len(code.hx)]) + "\n\n" + rows(matrix[len(code.hx) :])
    for text in (rows(matrix), rows(mixed), apart, json.dumps({"n": code.n, "h": matrix.tolist()})):
        found, notes = read(text)
        assert found.content_hash == code.content_hash
        assert "--layout interleaved" in notes


def test_a_layout_beats_the_guess_of_interleaving():
    assert read(rows(interleaved(STEANE)), layout="self-dual")[0].label == "[[14,2,3]]"


@pytest.mark.parametrize(
    "pattern",
    ["shor_{}.txt", "shor_pcm{}.txt", "{}_shor.txt", "shor{}.txt", "shor-{}-checks.txt", "G{}_shor"],
)
@pytest.mark.parametrize("letters", ["XZ", "xz"])
def test_the_names_of_two_files_decide_which_is_hx(tmp_path, pattern, letters):
    x, z = (tmp_path / pattern.format(letter) for letter in letters)
    x.write_text(rows(SHOR.hx))
    z.write_text(rows(SHOR.hz))
    ways = {f"{x},{z}": "", f"{z},{x}": "as the names say"}
    if x.name != "shorx.txt":
        ways |= {x: "took Hz from", z: "took Hx from"}
    for given, said in ways.items():
        notes = []
        code = load_code(given, note=notes.append)
        assert (code.content_hash, code.name[:4]) == (SHOR.content_hash, "shor")
        assert [said in note for note in notes] == [True] * bool(said)


def test_a_whole_code_with_x_in_its_name_is_read_alone(tmp_path):
    (tmp_path / "a_x.txt").write_text(rows(STEANE.hx))
    for name in ("b_x.txt", "b_z.txt"):
        (tmp_path / name).write_text(rows(symplectic(STEANE)))
    assert {load_code(path, note=print).content_hash for path in tmp_path.iterdir()} == {STEANE.content_hash}


@pytest.mark.parametrize(
    "text",
    [
        yaml.dump({"k": 1, "gauge_qubits": 4, "stabilizers": BACON_SHOR}),
        yaml.dump({"k": 1, "tags": ["subsystem"], "stabilizers": BACON_SHOR}),
        json.dumps({"stabilizers": BACON_SHOR, "gauge_operators": GAUGE}),
        json.dumps({"stabilizers": BACON_SHOR, "is_subsystem": True}),
        json.dumps({"gauge": GAUGE}),
        "\n".join(["[[9,1,4,3]]", *BACON_SHOR]),
        "\n".join(["# Bacon-Shor [[9,1,3]]", *BACON_SHOR]),
        "\n".join([*BACON_SHOR, "Gauge operators", *GAUGE]),
    ],
    ids=range(8),
)
def test_a_subsystem_code_is_refused_by_name(text):
    with pytest.raises(InputError, match="subsystem codes are not supported: fix a gauge"):
        read(text)


def test_a_fixed_gauge_is_a_code_and_a_doubtful_one_gets_a_note():
    checks = write_pauli_strings(SHOR)
    for text in (
        "\n".join(["# Bacon-Shor [[9,1,4,3]] in the Z gauge", *checks]),
        json.dumps({"k": 1, "gauge_qubits": 0, "gauge": "Z", "stabilizers": checks}),
    ):
        code, notes = read(text)
        assert (code.content_hash, notes) == (SHOR.content_hash, "")
    assert "gauge qubit" in read("\n".join(["# a subsystem code", *BACON_SHOR]))[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x0,x1,z0,z1\n", "line 1 is a heading, and no rows follow"),
        ("name;q1;q2;q3\n;;;\n", "line 1 is a heading, and no rows follow"),
        ("x0,x1,z0,z1\n1,1,0,\n0,0,1,1", "line 2 has 3: fill in every cell"),
        ("1\t1\t0\t0\n0\t0\t1\t", "the last cell of line 2 is empty"),
        ("1 1 0\n1 1 1 1\n0 0 1 1", "line 1 has 3 entries but line 2 has 4"),
        ("5,2,2\nXXXX\nZZZZ", "states n = 5"),
        ("H := Matrix(GF(2), 2, 4, [1,1,1,1,1,1,1]);", "line 1 gives a size that its 7 entries do not fill"),
        ("H := Matrix(GF(2), 2, 2, [\n1,1,\n1,2]);", "line 3 holds '2'"),
        ("H := Matrix(GF(3), 1, 3, [1,1,1]);", r"GF\(3\)"),
        ("[ [ Z(3)^0, Z(3)^0, 0*Z(3) ] ]", r"GF\(3\)"),
        ("[[1, 1, 1, 1]] * Z(4)^0", r"GF\(4\)"),
        ("GF([[1, 1, 1, 1]], order=2^2)", r"GF\(2\^2\)"),
    ],
)
def test_a_refusal_names_the_real_cause(text, words):
    notes = []
    with pytest.raises(InputError, match=words):
        read_code(text.encode(), "code", note=notes.append)
    assert "prose" not in " ".join(notes)
