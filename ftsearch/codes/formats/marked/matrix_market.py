"""Matrix Market."""

import re

from ftsearch.codes.formats.matrix import Content, Matrix, Remark, Role, check_size, whole_numbers
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

TURN = 10

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "complex": 2}


def read(text: str, suffix: str, options: ReadOptions, note: Note) -> Content | None:
    is_own = text.lstrip().lower().startswith("%%matrixmarket") or suffix == ".mtx"
    return Content([_matrix(text, note)]) if is_own else None


def _matrix(text: str, note: Note) -> Matrix:
    """A complex entry a + bi is X^a Z^b, as in QDistRnd."""
    text_lines = text.split("\n")
    banner = next((line for line in text_lines if line.strip()), "").lower().split()
    if len(banner) != 5 or banner[2] not in ("coordinate", "array") or banner[3] not in _VALUES:
        raise InputError(
            "the banner is not understood: start with %%MatrixMarket matrix coordinate integer general"
        )
    if banner[4] not in ("general", "symmetric") or banner[2:4] == ["array", "pattern"]:
        raise InputError(
            f"a {quoted(' '.join(banner[2:]))} matrix cannot hold checks: save it as integer general"
        )
    if (order := re.search(r"^% *field: *(\S+)", text, re.I | re.M)) and order[1].upper() != "GF(2)":
        raise InputError(f"the code is over {quoted(order[1])}: only qubit codes, over GF(2), are supported")
    lines = (
        (f"line {i}", cells) for i, line in enumerate(text_lines, 1) if (cells := line.split("%")[0].split())
    )
    size_place, sizes = next(lines, ("the size line", []))
    listed, symmetric, parts = banner[2] == "coordinate", banner[4] == "symmetric", _VALUES[banner[3]]
    height, width, *declared = whole_numbers(size_place, sizes, 2 + listed)
    check_size(height, width, sum(declared))
    if symmetric and height != width:
        raise InputError(f"{size_place} is not square, but the banner says symmetric: correct one of them")
    count = declared[0] if listed else width * (width + 1) // 2 if symmetric else height * width
    if (given := sum(line.lstrip()[:1] not in "%" for line in text_lines) - 1) != count:
        raise InputError(
            f"{size_place} declares {count} entries, but {given} follow: check that the file is whole"
        )

    matrix = Matrix(width * max(1, parts), Role.SYMPLECTIC if parts == 2 else None)
    if parts != 2:
        matrix.remarks = [
            Remark(f"line {i}", line) for i, line in enumerate(text_lines[:100], 1) if line[:1] == "%"
        ]
    rows, negative = [0] * height, ""
    seen: set[tuple[int, int]] = set()
    by_column = ((r + 1, c + 1) for c in range(width) for r in range(c * symmetric, height))
    for place, cells in lines:
        if len(cells) != 2 * listed + parts:
            raise InputError(
                f"{place} has {len(cells)} numbers: give {2 * listed + parts}, as the banner says"
            )
        row, column = whole_numbers(place, cells[:2], 2) if listed else next(by_column)
        if not (1 <= row <= height and 1 <= column <= width):
            raise InputError(f"{place} lies outside the {height} by {width} matrix: count from 1")
        positions = {(row, column), (column, row)} if symmetric else {(row, column)}
        if listed and not seen.isdisjoint(positions):
            raise InputError(f"{place} repeats an entry: list each once")
        seen |= positions if listed else set()
        for part, cell in enumerate(cells[2 * listed :] or ["1"]):
            value = _unit(cell, place)
            negative = negative or (place if value < 0 else "")
            for r, c in positions:
                rows[r - 1] |= abs(value) << c - 1 + part * width
    if negative:
        note(f"read -1 (first on {negative}) as 1, modulo 2")
    for index, mask in enumerate(rows, start=1):
        matrix.add(mask, f"row {index}")
    return matrix


def _unit(cell: str, place: str) -> int:
    found = re.fullmatch(r"([-+]?[01])(?:\.0*)?(?:[eE][-+]?0+)?", cell)
    if not found:
        raise InputError(f"{place} holds {quoted(cell)}: use only 0 and 1")
    return int(found[1])
