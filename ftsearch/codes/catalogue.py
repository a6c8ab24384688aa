"""The built-in codes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ftsearch.codes import families
from ftsearch.codes.code import CSSCode
from ftsearch.codes.supports import SUPPORTS
from ftsearch.errors import InputError

LARGEST_SURFACE = 101
"""A check is a mask of n bits, so memory grows as the fourth power of the distance."""


@dataclass(frozen=True)
class Entry:
    """A built-in code. Without `build`, its checks are in SUPPORTS."""

    description: str
    build: Callable[[], CSSCode] | None = None


def _surface(distance: int) -> Entry:
    return Entry("rotated surface code", partial(families.rotated_surface, distance))


CATALOGUE = {
    "steane": Entry("Steane code"),
    "carbon": Entry("Carbon code"),
    "surface-4": _surface(4),
    "color-16-2-4": Entry("colour code"),
    "color-16-4-4": Entry("twisted colour code"),
    "lowweight-16-4-4": Entry("code with checks of weight 6"),
    "reed-muller-16-6-4": Entry("Reed-Muller (tesseract) code", partial(families.reed_muller, 1, 4)),
    "color-17-1-5": Entry("4.8.8 colour code"),
    "blt-20-2-6": Entry("Bravyi-Leemhuis-Terhal code"),
    "golay": Entry("Golay code", partial(families.quadratic_residue, 23, mirrored=True)),
    "2bga-24-10-4": Entry("two-block group algebra code"),
    "2bga-24-4-5": Entry("two-block group algebra code"),
    "surface-5": _surface(5),
    "color-31-1-7": Entry("4.8.8 colour code"),
    "2bga-42-10-6": Entry("two-block group algebra code"),
    "qr-47-1-11": Entry("quadratic residue code", partial(families.quadratic_residue, 47)),
    "color-49-1-9": Entry("4.8.8 colour code"),
    "surface-7": _surface(7),
    "bb-72-12-6": Entry(
        "bivariate bicycle code",
        partial(families.bivariate_bicycle, 6, 6, [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]),
    ),
}


def built_in(name: str) -> CSSCode | None:
    """The code of this name, in any letter case, or None. `surface-D` works beyond those listed."""
    name = name.lower()
    if match := re.fullmatch(r"surface-([0-9]{1,9})", name):
        distance = int(match[1])
        if not 2 <= distance <= LARGEST_SURFACE:
            raise InputError(f"there is no {name}: choose a distance from 2 to {LARGEST_SURFACE}")
        return replace(families.rotated_surface(distance), name=f"surface-{distance}")
    if name not in CATALOGUE:
        return None
    if build := CATALOGUE[name].build:
        return replace(build(), name=name)
    tables = [[list(map(int, check.split())) for check in text.split(",")] for text in SUPPORTS[name]]
    n = 1 + max(max(check) for table in tables for check in table)
    return CSSCode.from_supports(n, tables[0], tables[-1], name)
