"""Which CNOTs of bare checks a symmetry of the code lets share one layer.

A first try gives all gates of an orbit one layer. Without that, bb-72-12-6 gets only distance 4.
"""

from collections.abc import Sequence
from itertools import islice

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from ftsearch.circuits.graphs import automorphisms

MOST_SYMMETRIES = 500
MOST_STEPS = 300_000

Gate = tuple[int, int]


def symmetries(kinds: Sequence[object], gates: Sequence[Gate]) -> list[list[int]]:
    """Some permutations of the gates that come from one of the wires, among wires of one kind."""
    places = {gate: place for place, gate in enumerate(gates)}
    maps = automorphisms(gates, kinds, kinds, MOST_STEPS)
    return [[places[it[a], it[b]] for a, b in gates] for it in islice(maps, MOST_SYMMETRIES)]


def orbits(gates: Sequence[Gate], moves: Sequence[Sequence[int]], rng: np.random.Generator) -> list[int]:
    """A class for each gate: its orbit, under a random group that leaves no two of a class on one wire."""
    classes = list(range(len(gates)))
    for choice in rng.permutation(len(moves)):
        joined = DisjointSet(classes)
        for place, image in enumerate(moves[choice]):
            joined.merge(classes[place], classes[image])
        larger = [joined[it] for it in classes]
        if len({(wire, it) for gate, it in zip(gates, larger, strict=True) for wire in gate}) == 2 * len(
            gates
        ):
            classes = larger
    return classes
