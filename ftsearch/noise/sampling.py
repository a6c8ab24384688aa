"""Sampling a preparation under circuit noise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import stim

from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.network import Network
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes.problem import Problem
from ftsearch.faults.packing import Words
from ftsearch.noise.decoders.base import Decoder, UnsuitedCodeError
from ftsearch.noise.decoders.bounded import bounded_decoder
from ftsearch.noise.decoders.by_name import DECODERS
from ftsearch.noise.model import DEFAULT_NOISE, Noise
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.noise.preparation import checked_wiring
from ftsearch.noise.rates import Rate
from ftsearch.noise.readout import Readout, harmful_types, readout_for, seeing
from ftsearch.noise.shots import DEFAULT_LIMITS, Probes, ShotLimits


@dataclass(frozen=True)
class Simulation:
    """What sampling found at one p. Every rate but `acceptance` is a share of all accepted shots."""

    p: float | None
    """None under a calibration."""
    acceptance: Rate
    heralded: Rate
    """The decoder gives up on the read-out's syndrome."""
    logical_error: Rate
    """The read-out is corrected wrongly, or either of the two that some states have."""
    cross_error: Rate | None
    """See `cross_term`. None if there is no such type, or the decoder does not suit it or is slow."""
    cross_heralded: Rate | None
    """The decoder gives up on that type."""
    x_weights: tuple[int, ...]
    """Accepted shots by the weight of the X error left on all the data. The last is that weight or more."""
    z_weights: tuple[int, ...]
    computed_acceptance: float | None
    """A lower bound from the noise model, close at low p."""

    @property
    def failure(self) -> Rate:
        """For a user who must decode every shot: to give up is to fail."""
        return Rate(self.heralded.count + self.logical_error.count, self.acceptance.count)

    def to_json(self) -> dict[str, Any]:
        figures = vars(self) | {"failure": self.failure}
        return {name: x.to_json() if isinstance(x, Rate) else x for name, x in figures.items()}


def simulate(
    circuit: stim.Circuit | Network,
    problem: Problem,
    p: float,
    noise: Noise = DEFAULT_NOISE,
    limits: ShotLimits = DEFAULT_LIMITS,
    seed: int | None = None,
    progress: Callable[[Simulation], None] = lambda _: None,
    decoder: str = "bounded",
) -> Simulation:
    """Prepare, read out in the state's basis, and decode. `progress` gets the totals after each batch."""
    decoders = {error: DECODERS[decoder](readout_for(problem, error)) for error in harmful_types(problem)}
    spared = next((error for error in Pauli if error not in decoders), None)
    cross_decoder = spared and _side_decoder(decoder, readout_for(problem, spared))
    probes = _probes(checked_wiring(circuit, problem), problem, p, noise)
    weighers = {error: _Weigher(problem, error) for error in Pauli}
    shown_p = None if noise.is_calibrated else p
    shots = accepted = heralded = wrong = cross = cross_lost = 0
    for size, kept, words, computed_acceptance in probes.batches(limits.shots, seed):
        shots, accepted = shots + size, accepted + kept
        lost, spoiled = _corrected(words, decoders, problem.blocks)
        heralded += int(np.count_nonzero(lost))
        wrong += int(np.count_nonzero(spoiled))

        if spared and cross_decoder:
            left_weights, left = cross_decoder.decode(words[spared])
            weights, corrected = cross_decoder.decode(words[spared] ^ words["cross syndrome"])
            is_wrong = corrected != left ^ words["cross logical"][0]
            gives_up = (left_weights < 0) | (weights < 0)
            cross += int(np.count_nonzero(is_wrong & ~gives_up))
            cross_lost += int(np.count_nonzero(gives_up))

        left_x, left_z = (weighers[error].add(words[error], kept) for error in Pauli)
        rates = Rate(accepted, shots), Rate(heralded, accepted), Rate(wrong, accepted)
        cross_error, cross_heralded = (
            Rate(it, accepted) if cross_decoder else None for it in (cross, cross_lost)
        )
        result = Simulation(shown_p, *rates, cross_error, cross_heralded, left_x, left_z, computed_acceptance)
        progress(result)
        if limits.has_enough(wrong):
            break
    return result


def sample_rates(
    circuit: stim.Circuit,
    problem: Problem,
    rates: Sequence[float],
    noise: Noise,
    limits: ShotLimits,
    seed: int | None,
    results: dict[int, Simulation],
    progress: Callable[[Simulation], None] = lambda _: None,
    decoder: str = "bounded",
) -> None:
    """Fill in `results` by position in `rates`, batch by batch, so that Ctrl-C loses no shot."""
    for number, p in enumerate(rates):

        def keep(result: Simulation, number: int = number) -> None:
            results[number] = result
            progress(result)

        simulate(circuit, problem, p, noise, limits, None if seed is None else seed + number, keep, decoder)


def _corrected(words: dict[str, Words], decoders: dict[Pauli, Decoder], blocks: int) -> tuple[Any, Any]:
    """The shots in which a decoder gives up and none errs, and those in which one errs."""
    lost = spoiled = np.zeros(words[Pauli.X].shape[1], bool)
    for error, decoder in decoders.items():
        weights, flips = zip(*(decoder.decode(words[f"{error} {it}"]) for it in range(blocks)), strict=True)
        gives_up = np.minimum.reduce(weights) < 0
        lost = lost | gives_up
        spoiled = spoiled | ~gives_up & (np.bitwise_xor.reduce(flips) != words[f"{error} logical"][0])
    return lost & ~spoiled, spoiled


def _side_decoder(name: str, readout: Readout) -> Decoder | None:
    try:
        decoder = DECODERS[name](readout)
    except UnsuitedCodeError:
        return None
    return decoder if decoder.quick else None


def _state_readout(problem: Problem, error: Pauli) -> Readout:
    return Readout(problem.n, seeing(problem, error).rows, (0,) * problem.n, min(problem.t, problem.n))


def _probes(wiring: Wiring, problem: Problem, p: float, noise: Noise) -> Probes:
    writer, data = NoisyWriter(wiring, p, noise), range(problem.n)
    probes, harmful = Probes(writer), harmful_types(problem)
    for error in Pauli:
        probes.add(
            error, _state_readout(problem, error).syndromes, [f"{error.other}{qubit}" for qubit in data]
        )

    for error in harmful:
        writer.add_read_out_flips(error is Pauli.Z, data)
        readout, targets = readout_for(problem, error), [f"{error.other}{qubit}" for qubit in data]
        for block in range(problem.blocks):
            probes.add(f"{error} {block}", readout.syndromes, targets[block * readout.n :])
        probes.add(f"{error} logical", readout.logicals * problem.blocks, targets)
    if len(harmful) == 2:
        return probes

    # The state has been read, so its qubits are free to draw the flips of the other read-out.
    writer.add("R", data)
    writer.add_read_out_flips(False, data)
    readout, targets = readout_for(problem, harmful[0].other), [f"Z{qubit}" for qubit in data]
    probes.add("cross syndrome", readout.syndromes, targets)
    probes.add("cross logical", readout.logicals, targets)
    return probes


class _Weigher:
    """A histogram of weights modulo the state's stabilizers: exact up to t, or as far as is quick."""

    def __init__(self, problem: Problem, error: Pauli) -> None:
        readout = _state_readout(problem, error)
        while not (decoder := bounded_decoder(readout)).quick:
            readout = replace(readout, radius=readout.radius - 1)
        self._decoder, self._counts = decoder, np.zeros(readout.radius + 2, np.int64)

    def add(self, syndromes: np.ndarray, accepted: int) -> tuple[int, ...]:
        weights, _ = self._decoder.decode(syndromes)
        self._counts += np.roll(np.bincount(weights + 1, minlength=len(self._counts)), -1)
        self._counts[0] += accepted - len(weights)
        return tuple(self._counts.tolist())
