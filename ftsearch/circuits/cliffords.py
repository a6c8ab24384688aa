"""Clifford gates on one or two qubits, by stim's names."""

from functools import cache
from itertools import product
from typing import NamedTuple

import stim

Operation = tuple[str, tuple[int, ...]]
"""A stim gate and its qubits."""

_TO_Z = {"X": "H", "Y": "H_YZ"}


class Split(NamedTuple):
    """Any two-qubit Clifford: a controlled Pauli or none, then a SWAP or none, then a gate on each qubit."""

    axes: str
    """The Pauli on each qubit that the first part commutes with: "ZX" is a CNOT. Empty for none."""
    swaps: bool
    after: tuple[str, str]

    @property
    def cnots(self) -> int:
        """The fewest that can do it."""
        return 3 - bool(self.axes) if self.swaps else bool(self.axes)


@cache
def gates() -> dict[str, stim.Tableau]:
    """Every unitary gate of a fixed size. Do not change the tableaus."""
    known = stim.gate_data().items()
    return {name: it.tableau for name, it in known if it.is_unitary and not it.takes_pauli_targets}


@cache
def _names() -> dict[str, str]:
    return {str(tableau): name for name, tableau in gates().items() if name != "II"}


def split(tableau: stim.Tableau) -> Split:
    """
    >>> split(gates()["SQRT_ZZ"])
    Split(axes='ZZ', swaps=False, after=('S', 'S'))
    """
    for axes, swaps, undo in _entanglers():
        rest = undo.then(tableau)
        if not rest.x_output_pauli(0, 1) and not rest.z_output_pauli(0, 1):
            return Split(axes, swaps, (_name_on(rest, 0), _name_on(rest, 1)))
    raise AssertionError("every two-qubit Clifford has this form")


def spelled(tableau: stim.Tableau) -> list[Operation]:
    """As gates on qubits 0 and 1."""
    if name := _names().get(str(tableau)):
        return [(name, tuple(range(len(tableau))))]
    axes, swaps, _ = split(tableau)
    turns: list[Operation] = [(_TO_Z[axis], (q,)) for q, axis in enumerate(axes) if axis != "Z"]
    # A gate that entangles nothing can still fail on both qubits at once, so it stays as two that cancel.
    core = ["CZSWAP" if swaps else "CZ"] if axes else ["SWAP"] if swaps else ["CZ", "CZ"]
    first = [*turns, *((name, (0, 1)) for name in core)]
    done = stim.Tableau(2)
    for name, qubits in first:
        done.append(gates()[name], qubits)
    rest = done.inverse().then(tableau)
    return [*first, *((_name_on(rest, q), (q,)) for q in (0, 1))]


@cache
def _entanglers() -> list[tuple[str, bool, stim.Tableau]]:
    found = []
    for swaps, axes in product((False, True), ("", *map("".join, product("ZXY", repeat=2)))):
        tableau = gates()["C".join(axes).removeprefix("Z") or "II"].then(gates()["SWAP" if swaps else "II"])
        found.append((axes, swaps, tableau.inverse()))
    return found


def _name_on(local: stim.Tableau, qubit: int) -> str:
    x, z = (image[qubit : qubit + 1] * image.sign for image in (local.x_output(qubit), local.z_output(qubit)))
    return _names()[str(stim.Tableau.from_conjugated_generators(xs=[x], zs=[z]))]
