"""A memory's detector error model, and shots of it in which each block is made again until it is accepted.

A fault of probability q acts like a Poisson number of toggles with mean -log(1 - 2q) / 2, and faults are
independent. So only those that fire a block's checks need to be drawn again, and a wait of several tries is
the wait of one with its means multiplied. The shots are exactly those of the loop.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import stim
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ftsearch.codes import gf2
from ftsearch.faults.packing import Indices
from ftsearch.noise.table import bit_fingerprint
from ftsearch.rounds.model import Effect, errors_in

Bits = NDArray[np.bool_]

_FREE, _CHECKED, _WAITING = range(3)


class Faults:
    """Of a circuit as `Memory.seen` writes it. `mean_tries` has an entry for each gadget."""

    def __init__(self, circuit: stim.Circuit, mean_tries: Sequence[float]) -> None:
        places = [place for _, place in sorted(circuit.get_detector_coordinates().items())]
        self.is_check = np.array([len(place) > 3 for place in places], bool)
        self.rounds = [int(place[1]) for place in places if len(place) <= 3]
        """That of each detector. Here and below, the checks do not count as detectors."""
        self.observables = circuit.num_observables
        numbers, firsts = (np.cumsum(~self.is_check) - 1).tolist(), dict[float, int]()
        checks = {
            it: bit_fingerprint(it - firsts.setdefault(places[it][0], it))
            for it in np.flatnonzero(self.is_check).tolist()
        }

        model = circuit.detector_error_model(flatten_loops=True).flattened()
        accepted: defaultdict[Effect, float] = defaultdict(float)
        listed = []
        for tag, chance, effect in errors_in(model):
            mean = -float(np.log(max(1 - 2 * chance, 1e-16))) / 2
            fired = [it for it in effect.detectors if it in checks]
            seen = Effect(
                tuple(numbers[it] for it in effect.detectors if it not in checks), effect.observables
            )
            word, group = 0, _FREE
            for check in fired:
                word, group = word ^ checks[check], 3 * int(places[check][0]) + _CHECKED
            if not fired:
                accepted[seen] += mean
            if waits_for := tag.removeprefix("wait "):
                mean, group = mean / mean_tries[int(waits_for)], 3 * int(waits_for) + _WAITING
            bits = [*seen.detectors, *(len(self.rounds) + it for it in gf2.support(seen.observables))]
            listed.append((group, mean, word, bits))
        self.accepted = {effect: -float(np.expm1(-2 * mean)) / 2 for effect, mean in accepted.items()}
        """The probability of each fault that fires no check, with the mean wait: what a decoder is told."""

        listed.sort(key=lambda it: it[0])
        groups, means, words, rows = zip(*listed, strict=True) if listed else ((), (), (), ())
        self._sums, self._words = np.cumsum([0.0, *means]), np.array(words, np.uint64)
        self._starts = np.searchsorted(groups, np.arange(3 * len(mean_tries) + 1))
        self._blocks = np.unique([group // 3 for group in groups if group != _FREE]).astype(np.int64)
        columns = np.array([bit for row in rows for bit in row], np.int64)
        self._flips = csr_array(
            (np.ones(len(columns), np.uint8), columns, np.cumsum([0, *map(len, rows)])),
            (len(rows), len(self.rounds) + self.observables),
        )
        self.per_shot = float(self._sums[-1])

    def sample(self, shots: int, tries: int, rng: np.random.Generator) -> tuple[Bits, Bits]:
        """The detectors and the observables of the shots in which every block passed within `tries`."""
        drawn = [self._draw(np.full(shots, _FREE), 1, rng)]
        shot, block = np.repeat(np.arange(shots), len(self._blocks)), np.tile(self._blocks, shots)
        taken, pending = np.zeros(len(shot)), np.arange(len(shot))
        for _ in range(tries):
            if not len(pending):
                break
            taken[pending] += 1
            owners, faults = self._draw(3 * block[pending] + _CHECKED, 1, rng)
            fired = np.zeros(len(pending), np.uint64)
            np.bitwise_xor.at(fired, owners, self._words[faults])
            passed = fired[owners] == 0
            drawn.append((shot[pending[owners[passed]]], faults[passed]))
            pending = pending[fired != 0]
        owners, faults = self._draw(3 * block + _WAITING, taken, rng)
        drawn.append((shot[owners], faults))

        owners, faults = map(np.concatenate, zip(*drawn, strict=True))
        struck = csr_array((np.ones(len(owners), np.uint8), (owners, faults)), (shots, len(self._words)))
        bits = np.delete(((struck @ self._flips).toarray() & 1).view(bool), shot[pending], axis=0)
        return bits[:, : len(self.rounds)], bits[:, len(self.rounds) :]

    def _draw(
        self, groups: Indices, times: float | NDArray[np.float64], rng: np.random.Generator
    ) -> tuple[Indices, Indices]:
        """For each toggle, its place in `groups` and its fault."""
        bounds = self._sums[self._starts]
        widths = np.diff(bounds)
        owners = np.repeat(np.arange(len(groups)), rng.poisson(widths[groups] * times))
        own = groups[owners]
        faults = np.searchsorted(self._sums, bounds[own] + widths[own] * rng.random(len(own)), "right") - 1
        return owners, np.minimum(faults, self._starts[own + 1] - 1)
