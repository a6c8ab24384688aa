"""The gates of OpenQASM's libraries and of Braket, as matrices, and which Clifford gate a matrix is."""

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
    **{"i": "I", "si": "S_DAG", "v": "SQRT_X", "vi": "SQRT_X_DAG", "vdg": "SQRT_X_DAG"},
}


def _pauli(letters: str) -> Unitary:
    return stim.PauliString(letters).to_unitary_matrix(endian="big").astype(complex)


def _turn(axis: Unitary, theta: float) -> Unitary:
    return np.cos(theta / 2) * np.eye(len(axis)) - 1j * np.sin(theta / 2) * axis


def _about(letters: str) -> Callable[[float], Unitary]:
    return lambda theta: _turn(_pauli(letters), theta)


def _u(theta: float, phi: float, lam: float) -> Unitary:
    return _about("Z")(phi) @ _about("Y")(theta) @ _about("Z")(lam)


def _axis(phi: float) -> Unitary:
    return np.cos(phi) * _pauli("X") + np.sin(phi) * _pauli("Y")


def _in_plane(theta: float, phi: float) -> Unitary:
    return _turn(_axis(phi), theta)


def _molmer_sorensen(first: float, second: float, theta: float = np.pi / 2) -> Unitary:
    return _turn(np.kron(_axis(first), _axis(second)).astype(complex), theta)


def _phase_on(*states: int) -> Callable[[float], Unitary]:
    return lambda lam: np.diag([np.exp(1j * lam * (state in states)) for state in range(4)])


def _controlled(target: Unitary) -> Unitary:
    return np.block([[np.eye(2), np.zeros((2, 2))], [np.zeros((2, 2)), target]])


_FORMULAS: dict[tuple[str, int], Callable[..., Unitary]] = {
    **{(f"r{axis.lower()}", 1): _about(axis) for axis in ("X", "Y", "Z", "XX", "YY", "ZZ", "ZX")},
    **{(axis.lower(), 1): _about(axis) for axis in ("XX", "YY", "ZZ")},
    **{(name, 1): _about("Z") for name in ("p", "u1", "phase", "phaseshift")},
    **{(name, 1): _phase_on(0b11) for name in ("cp", "cu1", "cphase", "cphaseshift")},
    **{(f"cphaseshift{state:02b}", 1): _phase_on(state) for state in range(3)},
    **{(name, 2): _in_plane for name in ("r", "u1q", "prx")},
    **{("ms", angles): _molmer_sorensen for angles in (2, 3)},
    **{(name, 3): _u for name in ("u", "u3")},
    ("u2", 2): lambda phi, lam: _u(np.pi / 2, phi, lam),
    ("crx", 1): lambda theta: _controlled(_about("X")(theta)),
    ("cry", 1): lambda theta: _controlled(_about("Y")(theta)),
    ("crz", 1): lambda theta: _controlled(_about("Z")(theta)),
    ("rxxyyzz", 3): lambda x, y, z: _about("XX")(x) @ _about("YY")(y) @ _about("ZZ")(z),
    ("ecr", 0): lambda: (_pauli("XI") - _pauli("YX")) / np.sqrt(2),
    ("xy", 1): lambda theta: _about("XX")(-theta / 2) @ _about("YY")(-theta / 2),
    ("pswap", 1): lambda phi: _phase_on(0b01, 0b10)(phi)[[0, 2, 1, 3]],
    ("gpi", 1): _axis,
    ("gpi2", 1): lambda phi: _in_plane(np.pi / 2, phi),
    ("t", 0): lambda: _about("Z")(np.pi / 4),
    **{(name, 0): lambda: _about("Z")(-np.pi / 4) for name in ("tdg", "ti")},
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
