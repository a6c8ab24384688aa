from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse
import stim

from ftsearch.codes import objects
from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError

CODE = CSSCode.from_supports(5, [[0, 1, 2, 3]], [[0, 1], [1, 2, 4]])
PAULIS = ["XXXXI", "ZZIII", "IZZIZ"]
H = np.block([[CODE.hx, 0 * CODE.hx], [0 * CODE.hz, CODE.hz]])


def test_every_constructor_gives_the_same_code():
    sparse = [scipy.sparse.csr_matrix(matrix) for matrix in (CODE.hx, CODE.hz)]
    codes = [
        CSSCode.from_matrices(*sparse),
        CSSCode.from_matrices(*(matrix.todense() for matrix in sparse)),
        objects.from_symplectic(H.tolist()),
        objects.from_symplectic(scipy.sparse.coo_array(H)),
        objects.from_paulis(PAULIS),
        objects.from_paulis(", ".join(PAULIS)),
        objects.from_paulis(map(stim.PauliString, ["X0*X1*X2*X3", "Z0*Z1", "Z1*Z2*Z4"])),
        objects.from_paulis(["X1 X2 X3 X4", "Z1 Z2", "Z2 Z3 Z5"], n=5, first_qubit=1),
        objects.from_object(SimpleNamespace(matrix_x=CODE.hx, matrix_z=CODE.hz), "code"),
        objects.from_object(SimpleNamespace(matrix=H, is_subsystem_code=False, name="code")),
        objects.from_object(SimpleNamespace(Hx=CODE.hx, Hz=CODE.hz), "code"),
        objects.from_object(SimpleNamespace(stabs_as_pauli_strings=lambda: PAULIS), "code"),
    ]
    assert codes == [CODE] * len(codes)


@pytest.mark.parametrize(
    ("build", "argument", "words"),
    [
        (objects.from_paulis, [stim.PauliString("iXX")], "phase i"),
        (objects.from_paulis, ["XX", stim.PauliString("-ZZ")], "generator 1 has a sign"),
        (objects.from_paulis, "XX\nZZ\nsigns: + -", "line 3 gives signs"),
        (objects.from_paulis, [[1, 1]], "is a list"),
        (objects.from_symplectic, [[1, 1, 0]], "cannot be symplectic"),
        (objects.from_symplectic, [[1, 1], [1]], "differ in length"),
        (objects.from_object, SimpleNamespace(field=SimpleNamespace(order=3)), "GF.3"),
        (objects.from_object, SimpleNamespace(is_subsystem_code=True), "subsystem"),
        (objects.from_object, SimpleNamespace(matrix=H), "not a quantum code"),
    ],
)
def test_a_refusal_names_the_cause(build, argument, words):
    with pytest.raises(InputError, match=words):
        build(argument)
