"""From what was read to a code."""

from dataclasses import replace

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.layouts import code_of, generators_of
from ftsearch.codes.formats.matrix import Content, GivenLogicals, Matrix, Role
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.roles import type_by_remarks, with_roles
from ftsearch.codes.formats.stated import NO_SUBSYSTEMS, compared
from ftsearch.codes.logicals import Basis
from ftsearch.errors import InputError
from ftsearch.reading import Note


def assemble(content: Content, name: str, options: ReadOptions, note: Note) -> CSSCode:
    stated, widths = content.stated, {matrix.width for matrix in content.matrices}
    try:
        if not any(widths):
            raise InputError("there are no checks: give Pauli strings, or the matrices Hx and Hz")
        n = options.n or stated.n or stated.one_of(max(widths), max(widths) / 2)
        code = code_of(with_roles(content.matrices, replace(options, n=n), stated.k, note), name)
    except InputError as error:
        if stated.has_gauge or stated.mentions_gauge:
            raise InputError(f"{error}. The file speaks of a gauge, and {NO_SUBSYSTEMS}") from None
        raise
    if options.n not in (None, code.n):
        raise InputError(f"the code has {code.n} qubits, not {options.n}: correct or drop --n")
    for matrix in content.others:
        _require_no_new_check(matrix, code)
    code = compared(code.dual() if options.swap_xz else code, stated, note)
    return with_logicals(code, content.logicals, options, note)


def _require_no_new_check(matrix: Matrix, code: CSSCode) -> None:
    """Rows under an unknown name may be left out if they add nothing to the checks, or cannot be checks."""
    if matrix.width not in (code.n, 2 * code.n):
        return
    role = matrix.role or type_by_remarks(matrix)
    roles = [Role.SYMPLECTIC] if matrix.width > code.n else [role] if role else [Role.X, Role.Z]
    x_span, z_span = gf2.Span(code.x_checks), gf2.Span(code.z_checks)
    readings = [generators_of(replace(matrix, role=role), code.n) for role in roles]
    if any(all(it.x in x_span and it.z in z_span and not it.negative for it in rows) for rows in readings):
        return
    for rows in readings:
        x, z = [it.x for it in rows], [it.z for it in rows]
        if not gf2.odd_overlap(x, code.z_checks, code.n) and not gf2.odd_overlap(z, code.x_checks, code.n):
            raise InputError(
                f"the rows from {matrix.places[0]} could be further checks: put them with the others, name "
                "them as logical operators, or remove them"
            )


def with_logicals(code: CSSCode, given: GivenLogicals, options: ReadOptions, note: Note) -> CSSCode:
    """A fault in the logical operators stops only the states that need them."""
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
        if matrix.width == 2 * n:
            matrix = replace(matrix, role=Role.SYMPLECTIC)
        elif matrix.rows and (matrix.width != n or matrix.role not in (Role.X, Role.Z)):
            raise InputError(
                f"{matrix.places[0]} has {matrix.width} entries: give {n} under the label Lx or Lz, or "
                f"{2 * n} with the X half first"
            )
        for it in generators_of(matrix, n):
            if bool(it.x) == bool(it.z) or it.negative:
                raise InputError(f"{it.place} must be all X or all Z, with the sign +")
            (x_rows if it.x else z_rows).append(it.x or it.z)
    basis = Basis(tuple(x_rows), tuple(z_rows))
    return basis.dual() if options.swap_xz else basis
