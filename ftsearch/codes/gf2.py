"""Linear algebra over GF(2). A vector is a Python int whose bit q is its entry q."""

from collections.abc import Iterable, Iterator, Sequence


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

    def reduce(self, vector: int) -> int:
        """Cancel the highest bit while the space can. Zero is left exactly when the vector is inside."""
        while pivot := self._by_top_bit.get(vector.bit_length()):
            vector ^= pivot
        return vector

    def add(self, vector: int) -> bool:
        """Add a vector, and say whether the space grew."""
        if rest := self.reduce(vector):
            self._by_top_bit[rest.bit_length()] = rest
        return bool(rest)

    def __contains__(self, vector: int) -> bool:
        return not self.reduce(vector)

    def __iter__(self) -> Iterator[int]:
        """A basis whose highest bits all differ."""
        return iter(self._by_top_bit.values())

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


def canonical_basis(rows: Iterable[int]) -> list[int]:
    """The one basis that all generating sets of a space share: reduced on the highest bits, ascending.

    >>> canonical_basis([0b110, 0b101, 0b011])
    [3, 5]
    """
    reduced: dict[int, int] = {}
    pivots = 0
    for row in sorted(Span(rows)):
        for pivot in support(row & pivots):
            row ^= reduced[pivot]
        reduced[row.bit_length() - 1] = row
        pivots |= 1 << row.bit_length() - 1
    return list(reduced.values())


def null_space(rows: Iterable[int], width: int) -> list[int]:
    """A basis of the vectors that overlap every row evenly: one for each sum of earlier columns."""
    span = Span()
    basis = []
    for index, column in enumerate(transpose([row & (1 << width) - 1 for row in rows], width)):
        # The low bits record which columns were added together.
        rest = span.reduce(column << width | 1 << index)
        if rest >> width:
            span.add(rest)
        else:
            basis.append(rest)
    return basis


def odd_overlap(rows: Sequence[int], others: Sequence[int], width: int) -> tuple[int, int] | None:
    """The indices of the first row and other row that share an odd number of ones, if any do."""
    columns = transpose(others, width)
    for index, row in enumerate(rows):
        odd = 0
        for position in support(row):
            odd ^= columns[position]
        if odd:
            return index, support(odd)[0]
    return None


def transpose(rows: Sequence[int], width: int) -> list[int]:
    """The columns of a matrix."""
    columns = [0] * width
    for index, row in enumerate(rows):
        for column in support(row):
            columns[column] |= 1 << index
    return columns
