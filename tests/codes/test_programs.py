"""Matrices as C and its kin declare them, as R and MATLAB print them, and as scipy's lists."""

import io
import json

import numpy as np
import pytest
import scipy.sparse
import yaml
from code_text import read_code

from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.errors import InputError

# Bands of six columns have one shape, so a reader could take them for Hx and Hz.
CODE = CSSCode.from_supports(12, [range(8), range(4, 12)], [[0, 1], [1, 2], [4, 7], [8, 9, 10, 11]])
H = np.block([[CODE.hx, 0 * CODE.hx], [0 * CODE.hz, CODE.hz]])


def read(content, note=print):
    content = json.dumps(content) if isinstance(content, dict) else content
    return read_code(content.encode() if isinstance(content, str) else content, "code", note=note)


def rows(it, row="{{{}}}", gap=", ", words="01"):
    return gap.join(row.format(", ".join(words[bit] for bit in bits)) for bits in it)


def size(it):
    return "[{}][{}]".format(*it.shape)


def matlab(it, step, colon="", blank="\n"):
    bands = []
    for first in range(1, it.shape[1] + 1, step):
        last = min(first + step - 1, it.shape[1])
        word = "and" if colon and last == first + 1 else "through"
        heading = f"Columns {first} {word} {last}" if last > first else f"Column {first}"
        body = rows(it[:, first - 1 : last], "     {}\n", "").replace(",", "    ")
        bands.append(f"  {heading}{colon}\n{blank}{body}")
    return blank.join(bands)


def r(it, step=99, column="[,{}]", row="[{},]", words="01"):
    lines = []
    for first in range(0, it.shape[1], step):
        band = range(it.shape[1])[first : first + step]
        lines.append("     " + " ".join(column.format(j + 1).rjust(5) for j in band))
        lines += [
            f"{row.format(i + 1):>4} " + " ".join(words[bits[j]].rjust(5) for j in band)
            for i, bits in enumerate(it)
        ]
    return "\n".join(lines)


LINES = ",\n    "
PRINTERS = {
    "C": lambda name, it: f"static const uint8_t {name}{size(it)} = {{\n    {rows(it, gap=LINES)},\n}};",
    "C comments": lambda name, it: (
        f"/*\n * Old:\n{'1' * it.shape[1]}\n */\nint {name}[][N] =\n{{ /* rows */\n"
        + rows(it, "/* one */ {{{}}}, // a check\n", "")
        + "};"
    ),
    "C flat": lambda name, it: f"unsigned char {name}{size(it)} = {{{rows(it, '{}')}}};",
    "C named sizes": lambda name, it: (
        f"#define N{name} {it.shape[1]}\nint {name}[][N{name}] = {{\n{rows(it, '{}, // g', chr(10))}\n}};"
    ),
    "C++": lambda name, it: f"const std::vector<std::vector<int>> {name} = {{{rows(it)}}};",
    "C++ braces": lambda name, it: f"vector<vector<bool>> {name}{{{rows(it, words=('false', 'true'))}}};",
    "C++ array": lambda name, it: (
        f"constexpr std::array<std::array<size_t, {it.shape[1]}>, {len(it)}> {name} = {{{{\n{rows(it)}\n}}}};"
    ),
    "C++ flat": lambda name, it: (
        f"array<array<int, {it.shape[1]}>, {len(it)}> {name} = {{{rows(it, '{}')}}};"
    ),
    "C floats": lambda name, it: f"float {name} {size(it)} = {{{rows(it, words=('0.f', '1.0f'))}}};",
    "Eigen": lambda name, it: f"Eigen::MatrixXi {name} {{{rows(it)}}};",
    "C++ auto": lambda name, it: f"auto {name} = std::vector<std::vector<int>>{{{rows(it)}}};",
    "Java": lambda name, it: (
        f"public class A {{\n  static final int[][] {name} = {{{rows(it, gap=LINES)}}};\n}}"
    ),
    "Java new": lambda name, it: f"byte {name}[][] = new byte[][] {{{rows(it, 'new byte[] {{{}}}')}}};",
    "Java lists": lambda name, it: f"List<List<Integer>> {name} = List.of({rows(it, 'Arrays.asList({})')});",
    "C#": lambda name, it: f"int[,] {name} = new int[{len(it)}, {it.shape[1]}] {{{rows(it)}}};",
    "Rust": lambda name, it: (
        f"pub const {name.upper()}: [[u8; {it.shape[1]}]; {len(it)}] = [\n    {rows(it, '[{}]', LINES)},\n];"
    ),
    "Rust vec": lambda name, it: f"let mut {name}: Vec<Vec<u8>> = vec![{rows(it, 'vec![{}]')}];",
    "Rust slices": lambda name, it: f"let {name}: &[&[u8]] = &[{rows(it, '&[{}]', words=('0u8', '1_u8'))}];",
    "Rust ndarray": lambda name, it: f"let {name} = array![{rows(it, '[{}]')}];",
    "R": lambda name, it: f"> {name}\n{r(it)}",
    "R bands": lambda name, it: f"> print({name})\n{r(it, 6)}",
    "R list": lambda name, it: f"${name}\n{r(it, 11, words=('FALSE', 'TRUE'))}\n",
    "R row names": lambda name, it: f"> {name}\n{r(it, 6, row='g{}')}",
    "R column names": lambda name, it: f"> {name}\n{r(it, 6, column='q{}')}",
    "R frame": lambda name, it: f"> {name}\n{r(it, 11, column='V{}', row='{}')}",
    "R sparse": lambda name, it: (
        f'> {name}\n{len(it)} x {it.shape[1]} sparse Matrix of class "dgCMatrix"\n'
        + r(it, column="", words=".1")
    ),
    "MATLAB": lambda name, it: f">> {name}\n\n{name} =\n\n{matlab(it, 6)}",
    "MATLAB logical": lambda name, it: (
        f"{name} =\n\n  {len(it)}x{it.shape[1]} logical array\n\n{matlab(it, 11)}"
    ),
    "MATLAB compact": lambda name, it: f"{name} =\n{matlab(it, 5, blank='')}",
    "Octave": lambda name, it: f"octave:2> {name}\n{name} =\n\n{matlab(it, 10, ':')}",
}


@pytest.mark.parametrize("printed", PRINTERS.values(), ids=PRINTERS)
def test_a_matrix_is_read_alone_or_in_a_pair(printed):
    assert read(f"{printed('Hz', CODE.hz)}\n{printed('Hx', CODE.hx)}") == CODE
    assert read(printed("H", H)) == CODE


@pytest.mark.parametrize("printed", [matlab, r])
def test_unlabelled_displays_part_where_the_columns_start_again(printed):
    assert read(f"{printed(CODE.hx, 6)}\n\n{printed(CODE.hz, 6)}") == CODE


@pytest.mark.parametrize(
    "text",
    [
        'const char *checks[] = {"XXXX", "ZZII"};',
        'String[] stabilizers = new String[] {\n"XXXX", /* "ZZZZ", */\n"ZZII"\n};',
        'const STABILIZERS: [&\'static str; 2] = ["XXXX", "ZZII"];',
        "vector<vector<int>> z_checks = {{0, 1}};\nvector<vector<int>> x_checks = {{0, 1, 2, 3}};",
    ],
)
def test_declared_strings_and_lists_of_qubits(text):
    assert read(text) == CSSCode.from_supports(4, [range(4)], [[0, 1]])


def test_a_numbered_label_is_no_heading_of_a_column():
    assert read("X1\n1 1\n\nZ1\n1 1").label == "[[2,0]]"


def test_other_sparse_lists_do_not_stop_the_checks():
    assert read({"hx": [[1, 1]], "hz": [[1, 1]], "graph": {"indptr": [0, 9], "indices": [7]}}).n == 2


def test_a_block_comment_hides_rows_and_parts_matrices():
    code = read("1111\n/* the others */\n1100\n/* not\n1010 */\n0011")
    assert code == CSSCode.from_supports(4, [range(4)], [[0, 1], [2, 3]])


def test_declared_logical_operators():
    given = {"hx": "1, 1, 1, 1", "hz": "1, 1, 1, 1}, {1, 1, 0, 0", "lx": "1, 1, 0, 0", "lz": "1, 0, 1, 0"}
    basis = read(
        "\n".join(f"constexpr size_t {name}[][4] = {{{{{it}}}}};" for name, it in given.items())
    ).basis
    assert (basis.x, basis.z) == ((0b0011,), (0b0101,))


def parts(it, form="csr", names=("indptr", "indices", "shape"), prefix=""):
    matrix = scipy.sparse.coo_array(it).asformat(form)
    return {prefix + name: np.array(getattr(matrix, name)).tolist() for name in names}


def both(*arguments):
    return {"hz": parts(CODE.hz, *arguments), "hx": parts(CODE.hx, *arguments)}


def npz(arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


PREFIXED = parts(CODE.hz, prefix="hz_") | parts(CODE.hx, prefix="hx_")
SPARSE = [
    both(),
    both("csc"),
    both("csc", ("format", "data", "indices", "indptr", "shape")),
    both("coo", ("row", "col", "data", "shape")),
    {"n": 12, "code": both("csr", ("indptr", "indices"))},
    parts(H),
    {"h": parts(H * 1.0, "csr", ("data", "indices", "indptr", "shape"))},
    yaml.dump(parts(H, "csr", ("data", "indices", "indptr", "shape"), "h_")),
    PREFIXED,
    npz(PREFIXED),
    npz(parts(H)),
]


@pytest.mark.parametrize("content", SPARSE, ids=range(len(SPARSE)))
def test_scipys_lists(content):
    assert read(content) == CODE


def test_logical_operators_as_scipys_lists():
    logicals = {"X": parts([[1, 1, 0, 0]]), "Z": parts([[0, 1, 0, 1]])}
    basis = read(
        {"checks": {"X": [[1, 1, 1, 1]], "Z": [[1, 1, 0, 0], [0, 0, 1, 1]]}, "logicals": logicals}
    ).basis
    assert (basis.x, basis.z) == ((0b0011,), (0b1010,))


def test_scipys_lists_in_two_files(tmp_path):
    for name, matrix in both().items():
        (tmp_path / f"code_{name}.json").write_text(json.dumps(matrix))
    assert load_code(tmp_path / "code_hz.json", note=print) == CODE


def test_a_square_sparse_matrix_says_that_it_is_read_by_rows():
    notes = []
    assert read({"hx": parts([[1, 1], [0, 0]]), "hz": [[1, 1]]}, notes.append).x_checks == (3,)
    assert notes == ["assumed that 'hx' is stored row by row (CSR). Override with --transpose"]


def csr(**changes):
    matrix = {"indptr": [0, 2], "indices": [0, 1], "shape": [1, 2]} | changes
    return {"hx": {key: it for key, it in matrix.items() if it}, "hz": [[1, 1]]}


WIDE = matlab(H, 12)
REFUSED = [
    ("int hx[2][4] = {1, 1, 1, 1};", "line 1 gives a size that its 4 entries"),
    ("int hx[M][N] = {1, 1, 1, 1};\nint hz[M][N] = {1, 1, 1, 1};", "line 1 .*each row in brackets"),
    ("int hx[1][5] = {{1, 1, 1, 1}};\nint hz[1][5] = {{1, 1, 1, 1}};", "line 1 gives a size that its 4"),
    ("/* a\nb */\nint hx[2][2] = {1, 1,\n1, 2};\nint hz[1][2] = {1, 1};", "line 4 holds '2'"),
    ("int hx[1][2] = {{1, 1}};\nint hz[1][2] = {{1, 1}};\nhz[0][1] = 0;", "line 3"),
    ("int hx[] = {1, 1};\n#if 0\nint hz[] = {1, 1};\n#endif", "line 2 switches lines off"),
    ("let hx = vec![vec![1; 4]];\nlet hz = vec![vec![1; 4]];", "line 1 repeats an entry"),
    (WIDE.replace("13 through 24", "14 through 25"), "line 1 does not fit its headings"),
    (WIDE.replace("1\n", "\n", 1), "line 1 does not fit its headings"),
    (WIDE.replace("0\n", "O\n", 1), "line 1 does not fit its headings"),
    (WIDE.rstrip().rpartition("\n")[0], "line 1 does not fit its headings"),
    (WIDE.partition("\n\n  Col")[1] + WIDE.partition("\n\n  Col")[2], "line 3 does not fit its headings"),
    (WIDE.replace("0\n", "2\n", 1), "line 3 holds '2'"),
    (r(H, 12).rpartition("\n")[0], "line 1 does not fit its headings"),
    (r(H, 12, column="q{}").rpartition("\n")[0], "line 8"),
    (r(H[:4]) + '\n [ reached getOption("max.print") -- omitted 2 rows ]', "line 6 leaves checks out"),
    (csr(shape=None), "'hx' is no sparse matrix .it lacks 'shape'"),
    (csr(indptr=[0, 1]), "indptr does not end at 2"),
    (csr(indices=[1, 2]), "'hx' is no sparse matrix .*< 2"),
    (csr(indices=[0, 1.5]), "'hx' is no sparse matrix"),
    (csr(indices=[[0, 1]]), "not one list"),
    (csr(indices=[1, 1]), "row 1 of 'hx' holds 2"),
    (csr(data=[1, 3]), "row 1 of 'hx' holds 3"),
    (csr(shape=[1, 10**9]), "limit"),
]


@pytest.mark.parametrize(("content", "words"), REFUSED, ids=range(len(REFUSED)))
def test_a_refusal_names_the_cause(content, words):
    with pytest.raises(InputError, match=words):
        read(content)
