"""A basis of the checks in which few faults fire each. The undetected sets are the same in every basis."""

import numpy as np

from ftsearch.faults.packing import Words
from ftsearch.jit import kernel, lowest_bit

_MAX_STEPS = 1 << 28
_LEVEL_ROUNDS = 3


def sparse_basis(words: Words) -> Words:
    """These check words, one row for each fault, after adding checks to each other while that thins them."""
    thinned = words.copy()
    _thin(thinned, _LEVEL_ROUNDS, _MAX_STEPS)
    return thinned


@kernel
def _thin(words: Words, level_rounds: int, budget: int) -> None:
    """In the first rounds a check also takes a sum that is no lighter, which leads out of local minima."""
    faults, checks = len(words), 64 * words.shape[1]
    firing, counts = np.zeros((checks, (faults + 63) // 64), np.uint64), np.zeros(checks, np.int64)
    for fault in range(faults):
        for w in range(words.shape[1]):
            rest = words[fault, w]
            while rest:
                check = 64 * w + lowest_bit(rest)
                firing[check, fault >> 6] |= np.uint64(1) << np.uint64(fault & 63)
                counts[check] += 1
                rest &= rest - np.uint64(1)

    shared, met = np.zeros(checks, np.int64), np.zeros(checks, np.int64)
    improved = True
    while improved or level_rounds > 0:
        improved = False
        for check in range(checks):
            if budget < 0:
                return
            neighbours = 0
            for v in range(firing.shape[1]):
                members = firing[check, v]
                while members:
                    fault = 64 * v + lowest_bit(members)
                    members &= members - np.uint64(1)
                    budget -= words.shape[1]
                    for w in range(words.shape[1]):
                        rest = words[fault, w]
                        while rest:
                            other = 64 * w + lowest_bit(rest)
                            rest &= rest - np.uint64(1)
                            if not shared[other]:
                                met[neighbours] = other
                                neighbours += 1
                            shared[other] += 1
                            budget -= 1

            best, best_gain = -1, -1 if level_rounds > 0 else 0
            for place in range(neighbours):
                other = met[place]
                gain = 2 * shared[other] - counts[other]
                shared[other] = 0
                if other != check and gain > best_gain:
                    best, best_gain = other, gain
            if best < 0:
                continue
            improved |= best_gain > 0
            counts[check] -= best_gain
            for v in range(firing.shape[1]):
                members = firing[best, v]
                firing[check, v] ^= members
                while members:
                    words[64 * v + lowest_bit(members), check >> 6] ^= np.uint64(1) << np.uint64(check & 63)
                    members &= members - np.uint64(1)
        if not improved:
            level_rounds -= 1
