"""Sampling a round's memory in both bases, decoded by a library from the circuit's detector error model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import stim
from numpy.typing import NDArray

from ftsearch.circuits.flow import Pauli
from ftsearch.errors import InputError
from ftsearch.noise.decoders.libraries import library
from ftsearch.noise.memory import Memory
from ftsearch.noise.rates import Rate
from ftsearch.noise.shots import DEFAULT_LIMITS, ShotLimits
from ftsearch.rounds.model import effects_in

FIRST_BATCH, LARGEST_BATCH = 64, 1 << 16
MOST_BATCH_BITS = 1 << 26
REMEMBERED_SYNDROMES = 1 << 18
BEAM = 20

Bits = NDArray[np.bool_]
Decode = Callable[[Bits], Any]
"""From one shot's detectors to its observables."""


@dataclass(frozen=True)
class MemoryRates:
    """What sampling found at one p. A shot fails if any logical qubit does."""

    p: float | None
    """None under a calibration."""
    rounds: int
    decoder: str
    x_error: Rate
    """The failing shots of the memory in Z, over all its rounds."""
    z_error: Rate

    def per_round(self) -> dict[str, float | None]:
        """Each rate with its 95% interval, and their sum. None where no shot has been taken."""
        columns: dict[str, float | None] = {}
        for name, rate in (("x_error_per_round", self.x_error), ("z_error_per_round", self.z_error)):
            for part, share in zip(("", "_low", "_high"), (rate.value, *rate.interval), strict=True):
                columns[name + part] = 1 - (1 - share) ** (1 / self.rounds) if rate.shots else None
        x, z = columns["x_error_per_round"], columns["z_error_per_round"]
        return columns | {"error_per_round": None if x is None or z is None else x + z}

    def to_json(self) -> dict[str, Any]:
        counts = {"x_shots": self.x_error.shots, "x_errors": self.x_error.count}
        counts |= {"z_shots": self.z_error.shots, "z_errors": self.z_error.count}
        return {"p": self.p, "rounds": self.rounds, "decoder": self.decoder, **counts, **self.per_round()}


def sample_memory(
    memory: Memory,
    rounds: int,
    p: float,
    limits: ShotLimits = DEFAULT_LIMITS,
    seed: int | None = None,
    decoder: str | None = None,
    progress: Callable[[MemoryRates], None] = lambda _: None,
) -> MemoryRates:
    """The limits hold for each basis. `progress` gets the totals after each batch."""
    circuits = [memory.bulk(basis, rounds, p) for basis in (Pauli.Z, Pauli.X)]
    models = [circuit.detector_error_model(flatten_loops=True).flattened() for circuit in circuits]
    name = _decoder_for(models, decoder)
    seeds = np.random.default_rng(seed).integers(2**63, size=2).tolist()
    streams = [
        _failures(circuit, DECODERS[name](model), limits, own_seed)
        for circuit, model, own_seed in zip(circuits, models, seeds, strict=True)
    ]
    rates = [Rate(0, 0)] * 2
    while (later := [next(it, rate) for it, rate in zip(streams, rates, strict=True)]) != rates:
        rates = later
        progress(result := MemoryRates(None if memory.noise.is_calibrated else p, rounds, name, *rates))
    return result


def _failures(circuit: stim.Circuit, decode: Decode, limits: ShotLimits, seed: int) -> Iterator[Rate]:
    """The totals after each batch."""

    @lru_cache(REMEMBERED_SYNDROMES)
    def predicted(fired: bytes) -> bytes:
        bits = np.unpackbits(np.frombuffer(fired, np.uint8), count=detectors, bitorder="little")
        flips = np.asarray(decode(bits.astype(bool)), bool) if bits.any() else np.zeros(observables, bool)
        return np.packbits(flips, bitorder="little").tobytes()

    detectors, observables = circuit.num_detectors, circuit.num_observables
    sampler, shots, errors = circuit.compile_detector_sampler(seed=seed), 0, 0
    largest = min(LARGEST_BATCH, MOST_BATCH_BITS // (detectors + 1) + 1)
    while shots < limits.shots and not limits.has_enough(errors):
        size = min(max(FIRST_BATCH, shots // 4), largest, limits.shots - shots)
        fired, flipped = sampler.sample(size, separate_observables=True, bit_packed=True)
        for shot in np.flatnonzero(fired.any(1) | flipped.any(1)):
            errors += predicted(fired[shot].tobytes()) != flipped[shot].tobytes()
        shots += size
        yield Rate(errors, shots)


def _decoder_for(models: list[stim.DetectorErrorModel], asked: str | None) -> str:
    if asked is not None and asked not in DECODERS:
        raise InputError(
            f"--decoder {asked} is for a preparation: for a round choose {' or '.join(DECODERS)}"
        )
    is_graphlike = all(len(it.detectors) <= 2 for model in models for it in effects_in(model))
    if asked == "pymatching" and not is_graphlike:
        raise InputError(
            "a fault of this round fires more than two detectors, which matching cannot decode: leave out "
            "--decoder"
        )
    return asked or "tesseract"


def _tesseract(model: stim.DetectorErrorModel) -> Decode:
    tesseract = library("tesseract_decoder", "tesseract").tesseract
    decode: Decode = tesseract.TesseractConfig(dem=model, det_beam=BEAM).compile_decoder().decode
    return decode


def _pymatching(model: stim.DetectorErrorModel) -> Decode:
    decode: Decode = library("pymatching", "pymatching").Matching(model).decode
    return decode


DECODERS = {"tesseract": _tesseract, "pymatching": _pymatching}
