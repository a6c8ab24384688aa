"""Gauge operators by the paper's Algorithms 1 to 3: grow connected products of the local generators."""

from collections import defaultdict

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.circuits.parities import z_stabilizers
from ftsearch.codes import gf2
from ftsearch.synthesis.starts.promotion.segments import Operator

MOST_BLOBS = 6000
"""Growth stops after about this many products, and a generation is thinned to a tenth of it."""


def generators(network: Network) -> list[int]:
    """The Z-type gauge operators of single operations, as masks of segments."""
    count = len(network.gates)
    following = [2 * count + wire for wire in range(network.wires)]
    local = [check << 2 * count + network.n for check in z_stabilizers(network).checks]
    for index, (control, target) in reversed(list(enumerate(network.gates))):
        local.append(1 << 2 * index | 1 << following[control])
        local.append(1 << 2 * index + 1 | 1 << following[control] | 1 << following[target])
        following[control], following[target] = 2 * index, 2 * index + 1
    return local + [1 << following[wire] for wire in network.prepared if not network.plus[wire]]


def blob_operators(network: Network, cap: int, rng: np.random.Generator) -> list[Operator]:
    """Gauge operators of weight 2 to `cap`. A blob is known by its product, and dies if that is heavier."""
    local = generators(network)
    touching = defaultdict(list)
    for generator in local:
        for segment in gf2.support(generator):
            touching[segment].append(generator)
    products = {generator: gf2.support(generator) for generator in local}
    frontier = local
    while frontier and len(products) < MOST_BLOBS + len(local):
        grown = []
        for blob in frontier:
            for segment in products[blob]:
                for generator in touching[segment]:
                    product = blob ^ generator
                    if product.bit_count() <= cap and product not in products:
                        products[product] = gf2.support(product)
                        grown.append(product)
        frontier = [
            grown[index] for index in rng.permutation(len(grown))[: max(MOST_BLOBS // 10, len(local))]
        ]
    return [tuple(segments) for segments in products.values() if 2 <= len(segments) <= cap]
