"""The experiment: prepare zero, correct it in Steane's or Knill's way, and measure."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
import stim
from numpy.typing import NDArray

from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.reuse import recycle
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Criterion, Problem
from ftsearch.codes.states import State
from ftsearch.errors import InputError
from ftsearch.noise.decoders.base import Decoder
from ftsearch.noise.decoders.by_name import DECODERS
from ftsearch.noise.model import DEFAULT_NOISE, MAX_RATE, NoiseModel
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.noise.rates import Rate
from ftsearch.noise.readout import readout_for
from ftsearch.noise.rounds import Round
from ftsearch.noise.shots import DEFAULT_LIMITS, Batch, Probes, ShotLimits

_SEEN = (Pauli.X, Pauli.Z, Pauli.X)
"""The type of error that each of the three read-outs sees."""

_FIT_SHOTS = (20_000, 20_000, 20_000, 100_000, 100_000, 5_000_000)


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
    def logical_error(self) -> Rate:
        """Of the shots that were not pre-selected, the uncorrectable ones included."""
        wrong = self.counts[Outcome.MISCORRECTED] + self.counts[Outcome.UNDETECTED]
        return Rate(wrong, self.acceptance.count)

    def to_json(self) -> dict[str, Any]:
        classes = {str(outcome): self.share(outcome).to_json() for outcome in Outcome}
        return {"shots": self.shots, **classes, "logical_error": self.logical_error.to_json()}


class Experiment:
    """A round of correction, on the fewest qubits found or on up to `max_qubits`."""

    def __init__(
        self, code: CSSCode, correction: Round, max_qubits: int | None = None, decoder: str = "bounded"
    ) -> None:
        self._problem, self._decoder_name = Problem(code, State.ZERO, 0, Criterion.STRICT), decoder
        whole, self._readouts = correction
        self._wiring, self.proved_least = recycle(whole, max_qubits)
        self.qubits = len(set(self._wiring.qubits))
        self.cnots, self.depth = self._wiring.gate_count_and_depth()
        self.measurements = len(self._wiring.measurements)

    def circuit(self, p: float = 0.0, noise: NoiseModel = DEFAULT_NOISE) -> stim.Circuit:
        """The detectors pre-select. The observables are the k logical qubits, then the three syndromes."""
        writer, problem = NoisyWriter(self._wiring, p, noise), self._problem
        first, _, last = self._readouts
        parities = [
            [results[qubit] for results in (first, last) for qubit in gf2.support(row)]
            for row in problem.code.z_logicals
        ]
        for error, results in zip(_SEEN, self._readouts, strict=True):
            checks = (problem.z_stabilizers if error is Pauli.X else problem.x_stabilizers).checks
            parities += [[results[qubit] for qubit in gf2.support(row)] for row in checks]
        for number, parity in enumerate(parities):
            writer.add(f"OBSERVABLE_INCLUDE({number})", writer.records(parity))
        return writer.circuit()

    def sample(
        self,
        p: float,
        noise: NoiseModel = DEFAULT_NOISE,
        limits: ShotLimits = DEFAULT_LIMITS,
        seed: int | None = None,
        progress: Callable[[Tally], None] = lambda _: None,
    ) -> Tally:
        """Simulate shots and class them. `progress` gets the totals after each batch."""
        tally = Tally(dict.fromkeys(Outcome, 0))
        for batch in self._probes(p, noise).batches(limits.shots, seed):
            counts = {outcome: tally.counts[outcome] + count for outcome, count in self._classes(batch)}
            tally = Tally(counts, batch.computed_acceptance)
            progress(tally)
            if limits.has_enough(tally.logical_error.count):
                break
        return tally

    def classify(self, results: NDArray[np.bool_]) -> Tally:
        """Class the shots of a machine: a row for each, with the measurements of `circuit` in order."""
        if results.ndim != 2 or results.shape[1] != self.measurements:
            raise InputError(
                f"a shot of this experiment has {self.measurements} results, not {results.shape[-1]}: "
                "give the circuits and the qubit limit that it was exported with"
            )
        return Tally(dict(self._classes(self._probes(0.0, DEFAULT_NOISE).read(results))))

    def fit_p(self, preselected: float, noise: NoiseModel = DEFAULT_NOISE, seed: int | None = None) -> float:
        """The p at which this share of shots is pre-selected, to about 0.1% of p for shares near 20%."""
        if not 0 < preselected < 1:
            raise InputError(f"cannot fit to a share of {preselected}: give one between 0 and 1")
        highest = MAX_RATE / max(1.0, *vars(noise).values())
        p = min(highest, -math.log1p(-preselected) / max(1, self.cnots))
        # The logarithm of the acceptance is nearly proportional to p.
        for shots in _FIT_SHOTS:
            accepted = sum(batch.accepted for batch in self._probes(p, noise).batches(shots, seed))
            found = Rate(shots - accepted, shots)
            if p == highest and found.value < preselected:
                break
            share = min(max(found.value, 0.5 / shots), 1 - 0.5 / shots)
            p = min(highest, p * math.log1p(-preselected) / math.log1p(-share))
        if abs(found.value - preselected) > 0.01 * preselected + found.interval[1] - found.interval[0]:
            raise InputError(
                f"no p was found that pre-selects a share of {preselected:g}; the last try gave "
                f"{found.value:.3g}. Give p itself"
            )
        return p

    @cached_property
    def _decoders(self) -> dict[Pauli, Decoder]:
        return {error: DECODERS[self._decoder_name](readout_for(self._problem, error)) for error in Pauli}

    def _probes(self, p: float, noise: NoiseModel) -> Probes:
        writer = NoisyWriter(self._wiring, p, noise)
        probes = Probes(writer)
        for number, (error, results) in enumerate(zip(_SEEN, self._readouts, strict=True)):
            probes.add(str(number), readout_for(self._problem, error).syndromes, writer.records(results))
        first, _, last = self._readouts
        probes.add("logical", readout_for(self._problem, Pauli.X).logicals * 2, writer.records(first + last))
        return probes

    def _classes(self, batch: Batch) -> Iterable[tuple[Outcome, int]]:
        shots, accepted, words, _ = batch
        corrections = [self._decoders[error].decode(words[str(i)]) for i, error in enumerate(_SEEN)]
        weights, flips = zip(*corrections, strict=True)
        lost, seen = np.minimum.reduce(weights) < 0, np.maximum.reduce(weights) > 0
        wrong = words["logical"][0] != flips[0] ^ flips[2]
        eventful = [~lost & seen & ~wrong, lost, ~lost & seen & wrong, ~lost & ~seen & wrong]
        counts = [int(np.count_nonzero(members)) for members in eventful]
        return zip(Outcome, [shots - accepted, accepted - sum(counts), *counts], strict=True)
