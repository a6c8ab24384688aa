"""Pulling observables back through a circuit, which tells what each fault flips."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from ftsearch.circuits.steps import (
    CNOT,
    MEASURE_X,
    MEASURE_Z,
    PAULI_X,
    PAULI_Y,
    PREPARE_X,
    PREPARE_Z,
    Step,
    dual,
)
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes import gf2


class Pauli(StrEnum):
    """The type of a fault, an error or a stabilizer."""

    X = "X"
    Z = "Z"

    @property
    def other(self) -> "Pauli":
        return Pauli.Z if self is Pauli.X else Pauli.X


@dataclass(frozen=True)
class Flow:
    """What faults of one type do to observables of the other. Each observable is one bit of a mask."""

    signatures: dict[int, int]
    """For each mask that one fault flips, a place of such a fault: i is the first wire of step i, just after
    it (see `steps_for`), and ~i is the result of the measurement at step i."""
    randomizers: list[int]
    """A product of observables has a fixed value exactly when it overlaps each of these masks evenly."""
    negative: int
    """The observables that the circuit's Pauli gates and inverted results flip."""

    @property
    def random(self) -> int:
        """The observables with no fixed value."""
        mask = 0
        for randomizer in self.randomizers:
            mask |= randomizer
        return mask


def steps_for(wiring: Wiring, fault: Pauli) -> list[Step]:
    """The steps, with X and Z exchanged if need be, so that faults of this type are X faults."""
    return wiring.steps if fault is Pauli.X else dual(wiring.steps)


def pull_back(wiring: Wiring, fault: Pauli, on_data: Sequence[int], on_results: Sequence[int]) -> Flow:
    """Follow the observables that hold each data qubit's output and each measurement's result.

    Only the measurements that see this type of fault are read. A CNOT adds a single signature, on its
    control: X on its target acts the same before it, and XX after it is X on the control before it.
    """
    flips = [0] * len(wiring.qubits)
    for wire, mask in zip(wiring.data, on_data, strict=True):
        flips[wire] = mask
    steps, inverted = steps_for(wiring, fault), set(wiring.inverted)
    signatures, randomizers, negative = {}, [], 0
    for index in range(len(steps) - 1, -1, -1):
        kind, a, b = steps[index]
        if kind == CNOT:
            signatures[flips[a]] = index
            flips[a] ^= flips[b]
        elif kind == PREPARE_Z:
            signatures[flips[a]] = index
        elif kind == MEASURE_Z:
            signatures[flips[a]] = index
            signatures[on_results[b]] = ~index
            flips[a] ^= on_results[b]
            if b in inverted:
                negative ^= on_results[b]
        elif kind in (PREPARE_X, MEASURE_X):
            if flips[a]:
                randomizers.append(flips[a])
        elif kind in (PAULI_X, PAULI_Y):
            negative ^= flips[a]
    signatures.pop(0, None)
    return Flow(signatures, randomizers, negative)


def output_stabilizers(wiring: Wiring, basis: Pauli) -> tuple[list[int], int]:
    """Generators of one type that fix the data up to sign, and a mask that the negative ones meet oddly."""
    n = len(wiring.data)
    flow = pull_back(wiring, basis.other, [1 << q for q in range(n)], [0] * len(wiring.measurements))
    return gf2.null_space(flow.randomizers, n), flow.negative
