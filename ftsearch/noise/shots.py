"""Drawing shots from stim in batches, as 64-bit words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ftsearch.codes import gf2
from ftsearch.errors import InputError
from ftsearch.faults.packing import Words
from ftsearch.noise.noisy import NoisyWriter

_FIRST_BATCH = 1 << 10
_LARGEST_BATCH = 1 << 15


@dataclass(frozen=True)
class Limits:
    """Sampling stops at `shots`, or at the end of the batch that reaches `errors` logical errors."""

    shots: int = 10_000_000
    errors: int | None = 100

    def __post_init__(self) -> None:
        if self.shots < 1 or (self.errors is not None and self.errors < 1):
            raise InputError("cannot stop before the first shot or error: give limits of 1 or more")

    def has_enough(self, errors: int) -> bool:
        return self.errors is not None and errors >= self.errors


DEFAULT_LIMITS = Limits()


class Batch(NamedTuple):
    shots: int
    accepted: int
    words: dict[str, Words]
    """Those of the accepted shots, without the shots in which every word is zero."""


class Probes:
    """Named words of parities, which stim reports as observables."""

    def __init__(self, writer: NoisyWriter) -> None:
        self._writer = writer
        self._bytes: dict[str, slice] = {}
        self._used = 0

    def add(self, name: str, columns: Sequence[int], targets: Sequence[str]) -> None:
        """The word that is the XOR of columns[i] over the flipped targets[i], Paulis or records."""
        size = -(-max(columns).bit_length() // 8)
        self._bytes[name] = slice(self._used, self._used + size)
        for number, row in enumerate(gf2.transpose(columns, 8 * size), 8 * self._used):
            self._writer.add(f"OBSERVABLE_INCLUDE({number})", [targets[i] for i in gf2.support(row)])
        self._used += size

    def batches(self, shots: int, seed: int | None) -> Iterator[Batch]:
        """Sample this many shots. The first batches are small, so that a high rate stops early."""
        sampler = self._writer.circuit().compile_detector_sampler(seed=seed)
        done = 0
        while done < shots:
            size = min(shots - done, max(done, _FIRST_BATCH), _LARGEST_BATCH)
            done += size
            yield self._batch(*sampler.sample(size, separate_observables=True, bit_packed=True))

    def read(self, results: np.ndarray) -> Batch:
        """The batch of given measurement results, one row a shot."""
        converter = self._writer.circuit().compile_m2d_converter()
        bits = converter.convert(measurements=results.astype(bool), separate_observables=True)
        return self._batch(*(np.packbits(part, axis=1, bitorder="little") for part in bits))

    def _batch(self, fired: np.ndarray, flipped: np.ndarray) -> Batch:
        accepted = ~_any_bit(fired)
        flipped = flipped.compress(accepted & _any_bit(flipped), axis=0)
        words = {name: _words(flipped[:, columns]) for name, columns in self._bytes.items()}
        return Batch(len(fired), int(np.count_nonzero(accepted)), words)


def _any_bit(rows: np.ndarray) -> np.ndarray:
    # numpy is slow at reducing short rows.
    union = np.zeros(len(rows), np.uint8)
    for column in rows.T:
        union |= column
    return union != 0


def _words(rows: np.ndarray) -> Words:
    padded = np.zeros((len(rows), 8), np.uint8)
    for place, column in enumerate(rows.T):
        padded[:, place] = column
    return padded.view("<u8").ravel()
