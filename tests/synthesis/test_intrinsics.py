import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ftsearch.synthesis.anneal.intrinsics import set_word, without_lowest, word_at

WORDS = st.one_of(st.sampled_from([0, 1, -1, -(2**63)]), st.integers(-(2**63), 2**63 - 1))


@numba.njit
def copy_a_word(words, source, target):
    set_word(words.ctypes.data, target, word_at(words.ctypes.data, source))


@given(st.lists(WORDS, min_size=9, max_size=9), *[st.integers(0, 8)] * 2)
def test_words_are_read_and_set_by_address(words, source, target):
    array = np.array(words)
    copy_a_word(array, source, target)
    words[target] = words[source]
    assert array.tolist() == words


@given(WORDS.filter(bool))
def test_clearing_the_lowest_bit(word):
    assert _without_lowest(word) % 2**64 == (word & word - 1) % 2**64


# Python cannot call a subkernel itself.
_without_lowest = numba.njit(lambda word: without_lowest(word))
