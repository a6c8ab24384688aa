"""Gauge operators that lie in one slice of time: stabilizers at the output, or between two layers."""

import functools
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.codes import gf2
from ftsearch.synthesis.starts.promotion.segments import Operator, values

MOST_STABILIZERS = 3000
OUTPUT_ROW_OPERATIONS = 100_000
"""Bounds the work of drawing standard forms of the state's stabilizers."""


def _light_words(
    basis: Sequence[int], width: int, cap: int, forms: int, rng: np.random.Generator
) -> list[int]:
    """Light vectors of a span, lightest first: the rows of random standard forms, and their sums in pairs."""
    words = set()
    for _ in range(forms):
        rows = gf2.standard_form(basis, rng.permutation(width).tolist()).values()
        sums = (first ^ second for first, second in combinations([0, *rows], 2))
        words |= {word for word in sums if 2 <= word.bit_count() <= cap}
    return sorted(words, key=lambda word: (word.bit_count(), word))[:MOST_STABILIZERS]


@functools.lru_cache(maxsize=64)
def _light_stabilizers(rows: tuple[int, ...], n: int, cap: int) -> list[list[int]]:
    forms = min(max(OUTPUT_ROW_OPERATIONS // (n * len(rows) + 1), 4), 60)
    return [gf2.support(word) for word in _light_words(rows, n, cap, forms, np.random.default_rng(0))]


def output_operators(network: Network, stabilizers: tuple[int, ...], cap: int) -> list[Operator]:
    first = 2 * len(network.gates)
    return [tuple(first + q for q in qubits) for qubits in _light_stabilizers(stabilizers, network.n, cap)]


def layer_operators(network: Network, cap: int, rng: np.random.Generator) -> list[Operator]:
    """The network's gates must be in layer order."""
    marks, layers = values(network), network.layers()
    open_segments = [2 * len(layers) + wire for wire in range(network.wires)]
    operators = []
    for index in range(len(layers) - 1, 0, -1):
        control, target = network.gates[index]
        open_segments[control], open_segments[target] = 2 * index, 2 * index + 1
        if layers[index] > layers[index - 1]:
            live = [segment for segment in open_segments if marks[segment]]
            basis = gf2.null_space(
                gf2.transpose([marks[segment] for segment in live], network.wires), len(live)
            )
            words = _light_words(basis, len(live), cap, 2, rng)[: MOST_STABILIZERS // layers[-1] + 1]
            operators += [tuple(live[bit] for bit in gf2.support(word)) for word in words]
    return operators
