"""The hook errors of bare checks that cost distance.

A fault on a check's ancilla spreads to the qubits that it has yet to meet. If no t errors on single qubits
and such hooks add up to a logical operator, the round keeps its distance whatever the timing.
"""

from collections.abc import Sequence
from math import comb

import numpy as np

from ftsearch.codes import gf2
from ftsearch.codes.problem import Stabilizers

CHANCES = 8
"""How often each set should be met, if there is work enough for that."""
MOST_WORK = 1_000_000
BATCH = 10


def harmful_sets(
    hooks: Sequence[int], seeing: Stabilizers, n: int, t: int, rng: np.random.Generator
) -> list[list[int]]:
    """Some sets of hooks, by index, that take part in a logical set of up to t faults. Smallest first.

    They are looked for among random standard forms, so finding none proves nothing.
    """
    on_qubits = gf2.transpose(seeing.rows, n)
    effects = [*(_sum(on_qubits, hook) for hook in hooks), *on_qubits]
    count, rank = len(effects), len(seeing.checks)
    syndromes, flips = [it & (1 << rank) - 1 for it in effects], [it >> rank for it in effects]
    # A set shows when all its faults but one are pivots.
    size = min(t, rank + 1)
    chance = comb(rank, max(size - 1, 0)) * (count - rank) / comb(count, size)
    found: set[tuple[int, ...]] = set()
    for attempt in range(round(min(CHANCES / chance, MOST_WORK / count))):
        if found and attempt % BATCH == 0:
            break
        pivots = gf2.Span()
        for fault in rng.permutation(count).tolist():
            # The low bits record which faults were added together.
            if (rest := pivots.reduce(syndromes[fault] << count | 1 << fault)) >> count:
                pivots.add(rest)
            elif rest.bit_count() <= t and _sum(flips, rest):
                found.add(tuple(gf2.support(rest & (1 << len(hooks)) - 1)))
    return sorted(map(list, found), key=lambda it: (len(it), it))


def _sum(vectors: Sequence[int], chosen: int) -> int:
    total = 0
    for index in gf2.support(chosen):
        total ^= vectors[index]
    return total
