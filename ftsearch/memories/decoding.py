"""Decoding a memory's shots from its error model, by a library."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import stim
from scipy.sparse import csc_matrix

from ftsearch.codes import gf2
from ftsearch.errors import InputError
from ftsearch.memories.faults import Bits, Faults
from ftsearch.noise.decoders.libraries import bp_osd
from ftsearch.rounds.model import Effect

MOST_FAULTS_A_ROUND = 500
"""Different ones, for tesseract to be the default."""
LEAST_WINDOW = 12
"""In rounds. A window has at least twice the distance."""
_BEAM = 20
_BP_ITERATIONS = 30
_REMEMBERED_SYNDROMES = 1 << 14

Decode = Callable[[Bits], tuple[Bits, Bits]]
"""From the detectors of some shots to their observables, and whether the decoder gave up on each."""
Solve = Callable[[Bits], Iterable[int] | None]
"""From the detectors of one shot to the faults that explain them, or None."""


class _Fault(NamedTuple):
    detectors: tuple[int, ...]
    chance: float
    outputs: tuple[int, ...]


def decoder_for(faults: Faults, asked: str | None) -> str:
    is_graphlike = all(len(it.detectors) <= 2 for it in faults.accepted)
    if asked == "bounded":
        raise InputError("--decoder bounded is for one read-out: choose pymatching, tesseract or bposd")
    if asked == "pymatching" and not is_graphlike:
        raise InputError(
            "a fault here fires more than two detectors, which matching cannot decode: leave out --decoder"
        )
    is_large = len(faults.accepted) > MOST_FAULTS_A_ROUND * max([1, *faults.rounds])
    return asked or ("pymatching" if is_graphlike else "bposd" if is_large else "tesseract")


def compiled(faults: Faults, name: str, distance: int) -> Decode:
    if name == "pymatching":
        return _matching(faults)
    return _Windows(faults, {"tesseract": _tesseract, "bposd": _bposd}[name], distance).decode


def _likeliest(faults: Iterable[_Fault]) -> tuple[_Fault, ...]:
    """One for each set of detectors."""
    chances: dict[tuple[tuple[int, ...], tuple[int, ...]], float] = {}
    for detectors, chance, outputs in faults:
        known = chances.get((detectors, outputs), 0.0)
        chances[detectors, outputs] = known + chance - 2 * known * chance
    # Rounding lets the windows of a long memory be equal.
    merged = sorted(_Fault(own, float(f"{it:.6g}"), outputs) for (own, outputs), it in chances.items())
    return tuple({it.detectors: it for it in merged if it.detectors}.values())


def _model(faults: Sequence[_Fault], detectors: int) -> stim.DetectorErrorModel:
    lines = [f"error({it.chance}) {Effect(it.detectors, 0)}" for it in faults]
    return stim.DetectorErrorModel("\n".join([*lines, f"detector D{detectors - 1}"]))


def _matrix(columns: Sequence[Sequence[int]], height: int) -> csc_matrix:
    rows = np.array([row for column in columns for row in column], np.int32)
    starts = np.cumsum([0, *map(len, columns)])
    return csc_matrix((np.ones(len(rows), np.uint8), rows, starts), (height, len(columns)))


def _matching(faults: Faults) -> Decode:
    import pymatching

    edges = _likeliest(
        _Fault(it.detectors, chance, tuple(gf2.support(it.observables)))
        for it, chance in faults.accepted.items()
    )
    matching = pymatching.Matching.from_check_matrix(
        _matrix([it.detectors for it in edges], len(faults.rounds)),
        np.array([np.log(1 / it.chance - 1) for it in edges]),
        faults_matrix=_matrix([it.outputs for it in edges], faults.observables),
        use_virtual_boundary_node=True,
    )

    def decode(fired: Bits) -> tuple[Bits, Bits]:
        flips, gave_up = np.zeros((len(fired), faults.observables), bool), np.zeros(len(fired), bool)
        eventful = np.flatnonzero(fired.any(axis=1))
        try:
            flips[eventful] = matching.decode_batch(fired[eventful]) if len(eventful) else False
        except ValueError:
            # No faults of the model explain some shot, as may happen on a machine.
            if len(fired) == 1:
                return flips, ~gave_up
            halves = map(decode, np.array_split(fired, 2))
            flips, gave_up = map(np.concatenate, zip(*halves, strict=True))
        return flips, gave_up

    return decode


def _tesseract(faults: Sequence[_Fault], detectors: int) -> Solve:
    from tesseract_decoder import tesseract

    # With so wide a beam, more orders of the detectors only repeat the search.
    config = tesseract.TesseractConfig(
        dem=_model(faults, detectors), det_beam=_BEAM, det_orders=[list(range(detectors))]
    )
    decoder = config.compile_decoder()

    def solve(fired: Bits) -> Iterable[int] | None:
        found = decoder.decode_to_errors(fired)
        return None if decoder.low_confidence_flag else found

    return solve


def _bposd(faults: Sequence[_Fault], detectors: int) -> Solve:
    matrix = _matrix([it.detectors for it in faults], detectors)
    rank = len(gf2.Span(gf2.from_support(it.detectors) for it in faults))
    decoder = bp_osd(matrix, [it.chance for it in faults], _BP_ITERATIONS, rank)

    def solve(fired: Bits) -> Iterable[int] | None:
        found = decoder.decode(fired.astype(np.uint8))
        return np.flatnonzero(found) if np.array_equal(matrix @ found & 1, fired) else None

    return solve


class _Windows:
    """These libraries slow down faster than a memory grows. So they decode overlapping windows of rounds.

    The faults that a window finds in its last `distance` rounds are left to the next, which sees further.
    """

    def __init__(
        self, faults: Faults, library: Callable[[Sequence[_Fault], int], Solve], distance: int
    ) -> None:
        self._observables, self._library = faults.observables, library
        self._windows = []
        rounds, span = faults.rounds, max(LEAST_WINDOW, 2 * distance)
        effects = sorted(it for it in faults.accepted if it.detectors)
        firsts, solver, begin, middle = [it.detectors[0] for it in effects], cache(self._solver), 0, 0
        while middle < len(rounds):
            start, end = middle, bisect_left(rounds, begin + span)
            begin += span - distance
            middle = end if end == len(rounds) else bisect_left(rounds, begin)
            own = []
            for it in effects[bisect_left(firsts, start) : bisect_left(firsts, end)]:
                # The outputs are the observables, and then the detectors that the next window begins with.
                handed = [self._observables + bit - middle for bit in it.detectors if bit >= middle]
                outputs = (*gf2.support(it.observables), *handed) if it.detectors[0] < middle else ()
                inside = tuple(bit - start for bit in it.detectors if bit < end)
                own.append(_Fault(inside, faults.accepted[it], outputs))
            solve = solver(_likeliest(own), end - start, self._observables + end - middle)
            self._windows.append((start, middle, end, solve))

    def _solver(self, faults: Sequence[_Fault], detectors: int, outputs: int) -> Callable[[bytes], bytes]:
        solve = self._library(faults, detectors) if faults else lambda _: None
        masks = [gf2.from_support(it.outputs) for it in faults]

        @lru_cache(_REMEMBERED_SYNDROMES)
        def solved(packed: bytes) -> bytes:
            """The outputs, and a last bit for giving up."""
            found = solve(np.unpackbits(np.frombuffer(packed, np.uint8), count=detectors).view(bool))
            mask = (found is None) << outputs
            for fault in () if found is None else found:
                mask ^= masks[fault]
            return mask.to_bytes(outputs // 8 + 1, "little")

        return solved

    def decode(self, fired: Bits) -> tuple[Bits, Bits]:
        fired, k = fired.copy(), self._observables
        flips, gave_up = np.zeros((len(fired), k), bool), np.zeros(len(fired), bool)
        for start, middle, end, solved in self._windows:
            packed = np.ascontiguousarray(np.packbits(fired[:, start:end], axis=1))
            if len(shots := np.flatnonzero(packed.any(axis=1))):
                answers = b"".join(map(solved, packed[shots].view(f"V{packed.shape[1]}").ravel().tolist()))
                rows = np.frombuffer(answers, np.uint8).reshape(len(shots), -1)
                bits = np.unpackbits(rows, axis=1, count=k + end - middle + 1, bitorder="little").view(bool)
                flips[shots] ^= bits[:, :k]
                fired[shots, middle:end] ^= bits[:, k:-1]
                gave_up[shots] |= bits[:, -1]
        return flips, gave_up
