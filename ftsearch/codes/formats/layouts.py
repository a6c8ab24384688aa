"""The ways in which one matrix can hold a whole code, and the evidence for each."""

from dataclasses import replace

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.matrix import Matrix, Role, check_size
from ftsearch.codes.generators import Generator, css_code
from ftsearch.errors import InputError

_LAYOUTS = (
    "Give --layout symplectic (X half, Z half), interleaved (x, z for each qubit), stacked (Hx above Hz) or "
    "self-dual (Hx = Hz), or give two files as HX,HZ"
)


def code_of(matrices: list[Matrix], name: str) -> CSSCode:
    """From matrices that all have a role."""
    n = max(matrix.width // 2 if matrix.role is Role.SYMPLECTIC else matrix.width for matrix in matrices)
    check_size(0, 2 * n)
    return css_code(n, [generator for matrix in matrices for generator in generators_of(matrix, n)], name)


def generators_of(matrix: Matrix, n: int) -> list[Generator]:
    wanted = n if matrix.role in (Role.X, Role.Z) else 2 * n
    if matrix.rows and matrix.width != wanted:
        raise InputError(
            f"{matrix.places[0]} has {matrix.width} entries, where {n} qubits need {wanted}: give every "
            "row the same qubits"
        )
    generators = []
    for index, (row, place) in enumerate(zip(matrix.rows, matrix.places, strict=True)):
        x, z = (0, row) if matrix.role is Role.Z else (row & (1 << n) - 1, row >> n)
        generators.append(Generator(x, z, matrix.negative[index] if matrix.negative else None, place))
    return generators


def joined(matrices: list[Matrix]) -> Matrix:
    whole = Matrix(max(matrix.width for matrix in matrices))
    for matrix in matrices:
        if matrix.rows and matrix.width != whole.width:
            raise InputError(
                f"{matrix.places[0]} has {matrix.width} entries but another row has {whole.width}: give "
                "every row the same number"
            )
        whole.remarks += matrix.remarks
        for row, place in zip(matrix.rows, matrix.places, strict=True):
            whole.add(row, place)
    return whole


def laid_out(matrix: Matrix, layout: str) -> list[Matrix]:
    if layout == "self-dual":
        return [
            replace(matrix, role=role, places=[f"{place} as {role}" for place in matrix.places])
            for role in (Role.X, Role.Z)
        ]
    if layout == "stacked":
        half, odd = divmod(len(matrix.rows), 2)
        if odd:
            raise InputError("an odd number of rows has no halves: put a blank line between Hx and Hz")
        return [
            Matrix(matrix.width, role, matrix.rows[part], matrix.places[part])
            for role, part in ((Role.X, slice(half)), (Role.Z, slice(half, None)))
        ]
    n, odd = divmod(matrix.width, 2)
    if odd:
        raise InputError(
            f"rows of {matrix.width} entries cannot be {layout}: give two entries for each qubit"
        )
    rows = matrix.rows
    if layout == "interleaved":
        rows = [gf2.from_support(bit // 2 + bit % 2 * n for bit in gf2.support(row)) for row in rows]
    return [replace(matrix, role=Role.SYMPLECTIC, rows=rows)]


def holds_both_types(matrix: Matrix) -> bool:
    """Whether it has the zero blocks of a CSS code, with its halves side by side or interleaved."""
    if matrix.width % 2:
        return False
    return _is_block_diagonal(matrix) or _is_block_diagonal(laid_out(matrix, "interleaved")[0])


def guessed_layout(matrix: Matrix, qubits: int | None) -> tuple[str, str]:
    """A layout for which the matrix or the number of qubits gives good evidence, and what that assumes."""
    n, odd = divmod(matrix.width, 2)
    self_dual = qubits != matrix.width / 2 and not gf2.odd_overlap(matrix.rows, matrix.rows, matrix.width)
    override = "Override with --layout"
    as_self_dual = f"assumed a self-dual code on {matrix.width} qubits, with this as Hx and Hz. {override}"
    if self_dual and (odd or qubits == matrix.width):
        return "self-dual", as_self_dual
    if odd:
        raise InputError(f"this one matrix does not tell X checks from Z: label them Hx and Hz. {_LAYOUTS}")
    [symplectic], [interleaved] = laid_out(matrix, "symplectic"), laid_out(matrix, "interleaved")
    evidence = _evidence(symplectic)
    # Read as self-dual, such a matrix would be two unconnected codes.
    if evidence < 2 and _evidence(interleaved) > evidence:
        return (
            "interleaved",
            f"assumed {n} qubits with x and z in turn, as --layout interleaved does. {override}",
        )
    if self_dual and not _commutes(symplectic):
        other = f" interleaved if it is x and z in turn for {n} qubits" * _commutes(interleaved)
        return "self-dual", as_self_dual + other
    if not evidence:
        try:
            code_of([symplectic], "code")
        except InputError as error:
            doubt = "this one matrix can be read in several ways, also as a self-dual code. Read"
            raise InputError(
                f"{doubt if self_dual else 'read'} as symplectic, {error}. Is it something else? {_LAYOUTS}"
            ) from None
    if qubits == n:
        return "symplectic", ""
    if evidence < 2 and (self_dual or not evidence):
        raise InputError(f"this one matrix can be read in several ways: say which. {_LAYOUTS}")
    return "symplectic", f"assumed a symplectic matrix on {n} qubits, X half first. {override} or --swap-xz"


def _is_block_diagonal(matrix: Matrix) -> bool:
    return matrix.halves() == {(True, False), (False, True)}


def _commutes(symplectic: Matrix) -> bool:
    return not gf2.odd_overlap(symplectic.rows, symplectic.mirrored().rows, symplectic.width)


def _evidence(symplectic: Matrix) -> int:
    """2 for a CSS code with rows of each type alone, 1 for another with checks of both types, or else 0."""
    try:
        code = code_of([symplectic], "code")
    except InputError:
        return 0
    return bool(code.x_checks and code.z_checks) + _is_block_diagonal(symplectic)
