"""Drawing shots in batches, as 64-bit words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ftsearch.codes import gf2
from ftsearch.errors import InputError
from ftsearch.faults.packing import Words
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.noise.sampler import Sampler

MOST_SHOTS = 10**10
_FIRST_BATCH = 1 << 10
_LARGEST_BATCH = 1 << 18


@dataclass(frozen=True)
class ShotLimits:
    """Sampling stops at `shots`, or at the end of the batch that reaches `errors` logical errors."""

    shots: int = 100_000_000
    errors: int | None = 100

    def __post_init__(self) -> None:
        if self.shots < 1 or (self.errors is not None and self.errors < 1):
            raise InputError("cannot stop before the first shot or error: give limits of 1 or more")

    def has_enough(self, errors: int) -> bool:
        return self.errors is not None and errors >= self.errors


DEFAULT_LIMITS = ShotLimits()


def stopping_at(shots: int | None, errors: int | None) -> ShotLimits:
    """A limit that is given lifts the default of the other."""
    return ShotLimits(shots or MOST_SHOTS, errors) if shots or errors else DEFAULT_LIMITS


class Batch(NamedTuple):
    shots: int
    accepted: int
    words: dict[str, Words]
    """Those of the accepted shots. A shot whose words are all zero may be left out."""


class Probes:
    """Named words of parities, written as stim observables."""

    def __init__(self, writer: NoisyWriter) -> None:
        self._writer = writer
        self._names: list[str] = []

    def add(self, name: str, columns: Sequence[int], targets: Sequence[str]) -> None:
        """The word that is the XOR of columns[i] over the flipped targets[i], Paulis or records."""
        for number, row in enumerate(gf2.transpose(columns, 64), 64 * len(self._names)):
            if row:
                self._writer.add(f"OBSERVABLE_INCLUDE({number})", [targets[i] for i in gf2.support(row)])
        self._names.append(name)

    def batches(self, shots: int, seed: int | None) -> Iterator[Batch]:
        """Sample this many shots. The first batches are small, so that a high rate stops early."""
        sampler = Sampler(self._writer.circuit(), len(self._names), seed)
        done = 0
        while done < shots:
            size = min(shots - done, max(done // 4, _FIRST_BATCH), _LARGEST_BATCH)
            done += size
            accepted, words = sampler.sample(size)
            yield Batch(size, accepted, dict(zip(self._names, words, strict=True)))

    def read(self, results: np.ndarray) -> Batch:
        """The batch of given measurement results, one row a shot."""
        converter = self._writer.circuit().compile_m2d_converter()
        fired, flipped = converter.convert(measurements=results.astype(bool), separate_observables=True)
        packed = np.packbits(flipped[~fired.any(axis=1)], axis=1, bitorder="little")
        padded = np.zeros((len(packed), 8 * len(self._names)), np.uint8)
        padded[:, : packed.shape[1]] = packed
        return Batch(
            len(results), len(packed), dict(zip(self._names, padded.view("<u8").T.copy(), strict=True))
        )
