import json
import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from code_text import read_code
from hypothesis import given
from hypothesis import strategies as st
from random_circuits import random_code

import ftsearch
from ftsearch.cli import main
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.load import load_code
from ftsearch.codes.logicals import Basis, checked_basis
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError

MINE = Basis((0b0101, 0b0011), (0b1100, 0b1010))
LX, LZ = [[1, 0, 1, 0], [1, 1, 0, 0]], [[0, 0, 1, 1], [0, 1, 0, 1]]
CHECKS = {"hx": [[1] * 4], "hz": [[1] * 4]}


def read(text, **options):
    notes = []
    return read_code(text.encode(), "mine", ReadOptions(**options), notes.append), notes


@given(st.integers(0, 2**32))
def test_the_chosen_basis_pairs_up_and_ignores_the_generators(seed):
    code = random_code(random.Random(seed))
    checks = code.n, code.x_checks, code.z_checks
    assert checked_basis(code.basis, *checks) == code.basis and len(code.basis.x) == code.k
    mixed = (*(row ^ code.z_checks[0] for row in code.z_checks[1:]), *code.z_checks[:1])
    assert replace(code, x_checks=code.x_checks[::-1], z_checks=mixed).basis == code.basis
    assert checked_basis(Basis((), code.basis.z), *checks) == code.basis


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(CHECKS | {"lx": LX, "lz": LZ}),
        json.dumps(CHECKS | {"logical": [row + [0] * 4 for row in LX] + [[0] * 4 + row for row in LZ]}),
        json.dumps(
            {"stabilizers": ["XXXX", "ZZZZ"], "x_logicals": ["XIXI", "XXII"], "logical_z": "IIZZ, IZIZ"}
        ),
        json.dumps(
            {
                "stabilizers": ["X0 X1 X2 X3", "Z0 Z1 Z2 Z3"],
                "lx": ["X0 X2", "X0 X1"],
                "lz": ["Z2 Z3", "Z1 Z3"],
            }
        ),
        "Hx\n1111\nHz\n1111\nLx\n1010\n1100\nLz\n0011\n0101",
        "XXXX\nZZZZ\nLx1: XIXI\nLz1: IIZZ\nL_x = XXII\nZ_L = IZIZ",
        "Stabilizers:\nXXXX\nZZZZ\n\nLogical operators:\nXIXI\nXXII\nIIZZ\nIZIZ",
        "# logicals\nXIXI\nXXII\nIIZZ\nIZIZ\n# stabilizers\nXXXX\nZZZZ",
    ],
)
def test_a_files_operators_are_the_basis(text):
    code, _ = read(text)
    assert (code.k, code.basis) == (2, MINE)
    assert read(text, swap_xz=True)[0].basis == MINE.dual()


def test_an_objects_operators_are_the_basis(tmp_path):
    np.savez(tmp_path / "code.npz", **CHECKS, lx=LX, lz=LZ)
    codes = [
        ftsearch.load_code(tmp_path / "code.npz"),
        ftsearch.Code(*CHECKS.values(), lx=LX, lz=LZ),
        ftsearch.Code.from_object(SimpleNamespace(Hx=CHECKS["hx"], Hz=CHECKS["hz"], Lx=LX, Lz=LZ)),
    ]
    assert [(code.lx.tolist(), code.lz.tolist()) for code in codes] == [(LX, LZ)] * 3
    with pytest.raises(InputError, match="anticommute"):
        ftsearch.Code(*CHECKS.values(), lx=LX, lz=[LZ[0], [0, 1, 1, 0]])


def test_qldpcs_operators_are_the_basis():
    theirs = pytest.importorskip("qldpc").codes.ToricCode(2)
    ours, (k, n) = ftsearch.Code.from_object(theirs), (theirs.dimension, len(theirs))
    operators = np.asarray(theirs.get_logical_ops())
    assert (ours.lx == operators[:k, :n]).all() and (ours.lz == operators[k:, n:]).all()


@pytest.mark.parametrize(
    ("operators", "message"),
    [
        ({"lx": LX, "lz": LZ[::-1]}, "X_0 and Z_0 .* commute"),
        ({"lx": LX[:1], "lz": LZ}, "1 logical X operators, and the code has k = 2"),
        ({"lx": [LX[0], [1, 0, 0, 0]]}, "X_1 anticommutes with Z check 0"),
        ({"lz": [LZ[0], [1, 1, 0, 0]]}, "a product of the logical Z operators is a stabilizer"),
        ({"lx": [[1, 1, 0], [0, 1, 1]]}, "has 3 entries"),
        ({"lx": [[1, 2, 0, 0], LX[1]]}, "use only 0 and 1"),
        ({"logicals": ["XIXI", "YYII"]}, "all X or all Z"),
        ({"logicals": ["XIXI", "-XXII"]}, "with the sign +"),
    ],
)
def test_operators_that_do_not_fit_stop_only_the_states_that_need_them(operators, message):
    code, notes = read(json.dumps(CHECKS | operators))
    assert "do not fit" in notes[-1] and Problem.create(code, "bell").n == 8
    for state in ("0+", "ghz"):
        with pytest.raises(InputError, match=message):
            Problem.create(code, state)


def test_one_logical_operator_among_pauli_strings_still_picks_a_state():
    code, notes = read("XXXX\nZZZZ\nlogical Z: ZZII")
    assert code.k == 1 and "read as one more check" in notes[0]


def test_the_codes_command_prints_a_file_with_the_same_basis(tmp_path, capsys):
    (tmp_path / "code.json").write_text(json.dumps(CHECKS | {"lx": LX, "lz": LZ}))
    assert main(["codes", str(tmp_path / "code.json")]) == 0
    assert read(capsys.readouterr().out)[0].basis == MINE


def test_a_problem_keeps_its_basis_and_is_keyed_by_the_state_itself():
    plain = read("XXXX\nZZZZ")[0]
    mine = replace(plain, given_basis=MINE)
    problem = Problem.create(mine, "1+")
    assert Problem.from_json(problem.to_json()) == problem == problem.dual().dual()
    assert problem.dual().x_stabilizers == problem.z_stabilizers
    keys = {Problem.create(code, state).key for code in (plain, mine) for state in ("0+", "1+", "0-", "ghz")}
    assert len(keys) >= 6
    shifted = replace(mine, given_basis=Basis((0b1010, 0b0011), MINE.z))
    assert Problem.create(shifted, "1+").key == problem.key
    assert Problem.create(mine, "00").key == Problem.create(plain).key


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        ("carbon", {"state": "0+0"}, "has length 3, and carbon has k = 2"),
        ("carbon", {"state": "000"}, "has length 3"),
        ("carbon", {"state": "0x"}, "a pattern with one of 0, 1"),
        ("carbon", {"state": "dual ghz"}, "cannot be"),
        ("carbon", {"state": "bell", "criterion": "postselect"}, "strict criterion alone"),
        ("cat-8", {"state": "bell", "t": 1}, "no logical qubit"),
        ("cat-8", {}, "--t"),
        ("cat-1", {}, "from 2 to 1,000"),
    ],
)
def test_a_state_that_the_code_lacks_is_refused(code, options, message):
    with pytest.raises(InputError, match=message):
        Problem.create(load_code(code), **options)
