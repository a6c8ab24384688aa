"""Linear algebra over GF(2). A vector is a Python int whose bit q is its entry q."""

from collections.abc import Iterable, Sequence


def support(vector: int) -> list[int]:
    """The positions of the ones.

    >>> support(0b1010)
    [1, 3]
    """
    positions = []
    while vector:
        lowest = vector & -vector
        positions.append(lowest.bit_length() - 1)
        vector ^= lowest
    return positions


def from_support(positions: Iterable[int]) -> int:
    """The sum of the unit vectors at these positions."""
    vector = 0
    for position in positions:
        vector ^= 1 << int(position)
    return vector


class Span:
    """A subspace that grows one vector at a time."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self._by_top_bit: dict[int, int] = {}
        for vector in vectors:
            self.add(vector)

    def _reduce(self, vector: int) -> int:
        while pivot := self._by_top_bit.get(vector.bit_length()):
            vector ^= pivot
        return vector

    def add(self, vector: int) -> bool:
        """Add a vector, and say whether the space grew."""
        if rest := self._reduce(vector):
            self._by_top_bit[rest.bit_length()] = rest
        return bool(rest)

    def __contains__(self, vector: int) -> bool:
        return not self._reduce(vector)

    def __len__(self) -> int:
        return len(self._by_top_bit)


def independent(rows: Iterable[int]) -> list[int]:
    """The rows that are no sum of earlier ones, in order."""
    span = Span()
    return [row for row in rows if span.add(row)]


def standard_form(rows: Iterable[int], column_order: Iterable[int]) -> dict[int, int]:
    """Reduced row echelon form as {pivot column: row}, taking pivots in the given order."""
    waiting = [row for row in rows if row]
    reduced: dict[int, int] = {}
    for column in column_order:
        chosen = next((row for row in waiting if row >> column & 1), 0)
        if chosen:
            waiting = [row ^ chosen if row >> column & 1 else row for row in waiting]
            reduced = {pivot: row ^ chosen if row >> column & 1 else row for pivot, row in reduced.items()}
            reduced[column] = chosen
    return reduced


def null_space(rows: Iterable[int], width: int) -> list[int]:
    """A basis of the vectors that overlap every row evenly."""
    reduced = standard_form(rows, range(width))
    return [
        1 << free | from_support(pivot for pivot, row in reduced.items() if row >> free & 1)
        for free in range(width)
        if free not in reduced
    ]


def transpose(rows: Sequence[int], width: int) -> list[int]:
    """The columns of a matrix."""
    columns = [0] * width
    for index, row in enumerate(rows):
        for column in support(row):
            columns[column] |= 1 << index
    return columns
