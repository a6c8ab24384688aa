"""Which candidate catches which dangerous set, packed 64 sets to a word."""

import numpy as np
from numpy.typing import NDArray

from ftsearch.jit import kernel, popcount

Bits = NDArray[np.uint64]


@kernel
def coverage(
    gates: NDArray[np.int64], wires: int, sets: NDArray[np.int64], operators: NDArray[np.int64]
) -> Bits:
    """For each operator, the sets whose spread errors meet it an odd number of times.

    A set with a fault on a segment that the operator touches is never caught: the new CNOT splits that
    segment, and the fault on one of the halves escapes.
    """
    words = (len(sets) + 63) // 64
    struck = np.zeros((2 * len(gates) + wires, words), np.uint64)
    for index in range(len(sets)):
        for segment in sets[index]:
            if segment >= 0:
                struck[segment, index // 64] |= np.uint64(1) << np.uint64(index % 64)

    spread = np.zeros_like(struck)
    carried = spread[2 * len(gates) :]
    for index in range(len(gates)):
        control, target = carried[gates[index, 0]], carried[gates[index, 1]]
        for word in range(words):
            control[word] = spread[2 * index, word] = control[word] ^ struck[2 * index, word]
            spread[2 * index + 1, word] = target[word] ^ struck[2 * index + 1, word]
            target[word] = spread[2 * index + 1, word] ^ control[word]

    caught = np.zeros((len(operators), words), np.uint64)
    for index in range(len(operators)):
        for segment in operators[index]:
            if segment >= 0:
                for word in range(words):
                    caught[index, word] ^= spread[segment, word]
        for segment in operators[index]:
            if segment >= 0:
                for word in range(words):
                    caught[index, word] &= ~struck[segment, word]
    return caught


@kernel
def overlaps(caught: Bits, wanted: Bits) -> NDArray[np.int64]:
    """How many of the wanted sets each operator catches."""
    counts = np.zeros(len(caught), np.int64)
    for index in range(len(caught)):
        count = 0
        for word in range(len(wanted)):
            count += popcount(caught[index, word] & wanted[word])
        counts[index] = count
    return counts
