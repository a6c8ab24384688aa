"""Which stabilizers of one type to measure: light ones, spread evenly over the qubits."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ftsearch.codes import gf2

STANDARD_FORMS = 40
MOST_PAIRS = 2000
"""Of rows of one standard form, for their sums to be tried too."""


class Generators(NamedTuple):
    needed: list[int]
    """Independent."""
    spare: list[int]
    """Others as light, if there are few. A code's symmetry often shows only with them."""


def light_generators(checks: Sequence[int], n: int, rng: np.random.Generator) -> Generators:
    """The code's own checks, unless others are lighter or put less on the busiest qubits."""
    given = [row for row in dict.fromkeys(checks) if row]
    found = sorted({*given, *_light_words(given, n, rng)}, key=int.bit_count)
    needed = min(
        (_lightest_basis(rows, n, rng) for rows in (given, found)), key=lambda basis: _burden(basis, n)
    )
    weights = [row.bit_count() for row in needed]
    spare = [row for row in given if row.bit_count() <= max(weights)]
    spare += [row for row in found if row.bit_count() == min(weights)]
    spare = [row for row in dict.fromkeys(spare) if row not in needed]
    return Generators(needed, spare if len(spare) < len(needed) else [])


def _light_words(rows: list[int], n: int, rng: np.random.Generator) -> Iterator[int]:
    heaviest = max(map(int.bit_count, rows), default=0)
    for _ in range(STANDARD_FORMS):
        words = list(gf2.standard_form(rows, rng.permutation(n).tolist()).values())
        if len(words) ** 2 <= 2 * MOST_PAIRS:
            words += [first ^ second for first, second in combinations(words, 2)]
        yield from (word for word in words if word.bit_count() <= heaviest)


def _lightest_basis(rows: list[int], n: int, rng: np.random.Generator) -> list[int]:
    """Greedy, which is exact for the weight. Of equals, the one on the least used qubits is taken."""
    span, load, basis = gf2.Span(), np.zeros(n), []
    for weight in sorted({row.bit_count() for row in rows}):
        equals = [row for row in rows if row.bit_count() == weight and row not in span]
        supports, luck = np.array(list(map(gf2.support, equals))), rng.random(len(equals))
        for _ in equals:
            chosen = int(((load[supports] ** 2).sum(1) + luck).argmin())
            luck[chosen] = np.inf
            if span.add(equals[chosen]):
                basis.append(equals[chosen])
                load[supports[chosen]] += 1
    return basis


def _burden(basis: list[int], n: int) -> tuple[int, int]:
    loads = [column.bit_count() for column in gf2.transpose(basis, n)]
    return sum(loads), max(loads)
