"""The paper's experiment: a memory of one round in Z, whose blocks are made side by side and never again."""

import math
from collections.abc import Callable

import numpy as np
import stim

from ftsearch.circuits.calibration import MAX_RATE
from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.reuse import recycle
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes import gf2
from ftsearch.errors import InputError
from ftsearch.memories.blocks import joined
from ftsearch.memories.outcomes import Classifier, Outcome, Tally, readouts_of
from ftsearch.noise.memory import Correction, Gadget, Memory
from ftsearch.noise.model import DEFAULT_NOISE, Noise
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.noise.rates import Rate
from ftsearch.noise.shots import DEFAULT_LIMITS, Probes, ShotLimits

_FIT_SHOTS = (20_000, 20_000, 20_000, 100_000, 100_000, 5_000_000)


class Experiment:
    """A round of correction. Reuse makes the data wait, so there is only as much as `max_qubits` demands."""

    def __init__(
        self, correction: Correction, zero: Wiring, max_qubits: int | None = None, decoder: str = "bounded"
    ) -> None:
        self.code, self.decoder = correction.code, decoder
        opening = Gadget.on(zero, range(max(zero.qubits) + 1))
        gadgets = Memory(correction, preparations={Pauli.Z: opening}).gadgets(Pauli.Z, 1)
        self._wiring = joined(gadgets)
        is_read_out = [it.wiring.inputs for it in gadgets for _ in it.wiring.measurements]
        self._results = np.flatnonzero(is_read_out).reshape(3, -1).tolist()
        """In Z, in X, and last in Z."""
        if max_qubits is not None and max_qubits < len(self._wiring.qubits):
            self._wiring = recycle(self._wiring, max_qubits)
        self.qubits = len(set(self._wiring.qubits))
        self.cnots, self.depth = self._wiring.gate_count_and_depth()
        self.measurements = len(self._wiring.measurements)

    def circuit(self, p: float = 0.0, noise: Noise = DEFAULT_NOISE) -> stim.Circuit:
        """The observables are the k logical qubits, then the three syndromes.

        Without noise it is a machine's program, and every detector pre-selects. With noise it is for sinter,
        and the syndromes are detectors too.
        """
        writer, (first, _, last) = NoisyWriter(self._wiring, p, noise), self._results
        logicals = [
            [results[qubit] for results in (first, last) for qubit in gf2.support(row)]
            for row in self.code.z_logicals
        ]
        syndromes = [
            [results[qubit] for qubit in gf2.support(row)]
            for readout, results in zip(readouts_of(self.code), self._results, strict=True)
            for row in readout.checks
        ]
        if p:
            writer.triple_checks()
            writer.add_syndrome(map(writer.records, syndromes))
        elif not self._wiring.checks:
            # With no detector, every measurement would count as a check.
            writer.add_check([])
        for number, parity in enumerate(logicals + syndromes):
            writer.add(f"OBSERVABLE_INCLUDE({number})", writer.records(parity))
        return writer.circuit()

    def sample(
        self,
        p: float,
        noise: Noise = DEFAULT_NOISE,
        limits: ShotLimits = DEFAULT_LIMITS,
        seed: int | None = None,
        progress: Callable[[Tally], None] = lambda _: None,
    ) -> Tally:
        """Simulate shots and class them. `progress` gets the totals after each batch."""
        tally, classifier = Tally(dict.fromkeys(Outcome, 0)), Classifier(self.code, self.decoder)
        for batch in self._probes(p, noise).batches(limits.shots, seed):
            counts = {it: tally.counts[it] + count for it, count in classifier.counts(batch).items()}
            tally = Tally(counts, batch.computed_acceptance)
            progress(tally)
            if limits.has_enough(tally.logical_error.count):
                break
        return tally

    def fit_p(self, preselected: float, noise: Noise = DEFAULT_NOISE, seed: int | None = None) -> float:
        """The p at which this share of shots is pre-selected, to about 0.1% of p for shares near 20%."""
        if not 0 < preselected < 1:
            raise InputError(f"cannot fit to a share of {preselected}: give one between 0 and 1")
        if noise.is_calibrated:
            raise InputError(f"{noise} gives probabilities, so there is no p to fit: state even noise")
        highest = MAX_RATE / max(1.0, *noise.multiples.values())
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

    def _probes(self, p: float, noise: Noise) -> Probes:
        writer, readouts = NoisyWriter(self._wiring, p, noise), readouts_of(self.code)
        probes = Probes(writer)
        for number, (readout, results) in enumerate(zip(readouts, self._results, strict=True)):
            probes.add(str(number), readout.syndromes, writer.records(results))
        first, _, last = self._results
        probes.add("logical", readouts[0].logicals * 2, writer.records(first + last))
        return probes
