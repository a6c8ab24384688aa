import io
import json
import pickle
import zipfile
from random import Random

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import yaml
from code_text import read_code
from hypothesis import given, settings
from hypothesis import strategies as st

from ftsearch.cli import main
from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.load import load_code
from ftsearch.codes.pauli_strings import write_pauli_strings
from ftsearch.errors import InputError
from ftsearch.reading import AssumptionWarning

# No symmetry hides an exchange of X and Z, or a reversal of the qubits.
CODE = CSSCode.from_supports(5, [[0, 1, 2, 3]], [[0, 1], [1, 2, 4]])
HX, HZ = CODE.hx, CODE.hz
H = np.block([[HX, 0 * HX], [0 * HZ, HZ]])
STEANE = "1111000\n0110110\n0011011"


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def read(content, **options):
    notes = []
    content = content.encode() if isinstance(content, str) else content
    return read_code(content, "code", ReadOptions(**options), notes.append), " / ".join(notes)


FORMS = [
    "XXXXI\nZZIII\nIZZIZ",
    "My code [[5,2,1]]\n\nX checks:\nxxxx_\nZ checks\n+ZZ___\n+_ZZ_Z\n",
    "g1: XXXXI\ng_2 = ZZIII\nS3 IZZIZ",
    "g1: XXXXI g2: ZZIII g3: IZZIZ",
    "1. XXXXI\n2) ZZIII\n(3) IZZIZ",
    'stabs = ["+XXXXI", "+ZZIII",\n  "+IZZIZ"]',
    "['XXXXI' 'ZZIII' 'IZZIZ']",
    '[stim.PauliString("+XXXX_"), stim.PauliString("+ZZ___"), stim.PauliString("+_ZZ_Z")]',
    "XXXXI; ZZIII; IZZIZ.",
    "name,q0,q1,q2,q3,q4\ng1,X,X,X,X,I\ng2,Z,Z,I,I,I\n,,,,,\ng3,I,Z,Z,I,Z",
    'weight,stabilizer,remark\n4,XXXXI,"large, and alone"\n2,ZZIII,\n3,IZZIZ,checked',
    "q0;q1;q2;name;q3;q4\nX;X;X;g1;X;I\nZ;Z;I;g2;I;I\nI;Z;Z;g3;I;Z",
    "type,q0,q1,q2,q3,q4,by\nZ,1,1,0,0,0,me\nX,1,1,1,1,0,me\nZ,0,1,1,0,1,you",
    "q4,q1,q2,q3,q0,type\n0,1,0,0,1,Z\n0,1,1,1,1,X\n1,1,1,0,0,Z",
    "# k = 2\n11110\n\n11000\n\n01101\n00000",
    "q4 q1 q2 q3 q0\nI X X X X\nI Z I I Z\nZ Z Z I I",
    "q4 q1 q2 q3 q0\n0 1 1 1 1\n\n0 1 0 0 1\n1 1 1 0 0",
    "X0,X1,X2,X3\nZ0,Z1\nZ1,Z2,Z4",
    "| stabilizer |\n|---|\n| XXXXI |\n| ZZIII |\n| IZZIZ |",
    r"S = \langle X_{1} X_{2} X_{3} X_{4}, Z_1Z_2, Z_2 Z_3 Z_5 \rangle.",
    "X0*X1*X2*X3\nZ0*Z1\nZ1*Z2*Z4",
    "⟨X₁X₂X₃X₄, Z₁Z₂, Z₂Z₃Z₅⟩",
    "\\begin{align}\ng_1 &= X_1X_2X_3X_4, & g_{2} &= Z_1Z_2, \\\\\ng_3 &= Z_2Z_3Z_5.\n\\end{align}",
    "$\\sigma^x_1\\sigma^x_2\\sigma^x_3\\sigma^x_4$, $\\sigma_1^z\\sigma_2^z$, $Z_2 Z_3 Z_5$",
    "X^{\\otimes 4} \\otimes I\nZ⊗Z⊗I⊗I⊗I\nIZZIZ",
    "\\begin{array}{c|ccccc}\nM_1 & X & X & X & X & I \\\\ \\hline\nM_2 & Z & Z & I & I & I \\\\\n"
    "M_3 & I & Z & Z & I & Z\n\\end{array}",
    "11110\n\n11000\n01101",
    "1,1,1,1,0\n,,,,\n1,1,0,0,0\n0,1,1,0,1\n",
    "A title;;;;\n1;1;1;1;0\n\n1,0;1,0;0,0;0,0;0,0\n0;1;1;0;1\n",
    "# Hz\n1\t1\t0\t0\t0\n0\t1\t1\t0\t1\n# Hx\n1\t1\t1\t1\t0\n# Lx\n1\t1\t0\t0\t1",
    "Z: 1 1 0 0 0\nX: 1 1 1 1 0\nZ: 0 1 1 0 1",
    "Hx = [1 1 1 1 0];\nHz = [1 1 0 0 0; 0 1 1 0 1];",
    f"import numpy as np\nhz = np.{HZ!r}\nhx = np.{HX!r}",
    f"{HX}\n{HZ}",
    f"{HX.astype(bool)}\n\n{HZ.astype(float)}",
    np.array2string(H, max_line_width=12),
    str(H.tolist()),
    "11110|00000\n00000|11000\n00000|01101",
    "[1 1 1 1 0|1 1 0 0 0]\n[0 0 0 0 0|1 1 0 0 0]\n[0 0 0 0 0|0 1 1 0 1]",
    "1111000000\n\n0000011000\n0000001101",
    "H_X = \\begin{pmatrix} 1&1&1&1&0 \\end{pmatrix}\nH_Z = \\begin{pmatrix} 1&1&0&0&0 \\\\ "
    "0&1&1&0&1 \\end{pmatrix}",
    ",0,1,2,3,4,5,6,7,8,9\n" + "\n".join(",".join(map(str, [i, *row])) for i, row in enumerate(H)),
    "z0,x0,x1,x2,x3,x4,z1,z2,z3,z4\n0,1,1,1,1,0,0,0,0,0\n1,0,0,0,0,0,1,0,0,0\n0,0,0,0,0,0,1,1,0,1",
    '```json\n// mine\n{"stabilizers": ["XXXXI", "ZZIII", "IZZIZ"]}\n```',
    saved(np.savetxt, H),
    saved(np.save, H),
    saved(np.save, np.array(["XXXXI", "ZZIII", "IZZIZ"])),
    saved(np.savez, HX, HZ),
    saved(np.savez_compressed, Hz=HZ, Hx=HX, Lx=HX, n=5),
    saved(scipy.sparse.save_npz, scipy.sparse.csr_array(H)),
    saved(scipy.sparse.save_npz, scipy.sparse.bsr_array(H)),
    saved(scipy.io.mmwrite, scipy.sparse.coo_array(H)),
    saved(scipy.io.mmwrite, H.astype(float)),
    saved(scipy.io.mmwrite, scipy.sparse.coo_array(H[:, :5] + 1j * H[:, 5:])),
    "10 3\n2 4\n1 1 1 1 0 1 2 1 0 1\n4 2 3\n1\n1\n1\n1\n0\n2\n2 3\n3\n0\n3\n1 2 3 4\n6 7 0 0\n7 8 10 0",
    json.dumps({"n": 5, "H_z": HZ.tolist(), "H_x": HX.tolist(), "L_x": [[1, 1, 0, 0, 1]]}),
    json.dumps({"code": {"stabilizers": {"X": ["X0 X1 X2 X3"], "Z": ["Z0 Z1", "Z1 Z2 Z4"]}}}),
    str({"hx": HX.tolist(), "hz": HZ.tolist()}),
    yaml.dump({"n": 5, "h": H.tolist()}),
    "x_checks:\n  - 11110\nz_checks:\n  - 11000\n  - 01101",
]


@pytest.mark.parametrize("content", FORMS, ids=range(len(FORMS)))
def test_every_form_gives_the_same_code(content):
    assert read(content)[0].content_hash == CODE.content_hash
    if isinstance(content, str):
        for encoding in ("utf-8-sig", "utf-16", "utf-32", *["utf-16-le", "utf-16-be"] * content.isascii()):
            resaved = content.replace("\n", " \r\n").encode(encoding)
            assert read(resaved)[0].content_hash == CODE.content_hash


@pytest.mark.parametrize(
    ("text", "said", "options", "label"),
    [
        ("Z1 Z2\nZ2 Z3", "qubits 1 to 3.*--first-qubit 0", {"first_qubit": 0}, "[[4,2,1]]"),
        ("Z0 Z1", "qubits 0 to 1.*--n", {"n": 5}, "[[5,4,1]]"),
        (STEANE, "self-dual.*--layout", {"layout": "self-dual"}, "[[7,1,3]]"),
        ("11110000\n00001111", "symplectic.*--layout", {"layout": "self-dual"}, "[[8,4,2]]"),
        ("1111\n\n1100", "first 1 rows are Hx.*--swap-xz", {"swap_xz": True}, "[[4,2,1]]"),
    ],
)
def test_an_assumption_is_said_with_its_override(text, said, options, label):
    with pytest.warns(AssumptionWarning, match=said):
        read_code(text.encode(), "code")
    code, notes = read(text, **options)
    assert code.label == label
    assert said.partition(".*")[2] not in notes


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("11000\n01101\n\n11110", {"swap_xz": True}),
        ("1010101000\n0101000000\n0001010001", {"layout": "interleaved"}),
        ("11110\n00000\n11000\n01101", {"layout": "stacked"}),
        (saved(np.savez, hx=HX.T, hz=HZ.T), {"transpose": True}),
    ],
)
def test_an_option_settles_the_reading(text, options):
    assert read(text, **options)[0].content_hash == CODE.content_hash


def test_a_flag_says_what_a_gap_in_a_self_dual_matrix_means():
    text = "1010101\n\n0110011\n0001111"
    assert [read(text, layout=it)[0].label for it in ("self-dual", "stacked")] == ["[[7,1,3]]", "[[7,4,1]]"]


def bomb():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("hx.npy", b"")
        archive.infolist()[0].file_size = 1 << 30
    return file.getvalue()


MARKET = "%%MatrixMarket matrix coordinate integer general\n"
LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))

REFUSED = [
    ("1111\n\n1121", "line 3 holds '2'"),
    ("1 1 1 1\n1 1 O 1\n\n1 1 1 1", "line 2 holds 'O'"),
    ("1 1 1 1\n1 1 1", "line 2 has 3 entries but line 1 has 4"),
    ("1,1,,1\n\n1,1,1,1", "line 1 holds an empty cell"),
    ("1,1,,\n\n,,1,1", "line 1 holds an empty cell"),
    ("1111\n\n1100\n1000", "line 1 and line 4 anticommute"),
    ("1,1,1,1\n\n#N/A,1,0,0\n0,0,1,1", "line 3 holds '#N/A'"),
    ("NaN,1,1,1\n\n1,1,0,0", "line 1 holds 'NaN'"),
    ("q0,q1,q2,q3\nX,X,I,\nZ,Z,I,", "names 4 columns"),
    ("name,stabilizer\ng1,XXXX\ng2,to be done", "line 3 holds 't'"),
    ("type,q0,q1,q2,q3\nX,1,NaN,1,1\nZ,1,1,0,0", "line 2 holds 'NaN'"),
    ("name,stabilizer", "line 1 is a heading"),
    ("stabilizer,sign,by\nXXXX,+,me\nZZZZ,-,me", "sign"),
    ("1 1 0\n0 1 2\n\n1 1 1", "line 2 holds '2'"),
    ("11|000", "before the bar"),
    ("[[1 1 ... 0 0]\n [1 1 ... 1 1]]", "line 1 is cut short"),
    ("1111", "several ways"),
    ("1,0,1,0,1,0,1\n,,,,,,\n0,1,1,0,0,1,1\n0,0,0,1,1,1,1", "gap before line 3 .*--layout self-dual"),
    ("110\n011", "--layout"),
    ("Hx:\n1111", "only Hx"),
    ("1111\n1111\n\n1100\n\n0011", "3 matrices"),
    ("# k = 1\n1111\n1111\n\n1100\n\n1111", "3 matrices"),
    ("XXXX\nZZQZ", "line 2 holds 'Q'"),
    ("XXXX\nZZZZ is the second check", "line 2 holds"),
    ("XXXX\nZZII\nand cyclic shifts", "line 3 leaves checks out"),
    ("Z1 Z2, Z2 Z3, \\dots", "line 1"),
    ("X,,X\nZ,I,Z", "line 1 holds an empty cell"),
    ("X1 X1", "twice"),
    ("XXXX\nZ1 Z2", "only one of"),
    ('["XXXX", "-ZZZZ"]', r"line 1 \(item 2\) has a sign"),
    ("X999999999", "limit"),
    ("CX 0 1", "a circuit"),
    ('{"hx": [[1, 1, 2]], "hz": []}', "row 1 of 'hx' holds '2'"),
    ('{"hx": [[1, 1]], "hx": []}', "twice"),
    ('{"n": 3, "hx": [[1, 1]], "hz": [[1, 1]]}', "states n = 3"),
    ('{"rows": [[1, 1]]}', "no key"),
    ('{"hx":\n[[1, 1]', "line 2 is not valid JSON"),
    ('{"hx": ' + "[" * 100_000, "nested"),
    ("hx:\n- " + "[" * 100_000, "nest"),
    (LAUGHS + "hx:\n- *a60", "not a row"),
    ("hx:\n- !!python/object/apply:os.getcwd []", "no checks"),
    (MARKET + "1000000000 1000000000 0", "limit"),
    (MARKET + "1 4 2\n1 1 1", "Expected another 1 lines"),
    (MARKET + "1 4 1\n1 1 2", "line 3 holds '1 1 2'"),
    (MARKET + "1 4 1\n1 1 1.5", "line 3 holds '1 1 1.5'"),
    (MARKET + "1 4 1\n1 1 1 1", "line 3 holds '1 1 1 1'"),
    (MARKET + "1 4 2\n1 1 1\n1 1 1", "row 1 of the matrix holds 2"),
    (MARKET + "1 4 1\n0 1 1", "line 3: Row index out of bounds"),
    (MARKET + "% Field: GF(3)\n1 4 1\n1 1 1", "GF.3"),
    ("2 1\n1 2\n1 1\n2\n1\n1\n1 3", "line 7 does not fit"),
    ("2 1\n1 2\n1 1\n2\n1\n1\n1 2" + "\n1" * 9, "longer than its header"),
    ('{"hx": [' + "0, " * 6_000_000, "limit of 16 MB"),
    ("hx:\n" + "- 1\n" * 100_001, "limit of 100,000 items"),
    ("some words\n" * 1001, "up to line 1001 hold no check"),
    ("1 1\n" * 120_001, "limit of 120,000 lines"),
    (pickle.dumps(HX), "pickle"),
    (saved(np.save, np.array([{}])), "pickled"),
    (saved(np.save, 2 * H), "row 1 of the matrix holds 2"),
    (saved(np.save, H).replace(b"(3, 10), }      ", b"(3, 10000000), }"), "too short"),
    (saved(scipy.sparse.save_npz, scipy.sparse.coo_array((10**9, 10**9))), "limit"),
    (bomb(), "limit"),
]


@pytest.mark.parametrize(("content", "words"), REFUSED, ids=range(len(REFUSED)))
def test_a_refusal_names_the_cause(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_long_rows_mean_the_same_as_short_ones():
    code = load_code("surface-9")
    tables = {"hx": code.hx.tolist(), "hz": code.hz.tolist()}
    letters = [list(row) for row in write_pauli_strings(code)]
    texts = [
        yaml.dump(document, default_flow_style=style)
        for document in (
            tables,
            {"stabilizers": letters},
            {"hx": (code.hx * 1.0).tolist(), "hz": tables["hz"]},
        )
        for style in (False, None)
    ]
    texts += ["\n".join(gap.join(row) for row in letters) for gap in ("", " ", ",")]
    for gap in ("", " ", ", ", "\t"):
        texts += ["\n\n".join("\n".join(gap.join(map(str, row)) for row in it) for it in tables.values())]
    for text in texts:
        assert read(text)[0].content_hash == code.content_hash
    with pytest.raises(InputError, match=f"line {len(texts[0].splitlines()) + 1} is not valid YAML"):
        read(texts[0] + "]")


def test_a_file_past_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("ftsearch.reading.MAX_FILE_BYTES", 8)
    (tmp_path / "a").write_text("XXXX\nZZZZ")
    with pytest.raises(InputError, match="larger than the limit"):
        load_code(tmp_path / "a")


@pytest.mark.parametrize("pattern", ["a,b_h{}.npy", "Q{}5.npy", "mineH{}.npy"])
def test_a_pair_is_found_from_either_file_or_given_with_a_comma(tmp_path, capsys, pattern):
    x, z = (tmp_path / pattern.format(pauli) for pauli in "xz")
    np.save(x, HX)
    assert main(["codes", str(x)]) == 2
    assert f"there is no {z.name}" in capsys.readouterr().err
    np.save(z, HZ)
    for given_as, said in (
        (x, "took Hz from"),
        (z, "took Hx from"),
        (f"{x},{z}", ""),
        (f"{z},{x}", "as the names"),
    ):
        assert main(["codes", str(given_as), "--json"]) == 0
        output, notes = capsys.readouterr()
        assert read(output)[0].content_hash == CODE.content_hash
        assert said in notes if said else not notes


SAMPLES = {
    "codetables_7_1_3.txt": (7, 1),
    "qdistrnd_QX80.mtx": (80, 18),
    "surface_13_1_3_hz.alist": (13, 1),
    "mqt_shor_hx.npy": (9, 1),
    "mqt_lp16_hx.npz": (544, 80),
    "mqt_30_6_5.txt": (30, 6),
    "qecirc_steane.yaml": (7, 1),
    "spidercat_7_1_3_selfdual.json": (7, 1),
    "rlftqc_steane_zero_paulis.txt": (7, 0),
    "eczoo_shor_subscripts.tex": (9, 1),
    "eczoo_shor_array.tex": (9, 1),
}


def test_files_from_other_projects(shared):
    folder = shared / "reference/formats"
    codes = {name: load_code(folder / name, note=print) for name in SAMPLES}
    assert {name: (code.n, code.k) for name, code in codes.items()} == SAMPLES
    assert len({code.content_hash for name, code in codes.items() if "shor" in name}) == 1
    for name in ("qdistrnd_n5k1.mtx", "mqt_15_3_5.txt", "mqt_8_3_3.txt"):
        with pytest.raises(InputError, match="not CSS"):
            load_code(folder / name, note=print)


def damaged(rng):
    content, other = (form.encode() if isinstance(form, str) else form for form in rng.sample(FORMS, 2))
    for _ in range(rng.randint(1, 3)):
        at, source = rng.randrange(len(content) + 1), rng.randrange(len(other))
        piece = rng.choice([other[source : source + rng.randrange(9)], rng.randbytes(1), b""])
        content = content[:at] + piece + content[at + rng.choice([0, len(piece), rng.randrange(9)]) :]
    return content


@settings(max_examples=500)
@given(st.integers(0, 2**32))
def test_a_damaged_file_gives_a_code_or_an_input_error(seed):
    try:
        code, _ = read(damaged(Random(seed)))
    except InputError as error:
        assert ":" in str(error)
    else:
        assert 0 <= code.k <= code.n
