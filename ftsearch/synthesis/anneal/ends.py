"""What a fault flips at the end of each wire. Every other signature follows from those.

A round is a state in disguise: each input is one half of a Bell pair. So a fault must have a given signature
at an input, as it must have none at a preparation that it leaves alone. All is written for X faults.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.network import Network
from ftsearch.circuits.parities import z_readings, z_stabilizers
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.anneal.error_weights import Scale

SPARE_FLAGS = 24
Words = NDArray[np.int64]


class Ends(NamedTuple):
    signatures: Words
    """For each wire, the fingerprints of the checks and of the syndrome."""
    bits: Words
    """For each wire, its syndrome in full, or in an exact round its detectors."""


def _random_words(count: int, rng: np.random.Generator) -> Words:
    return rng.integers(-(2**63), 2**63, count, np.int64)


def _fingerprints(rows: Sequence[int], words: Words, width: int) -> Words:
    """For each column, the sum of the words of the rows that have it."""
    sums = np.zeros(width, np.int64)
    for row, word in zip(rows, words, strict=True):
        sums[gf2.support(row)] ^= word
    return sums


def _hidden(network: Network, rng: np.random.Generator) -> Words:
    """A fingerprint of all that a fault flips: the Z of each input and of each |0>, carried to the end."""
    words = np.where(network.plus, 0, _random_words(network.wires, rng)).tolist()
    for control, target in network.gates:
        words[control] ^= words[target]
    return np.array(words, np.int64)


def _flow_rows(problem: Problem, network: Network) -> tuple[list[int], list[int], list[int]]:
    """The ends that tell each entering syndrome, each leaving one, and each logical operator."""
    if (readings := z_readings(network, problem.z_flows)) is None:
        raise SynthesisError("the circuit is no round of this code")
    rows = [flow.leaving | it << network.n for flow, it in zip(problem.z_flows, readings, strict=True)]
    count = len(problem.z_stabilizers.checks)
    return rows[:count], rows[count : 2 * count], rows[2 * count :]


def _flag_rows(network: Network) -> list[int]:
    return [check << network.n for check in z_stabilizers(network).checks]


def state_ends(network: Network, scale: Scale, hidden_mask: int, rng: np.random.Generator) -> Ends:
    signatures, masks = np.zeros((network.wires, 2), np.int64), (-1, hidden_mask)
    for word, rows in enumerate(z_stabilizers(network)):
        drawn = _random_words(len(rows), rng) & masks[word]
        signatures[network.n :, word] = _fingerprints(rows, drawn, len(network.measure_x))
    signatures[: network.n, 1] = scale.arrays["columns"]
    return Ends(signatures, scale.arrays["bits"].reshape(network.n, -1))


def strict_ends(
    problem: Problem, network: Network, scale: Scale, hidden_mask: int, rng: np.random.Generator
) -> Ends:
    """Only flags are checks, and a fault's syndrome is that of the error which it leaves on the data."""
    n, wires, flags = network.n, network.wires, _flag_rows(network)
    entering, leaving, logicals = _flow_rows(problem, network)
    errors = gf2.Span()
    for qubit, column in enumerate(gf2.transpose(problem.z_stabilizers.rows, n)):
        # The low bits record which qubits were added together.
        if (rest := errors.reduce(column << n | 1 << qubit)) >> n:
            errors.add(rest)
    left = [*(before ^ after for before, after in zip(entering, leaving, strict=True)), *logicals]
    by_qubit = np.column_stack([scale.arrays["columns"], scale.arrays["bits"].reshape(n, -1)])
    supports = (gf2.support(errors.reduce(it << n)) for it in gf2.transpose(left, wires))
    by_wire = np.array([np.bitwise_xor.reduce(by_qubit[qubits]) for qubits in supports])
    checks = _fingerprints(flags, _random_words(len(flags), rng), wires)
    syndromes = by_wire[:, 0] | _hidden(network, rng) & hidden_mask
    return Ends(np.column_stack([checks, syndromes]), by_wire[:, 1:].copy())


def exact_ends(
    problem: Problem, network: Network, check_mask: int, hidden_mask: int, rng: np.random.Generator
) -> Ends:
    """The checks are the detectors of two layers, and the syndrome is the logical operators that flip."""
    wires, (entering, leaving, logicals) = network.wires, _flow_rows(problem, network)
    first = entering + _flag_rows(network)
    words = _random_words(len(first), rng) & check_mask
    checks = _fingerprints(first, words, wires) ^ _fingerprints(leaving, words[: len(leaving)] << 1, wires)
    fits = len(logicals) <= (~hidden_mask).bit_length()
    marks = 1 << np.arange(len(logicals)) if fits else _random_words(len(logicals), rng) & ~hidden_mask
    syndromes = _fingerprints(logicals, marks, wires) | _hidden(network, rng) & hidden_mask

    half = (len(first) + SPARE_FLAGS) // 64 + 1
    columns = gf2.transpose(first + [0] * (64 * half - len(first)) + leaving, wires)
    bits = np.frombuffer(b"".join(column.to_bytes(16 * half, "little") for column in columns), "<i8")
    return Ends(np.column_stack([checks, syndromes]), bits.astype(np.int64).reshape(wires, -1))


def at_inputs(network: Network, ends: Ends) -> Words:
    """The signatures that every circuit for this round has on the data as they enter."""
    signatures = ends.signatures.copy()
    for control, target in reversed(network.gates):
        signatures[control] ^= signatures[target]
    return signatures[: network.n]
