"""Codes that follow from a formula."""

from collections.abc import Sequence
from itertools import combinations, product

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode

Monomials = Sequence[tuple[int, int]]


def rotated_surface(distance: int) -> CSSCode:
    """Qubits row by row on a square, with weight-2 X checks along the top and bottom."""
    x_checks, z_checks = [], []
    inside = range(distance)
    for top, left in product(range(-1, distance), repeat=2):
        corners = product((top, top + 1), (left, left + 1))
        face = [row * distance + column for row, column in corners if row in inside and column in inside]
        if (top + left) % 2 == 0:
            if 0 <= left < distance - 1:
                x_checks.append(face)
        elif 0 <= top < distance - 1:
            z_checks.append(face)
    return CSSCode.from_supports(distance * distance, x_checks, z_checks)


def cat(n: int) -> CSSCode:
    """|0...0> + |1...1>, as a code with no logical qubit."""
    return CSSCode(n, ((1 << n) - 1,), tuple(0b11 << qubit for qubit in range(n - 1)))


def bivariate_bicycle(rows: int, columns: int, a: Monomials, b: Monomials) -> CSSCode:
    """The two-block group algebra code of Z_rows x Z_columns: Hx = [A|B], Hz = [B^T|A^T].

    The pair (i, j) in `a` or `b` is the monomial x^i y^j.
    """
    size = rows * columns

    def block(monomials: Monomials) -> list[int]:
        return [
            gf2.from_support((row + i) % rows * columns + (column + j) % columns for i, j in monomials)
            for row, column in product(range(rows), range(columns))
        ]

    def side_by_side(left: list[int], right: list[int]) -> tuple[int, ...]:
        return tuple(low | high << size for low, high in zip(left, right, strict=True))

    z_checks = side_by_side(gf2.transpose(block(b), size), gf2.transpose(block(a), size))
    return CSSCode(2 * size, side_by_side(block(a), block(b)), z_checks)


def quadratic_residue(prime: int, mirrored: bool = False) -> CSSCode:
    """The cyclic [[prime,1]] code of a prime that is 7 modulo 8. 23 gives the Golay code.

    `mirrored` takes the non-residues, which reverses the qubit order.
    """
    sign = -1 if mirrored else 1
    squares = {sign * number * number % prime for number in range(prime)}
    shifts = (gf2.from_support((square + shift) % prime for square in squares) for shift in range(prime))
    # The generator polynomial is the word of least degree. Its shifts are lighter than those above.
    generator = min(gf2.Span(shifts))
    checks = tuple(generator << shift for shift in range(prime // 2))
    return CSSCode(prime, checks, checks)


def reed_muller(degree: int, variables: int) -> CSSCode:
    """Qubits on the corners of a hypercube, with the monomials up to `degree` as checks of both types."""
    n = 1 << variables
    monomials = [
        gf2.from_support(chosen)
        for size in range(degree + 1)
        for chosen in combinations(range(variables), size)
    ]
    checks = [[corner for corner in range(n) if corner & monomial == monomial] for monomial in monomials]
    # The constant has twice the weight of the others, and its sum with one of them serves as well.
    if degree:
        checks[0] = [corner for corner in range(n) if not corner & 1]
    return CSSCode.from_supports(n, checks, checks)
