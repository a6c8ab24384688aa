"""Codes, as a caller sees them."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol

from ftsearch.api import notebook
from ftsearch.api.values import PathLike
from ftsearch.codes import gf2, load, objects
from ftsearch.codes.catalogue import CATALOGUE
from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.reading import Note
from ftsearch.terminal import silent

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Code:
    """A CSS code, from two 0/1 matrices with a row for each check: lists, numpy arrays or scipy matrices.

    `lx` and `lz` give the logical operators, a row for each logical qubit. Either is enough.
    Two codes are equal if they have the same stabilizers, whatever their names and generators.

    >>> Code([[1, 1, 1, 1]], [[1, 1, 1, 1]], name="iceberg")
    <Code iceberg [[4,2,2]]>
    """

    def __init__(self, hx: Any, hz: Any, *, name: str = "code", lx: Any = None, lz: Any = None) -> None:
        self._code = objects.with_operators(CSSCode.from_matrices(hx, hz, name), lx, lz)

    @staticmethod
    def from_paulis(
        paulis: Any, *, name: str = "code", n: int | None = None, first_qubit: int | None = None
    ) -> "Code":
        """From strings or `stim.PauliString`s, or one text. `n` and `first_qubit` settle forms like X1 X2.

        >>> import stim
        >>> Code.from_paulis([stim.PauliString("XXXX"), "ZZZZ"]).k
        2
        """
        return wrap(objects.from_paulis(paulis, name, n, first_qubit))

    @staticmethod
    def from_symplectic(matrix: Any, *, name: str = "code") -> "Code":
        """From one 0/1 matrix whose rows are an X half and then a Z half."""
        return wrap(objects.from_symplectic(matrix, name))

    @staticmethod
    def from_object(code: Any, *, name: str | None = None) -> "Code":
        """From a code of qLDPC or MQT QECC, or any object with the matrices `hx` and `hz`."""
        return wrap(objects.from_object(code, name))

    @property
    def name(self) -> str:
        return self._code.name

    @property
    def n(self) -> int:
        """The number of data qubits."""
        return self._code.n

    @property
    def k(self) -> int:
        """The number of logical qubits."""
        return self._code.k

    @property
    def distance(self) -> int:
        """The exact distance. Raises `InputError`, with its bounds, if it is out of reach, or if k = 0."""
        return self._code.distance

    @property
    def hx(self) -> "NDArray[np.uint8]":
        """The X checks, as a new matrix."""
        return self._code.hx

    @property
    def hz(self) -> "NDArray[np.uint8]":
        """The Z checks, as a new matrix."""
        return self._code.hz

    @property
    def lx(self) -> "NDArray[np.uint8]":
        """Logical X for each logical qubit: yours, or else those that ftsearch chose."""
        return self._code.logical_matrices[0]

    @property
    def lz(self) -> "NDArray[np.uint8]":
        """Logical Z for each logical qubit."""
        return self._code.logical_matrices[1]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self._code.content_hash == other._code.content_hash

    def __hash__(self) -> int:
        return hash(self._code.content_hash)

    def __repr__(self) -> str:
        return f"<Code {self.name} {self._code.label}>"

    def _repr_html_(self) -> str:
        code, facts, lines = self._code, {"n": self.n, "k": self.k}, []
        for pauli, checks in (("X", code.x_checks), ("Z", code.z_checks)):
            facts[f"{pauli} checks"] = len(checks)
            lines += [" ".join(f"{pauli}{qubit}" for qubit in gf2.support(check)) for check in checks]
        facts["heaviest check"] = max(map(int.bit_count, code.x_checks + code.z_checks), default=0)
        return notebook.card(
            f"{self.name} {code.label}", facts, notebook.folded("Checks", notebook.text(lines))
        )


class _QldpcCode(Protocol):
    @property
    def matrix(self) -> Any: ...


class _MqtCode(Protocol):
    def stabs_as_pauli_strings(self) -> Any: ...


CodeLike = Code | PathLike | tuple[Any, Any] | _QldpcCode | _MqtCode


def load_code(
    source: PathLike,
    *,
    layout: Literal["symplectic", "interleaved", "stacked", "self-dual"] | None = None,
    first_qubit: int | None = None,
    n: int | None = None,
    swap_xz: bool = False,
    transpose: bool = False,
) -> Code:
    """A built-in code, or the code in a file or in two files "HX,HZ".

    What had to be assumed about a file is told in an `AssumptionWarning`, and the options override it.

    >>> load_code("steane")
    <Code steane [[7,1,3]]>
    """
    return wrap(load.load_code(source, ReadOptions(layout, first_qubit, n, swap_xz, transpose)))


def built_in_codes() -> list[str]:
    """The names that `load_code` knows. It also takes surface-D, cat-N and bb:L,M,A,B.

    >>> "golay" in built_in_codes()
    True
    """
    return list(CATALOGUE)


def wrap(code: CSSCode) -> Code:
    wrapped = Code.__new__(Code)
    wrapped._code = code
    return wrapped


def unwrap(code: object) -> CSSCode:
    if isinstance(code, CSSCode):
        return code
    if isinstance(code, Code):
        return code._code
    if isinstance(code, str | os.PathLike):
        return load.load_code(code)
    if isinstance(code, list | tuple) and is_matrix_pair(code):
        return CSSCode.from_matrices(*code)
    if objects.is_library_code(code):
        return objects.from_object(code)
    raise InputError(
        f"a {type(code).__name__} is not a code: give a built-in name, a path, a pair (hx, hz), a code of "
        "qLDPC or MQT QECC, or a Code, which Code.from_paulis and Code.from_symplectic make"
    )


def is_matrix_pair(items: Sequence[Any]) -> bool:
    """Whether two things are Hx and Hz, and not two codes."""

    def dimensions(item: Any) -> int:
        if isinstance(item, list | tuple):
            return 1 + dimensions(item[0]) if item else 2
        return len(getattr(item, "shape", ()))

    return len(items) == 2 and all(dimensions(item) == 2 for item in items)


def tell_problem(problem: Problem, note: Note, is_t_open: bool) -> None:
    """`is_t_open` says that the user stated no t."""
    if note is not silent:  # the label needs the distance, which can be slow
        code = problem.code
        note(f"{code.name} {code.label}: {problem.summary}")
        tell_basis(problem, note)
        if (
            is_t_open
            and not problem.has_inputs
            and code.unproved_distance
            and problem.t == code.unproved_distance // 2
        ):
            note(f"t comes from the stated d = {code.unproved_distance}, which is not proved here")


def tell_basis(problem: Problem, note: Note) -> None:
    for line in problem.basis.lines() if problem.basis else ():
        note(f"  {line}")
