"""Sampling stim's detector error model at a cost for each fault, not for each gate.

A mechanism of probability q acts like a Poisson number of toggles with mean -log(1 - 2q) / 2. So a shot is a
Poisson number of draws from one distribution, and the many shots with no draw cost nothing.
"""

import math
from collections import defaultdict

import numpy as np
import stim

from ftsearch.faults.packing import Indices, Words, pack
from ftsearch.jit import kernel
from ftsearch.noise.table import bit_fingerprint


class Sampler:
    """Shots of a circuit whose detectors reject. Observable i is bit i % 64 of word i // 64."""

    def __init__(self, circuit: stim.Circuit, words: int, seed: int | None) -> None:
        means, checks, flips = [0.0], [0], [0]
        for line in str(circuit.detector_error_model(flatten_loops=True)).splitlines():
            if line.startswith("error("):
                head, *targets = line.split()
                means.append(-math.log(max(1 - 2 * float(head[len("error(") : -1]), 1e-16)) / 2)
                checks.append(0)
                flips.append(0)
                for target in targets:
                    if target[0] == "D":
                        checks[-1] ^= bit_fingerprint(int(target[1:]))
                    else:
                        flips[-1] ^= 1 << int(target[1:])
        self._checks, self._flips = np.array(checks, np.uint64), pack(flips, words)
        self._thresholds, self._choices = _alias_table(means)
        self._draw_counts = _poisson(sum(means))
        self.faults_per_shot = sum(means)
        self.least_acceptance = _least_acceptance(means, checks, circuit.num_detectors)
        self._random = np.random.default_rng(seed)

    def sample(self, shots: int) -> tuple[int, Words]:
        """How many shots are accepted, and a column of words for each of those that flips an observable."""
        by_draws = self._random.multinomial(shots, self._draw_counts)
        found = np.empty((self._flips.shape[1], shots - by_draws[0] + 1), np.uint64)
        state = self._random.integers(1 << 64, dtype=np.uint64)
        accepted, filled = _draw(
            by_draws, self._thresholds, self._choices, self._checks, self._flips, state, found
        )
        return accepted, found[:, :filled]


def _least_acceptance(means: list[float], checks: list[int], detectors: int) -> float:
    """The chance that the faults of each check word cancel among themselves.

    It misses only the shots in which three or more different words cancel. Checks that fire at random would
    pass 2^-detectors of the shots, and no noise does worse.
    """
    by_word: defaultdict[int, float] = defaultdict(float)
    for mean, word in zip(means, checks, strict=True):
        if word:
            by_word[word] += mean
    return max(math.prod((1 + math.exp(-2 * mean)) / 2 for mean in by_word.values()), 0.5**detectors)


def _poisson(mean: float) -> np.ndarray:
    """The distribution, cut where the rest is far below a float's precision."""
    if not mean:
        return np.ones(1)
    counts = range(int(mean + 10 * math.sqrt(mean)) + 25)
    shares = np.array([math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in counts])
    return shares / shares.sum()


def _alias_table(weights: list[float]) -> tuple[Words, Indices]:
    """Walker's method: slot s gives its first choice with probability thresholds[s] / 2^64."""
    slots = 1 << len(weights).bit_length()
    scale = slots / (sum(weights) or 1.0)
    fill = [weight * scale for weight in weights] + [0.0] * (slots - len(weights))
    # Padding stands for mechanism 0, which does nothing.
    choices = [[slot if slot < len(weights) else 0] * 2 for slot in range(slots)]
    short, tall = ([slot for slot in range(slots) if (fill[slot] >= 1) == full] for full in (False, True))
    while short and tall:
        slot, donor = short.pop(), tall[-1]
        choices[slot][1] = donor
        fill[donor] -= 1 - fill[slot]
        if fill[donor] < 1:
            short.append(tall.pop())
    thresholds = [min(max(0, int(share * 2**64)), 2**64 - 1) for share in fill]
    return np.array(thresholds, np.uint64), np.array(choices, np.int64)


@kernel
def _draw(
    by_draws: Indices,
    thresholds: Words,
    choices: Indices,
    checks: Words,
    flips: Words,
    state: np.uint64,
    found: Words,
) -> tuple[int, int]:
    drawn = np.zeros(len(by_draws), np.int64)
    accepted, filled = by_draws[0], 0
    for draws in range(1, len(by_draws)):
        for _ in range(by_draws[draws]):
            fired = np.uint64(0)
            for place in range(draws):
                # SplitMix64. The low bits pick the slot, and the high bits decide within it.
                state += np.uint64(0x9E3779B97F4A7C15)
                bits = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
                bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
                bits ^= bits >> np.uint64(31)
                slot = np.int64(bits) & (len(thresholds) - 1)
                drawn[place] = choices[slot, np.int64(bits >= thresholds[slot])]
                fired ^= checks[drawn[place]]
            if not fired:
                accepted += 1
                union = np.uint64(0)
                for word in range(len(found)):
                    total = np.uint64(0)
                    for place in range(draws):
                        total ^= flips[drawn[place], word]
                    found[word, filled] = total
                    union |= total
                filled += union != 0
    return accepted, filled
