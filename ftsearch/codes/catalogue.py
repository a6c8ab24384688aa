"""The built-in codes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ftsearch.codes import families
from ftsearch.codes.code import CSSCode
from ftsearch.codes.distance import DistanceBounds
from ftsearch.codes.polynomials import bicycle_from_text
from ftsearch.codes.supports import SUPPORTS
from ftsearch.errors import InputError

LARGEST_SURFACE = 101
"""A check is a mask of n bits, so memory grows as the fourth power of the distance."""
LARGEST_CAT = 1000


@dataclass(frozen=True)
class Entry:
    """A built-in code. Without `build`, its checks are in SUPPORTS."""

    description: str
    build: Callable[[], CSSCode] | None = None
    bounds: tuple[DistanceBounds, DistanceBounds] | None = None
    """What the search proves of the X and Z distances, where that takes a while. A test proves it again."""
    published_distance: int | None = None
    """Where the bounds do not meet."""


def _both(lower: int, upper: int | None = None) -> tuple[DistanceBounds, DistanceBounds]:
    bounds = DistanceBounds(lower, upper or lower)
    return bounds, bounds


def _bicycle(polynomials: str, bounds: tuple[DistanceBounds, DistanceBounds] | None = None) -> Entry:
    return Entry("bivariate bicycle code", partial(bicycle_from_text, polynomials), bounds)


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
    "triorthogonal-49-1-5": Entry("triorthogonal code"),
    "color-71-1-11": Entry("4.8.8 colour code", bounds=_both(11)),
    "bb-72-12-6": _bicycle("6,6,x^3+y+y^2,y^3+x+x^2"),
    "code-79-1-15": Entry(
        "quadratic residue code", partial(families.quadratic_residue, 79), _both(11, 15), 15
    ),
    "surface-9": _surface(9),
    "bb-90-8-10": _bicycle("15,3,x^9+y+y^2,1+x^2+x^7", _both(10)),
    "triorthogonal-95-1-7": Entry(
        "triorthogonal code", bounds=(DistanceBounds(22, 23), DistanceBounds(7, 7))
    ),
    "surface-11": _surface(11),
    "bb-144-12-12": _bicycle("12,6,x^3+y+y^2,y^3+x+x^2", _both(12)),
}


def built_in(name: str) -> CSSCode | None:
    """The code of this name, in any letter case, or None. Families: `surface-D`, `cat-N`, `bb:L,M,A,B`."""
    name = name.lower()
    if match := re.fullmatch(r"surface-([0-9]{1,9})", name):
        distance = int(match[1])
        if not 2 <= distance <= LARGEST_SURFACE:
            raise InputError(f"there is no {name}: choose a distance from 2 to {LARGEST_SURFACE}")
        return replace(families.rotated_surface(distance), name=f"surface-{distance}")
    if match := re.fullmatch(r"cat-([0-9]{1,9})", name):
        if not 2 <= (n := int(match[1])) <= LARGEST_CAT:
            raise InputError(f"there is no {name}: choose from 2 to {LARGEST_CAT:,} qubits")
        return replace(families.cat(n), name=f"cat-{n}")
    if name.startswith("bb:"):
        code = bicycle_from_text(name.removeprefix("bb:"))
        listed = (built_in(other) for other in CATALOGUE if other.startswith(f"bb-{code.n}-"))
        return next((it for it in listed if it and it.content_hash == code.content_hash), code)
    if not (entry := CATALOGUE.get(name)):
        return None
    code = entry.build() if entry.build else _tabulated(name)
    return replace(code, name=name, known_bounds=entry.bounds, stated_distance=entry.published_distance)


def _tabulated(name: str) -> CSSCode:
    tables = [[list(map(int, check.split())) for check in text.split(",")] for text in SUPPORTS[name]]
    n = 1 + max(max(check) for table in tables for check in table)
    return CSSCode.from_supports(n, tables[0], tables[-1])
