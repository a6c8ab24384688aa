import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ftsearch.synthesis.anneal.draft import renamed
from ftsearch.synthesis.anneal.intrinsics import LANES, copy_words, equal_lanes, without_lowest, word_at

WORDS = st.one_of(st.sampled_from([0, 1, -1, -(2**63)]), st.integers(-(2**63), 2**63 - 1))


@numba.njit
def tricks(words, wanted, at, start, count):
    mask, read = equal_lanes(words, start, wanted), word_at(words.ctypes.data, at)
    copy_words(words, at, words, start, count)
    return mask, read


@given(st.lists(WORDS, min_size=24, max_size=24), WORDS, *[st.integers(0, 8)] * 3)
def test_word_operations_match_plain_python(words, wanted, at, start, count):
    array = np.array(words)
    mask, read = tricks(array, wanted, at, start, count)
    assert mask == sum((words[start + lane] == wanted) << lane for lane in range(LANES))
    assert read == words[at]
    words[at : at + count] = words[start : start + count]
    assert array.tolist() == words


@given(WORDS.filter(bool))
def test_clearing_the_lowest_bit(word):
    assert _without_lowest(word) % 2**64 == (word & word - 1) % 2**64


@given(*[st.integers(0, 3)] * 4)
def test_renaming_wires(control, target, first, second):
    swap = {first: second, second: first}
    expected = swap.get(control, control) | swap.get(target, target) << 16 | 7 << 32
    assert _renamed(control | target << 16 | 7 << 32, first, second) == expected


# Python cannot call a subkernel itself.
_without_lowest = numba.njit(lambda word: without_lowest(word))
_renamed = numba.njit(lambda gate, first, second: renamed(gate, first, second))
