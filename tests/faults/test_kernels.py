from functools import reduce
from itertools import combinations
from operator import xor
from random import Random
from unittest.mock import patch

import numpy as np
import oracle
from hypothesis import given
from hypothesis import strategies as st

from ftsearch.faults import cancelling
from ftsearch.faults.packing import pack
from ftsearch.faults.syndrome_sets import SyndromeSets

BITS = [0, 1, 62, 63, 64, 127, 128]


def spread(small):
    return sum(1 << bit for index, bit in enumerate(BITS) if small >> index & 1)


@given(st.integers(0, 2**32), st.integers(3, 6), st.booleans(), st.sampled_from([1, 1 << 20]))
def test_each_irreducible_set_comes_once_even_if_every_hash_collides(seed, size, collide, budget):
    rng = Random(seed)
    words = [spread(small) for small in rng.sample(range(1, 128), rng.randint(0, 15))]
    hashes = (lambda bits: np.zeros(bits, np.uint64)) if collide else cancelling._bit_hashes
    with patch.multiple(cancelling, _bit_hashes=hashes, STEPS_PER_CALL=budget, _SETS_PER_CALL=budget % 7):
        batches = cancelling.cancelling_sets(cancelling.index_words(pack(words, 3)), size)
        found = [tuple(sorted(rows)) for sets, _ in batches for rows in sets.tolist()]

    def cancels(rows):
        return not reduce(xor, (words[row] for row in rows))

    every = set(filter(cancels, combinations(range(len(words)), size)))
    irreducible = {rows for rows in every if not any(map(cancels, combinations(rows, 3))) or size == 3}
    assert len(found) == len(set(found))
    assert irreducible <= set(found) <= every


@given(st.lists(st.integers(0, 255), min_size=7, max_size=7), st.integers(0, 4))
def test_light_syndromes_are_those_of_plain_enumeration(masks, weight):
    rows = tuple(dict(zip(BITS, masks, strict=True)).get(bit, 0) for bit in range(129))
    light = SyndromeSets(rows, 8, 3)
    foreseen = light.table_bytes(weight)
    table = light.table(weight)
    members = {sum(word << 64 * w for w, word in enumerate(row)) for row in table.tolist()}
    assert members == oracle.syndromes_up_to(rows, 8, weight)
    assert table.nbytes == foreseen
