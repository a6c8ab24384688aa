"""From the matrices that were read to a code, deciding what unlabelled ones mean."""

from contextlib import suppress
from dataclasses import replace

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.matrix import MAX_QUBITS, Matrix, Role, too_large
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.stated import UNSTATED, Stated
from ftsearch.codes.generators import Generator, css_code
from ftsearch.errors import InputError
from ftsearch.reading import Note

_LAYOUTS = (
    "Give --layout symplectic (X half, Z half), interleaved (x, z for each qubit), stacked (Hx above Hz) or "
    "self-dual (Hx = Hz), or give two files as HX,HZ"
)


def assemble(
    matrices: list[Matrix], name: str, options: ReadOptions, note: Note, stated: Stated = UNSTATED
) -> CSSCode:
    if not any(matrix.width for matrix in matrices):
        raise InputError("there are no checks: give Pauli strings, or the matrices Hx and Hz")
    if (
        stated.k is not None
        and 2 < len(matrices) < 9
        and not any(it.role for it in matrices)
        and not options.layout
    ):
        matrices = _in_two(matrices, stated.k)
    code = code_of(_with_roles(matrices, replace(options, n=options.n or stated.n), note), name)
    if options.n not in (None, code.n):
        raise InputError(f"the code has {code.n} qubits, not {options.n}: correct or drop --n")
    return code.dual() if options.swap_xz else code


def code_of(matrices: list[Matrix], name: str) -> CSSCode:
    """From matrices that all have a role."""
    generators: list[Generator] = []
    n = max(matrix.width // 2 if matrix.role is Role.SYMPLECTIC else matrix.width for matrix in matrices)
    if n > MAX_QUBITS:
        raise too_large()
    for matrix in matrices:
        wanted = 2 * n if matrix.role is Role.SYMPLECTIC else n
        if matrix.rows and matrix.width != wanted:
            raise InputError(
                f"{matrix.places[0]} has {matrix.width} entries, where {n} qubits need {wanted}: give every "
                "row the same qubits"
            )
        for index, (row, place) in enumerate(zip(matrix.rows, matrix.places, strict=True)):
            x, z = (0, row) if matrix.role is Role.Z else (row & (1 << n) - 1, row >> n)
            generators.append(Generator(x, z, matrix.negative[index] if matrix.negative else None, place))
    return css_code(n, generators, name)


def _with_roles(matrices: list[Matrix], options: ReadOptions, note: Note) -> list[Matrix]:
    roles = [matrix.role for matrix in matrices]
    if roles in ([Role.X], [Role.Z]):
        if options.layout != "self-dual":
            raise InputError(
                f"this holds only {roles[0]}: add the other matrix, give two files as HX,HZ, or give "
                "--layout self-dual if they are equal"
            )
        return _laid_out(matrices[0], "self-dual")
    if all(roles):
        return matrices
    if any(roles):
        unlabelled = matrices[roles.index(None)]
        raise InputError(
            f"the rows from {(unlabelled.places or ['one matrix'])[0]} lack the label or bar "
            "that others have: "
            "add it, or remove the blank line before them"
        )
    whole = _joined(matrices)
    if options.layout and (options.layout != "stacked" or len(matrices) != 2):
        return _laid_out(whole, options.layout)
    # Two matrices with the zero blocks of one symplectic matrix would leave half of the qubits unchecked.
    if len(matrices) == 1 or (not options.layout and holds_both_types(whole)):
        return _guess(whole, options, note)
    if len(matrices) > 2:
        starts = ", ".join(matrix.places[0] for matrix in matrices[:6] if matrix.places)
        raise InputError(
            f"there are {len(matrices)} matrices ({starts}): label them Hx and Hz, or keep one blank line "
            "between Hx and Hz and no other"
        )
    if not options.swap_xz and not options.layout:
        note(
            f"assumed that the first {len(matrices[0].rows)} rows are Hx and the other "
            f"{len(matrices[1].rows)} "
            "Hz. Override with --swap-xz or --layout"
        )
    return [replace(matrices[0], role=Role.X), replace(matrices[1], role=Role.Z)]


def _in_two(blocks: list[Matrix], k: int) -> list[Matrix]:
    """Join blocks across stray blank lines, if just one cut leaves a code with k logical qubits."""
    fitting = []
    for cut in range(1, len(blocks)):
        halves = [_joined(blocks[:cut]), _joined(blocks[cut:])]
        with suppress(InputError):
            if code_of([replace(halves[0], role=Role.X), replace(halves[1], role=Role.Z)], "code").k == k:
                fitting.append(halves)
    return fitting[0] if len(fitting) == 1 else blocks


def _joined(matrices: list[Matrix]) -> Matrix:
    whole = Matrix(max(matrix.width for matrix in matrices))
    for matrix in matrices:
        if matrix.rows and matrix.width != whole.width:
            raise InputError(
                f"{matrix.places[0]} has {matrix.width} entries but another row has "
                f"{whole.width}: give every "
                "row the same number"
            )
        for row, place in zip(matrix.rows, matrix.places, strict=True):
            whole.add(row, place)
    return whole


def _laid_out(matrix: Matrix, layout: str) -> list[Matrix]:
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


def _is_block_diagonal(matrix: Matrix) -> bool:
    n, odd = divmod(matrix.width, 2)
    halves = {(row & (1 << n) - 1 != 0, row >> n != 0) for row in matrix.rows if row}
    return not odd and halves == {(True, False), (False, True)}


def holds_both_types(matrix: Matrix) -> bool:
    """Whether it has the zero blocks of a CSS code, with its halves side by side or interleaved."""
    if matrix.width % 2:
        return False
    return _is_block_diagonal(matrix) or _is_block_diagonal(_laid_out(matrix, "interleaved")[0])


def _commutes(symplectic: Matrix) -> bool:
    n = symplectic.width // 2
    mirrored = [row >> n | (row & (1 << n) - 1) << n for row in symplectic.rows]
    return not gf2.odd_overlap(symplectic.rows, mirrored, symplectic.width)


def _evidence(symplectic: Matrix) -> int:
    """2 for a CSS code with rows of each type alone, 1 for another with checks of both types, or else 0."""
    try:
        code = code_of([symplectic], "code")
    except InputError:
        return 0
    return bool(code.x_checks and code.z_checks) + _is_block_diagonal(symplectic)


def _guess(matrix: Matrix, options: ReadOptions, note: Note) -> list[Matrix]:
    """Choose a layout only where the matrix itself, or the number of qubits, gives good evidence."""
    n, odd = divmod(matrix.width, 2)
    self_dual = options.n != matrix.width / 2 and not gf2.odd_overlap(matrix.rows, matrix.rows, matrix.width)
    as_self_dual = f"assumed a self-dual code on {matrix.width} qubits, with this as Hx and Hz"
    if self_dual and (odd or options.n == matrix.width):
        note(f"{as_self_dual}. Override with --layout")
        return _laid_out(matrix, "self-dual")
    if odd:
        raise InputError(f"this one matrix does not tell X checks from Z: label them Hx and Hz. {_LAYOUTS}")
    [symplectic], [interleaved] = _laid_out(matrix, "symplectic"), _laid_out(matrix, "interleaved")
    evidence = _evidence(symplectic)
    # Read as self-dual, such a matrix would be two unconnected codes.
    if evidence < 2 and _evidence(interleaved) > evidence:
        note(f"assumed {n} qubits with x and z in turn, as --layout interleaved does. Override with --layout")
        return [interleaved]
    if self_dual and not _commutes(symplectic):
        other = f" interleaved if it is x and z in turn for {n} qubits" * _commutes(interleaved)
        note(f"{as_self_dual}. Override with --layout{other}")
        return _laid_out(matrix, "self-dual")
    if not evidence:
        try:
            code_of([symplectic], "code")
        except InputError as error:
            doubt = "this one matrix can be read in several ways, also as a self-dual code. Read"
            raise InputError(
                f"{doubt if self_dual else 'read'} as symplectic, {error}. Is it something else? {_LAYOUTS}"
            ) from None
    if options.n == n:
        return [symplectic]
    if evidence < 2 and (self_dual or not evidence):
        raise InputError(f"this one matrix can be read in several ways: say which. {_LAYOUTS}")
    note(f"assumed a symplectic matrix on {n} qubits, X half first. Override with --layout or --swap-xz")
    return [symplectic]
