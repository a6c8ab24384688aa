from functools import reduce
from itertools import combinations
from operator import xor
from random import Random
from unittest.mock import patch

import numpy as np
import oracle
from hypothesis import given
from hypothesis import strategies as st

from ftsearch.codes import gf2
from ftsearch.faults import cancelling, light_errors
from ftsearch.faults.packing import pack
from ftsearch.faults.sparse_checks import sparse_basis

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


def unpacked(row):
    return sum(word << 64 * w for w, word in enumerate(row.tolist()))


@given(st.lists(st.integers(0, 255), min_size=7, max_size=7), st.integers(0, 4), st.integers(0, 500))
def test_light_errors_are_those_of_plain_enumeration(masks, weight, table_words):
    rows = tuple(dict(zip(BITS, masks, strict=True)).get(bit, 0) << 60 for bit in range(129))
    light = light_errors.LightErrors(rows, 68, 3)
    with patch.object(light_errors, "MAX_TABLE_WORDS", table_words):
        table = light.table(weight)
    assert 3 * table.syndromes.any(axis=1).sum() <= table_words
    expected = oracle.syndromes_up_to(tuple(row >> 60 for row in rows), 8, weight)
    room = light_errors.branches(light.graph, weight)
    for syndrome in map(spread, range(128)):
        room.syndromes[0] = pack([syndrome], 3)
        answer, _ = light_errors.find_error(light.graph, table, room, weight, 10**6)
        assert answer == (light_errors.FOUND if syndrome in expected else light_errors.NONE)
        if syndrome in expected:
            qubits = gf2.support(unpacked(room.error))
            assert len(qubits) <= weight
            assert reduce(xor, (light.columns[qubit] for qubit in qubits), 0) == syndrome


@given(st.lists(st.integers(1, 127), min_size=1, max_size=70))
def test_the_sparse_basis_spans_the_same_checks_with_no_more_ones(small):
    words = list(map(spread, small))
    thinned = list(map(unpacked, sparse_basis(pack(words, 3))))
    before, after = (gf2.canonical_basis(gf2.transpose(each, 192)) for each in (words, thinned))
    assert after == before
    assert sum(map(int.bit_count, thinned)) <= sum(map(int.bit_count, words))


def test_the_sparse_basis_undoes_running_sums():
    words = [(1 << 100) - (1 << fault) for fault in range(100)]
    assert [unpacked(row).bit_count() for row in sparse_basis(pack(words, 2))] == [1] * 100
