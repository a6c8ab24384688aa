"""Bounded-distance decoding: correct the errors up to the radius, and give up on any other syndrome."""

from math import comb
from statistics import median_low

import numpy as np

from ftsearch.errors import InputError
from ftsearch.faults.cancelling import STEPS_PER_CALL
from ftsearch.faults.light_errors import branches, light_errors, lightest_errors
from ftsearch.faults.packing import Words, words_for
from ftsearch.noise.decoders.base import Corrections, Decoder
from ftsearch.noise.readout import Readout
from ftsearch.noise.table import build_table, entries, look_up

MAX_ENTRIES = 4_000_000
MAX_BRANCHES = 10**8
_QUICK_BRANCHES = 10**6


def bounded_decoder(readout: Readout) -> Decoder:
    """A table of every correctable syndrome if that is small, and otherwise a search."""
    fits = len(readout.checks) <= 64 and entries(readout.syndromes, readout.radius) <= MAX_ENTRIES
    return TableDecoder(readout) if fits else SearchDecoder(readout)


class TableDecoder(Decoder):
    def __init__(self, readout: Readout) -> None:
        self._table = build_table(readout.syndromes, readout.logicals, readout.radius)

    def decode(self, syndromes: Words) -> Corrections:
        return look_up(self._table, syndromes[0])


class SearchDecoder(Decoder):
    """Branches on the qubits of a violated check, for one weight after another."""

    def __init__(self, readout: Readout) -> None:
        light = light_errors(readout.checks, readout.n, words_for(len(readout.checks)))
        self._graph, self._table, self._radius = light.graph, light.table(readout.radius), readout.radius
        self._logicals = np.array(readout.logicals, np.uint64)
        levels, choices = self._radius - self._table.radius, median_low(map(int.bit_count, readout.checks))
        self.quick = min(choices**levels, comb(readout.n, levels)) <= _QUICK_BRANCHES

    def decode(self, syndromes: Words) -> Corrections:
        shots = np.ascontiguousarray(syndromes.T)
        weights, flips = np.empty(len(shots), np.int64), np.empty(len(shots), np.uint64)
        search = self._graph, self._table, branches(self._graph, self._radius), self._radius, self._logicals
        done = 0
        while done < len(shots):
            done = lightest_errors(*search, shots, done, weights, flips, STEPS_PER_CALL, MAX_BRANCHES)
            if done < 0:
                raise InputError(
                    f"decoding one shot up to weight {self._radius} takes more than {MAX_BRANCHES:.0e} "
                    "branches: lower p, or choose another --decoder"
                )
        return weights, flips
