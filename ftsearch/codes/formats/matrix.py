"""What a reader finds in a file: tables of rows as they were written, which become matrices."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

from ftsearch.codes import gf2
from ftsearch.codes.formats.stated import Stated
from ftsearch.errors import InputError

MAX_QUBITS = 20_000
MAX_ROWS = 40_000
MAX_ONES = 2_000_000


class Role(StrEnum):
    X = "Hx"
    Z = "Hz"
    SYMPLECTIC = "symplectic"
    """Each row is the X half, then the Z half."""


class Remark(NamedTuple):
    """Text beside a table, which may tell what it holds."""

    place: str
    text: str
    follows: bool = False
    """Whether it comes after the last row."""


@dataclass
class Row:
    place: str
    """Where the user finds it, such as "line 3"."""
    cells: list[str]


@dataclass(eq=False)
class Table:
    """Its rows, or else an array. With no role, it is still to be decided what it holds."""

    rows: list[Row] = field(default_factory=list)
    role: Role | None = None
    remarks: list[Remark] = field(default_factory=list)
    array: Any = None
    title: str = "the matrix"


@dataclass
class Content:
    checks: list[Table]
    stated: Stated = field(default_factory=Stated)
    logicals: list[Table] = field(default_factory=list)
    others: list[Table] = field(default_factory=list)
    """Those under names that are not known."""


@dataclass
class Matrix:
    """Rows of bits as masks, with the role and the remarks of their table."""

    width: int
    role: Role | None = None
    rows: list[int] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    negative: list[bool] | None = None
    """The sign of each row, in a format that has signs."""
    is_listed: bool = False
    """Whether it was given as lists of qubits."""
    ones: int = 0
    remarks: list[Remark] = field(default_factory=list)

    def __post_init__(self) -> None:
        check_size(len(self.rows), self.width)

    def add(self, row: int, place: str) -> None:
        self.rows.append(row)
        self.places.append(place)
        self.ones += row.bit_count()
        check_size(len(self.rows), self.width, self.ones)

    def transposed(self) -> "Matrix":
        places = [f"column {index + 1}" for index in range(self.width)]
        return replace(self, width=len(self.rows), rows=gf2.transpose(self.rows, self.width), places=places)

    def halves(self) -> set[tuple[bool, bool]]:
        """For each row but the zero rows: whether its left half has a one, and whether its right half has."""
        n = self.width // 2
        return {(row & (1 << n) - 1 != 0, row >> n != 0) for row in self.rows if row}

    def is_one_sided(self) -> bool:
        return self.halves() in (set(), {(True, False)}, {(False, True)})

    def mirrored(self) -> "Matrix":
        n = self.width // 2
        return replace(self, rows=[row >> n | (row & (1 << n) - 1) << n for row in self.rows])


def check_size(rows: int, columns: int, ones: int = 0) -> None:
    """Call before allocating: a small file can declare a huge matrix."""
    if rows > MAX_ROWS or columns > 2 * MAX_QUBITS or ones > MAX_ONES:
        raise InputError(
            f"the code passes the limit of {MAX_QUBITS:,} qubits, {MAX_ROWS:,} rows or {MAX_ONES:,} ones in "
            "a matrix: check the sizes and indices"
        )
