"""The effects of faults as arrays, for the kernels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ftsearch.faults.packing import Indices, Words, pack, words_for
from ftsearch.faults.sparse_checks import sparse_basis
from ftsearch.rounds.model import Effect

_MOST_CELLS_TO_THIN = 1 << 27


@dataclass(frozen=True)
class Table:
    """Fault `faults[i]` fires detector `fired[i]`. These pairs ascend."""

    faults: Indices
    fired: Indices
    flips: Words
    """The observables of each fault."""

    @classmethod
    def of(cls, effects: Sequence[Effect]) -> "Table":
        detectors, observables = zip(*effects, strict=True)
        faults = np.repeat(np.arange(len(effects)), list(map(len, detectors)))
        fired = np.fromiter(chain.from_iterable(detectors), np.int64, len(faults))
        return cls(faults, fired, pack(observables, words_for(max(observables).bit_length())))

    def __len__(self) -> int:
        return len(self.flips)

    @property
    def detectors(self) -> int:
        return int(self.fired.max(initial=-1)) + 1

    @property
    def starts(self) -> Indices:
        """Of each fault's pairs, and then their end."""
        return np.concatenate([[0], np.cumsum(np.bincount(self.faults, minlength=len(self)))])

    @property
    def is_graphlike(self) -> bool:
        return bool(np.diff(self.starts).max() <= 2)

    def repeated(self, repeats: int, shift: int) -> "Table":
        turns = np.arange(repeats)[:, None]
        faults, fired = self.faults + len(self) * turns, self.fired + shift * turns
        return Table(faults.ravel(), fired.ravel(), np.tile(self.flips, (repeats, 1)))

    def first(self, count: int) -> "Table":
        end = np.searchsorted(self.faults, count)
        return Table(self.faults[:end], self.fired[:end], self.flips[:count])

    def thinned(self) -> "Table":
        """With sums of the detectors that fewer faults fire. The logical sets are the same."""
        if self.is_graphlike or len(self) * self.detectors > _MOST_CELLS_TO_THIN:
            return self
        words = sparse_basis(bit_matrix(self.faults, self.fired, len(self), self.detectors))
        bits = np.unpackbits(words.astype("<u8").view(np.uint8), axis=1, bitorder="little")
        faults, fired = np.divmod(np.flatnonzero(bits.view(bool)), bits.shape[1])
        return replace(self, faults=faults, fired=fired)

    def effects(self) -> list[Effect]:
        starts, fired = self.starts.tolist(), self.fired.tolist()
        return [
            Effect(tuple(fired[start:stop]), int.from_bytes(row.tobytes(), "little"))
            for start, stop, row in zip(starts, starts[1:], self.flips.astype("<u8"), strict=False)
        ]


def bit_matrix(rows: Indices, columns: Indices, height: int, width: int) -> Words:
    """With ones at these places."""
    matrix = np.zeros((height, words_for(width)), np.uint64)
    np.bitwise_or.at(matrix, (rows, columns >> 6), np.uint64(1) << (columns & 63).astype(np.uint64))
    return matrix
