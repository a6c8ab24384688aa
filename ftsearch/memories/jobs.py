"""A memory at one p: its shots in each basis, decoded and counted, and the failures a round that follow."""

import hashlib
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ftsearch.circuits.flow import Pauli
from ftsearch.memories.decoding import Decode, compiled, decoder_for
from ftsearch.memories.faults import Bits, Faults
from ftsearch.noise.memory import Memory
from ftsearch.noise.rates import Rate, rate_columns

_LEAST_BATCH = 32
_MOST_BITS, _MOST_FAULTS = 1 << 21, 1 << 15
"""Of a batch."""


@dataclass(frozen=True)
class Counts:
    batches: int = 0
    shots: int = 0
    kept: int = 0
    failures: int = 0
    gave_up: int = 0
    """These are among the failures."""

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(*map(sum, zip(astuple(self), astuple(other), strict=True)))


class Job:
    """One basis."""

    def __init__(
        self, memory: Memory, basis: Pauli, rounds: int, p: float, decoder: str | None, is_bulk: bool = False
    ) -> None:
        self.memory, self.counts = memory, Counts()
        self.circuit = (memory.bulk if is_bulk else memory.seen)(basis, rounds, p)
        self.faults = Faults(self.circuit, [memory.mean_tries(it, p) for it in memory.gadgets(basis, rounds)])
        self.decoder = decoder_for(self.faults, decoder)
        self.key = hashlib.sha256(f"{self.decoder} {memory.tries} {self.circuit}".encode()).hexdigest()[:32]
        """Jobs with the same key have the same rates."""

    @cached_property
    def _decode(self) -> Decode:
        return compiled(self.faults, self.decoder, self.memory.correction.code.distance_bounds.upper)

    def batch_after(self, shots: int) -> int:
        """Batches grow, so that a slow decoder reports early and a high rate stops early."""
        faults = self.faults
        largest = min(_MOST_BITS / (len(faults.is_check) + 32), _MOST_FAULTS / (faults.per_shot + 0.1))
        return max(_LEAST_BATCH, min(shots // 16, int(largest)))

    def sampled(self, shots: int, rng: np.random.Generator) -> Counts:
        return self.decoded(shots, *self.faults.sample(shots, self.memory.tries, rng))

    def decoded(self, shots: int, fired: Bits, flipped: Bits) -> Counts:
        """The bits are those of the shots that are kept."""
        flips, gave_up = self._decode(fired)
        failed = (flips != flipped).any(axis=1) | gave_up
        return Counts(1, shots, len(fired), int(failed.sum()), int(gave_up.sum()))


class Point:
    """Both bases. The first of `jobs` is the memory in Z, which X errors spoil."""

    def __init__(
        self, memory: Memory, rounds: int, p: float, decoder: str | None = None, is_bulk: bool = False
    ) -> None:
        self.memory, self.rounds, self.rate = memory, rounds, p
        self.p = None if memory.noise.is_calibrated else p
        self.jobs = [Job(memory, basis, rounds, p, decoder, is_bulk) for basis in (Pauli.Z, Pauli.X)]

    def figures(self) -> dict[str, Any]:
        """A rate comes with the ends of its 95% interval, and is None if it has no shot."""
        decoder = " and ".join(dict.fromkeys(it.decoder for it in self.jobs))
        figures: dict[str, Any] = {"p": self.p, "rounds": self.rounds, "decoder": decoder}
        sides = []
        for pauli, job in zip("xz", self.jobs, strict=True):
            counts, k = job.counts, self.memory.correction.code.k
            shares = Rate(counts.failures, counts.kept).with_interval if counts.kept else ()
            sides.append([per_round(it, self.rounds, k) for it in shares])
            figures |= rate_columns(f"{pauli}_error_per_round", sides[-1])
            figures |= {f"{pauli}_shots": counts.shots, f"{pauli}_errors": counts.failures}
            figures |= {f"{pauli}_kept": counts.kept, f"{pauli}_gave_up": counts.gave_up}
        both = sum((it.counts for it in self.jobs), Counts())
        figures |= rate_columns("error_per_round", list(map(sum, zip(*sides, strict=False))))
        return figures | rate_columns(
            "acceptance", Rate(both.kept, both.shots).with_interval if both.shots else ()
        )


def per_round(share: float, rounds: int, k: int) -> float:
    """The chance of a failure in one round at which this share of whole shots would fail.

    A failure flips any of the 2^k - 1 sets of logical qubits alike, so a later one may undo it.

    >>> round(per_round(0.001, 10, 1), 7), round(per_round(0.18, 2, 1), 7)
    (0.0001001, 0.1)
    """
    most = 1 - 0.5**k
    return share if share >= most else most * -float(np.expm1(np.log1p(-share / most) / rounds)) + 0.0
