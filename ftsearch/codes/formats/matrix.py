"""What a reader finds in a file: matrices of checks, each with a role if the file names one."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum

from ftsearch.codes import gf2
from ftsearch.codes.formats.stated import Stated
from ftsearch.errors import InputError
from ftsearch.reading import quoted

MAX_QUBITS = 20_000
MAX_ROWS = 40_000
MAX_ONES = 2_000_000


class Role(StrEnum):
    X = "Hx"
    Z = "Hz"
    SYMPLECTIC = "symplectic"
    """Each row is the X half, then the Z half."""


@dataclass(frozen=True)
class Remark:
    """Text beside a matrix, which may tell what it holds."""

    place: str
    text: str
    follows: bool = False
    """Whether it comes after the last row."""


@dataclass
class Matrix:
    """Rows of bits as masks. With no role, it is still to be decided what they mean."""

    width: int
    role: Role | None = None
    rows: list[int] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    """Where the user finds each row, such as "line 3"."""
    negative: list[bool] | None = None
    """The sign of each row, in a format that has signs."""
    ones: int = 0
    remarks: list[Remark] = field(default_factory=list)

    def __post_init__(self) -> None:
        check_size(len(self.rows), self.width)

    def add(self, row: int, place: str) -> None:
        self.rows.append(row)
        self.places.append(place)
        self.ones += row.bit_count()
        check_size(len(self.rows), self.width, self.ones)

    def add_cells(self, cells: list[str], place: str, model: str = "") -> None:
        """Add a row of entries as they were written. `model` is the place of a row of the right length."""
        self.width = self.width or len(cells)
        check_size(0, len(cells))
        meanings = {cell: _bit(cell, place) for cell in dict.fromkeys(cells)}
        bits = "".join(map(meanings.__getitem__, cells))
        if len(cells) != self.width:
            raise InputError(
                f"{place} has {len(cells)} entries but {model or self.places[0]} has {self.width}: give "
                "every row the same number"
            )
        self.add(int(bits[::-1] or "0", 2), place)

    def transposed(self) -> "Matrix":
        places = [f"column {index + 1}" for index in range(self.width)]
        return replace(self, width=len(self.rows), rows=gf2.transpose(self.rows, self.width), places=places)


GivenLogicals = list[Matrix] | str
"""Logical operators, or why they cannot be read."""


@dataclass
class Content:
    matrices: list[Matrix]
    stated: Stated = field(default_factory=Stated)
    logicals: GivenLogicals = field(default_factory=list)
    others: list[Matrix] = field(default_factory=list)
    """Rows under names that are not known."""


def attempted(read: Callable[[], list[Matrix]]) -> GivenLogicals:
    try:
        return read()
    except InputError as error:
        return str(error)


def check_size(rows: int, columns: int, ones: int = 0) -> None:
    """Call before allocating: a small file can declare a huge matrix."""
    if rows > MAX_ROWS or columns > 2 * MAX_QUBITS or ones > MAX_ONES:
        raise too_large()


def too_large() -> InputError:
    return InputError(
        f"the code passes the limit of {MAX_QUBITS:,} qubits, {MAX_ROWS:,} rows or {MAX_ONES:,} ones in a "
        "matrix: check the sizes and indices"
    )


def whole_numbers(place: str, cells: list[str], count: int) -> list[int]:
    if len(cells) != count or not all(re.fullmatch("[0-9]{1,30}", cell) for cell in cells):
        raise InputError(
            f"{place} holds {quoted(' '.join(cells))}: give {count} whole number{'s' * (count > 1)}"
        )
    return list(map(int, cells))


def _bit(cell: str, place: str) -> str:
    found = re.fullmatch(r"\+?([01])(?:[.,]0*)?(?:e[+-]?0+)?|(true)|false", cell.lower())
    if not found:
        if "..." in cell or "dots" in cell:
            raise InputError(f"{place} is cut short with {quoted(cell)}: write out the whole matrix")
        raise InputError(f"{place} holds {quoted(cell) if cell else 'an empty cell'}: use only 0 and 1")
    return found[1] or str(int(bool(found[2])))
