"""Drawing shots in batches, as 64-bit words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ftsearch.codes import gf2
from ftsearch.errors import InputError
from ftsearch.faults.packing import Words, words_for
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.noise.rates import Rate
from ftsearch.noise.sampler import Sampler

MOST_SHOTS = 10**10
_FIRST_BATCH = 1 << 10
_LARGEST_BATCH = 1 << 18
_FEWEST_ACCEPTED = 10
_FAULTS_IN_VAIN = 1 << 26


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


def stopping_at(shots: int | None, errors: int | None, seconds: float | None = None) -> ShotLimits:
    """A limit that is given lifts the defaults of the others."""
    return ShotLimits(shots or MOST_SHOTS, errors) if shots or errors or seconds else DEFAULT_LIMITS


class Batch(NamedTuple):
    shots: int
    accepted: int
    words: dict[str, Words]
    """A column for each accepted shot. A shot whose words are all zero may be left out."""
    computed_acceptance: float | None = None
    """A lower bound from the noise model, close at low p."""


class Probes:
    """Named words of parities, written as stim observables."""

    def __init__(self, writer: NoisyWriter) -> None:
        self._writer = writer
        self._places: dict[str, slice] = {}
        self._words = 0

    def add(self, name: str, columns: Sequence[int], targets: Sequence[str]) -> None:
        """The words that are the XOR of columns[i] over the flipped targets[i], Paulis or records."""
        first, words = self._words, words_for(max(columns).bit_length())
        for number, row in enumerate(gf2.transpose(columns, 64 * words), 64 * first):
            if row:
                self._writer.add(f"OBSERVABLE_INCLUDE({number})", [targets[i] for i in gf2.support(row)])
        self._words += words
        self._places[name] = slice(first, self._words)

    def batches(self, shots: int, seed: int | None) -> Iterator[Batch]:
        """Sample this many shots. The first batches are small, so that a high rate stops early.

        Where the acceptance is too low to sample, it ends after a short try that accepts no shot.
        """
        sampler = Sampler(self._writer.circuit(), self._words, seed)
        hopeless = sampler.least_acceptance * max(shots, DEFAULT_LIMITS.shots) < _FEWEST_ACCEPTED
        done = 0
        while done < shots and not (hopeless and done * sampler.faults_per_shot > _FAULTS_IN_VAIN):
            size = min(shots - done, max(done // 4, _FIRST_BATCH), _LARGEST_BATCH)
            done += size
            accepted, words = sampler.sample(size)
            hopeless &= not accepted
            yield Batch(size, accepted, self._named(words), sampler.least_acceptance)

    def _named(self, words: Words) -> dict[str, Words]:
        return {name: words[place] for name, place in self._places.items()}


def at_p(p: float | None) -> str:
    return "the machine's rates" if p is None else f"p = {p:g}"


def unsampled_note(p: float | None, acceptance: Rate, computed: float | None) -> str | None:
    """What to tell the user if no shot was accepted."""
    if acceptance.count or computed is None:
        return None
    figure = f"at least {computed:.2g}" if computed else "too small for a float"
    remedy = "Take a smaller circuit" if p is None else "Lower p"
    remedy += ", or take more shots" * (computed * MOST_SHOTS > _FEWEST_ACCEPTED)
    return (
        f"At {at_p(p)} the acceptance is too low to sample: none of {acceptance.shots:,} shots was accepted. "
        f"Computed from the noise model, it is {figure}. {remedy}."
    )
