"""The one place that decides which matrix is X: by its label, the words around it, its place or its form."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from ftsearch.codes import gf2
from ftsearch.codes.formats.labels import types_named, words_of
from ftsearch.codes.formats.layouts import code_of, guessed_layout, holds_both_types, joined, laid_out
from ftsearch.codes.formats.matrix import Matrix, Remark, Role
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.stated import Stated
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

X_AND_Z, Z_AND_X = [Role.X, Role.Z], [Role.Z, Role.X]


def with_roles(matrices: list[Matrix], options: ReadOptions, stated: Stated, note: Note) -> list[Matrix]:
    if not (width := max((matrix.width for matrix in matrices), default=0)):
        raise InputError("there are no checks: give Pauli strings, or the matrices Hx and Hz")
    # A prompt prints the matrix that it was given once more.
    matrices = matrices[:1] + [
        it for last, it in pairwise(matrices) if it.role or not last.role or it.rows != last.rows
    ]
    if stated.is_self_dual and len(matrices) == 1 and (matrices[0].role or not holds_both_types(matrices[0])):
        if matrices[0].role is not Role.SYMPLECTIC:
            return _as(matrices * 2, X_AND_Z)
        matrices += [matrices[0].mirrored()] * matrices[0].is_one_sided()
    roles = [matrix.role for matrix in matrices]
    if roles in ([Role.X], [Role.Z]):
        if options.layout != "self-dual":
            raise _only_half(f"this holds only {roles[0]}")
        return laid_out(matrices[0], "self-dual")
    if all(roles):
        for matrix in matrices:
            if matrix.role is Role.SYMPLECTIC:
                _require_x_half_first(matrix, options)
        return matrices
    if any(roles):
        roles = [matrix.role or type_by_remarks(matrix) for matrix in matrices]
        if roles in (X_AND_Z, Z_AND_X):
            return _as(matrices, roles)
        places = next(matrix.places for matrix in matrices if not matrix.role)
        raise InputError(
            f"the rows from {(places or ['one matrix'])[0]} lack the label or bar that others have: add it, "
            "or remove the blank line before them"
        )
    whole = joined(matrices)
    if options.layout and (options.layout != "stacked" or len(matrices) != 2):
        return laid_out(whole, options.layout)
    if len(matrices) == 1 and matrices[0].is_listed:
        raise _only_half("these lists of qubits do not say whether they are X checks or Z checks")
    # Two matrices with the zero blocks of one symplectic matrix would leave half of the qubits unchecked.
    if len(matrices) == 1 or (not options.layout and not matrices[0].is_listed and holds_both_types(whole)):
        return _of_one(whole, options.n or stated.n or stated.one_of(width, width / 2), options, note)
    return _of_two(matrices if len(matrices) == 2 else _in_two(matrices, stated.k), options, note)


def of_pair(halves: list[Matrix], by_names: list[Role] | None) -> list[Role]:
    """The types of the matrices in two files: as their names or their labels say, or else Hx first."""
    said = _types_said(halves)
    if said == Z_AND_X and not by_names:
        return Z_AND_X
    roles = by_names or X_AND_Z
    for half, own, role in zip(halves, said, roles, strict=True):
        # A title that both files share tells them no more apart than none.
        if own not in (None, role, Role.SYMPLECTIC) and (half.role or said[0] != said[1]):
            raise InputError(
                f"the rows from {(half.places or ['one file'])[0]} are called {own}, but the files' names or "
                f"order make them {role}: give Hx first, and name and label both files alike"
            )
    return roles


def type_by_remarks(matrix: Matrix) -> Role | None:
    """That of the nearest remark which speaks of one type alone."""
    named = (set(types_named(remark.text)) for remark in reversed(matrix.remarks) if not remark.follows)
    return next((types.pop() for types in named if len(types) == 1), None)


def types_by_twins(first: str, second: str) -> list[Role] | None:
    """From two names that differ only in x and z.

    >>> types_by_twins("z/shor", "x/shor") == types_by_twins("Mz", "Mx") == Z_AND_X
    True
    """
    ones, others = (
        {word for part in text.split("\n") for word in words_of(part)} for text in (first, second)
    )
    orders = [
        roles
        for roles, (own, twin) in ((X_AND_Z, "xz"), (Z_AND_X, "zx"))
        if any(
            f"{word[:place]}{twin}{word[place + 1 :]}" in others - ones
            for word in ones - others
            for place, letter in enumerate(word)
            if letter == own
        )
    ]
    return orders[0] if len(orders) == 1 else None


def _types_said(two: list[Matrix]) -> list[Role | None]:
    roles = [matrix.role or type_by_remarks(matrix) for matrix in two]
    headings = ("\n".join(it.text for it in matrix.remarks[:20] if not it.follows) for matrix in two)
    return roles if any(roles) else [*(types_by_twins(*headings) or roles)]


def _as(matrices: list[Matrix], roles: list[Role] | list[Role | None]) -> list[Matrix]:
    return [replace(matrix, role=role) for matrix, role in zip(matrices, roles, strict=True)]


def _of_one(matrix: Matrix, n: int | None, options: ReadOptions, note: Note) -> list[Matrix]:
    layout, assumption = guessed_layout(matrix, n)
    for remark in matrix.remarks:
        if layout != "interleaved" and re.search("(?i)interleav|intercalat", remark.text):
            raise InputError(f"{_says(remark)}, but the matrix looks {layout}: say which with --layout")
    if layout != "self-dual":
        _require_x_half_first(matrix, options)
    elif not any(re.search("(?i)self.?dual|both|same", remark.text) for remark in matrix.remarks):
        typed = [(remark, set(types_named(remark.text))) for remark in matrix.remarks]
        if all(len(types) < 2 for _, types in typed):
            for remark in (remark for remark, types in typed if types):
                raise _only_half(f"{_says(remark)}, so these rows may not be both Hx and Hz")
    if assumption:
        note(assumption)
    return laid_out(matrix, layout)


def _of_two(matrices: list[Matrix], options: ReadOptions, note: Note) -> list[Matrix]:
    if options.layout:
        return _as(matrices, X_AND_Z)
    first, second = roles = _types_said(matrices)
    if roles in (X_AND_Z, Z_AND_X):
        return _as(matrices, roles)
    if not options.swap_xz:
        named = [(it, role) for matrix in matrices for it in matrix.remarks for role in types_named(it.text)]
        has_both = len({role for _, role in named}) == 2
        if named[0][1] is Role.Z if has_both else first is Role.Z or second is Role.X:
            raise InputError(
                f"{_says(named[0][0])}, so Hz may come first: label the matrices Hx and Hz, or give "
                "--swap-xz if it does and --layout stacked if not"
            )
        if _is_one_in_two(matrices):
            raise InputError(
                f"the gap before {matrices[1].places[0]} may be a slip, as all rows together are a self-dual "
                "code: give --layout self-dual, or --layout stacked if it parts Hx from Hz"
            )
        above, below = (len(matrix.rows) for matrix in matrices)
        note(
            f"assumed that the first {above} rows are Hx and the other {below} Hz. Override with --swap-xz "
            "or --layout"
        )
    return _as(matrices, X_AND_Z)


def _is_one_in_two(two: list[Matrix]) -> bool:
    """Whether they could not detect one error as Hx and Hz, and would correct it as a self-dual code."""
    if not all(it.rows for it in two) or all(all(gf2.transpose(it.rows, it.width)) for it in two):
        return False
    rows, n = two[0].rows + two[1].rows, max(it.width for it in two)
    return len({0, *gf2.transpose(rows, n)}) > n and not gf2.odd_overlap(rows, rows, n)


def _in_two(blocks: list[Matrix], k: int | None) -> list[Matrix]:
    """Join blocks across stray blank lines, if just one cut leaves a code with k logical qubits."""
    fitting = []
    for cut in range(1, len(blocks)) if k is not None and len(blocks) < 9 else ():
        halves = [joined(blocks[:cut]), joined(blocks[cut:])]
        with suppress(InputError):
            if code_of(_as(halves, X_AND_Z), "code").k == k:
                fitting.append(halves)
    if len(fitting) != 1:
        starts = ", ".join(matrix.places[0] for matrix in blocks[:6] if matrix.places)
        raise InputError(
            f"there are {len(blocks)} matrices ({starts}): label them Hx and Hz, or keep one blank line "
            "between Hx and Hz and no other"
        )
    return fitting[0]


def _require_x_half_first(matrix: Matrix, options: ReadOptions) -> None:
    for remark in () if options.layout or options.swap_xz else matrix.remarks:
        types = types_named(remark.text)
        is_order = Role.X in types or re.search(r"(?i)first|left", remark.text)
        is_about_rows = re.search(r"(?i)rows?\b|checks|stabili|generators", remark.text)
        if types[:1] == [Role.Z] and is_order and ("|" in remark.text or not is_about_rows):
            raise InputError(
                f"{_says(remark)}, so the Z half may come first: give --swap-xz if it does, and --layout "
                "symplectic or interleaved if not"
            )


def _says(remark: Remark) -> str:
    return f"{remark.place} says {quoted(remark.text)}"


def _only_half(cause: str) -> InputError:
    return InputError(
        f"{cause}: add or label the other matrix, give two files as HX,HZ, or give --layout self-dual if "
        "they are equal"
    )
