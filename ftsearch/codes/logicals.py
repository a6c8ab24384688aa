"""A logical basis: for each logical qubit, an X and a Z operator that anticommute only with each other."""

from collections.abc import Sequence
from typing import NamedTuple

from ftsearch.codes import gf2
from ftsearch.errors import InputError


class Basis(NamedTuple):
    x: tuple[int, ...]
    z: tuple[int, ...]

    def dual(self) -> "Basis":
        return Basis(self.z, self.x)

    def operators(self) -> list[tuple[str, int, int]]:
        """The type, the logical qubit and the support of each."""
        pairs = enumerate(zip(self.x, self.z, strict=True))
        return [(pauli, number, row) for number, pair in pairs for pauli, row in zip("XZ", pair, strict=True)]

    def lines(self) -> list[str]:
        """
        >>> Basis((0b011,), (0b110,)).lines()
        ['logical X_0 = X0 X1', 'logical Z_0 = Z1 Z2']
        """
        return [
            f"logical {pauli}_{number} = {' '.join(f'{pauli}{qubit}' for qubit in gf2.support(row))}"
            for pauli, number, row in self.operators()
        ]


def chosen_basis(n: int, x_checks: Sequence[int], z_checks: Sequence[int]) -> Basis:
    """That of the standard form, with pivots in qubit order. It depends on the stabilizer group alone.

    Stored problem keys rely on it.
    """
    x_form = gf2.standard_form(x_checks, range(n))
    z_form = gf2.standard_form(z_checks, (qubit for qubit in range(n) if qubit not in x_form))
    carriers = [qubit for qubit in range(n) if qubit not in x_form and qubit not in z_form]

    def operators(seeing: dict[int, int]) -> tuple[int, ...]:
        return tuple(
            gf2.from_support([qubit, *(pivot for pivot, row in seeing.items() if row >> qubit & 1)])
            for qubit in carriers
        )

    return Basis(operators(z_form), operators(x_form))


def checked_basis(given: Basis, n: int, x_checks: Sequence[int], z_checks: Sequence[int]) -> Basis:
    """The user's operators, or an InputError. If one type is missing, it follows from the other."""
    chosen = chosen_basis(n, x_checks, z_checks)
    for pauli, rows, other, checks in (("X", given.x, "Z", z_checks), ("Z", given.z, "X", x_checks)):
        if rows and len(rows) != len(chosen.x):
            raise InputError(
                f"there are {len(rows)} logical {pauli} operators, and the code has k = {len(chosen.x)}: "
                "give one for each logical qubit"
            )
        if any(row >> n for row in rows):
            raise InputError(f"a logical {pauli} operator acts beyond the code's {n} qubits: correct it")
        if clash := gf2.odd_overlap(rows, checks, n):
            raise InputError(
                f"logical {pauli}_{clash[0]} anticommutes with {other} check {clash[1]} (both counted from "
                "0), so it is no logical operator of this code: correct it"
            )
    x = given.x or _partners(given.z, chosen.x, "Z")
    z = given.z or _partners(given.x, chosen.z, "X")
    for i, row in enumerate(x):
        for j, column in enumerate(z):
            if (row & column).bit_count() % 2 != (i == j):
                raise InputError(
                    f"logical X_{i} and Z_{j} (counted from 0) {'commute' if i == j else 'anticommute'}: "
                    "list them in pairs, so that X_i anticommutes with Z_i and with no other"
                )
    return Basis(x, z)


def _partners(rows: Sequence[int], others: Sequence[int], pauli: str) -> tuple[int, ...]:
    """The sums of `others` that each overlap just one of the rows oddly."""
    k = len(rows)
    overlaps = (gf2.from_support(i for i in range(k) if (rows[i] & it).bit_count() % 2) for it in others)
    form = gf2.standard_form((it << k | odd for it, odd in zip(others, overlaps, strict=True)), range(k))
    if len(form) < k:
        raise InputError(f"a product of the logical {pauli} operators is a stabilizer: give independent ones")
    return tuple(form[number] >> k for number in range(k))
