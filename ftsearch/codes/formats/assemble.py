"""From what was read to a code."""

from dataclasses import replace

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.layouts import code_of, generators_of
from ftsearch.codes.formats.matrix import Content, Matrix, Role, Table
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.roles import type_by_remarks, with_roles
from ftsearch.codes.formats.stated import NO_SUBSYSTEMS, compared
from ftsearch.codes.formats.tables import matrices_of
from ftsearch.codes.logicals import Basis
from ftsearch.errors import InputError
from ftsearch.reading import Note
from ftsearch.terminal import silent


def assemble(
    content: Content, name: str, options: ReadOptions, note: Note, halves: list[Matrix] | None = None
) -> CSSCode:
    """`halves` are the checks, if they were read from two files."""
    stated = content.stated
    matrices = halves or matrices_of(content.checks, options, stated, note, content.logicals)
    try:
        code = code_of(with_roles(matrices, options, stated, note), name)
    except InputError as error:
        if stated.has_gauge or stated.mentions_gauge:
            raise InputError(f"{error}. The file speaks of a gauge, and {NO_SUBSYSTEMS}") from None
        raise
    if options.n not in (None, code.n):
        raise InputError(f"the code has {code.n} qubits, not {options.n}: correct or drop --n")
    for table in content.others:
        try:
            [other] = _beside_checks([table], content, code.n, options)
        except InputError:
            continue
        _require_no_new_check(other, code)
    code = compared(code.dual() if options.swap_xz else code, stated, note)
    return with_logicals(code, content, options, note)


def with_logicals(code: CSSCode, content: Content, options: ReadOptions, note: Note) -> CSSCode:
    """A fault in the logical operators stops only the states that need them."""
    if not content.logicals or not code.k:
        return code
    try:
        basis = _basis(_beside_checks(content.logicals, content, code.n, options), code.n)
    except InputError as error:
        code = replace(code, given_basis=str(error))
    else:
        if not any(basis):
            return code
        code = replace(code, given_basis=basis.dual() if options.swap_xz else basis)
    try:
        return replace(code, given_basis=code.basis)
    except InputError as error:
        note(f"{error}. Only a pattern and ghz need them")
        return code


def _beside_checks(tables: list[Table], content: Content, n: int, options: ReadOptions) -> list[Matrix]:
    options = options if options.transpose else replace(options, n=n)
    return matrices_of(tables, options, content.stated, silent, content.checks)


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


def _basis(matrices: list[Matrix], n: int) -> Basis:
    operators = []
    for matrix in matrices:
        if matrix.rows and matrix.width != 2 * n and (matrix.width != n or not matrix.role):
            raise InputError(
                f"{matrix.places[0]} has {matrix.width} entries: give {n} under the label Lx or Lz, or "
                f"{2 * n} with the X half first"
            )
        operators += generators_of(replace(matrix, role=None) if matrix.width > n else matrix, n)
    for it in operators:
        if bool(it.x) == bool(it.z) or it.negative:
            raise InputError(f"{it.place} must be all X or all Z, with the sign +")
    return Basis(tuple(it.x for it in operators if it.x), tuple(it.z for it in operators if it.z))
