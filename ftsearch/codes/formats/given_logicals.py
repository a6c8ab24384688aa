"""The logical operators that come with a code. A fault in them stops only the states that need them."""

from collections.abc import Callable
from dataclasses import replace

from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.matrix import GivenLogicals, Matrix, Role
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.logicals import Basis
from ftsearch.errors import InputError
from ftsearch.reading import Note


def attempted(read: Callable[[], list[Matrix]]) -> GivenLogicals:
    try:
        return read()
    except InputError as error:
        return str(error)


def with_logicals(code: CSSCode, given: GivenLogicals, options: ReadOptions, note: Note) -> CSSCode:
    if not given or not code.k:
        return code
    try:
        basis = given if isinstance(given, str) else _basis(given, code.n, options)
    except InputError as error:
        basis = str(error)
    if basis == Basis((), ()):
        return code
    code = replace(code, given_basis=basis)
    try:
        return replace(code, given_basis=code.basis)
    except InputError as error:
        note(f"{error}. Only a pattern and ghz need them")
        return code


def _basis(matrices: list[Matrix], n: int, options: ReadOptions) -> Basis:
    x_rows: list[int] = []
    z_rows: list[int] = []
    for matrix in matrices:
        matrix = matrix.transposed() if options.transpose and matrix.role is not Role.SYMPLECTIC else matrix
        is_typed = matrix.role in (Role.X, Role.Z) and matrix.width == n
        if matrix.rows and not is_typed and matrix.width != 2 * n:
            raise InputError(
                f"{matrix.places[0]} has {matrix.width} entries: give {n} under the label Lx or Lz, or "
                f"{2 * n} with the X half first"
            )
        for index, (row, place) in enumerate(zip(matrix.rows, matrix.places, strict=True)):
            x, z = (0, row) if is_typed and matrix.role is Role.Z else (row & (1 << n) - 1, row >> n)
            if bool(x) == bool(z) or (matrix.negative and matrix.negative[index]):
                raise InputError(f"{place} must be all X or all Z, with the sign +")
            (x_rows if x else z_rows).append(x or z)
    basis = Basis(tuple(x_rows), tuple(z_rows))
    return basis.dual() if options.swap_xz else basis
