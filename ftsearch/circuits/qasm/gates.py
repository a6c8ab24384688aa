"""The gates of OpenQASM's libraries, as matrices, and which Clifford gate a matrix is."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
import stim
from numpy.typing import NDArray

from ftsearch.circuits.cliffords import Operation, gates, spelled

Unitary = NDArray[np.complex128]
"""The first operand is the high bit."""

TOLERANCE = 1e-5
"""Wide enough for an angle that is written as 1.5708."""

_STIM_NAMES = {
    **{name.lower(): name for name in ("H", "X", "Y", "Z", "S", "CX", "CY", "CZ", "SWAP", "ISWAP")},
    **{"id": "I", "sdg": "S_DAG", "sx": "SQRT_X", "sxdg": "SQRT_X_DAG", "cnot": "CX", "zz": "SQRT_ZZ"},
}


def _pauli(letters: str) -> Unitary:
    return stim.PauliString(letters).to_unitary_matrix(endian="big").astype(complex)


def _turn(axis: Unitary, theta: float) -> Unitary:
    return np.cos(theta / 2) * np.eye(len(axis)) - 1j * np.sin(theta / 2) * axis


def _about(letters: str) -> Callable[[float], Unitary]:
    return lambda theta: _turn(_pauli(letters), theta)


def _u(theta: float, phi: float, lam: float) -> Unitary:
    return _about("Z")(phi) @ _about("Y")(theta) @ _about("Z")(lam)


def _in_plane(theta: float, phi: float) -> Unitary:
    return _turn(np.cos(phi) * _pauli("X") + np.sin(phi) * _pauli("Y"), theta)


def _controlled(target: Unitary) -> Unitary:
    return np.block([[np.eye(2), np.zeros((2, 2))], [np.zeros((2, 2)), target]])


def _controlled_phase(lam: float) -> Unitary:
    return _controlled(np.diag([1, np.exp(1j * lam)]))


_FORMULAS: dict[tuple[str, int], Callable[..., Unitary]] = {
    **{(f"r{axis.lower()}", 1): _about(axis) for axis in ("X", "Y", "Z", "XX", "YY", "ZZ", "ZX")},
    **{(name, 1): _about("Z") for name in ("p", "u1", "phase")},
    **{(name, 1): _controlled_phase for name in ("cp", "cu1", "cphase")},
    **{(name, 2): _in_plane for name in ("r", "u1q")},
    **{(name, 3): _u for name in ("u", "u3")},
    ("u2", 2): lambda phi, lam: _u(np.pi / 2, phi, lam),
    ("crx", 1): lambda theta: _controlled(_about("X")(theta)),
    ("cry", 1): lambda theta: _controlled(_about("Y")(theta)),
    ("crz", 1): lambda theta: _controlled(_about("Z")(theta)),
    ("rxxyyzz", 3): lambda x, y, z: _about("XX")(x) @ _about("YY")(y) @ _about("ZZ")(z),
    ("ecr", 0): lambda: (_pauli("XI") - _pauli("YX")) / np.sqrt(2),
    ("t", 0): lambda: _about("Z")(np.pi / 4),
    ("tdg", 0): lambda: _about("Z")(-np.pi / 4),
}
"""By name in lower case, and number of angles."""

NATIVE_PAIRS = frozenset({"rxx", "ryy", "rzz", "rzx", "ecr", "szz", "szzdg", "sxx", "sxxdg", "syy", "syydg"})
"""One gate on a machine, though a file may define it by several."""


@cache
def _of_stim(name: str) -> Unitary:
    matrix = gates()[name].to_unitary_matrix(endian="big").astype(complex)
    return matrix / np.linalg.norm(matrix[0])


@lru_cache(maxsize=4096)
def unitary(name: str, angles: tuple[float, ...]) -> Unitary | None:
    """None for a gate that is not known. Do not change the matrix."""
    if name.lower() in _STIM_NAMES and not angles:
        return _of_stim(_STIM_NAMES[name.lower()])
    formula = _FORMULAS.get((name.lower(), len(angles)))
    return formula(*angles) if formula else None


def on_pair(matrix: Unitary, qubits: tuple[int, ...]) -> Unitary:
    """A gate on some of qubits 0 and 1, as one on both."""
    if len(qubits) == 1:
        return np.kron(*([matrix, np.eye(2)][:: 1 - 2 * qubits[0]])).astype(complex)
    return matrix if qubits == (0, 1) else _of_stim("SWAP") @ matrix @ _of_stim("SWAP")


def clifford(matrix: Unitary) -> list[Operation] | None:
    """The matrix in stim's gates on qubits 0 and 1, or None if it is not Clifford."""
    return _clifford(np.asarray(matrix, complex).tobytes(), len(matrix))


@lru_cache(maxsize=4096)
def _clifford(content: bytes, size: int) -> list[Operation] | None:
    matrix = np.frombuffer(content, complex).reshape(size, size)
    try:
        tableau = stim.Tableau.from_unitary_matrix(matrix.round(4), endian="big")
    except ValueError:
        return None
    # stim snaps to the nearest Clifford from far away.
    ratio = matrix @ tableau.to_unitary_matrix(endian="big").conj().T
    return spelled(tableau) if np.abs(ratio / ratio[0, 0] - np.eye(size)).max() < TOLERANCE else None
