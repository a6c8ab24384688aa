"""Classing the shots of an experiment by what its three read-outs show."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from ftsearch.circuits.flow import Pauli
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Criterion, Problem
from ftsearch.codes.states import State
from ftsearch.noise.decoders.by_name import DECODERS
from ftsearch.noise.rates import Rate
from ftsearch.noise.readout import Readout, readout_for
from ftsearch.noise.shots import Batch


class Outcome(StrEnum):
    """The class of a shot. After the first they are w_d = 0 to 4 in Table III of arXiv:2607.22498."""

    PRESELECTED = "preselected"
    CLEAN = "clean"
    CORRECTED = "corrected"
    UNCORRECTABLE = "uncorrectable"
    MISCORRECTED = "miscorrected"
    UNDETECTED = "undetected"


@dataclass(frozen=True)
class Tally:
    """How many shots fell in each class."""

    counts: dict[Outcome, int]
    computed_acceptance: float | None = None
    """For simulated shots, a lower bound on the share that is not pre-selected."""

    @property
    def shots(self) -> int:
        return sum(self.counts.values())

    def share(self, outcome: Outcome) -> Rate:
        """Of all shots."""
        return Rate(self.counts[outcome], self.shots)

    @property
    def acceptance(self) -> Rate:
        return Rate(self.shots - self.counts[Outcome.PRESELECTED], self.shots)

    @property
    def heralded(self) -> Rate:
        """This and the next two are shares of all the shots that were not pre-selected."""
        return Rate(self.counts[Outcome.UNCORRECTABLE], self.acceptance.count)

    @property
    def logical_error(self) -> Rate:
        wrong = self.counts[Outcome.MISCORRECTED] + self.counts[Outcome.UNDETECTED]
        return Rate(wrong, self.acceptance.count)

    @property
    def failure(self) -> Rate:
        """For a user who must decode every shot: to give up is to fail."""
        return Rate(self.heralded.count + self.logical_error.count, self.acceptance.count)

    def rates(self) -> dict[str, Rate]:
        classes = {str(outcome): self.share(outcome) for outcome in Outcome}
        return classes | {name: getattr(self, name) for name in ("heralded", "failure", "logical_error")}

    def to_json(self) -> dict[str, Any]:
        return {"shots": self.shots, **{name: rate.to_json() for name, rate in self.rates().items()}}


def readouts_of(code: CSSCode) -> tuple[Readout, Readout, Readout]:
    """In Z, in X, and last in Z."""
    problem = Problem(code, State.ZERO, 0, Criterion.STRICT)
    in_z = readout_for(problem, Pauli.X)
    return in_z, readout_for(problem, Pauli.Z), in_z


class Classifier:
    """Decodes each read-out alone."""

    def __init__(self, code: CSSCode, decoder: str) -> None:
        in_z, in_x = (DECODERS[decoder](readout) for readout in readouts_of(code)[:2])
        self._decoders = in_z, in_x, in_z

    def counts(self, batch: Batch) -> dict[Outcome, int]:
        """The words "0" to "2" are the syndromes, and "logical" sums the first and the last values."""
        shots, accepted, words, _ = batch
        corrections = [decoder.decode(words[str(i)]) for i, decoder in enumerate(self._decoders)]
        weights, flips = zip(*corrections, strict=True)
        lost, seen = np.minimum.reduce(weights) < 0, np.maximum.reduce(weights) > 0
        wrong = words["logical"][0] != flips[0] ^ flips[2]
        eventful = [~lost & seen & ~wrong, lost, ~lost & seen & wrong, ~lost & ~seen & wrong]
        counts = [int(np.count_nonzero(members)) for members in eventful]
        return dict(zip(Outcome, [shots - accepted, accepted - sum(counts), *counts], strict=True))
