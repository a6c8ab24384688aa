"""From stabilizer generators, in whatever format they were read, to a CSS code."""

from collections.abc import Sequence
from dataclasses import dataclass

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError

SIGN_RULE = "every X check and Z check is prepared with the value +1"


@dataclass(frozen=True)
class Generator:
    """A Pauli operator with X on the mask `x`, Z on the mask `z`, and Y where both are set."""

    x: int
    z: int
    negative: bool | None
    """None in a format without signs."""
    place: str
    """Where the user finds it, such as "line 3"."""


def css_code(n: int, generators: Sequence[Generator], name: str) -> CSSCode:
    """The code that these generate. Those that are all X or all Z stay as they are, in order."""
    _check_commutation(n, generators)
    x_span = gf2.Span(generator.x for generator in generators if not generator.z)
    z_span = gf2.Span(generator.z for generator in generators if not generator.x)
    group = gf2.Span(generator.x << n | generator.z for generator in generators)
    x_checks, z_checks = [], []
    for generator in generators:
        mixed = generator.x and generator.z
        # The group is CSS exactly when the two halves of each generator belong to it.
        if mixed and generator.z not in group:
            raise InputError(
                f"{generator.place} mixes X and Z, and no product of the generators separates them: the "
                "code is not CSS. Give a code that has generators of only X and of only Z"
            )
        if generator.x and (not mixed or x_span.add(generator.x)):
            x_checks.append(generator.x)
        if generator.z and (not mixed or z_span.add(generator.z)):
            z_checks.append(generator.z)
    for generator in generators:
        _check_sign(generator)
    return CSSCode(n, tuple(x_checks), tuple(z_checks), name)


def _check_commutation(n: int, generators: Sequence[Generator]) -> None:
    rows = [generator.x << n | generator.z for generator in generators]
    mirrored = [generator.z << n | generator.x for generator in generators]
    if clash := gf2.odd_overlap(rows, mirrored, 2 * n):
        first, second = (generators[index].place for index in clash)
        raise InputError(
            f"{first} and {second} anticommute, so no state satisfies both: correct one of them, or remove "
            "it if it is a logical or gauge operator"
        )


def _check_sign(generator: Generator) -> None:
    """The circuits give every X check and Z check the value +1, and YY = -(XX)(ZZ)."""
    y_pairs = (generator.x & generator.z).bit_count() // 2
    if generator.negative is not None and generator.negative != bool(y_pairs % 2):
        needed = "+" if generator.negative else "-"
        reason = " (YY is -XX times ZZ)" if y_pairs else ""
        raise InputError(
            f"{generator.place} has a sign that cannot be honoured: {SIGN_RULE}{reason}. Give it the sign "
            f"{needed}, and apply the Pauli correction for your signs after the circuit"
        )
