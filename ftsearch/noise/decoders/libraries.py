"""Decoders from libraries. They weigh all qubits alike, and never give up."""

from abc import abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftsearch.codes import gf2
from ftsearch.faults.packing import Words, pack, words_for
from ftsearch.noise.decoders.base import Corrections, Decoder, UnsuitedCodeError
from ftsearch.noise.readout import Readout

Bits = NDArray[np.uint8]

_SHOTS_PER_CALL = 1 << 12
_REMEMBERED_SYNDROMES = 1 << 17
_OSD_ORDER = 7


class _LibraryDecoder(Decoder):
    def __init__(self, readout: Readout) -> None:
        self._bits, self._logicals = len(readout.checks), np.array(readout.logicals, np.uint64)

    def decode(self, syndromes: Words) -> Corrections:
        weights, flips = np.zeros(syndromes.shape[1], np.int64), np.zeros(syndromes.shape[1], np.uint64)
        eventful = np.flatnonzero(syndromes.any(axis=0))
        for first in range(0, len(eventful), _SHOTS_PER_CALL):
            shots = eventful[first : first + _SHOTS_PER_CALL]
            errors = self._errors(_unpacked(syndromes[:, shots].T, self._bits))
            weights[shots] = errors.sum(axis=1)
            flips[shots] = np.bitwise_xor.reduce(errors * self._logicals, axis=1)
        return weights, flips

    def _require_single_errors_corrected(self, readout: Readout, name: str) -> None:
        """A decoder that misses one makes any circuit look as if it were not fault tolerant."""
        if not readout.radius:
            return
        _, flips = self.decode(pack(readout.syndromes, words_for(self._bits)).T)
        if missed := np.flatnonzero(flips != self._logicals).tolist():
            raise UnsuitedCodeError(
                f"{name} miscorrects a single error on qubit {missed[0]} of this code: "
                "choose the decoder bounded"
            )

    @abstractmethod
    def _errors(self, syndromes: Bits) -> Bits:
        """A row of qubits for each row of checks."""


class MatchingDecoder(_LibraryDecoder):
    """Minimum-weight perfect matching."""

    def __init__(self, readout: Readout) -> None:
        import pymatching

        super().__init__(readout)
        for qubit, syndrome in enumerate(readout.syndromes):
            if syndrome.bit_count() > 2:
                raise UnsuitedCodeError(
                    f"pymatching needs each qubit in at most two checks of a type, and qubit {qubit} is in "
                    f"{syndrome.bit_count()}: choose the decoder bounded or bposd"
                )
        self._matching = pymatching.Matching.from_check_matrix(_matrix(readout.checks, readout.n))
        self._require_single_errors_corrected(readout, "pymatching")

    def _errors(self, syndromes: Bits) -> Bits:
        return self._matching.decode_batch(syndromes)


class BpOsdDecoder(_LibraryDecoder):
    """Min-sum belief propagation, and ordered statistics where that does not converge."""

    def __init__(self, readout: Readout) -> None:
        super().__init__(readout)
        if not readout.checks:
            return
        # Redundant checks help propagation, so it gets them too. Their bits are sums of the syndrome's.
        bits = self._bits
        span = gf2.Span(check << bits | 1 << bit for bit, check in enumerate(readout.checks))
        self._sums = _matrix(tuple(span.reduce(check << bits) for check in readout.given_checks), bits)
        # Min-sum decides alike at any rate that all qubits share.
        self._bposd = bp_osd(_matrix(readout.given_checks, readout.n), [0.01] * readout.n, readout.n, bits)
        self._error = lru_cache(_REMEMBERED_SYNDROMES)(self._decode_one)
        self._require_single_errors_corrected(readout, "bposd")

    def _errors(self, syndromes: Bits) -> Bits:
        errors = b"".join(self._error(syndrome.tobytes()) for syndrome in syndromes)
        return np.frombuffer(errors, np.uint8).reshape(len(syndromes), -1)

    def _decode_one(self, syndrome: bytes) -> bytes:
        return self._bposd.decode(self._sums @ np.frombuffer(syndrome, np.uint8) & 1).tobytes()


def bp_osd(matrix: Any, chances: list[float], iterations: int, rank: int) -> Any:
    import ldpc

    return ldpc.BpOsdDecoder(
        matrix,
        error_channel=chances,
        max_iter=iterations,
        bp_method="minimum_sum",
        ms_scaling_factor=0.625,
        schedule="serial",  # A parallel one miscorrects single errors of short codes.
        osd_method="osd_cs",
        osd_order=min(_OSD_ORDER, len(chances) - rank),
        input_vector_type="syndrome",
    )


def _matrix(rows: tuple[int, ...], width: int) -> Bits:
    return _unpacked(pack(rows, words_for(width)), width)


def _unpacked(rows: Words, width: int) -> Bits:
    as_bytes = np.ascontiguousarray(rows, "<u8").view(np.uint8)
    return np.unpackbits(as_bytes, axis=1, count=width, bitorder="little")
