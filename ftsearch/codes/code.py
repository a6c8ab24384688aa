"""A CSS code."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ftsearch.checking import whole_number
from ftsearch.codes import gf2
from ftsearch.codes.distance import DistanceBounds, distance_bounds
from ftsearch.codes.logicals import Basis, checked_basis, chosen_basis
from ftsearch.errors import InputError

if TYPE_CHECKING:
    from numpy import uint8
    from numpy.typing import NDArray


@dataclass(frozen=True)
class CSSCode:
    """A CSS code on `n` qubits. A check is a bit mask whose bit q is qubit q. Checks may be redundant.

    >>> CSSCode(4, (0b1111,), (0b1111,)).label
    '[[4,2,2]]'
    """

    n: int
    x_checks: tuple[int, ...]
    z_checks: tuple[int, ...]
    name: str = "code"
    stated_distance: int | None = field(default=None, compare=False)
    """A distance from a file or a paper, which counts only where it lies within bounds that do not meet."""
    known_bounds: tuple[DistanceBounds, DistanceBounds] | None = field(default=None, compare=False)
    """The X and Z bounds, if they were proved before."""
    given_basis: Basis | str | None = None
    """The user's logical operators, or why they cannot be read. That matters only once `basis` is wanted."""

    def __post_init__(self) -> None:
        n = whole_number(self.n)
        if n is None or n < 1:
            raise InputError(f"a code cannot have {self.n!r} qubits: give a whole number, at least 1")
        if not isinstance(self.name, str):
            raise InputError(f"a code cannot be named {self.name!r}: give a string")
        object.__setattr__(self, "n", n)
        object.__setattr__(self, "x_checks", _masks(self.x_checks, n, "X"))
        object.__setattr__(self, "z_checks", _masks(self.z_checks, n, "Z"))
        if clash := gf2.odd_overlap(self.x_checks, self.z_checks, n):
            shared = gf2.support(self.x_checks[clash[0]] & self.z_checks[clash[1]])
            raise InputError(
                f"X check {clash[0]} and Z check {clash[1]} (counted from 0) anticommute: they share qubits "
                f"{shared}, and must share an even number"
            )

    @classmethod
    def from_supports(
        cls, n: int, x: Iterable[Iterable[int]], z: Iterable[Iterable[int]], name: str = "code"
    ) -> "CSSCode":
        """From the qubits of each check."""
        return cls(n, tuple(map(gf2.from_support, x)), tuple(map(gf2.from_support, z)), name)

    @classmethod
    def from_matrices(cls, hx: Any, hz: Any, name: str = "code", n: int | None = None) -> "CSSCode":
        """From two 0/1 matrices with a row for each check: lists, numpy arrays or scipy sparse matrices.

        `n` is needed only if neither has a row.
        """
        hx, hz = (_dense(matrix) for matrix in (hx, hz))
        try:
            matrices = {"Hx": [list(row) for row in hx], "Hz": [list(row) for row in hz]}
        except TypeError:
            raise InputError("Hx and Hz must be matrices: give each as a list of rows of 0 and 1") from None
        for title, rows in matrices.items():
            for index, row in enumerate(rows):
                n = len(row) if n is None else n
                if len(row) != n:
                    raise InputError(f"row {index} of {title} has {len(row)} entries: every row needs {n}")
                if stray := [entry for entry in row if getattr(entry, "ndim", 0) or entry not in (0, 1)]:
                    raise InputError(f"row {index} of {title} holds {stray[0]!r}: use only 0 and 1")
        if n is None:
            raise InputError("Hx and Hz are both empty: give at least one check, or the number of qubits")
        x, z = ([[q for q, one in enumerate(row) if one] for row in rows] for rows in matrices.values())
        return cls.from_supports(n, x, z, name)

    @cached_property
    def k(self) -> int:
        """The number of logical qubits. With none, the checks fix a single state."""
        return self.n - len(gf2.Span(self.x_checks)) - len(gf2.Span(self.z_checks))

    @property
    def hx(self) -> "NDArray[uint8]":
        """The X checks as a new 0/1 matrix, one row each."""
        return _matrix(self.x_checks, self.n)

    @property
    def hz(self) -> "NDArray[uint8]":
        """The Z checks as a new 0/1 matrix, one row each."""
        return _matrix(self.z_checks, self.n)

    @property
    def logical_matrices(self) -> "list[NDArray[uint8]]":
        """The X and the Z operators of `basis`, as new 0/1 matrices."""
        return [_matrix(rows, self.n) for rows in self.basis]

    @cached_property
    def x_logicals(self) -> tuple[int, ...]:
        """k independent logical X operators, not paired with `z_logicals`: for that there is `basis`."""
        return _logicals(self.x_checks, self.z_checks, self.n)

    @cached_property
    def z_logicals(self) -> tuple[int, ...]:
        """k independent logical Z operators."""
        return _logicals(self.z_checks, self.x_checks, self.n)

    @cached_property
    def basis(self) -> Basis:
        """Which logical qubit is which. InputError if the user's operators do not fit the code."""
        given = self.given_basis
        if given is None:
            return chosen_basis(self.n, self.x_checks, self.z_checks)
        try:
            if isinstance(given, str):
                raise InputError(given)
            return checked_basis(given, self.n, self.x_checks, self.z_checks)
        except InputError as error:
            raise InputError(f"the logical operators given for {self.name} do not fit: {error}") from None

    @cached_property
    def x_distance_bounds(self) -> DistanceBounds:
        """Proved bounds on the least weight of a logical X operator."""
        self._need_logical_qubit()
        if self.known_bounds:
            return self.known_bounds[0]
        return distance_bounds(self.n, self.z_checks, self.z_logicals)

    @cached_property
    def z_distance_bounds(self) -> DistanceBounds:
        """Proved bounds on the least weight of a logical Z operator."""
        self._need_logical_qubit()
        if self.known_bounds:
            return self.known_bounds[1]
        if gf2.canonical_basis(self.x_checks) == gf2.canonical_basis(self.z_checks):
            return self.x_distance_bounds
        return distance_bounds(self.n, self.x_checks, self.x_logicals)

    @property
    def distance_bounds(self) -> DistanceBounds:
        """Proved bounds on the distance. They meet unless the code is too large."""
        x, z = self.x_distance_bounds, self.z_distance_bounds
        return DistanceBounds(min(x.lower, z.lower), min(x.upper, z.upper))

    @property
    def x_distance(self) -> int:
        """The exact least weight of a logical X operator. InputError if k = 0 or it is out of reach."""
        return self._exact(self.x_distance_bounds, "X distance")

    @property
    def z_distance(self) -> int:
        """The exact least weight of a logical Z operator. InputError if k = 0 or it is out of reach."""
        return self._exact(self.z_distance_bounds, "Z distance")

    @property
    def distance(self) -> int:
        """The exact distance, the lesser of X and Z. InputError if k = 0 or it is out of reach."""
        return self._exact(self.distance_bounds, "distance")

    @property
    def unproved_distance(self) -> int | None:
        """The stated distance, if the bounds neither prove nor refute it."""
        if self.stated_distance is None or not self.k:
            return None
        bounds = self.distance_bounds
        return self.stated_distance if self.stated_distance in bounds and not bounds.exact else None

    @property
    def label(self) -> str:
        """`[[7,1,3]]`; `[[544,80,8..12]]` if the distance is only bounded; `[[7,0]]` for a state."""
        return f"[[{self.n},{self.k},{self.distance_bounds}]]" if self.k else f"[[{self.n},0]]"

    @cached_property
    def content_hash(self) -> str:
        """SHA-256 of the stabilizer group, whatever its name and generators. Stored runs rely on it."""
        x, z = (",".join(map(hex, gf2.canonical_basis(rows))) for rows in (self.x_checks, self.z_checks))
        return hashlib.sha256(f"{self.n};{x};{z}".encode()).hexdigest()

    def dual(self) -> "CSSCode":
        """The code with X and Z exchanged."""
        bounds = (self.known_bounds[1], self.known_bounds[0]) if self.known_bounds else None
        basis = self.given_basis.dual() if isinstance(self.given_basis, Basis) else self.given_basis
        return CSSCode(self.n, self.z_checks, self.x_checks, self.name, self.stated_distance, bounds, basis)

    def doubled(self) -> "CSSCode":
        """Two blocks side by side, the second on qubits n to 2n - 1."""
        x, z = ((*rows, *(row << self.n for row in rows)) for rows in (self.x_checks, self.z_checks))
        return CSSCode(2 * self.n, x, z, self.name)

    def _need_logical_qubit(self) -> None:
        if not self.k:
            raise InputError(
                f"{self.name} has no logical qubit (k = 0), so it is a single state and has no distance: "
                "say with --t how many faults to tolerate. If it should be a code, leave the logical "
                "operators out of the checks"
            )

    def _exact(self, bounds: DistanceBounds, what: str) -> int:
        if not bounds.exact:
            raise InputError(
                f"the exact {what} of {self.name} is out of reach (at least {bounds.lower}, at most "
                f"{bounds.upper}): say with --t how many faults to tolerate"
            )
        return bounds.lower


def _dense(matrix: Any) -> Any:
    """An array as lists: iterating a DataFrame, an np.matrix or a sparse matrix gives no plain rows."""
    matrix = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    if not hasattr(matrix, "__array__"):
        return matrix
    import numpy as np

    return np.asarray(matrix).tolist()


def _masks(checks: Iterable[int], n: int, pauli: str) -> tuple[int, ...]:
    if not isinstance(checks, Iterable):
        raise InputError(f"the {pauli} checks cannot be {checks!r}: give a sequence of bit masks")
    masks = []
    for index, check in enumerate(checks):
        mask = whole_number(check)
        if mask is None or mask < 0:
            raise InputError(f"{pauli} check {index} is {check!r}: give a bit mask, or use from_matrices")
        if mask >> n:
            raise InputError(
                f"{pauli} check {index} acts on qubit {mask.bit_length() - 1}: the qubits are 0 to {n - 1}"
            )
        masks.append(mask)
    return tuple(masks)


def _logicals(own: tuple[int, ...], other: tuple[int, ...], n: int) -> tuple[int, ...]:
    span = gf2.Span(own)
    return tuple(vector for vector in gf2.null_space(other, n) if span.add(vector))


def _matrix(rows: tuple[int, ...], n: int) -> "NDArray[uint8]":
    import numpy as np

    matrix = np.zeros((len(rows), n), dtype=np.uint8)
    for index, row in enumerate(rows):
        matrix[index, gf2.support(row)] = 1
    return matrix
