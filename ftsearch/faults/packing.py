"""Bit masks of any length as rows of 64-bit words."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Indices = NDArray[np.int64]


def words_for(bits: int) -> int:
    """How many words hold this many bits; never none."""
    return max(1, -(-bits // 64))


def pack(masks: Iterable[int], words: int) -> Words:
    """One row for each mask, low word first.

    >>> pack([1 << 64 | 5], 2).tolist()
    [[5, 1]]
    """
    size = 8 * words
    raw = b"".join([mask.to_bytes(size, "little") for mask in masks])
    return np.frombuffer(raw, dtype="<u8").astype(np.uint64).reshape(-1, words)
