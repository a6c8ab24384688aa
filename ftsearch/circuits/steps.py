"""The single operations of a CSS circuit."""

from typing import Final

# Plain ints, as the passes over a circuit compare them in their inner loops.
CNOT: Final = 0
PREPARE_Z: Final = 1
PREPARE_X: Final = 2
MEASURE_Z: Final = 3
MEASURE_X: Final = 4
PAULI_X: Final = 5
PAULI_Z: Final = 6
PAULI_Y: Final = 7
HADAMARD: Final = 8
CZ: Final = 9

Step = tuple[int, int, int]
"""(kind, wire, other). `other` is a gate's second wire or a measurement's number, and otherwise 0."""

_EXCHANGED = {
    PREPARE_Z: PREPARE_X,
    PREPARE_X: PREPARE_Z,
    MEASURE_Z: MEASURE_X,
    MEASURE_X: MEASURE_Z,
    PAULI_X: PAULI_Z,
    PAULI_Z: PAULI_X,
}


def dual(steps: list[Step]) -> list[Step]:
    """The same steps with X and Z exchanged."""
    return [(CNOT, b, a) if kind == CNOT else (exchanged(kind), a, b) for kind, a, b in steps]


def exchanged(kind: int) -> int:
    """What a one-qubit step becomes between two H gates."""
    return _EXCHANGED.get(kind, kind)
