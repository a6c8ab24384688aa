"""Sampling a preparation under circuit noise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import stim

from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.network import Network
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes.problem import Problem
from ftsearch.noise.decoder import decoder_for, harmful_type
from ftsearch.noise.model import DEFAULT_NOISE, NoiseModel
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.noise.preparation import checked_wiring
from ftsearch.noise.rates import Rate
from ftsearch.noise.shots import DEFAULT_LIMITS, Probes, ShotLimits
from ftsearch.noise.table import MAX_ENTRIES, build_table, entries, fingerprints, look_up


@dataclass(frozen=True)
class Simulation:
    """What sampling found at one p. Every rate but `acceptance` is a share of all accepted shots."""

    p: float
    acceptance: Rate
    heralded: Rate
    """The read-out's syndrome is outside the decoder's table."""
    logical_error: Rate
    """The read-out is corrected wrongly."""
    cross_error: Rate | None
    """See `cross_term`. None if the table of that type of error would be too large."""
    x_weights: tuple[int, ...]
    """Accepted shots by the weight of the X error left before read-out. The last is that weight or more."""
    z_weights: tuple[int, ...]

    def to_json(self) -> dict[str, Any]:
        return {name: x.to_json() if isinstance(x, Rate) else x for name, x in vars(self).items()}


def simulate(
    circuit: stim.Circuit | Network,
    problem: Problem,
    p: float,
    noise: NoiseModel = DEFAULT_NOISE,
    limits: ShotLimits = DEFAULT_LIMITS,
    seed: int | None = None,
    progress: Callable[[Simulation], None] = lambda _: None,
) -> Simulation:
    """Prepare, read out in the state's basis, and decode. `progress` gets the totals after each batch."""
    harmful = harmful_type(problem)
    table, cross_decoder = decoder_for(problem, harmful).table, decoder_for(problem, harmful.other)
    cross_table = cross_decoder.table if cross_decoder.entries <= MAX_ENTRIES else None
    probes = _probes(checked_wiring(circuit, problem), problem, p, noise)
    weighers = {error: _Weigher(problem, error) for error in Pauli}
    shots = accepted = heralded = wrong = cross = 0
    for size, kept, words in probes.batches(limits.shots, seed):
        shots, accepted = shots + size, accepted + kept
        weights, corrected = look_up(table, words["syndrome"])
        heralded += int(np.count_nonzero(weights < 0))
        wrong += int(np.count_nonzero((weights >= 0) & (corrected != words["logical"])))

        if cross_table:
            left_weights, left = look_up(cross_table, words[harmful.other])
            weights, corrected = look_up(cross_table, words[harmful.other] ^ words["cross syndrome"])
            is_wrong = corrected != left ^ words["cross logical"]
            cross += int(np.count_nonzero((left_weights >= 0) & (weights >= 0) & is_wrong))

        left_x, left_z = (weighers[error].add(words[error], kept) for error in Pauli)
        rates = Rate(accepted, shots), Rate(heralded, accepted), Rate(wrong, accepted)
        result = Simulation(p, *rates, Rate(cross, accepted) if cross_table else None, left_x, left_z)
        progress(result)
        if limits.has_enough(wrong):
            break
    return result


def sample_rates(
    circuit: stim.Circuit,
    problem: Problem,
    rates: Sequence[float],
    noise: NoiseModel,
    limits: ShotLimits,
    seed: int | None,
    results: dict[int, Simulation],
    progress: Callable[[Simulation], None] = lambda _: None,
) -> None:
    """Fill in `results` by position in `rates`, batch by batch, so that Ctrl-C loses no shot."""
    for number, p in enumerate(rates):

        def keep(result: Simulation, number: int = number) -> None:
            results[number] = result
            progress(result)

        simulate(circuit, problem, p, noise, limits, None if seed is None else seed + number, keep)


def _state_syndromes(problem: Problem, error: Pauli) -> tuple[int, ...]:
    stabilizers = problem.z_stabilizers if error is Pauli.X else problem.x_stabilizers
    return fingerprints(stabilizers.rows, problem.code.n)


def _probes(wiring: Wiring, problem: Problem, p: float, noise: NoiseModel) -> Probes:
    writer, data = NoisyWriter(wiring, p, noise), range(problem.code.n)
    probes, harmful = Probes(writer), harmful_type(problem)
    for error in Pauli:
        probes.add(error, _state_syndromes(problem, error), [f"{error.other}{qubit}" for qubit in data])

    writer.add_flips(harmful is Pauli.Z, noise.measure, data)
    decoder, targets = decoder_for(problem, harmful), [f"{harmful.other}{qubit}" for qubit in data]
    probes.add("syndrome", decoder.syndromes, targets)
    probes.add("logical", decoder.logicals, targets)

    # The state has been read, so its qubits are free to draw the flips of the other read-out.
    writer.add("R", data)
    writer.add_flips(False, noise.measure, data)
    decoder, targets = decoder_for(problem, harmful.other), [f"Z{qubit}" for qubit in data]
    probes.add("cross syndrome", decoder.syndromes, targets)
    probes.add("cross logical", decoder.logicals, targets)
    return probes


class _Weigher:
    """A histogram of weights modulo the state's stabilizers: exact up to t, or as far as a table fits."""

    def __init__(self, problem: Problem, error: Pauli) -> None:
        syndromes, radius = _state_syndromes(problem, error), min(problem.t, problem.code.n)
        while entries(syndromes, radius) > MAX_ENTRIES:
            radius -= 1
        self._table = build_table(syndromes, (0,) * len(syndromes), radius)
        self._counts = np.zeros(radius + 2, np.int64)

    def add(self, syndromes: np.ndarray, accepted: int) -> tuple[int, ...]:
        weights, _ = look_up(self._table, syndromes)
        self._counts += np.roll(np.bincount(weights + 1, minlength=len(self._counts)), -1)
        self._counts[0] += accepted - len(syndromes)
        return tuple(self._counts.tolist())
