from functools import reduce
from operator import xor
from random import Random
from typing import get_args

import pytest
import stim

from ftsearch.api import options
from ftsearch.circuits.flow import Pauli
from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.faults.packing import pack, words_for
from ftsearch.noise.decoders import bounded
from ftsearch.noise.decoders.by_name import DECODERS
from ftsearch.noise.readout import readout_for
from ftsearch.noise.sampling import simulate
from ftsearch.noise.shots import ShotLimits

LIBRARIES = {"pymatching": "pymatching", "bposd": "ldpc"}


def readout_of(name):
    return readout_for(Problem.create(load_code(name)), Pauli.X)


def decoded(decoder, readout, errors):
    """The weight of each error's correction, and whether the two flip the same logical qubits."""
    if decoder in LIBRARIES:
        pytest.importorskip(LIBRARIES[decoder])
    syndromes, logicals = (
        [reduce(xor, (columns[qubit] for qubit in error), 0) for error in errors]
        for columns in (readout.syndromes, readout.logicals)
    )
    weights, flips = DECODERS[decoder](readout).decode(pack(syndromes, words_for(len(readout.checks))).T)
    return weights.tolist(), [flip == logical for flip, logical in zip(flips.tolist(), logicals, strict=True)]


def test_the_option_offers_every_decoder():
    assert get_args(options.Decoder) == tuple(DECODERS)


@pytest.mark.parametrize(
    ("decoder", "name", "radius"),
    [
        ("bounded", "golay", 3),
        ("bounded", "bb-144-12-12", 5),
        ("bounded", "surface-13", 6),
        ("bounded", "code-79-1-15", 7),
        ("pymatching", "surface-13", 6),
        ("bposd", "bb-144-12-12", 5),
    ],
)
def test_errors_within_the_radius_are_corrected(decoder, name, radius):
    readout, rng = readout_of(name), Random(0)
    assert readout.radius == radius
    errors = [rng.sample(range(readout.n), weight) for weight in list(range(radius + 1)) * 20]
    weights, right = decoded(decoder, readout, errors)
    assert all(right)
    assert all(0 <= weight <= len(error) for weight, error in zip(weights, errors, strict=True))


def test_half_of_an_even_distance_is_heralded():
    readout, rng = readout_of("bb-144-12-12"), Random(0)
    errors = [rng.sample(range(144), 6) for _ in range(100)]
    assert decoded("bounded", readout, errors)[0] == [-1] * 100


def test_too_long_a_search_is_refused(monkeypatch):
    monkeypatch.setattr(bounded, "MAX_BRANCHES", 2)
    with pytest.raises(InputError, match="another --decoder"):
        decoded("bounded", readout_of("bb-144-12-12"), [[0, 30, 60, 90, 120]])


def test_matching_refuses_a_qubit_in_three_checks():
    with pytest.raises(InputError, match=r"at most two checks.*bounded or bposd"):
        decoded("pymatching", readout_of("steane"), [])


def test_matching_leaves_out_a_cross_error_that_it_does_not_suit():
    pytest.importorskip("pymatching")
    code = CSSCode(8, (0b00001111, 0b00110011, 0b01010101), (0b11111111,))
    circuit = stim.Circuit("RX 3 5 6\nCX 3 0 3 1 3 2 5 0 5 1 5 4 6 0 6 2 6 4")
    result = simulate(
        circuit, Problem.create(code), 0.05, limits=ShotLimits(1000), seed=1, decoder="pymatching"
    )
    assert result.logical_error.count
    assert result.cross_error is None


@pytest.mark.parametrize("name", ["steane", "color-17-1-5", "blt-20-2-6", "golay"])
def test_bposd_corrects_every_single_error(name):
    readout = readout_of(name)
    assert all(decoded("bposd", readout, [[qubit] for qubit in range(readout.n)])[1])


def test_a_decoder_that_misses_a_single_error_refuses_the_code(monkeypatch):
    ldpc = pytest.importorskip("ldpc")
    real = ldpc.BpOsdDecoder
    monkeypatch.setattr(ldpc, "BpOsdDecoder", lambda *a, **k: real(*a, **k | {"schedule": "parallel"}))
    with pytest.raises(InputError, match="miscorrects a single error"):
        decoded("bposd", readout_of("color-17-1-5"), [])
