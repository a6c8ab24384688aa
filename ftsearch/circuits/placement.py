"""The site of each qubit, as a circuit carries it: in stim's coordinates, with the tag `site`."""

import re
from collections.abc import Callable, Sequence

import stim

from ftsearch.errors import InputError
from ftsearch.reading import quoted

_SITE = re.compile(r"^ *QUBIT_COORDS\[site\](.*)\n", re.MULTILINE)
_NUMBERS = re.compile(r"\(([0-9]{1,9})\)((?: [0-9]+)*)")
_QUBIT = re.compile(r"REPEAT.*|\[[^\]\n]*\]|(?<=[ !XYZ])([0-9]+)(?=[ *]|$)", re.MULTILINE)
"""Only its last branch is one: the others pass over counts and tags."""

Sites = Sequence[int | None]
"""The site of each qubit, or None for one that has none."""


def placement_lines(sites: Sites) -> list[str]:
    return [f"QUBIT_COORDS[site]({site}) {qubit}" for qubit, site in enumerate(sites) if site is not None]


def placement_line(sites: Sites) -> str:
    """The same as a comment."""
    return f"placement: {' '.join('-' if site is None else str(site) for site in sites)}"


def sites_of(circuit: stim.Circuit | str) -> Sites:
    sites: dict[int, int] = {}
    for line in _SITE.finditer(f"{circuit}\n"):
        if not (found := _NUMBERS.fullmatch(line[1])):
            raise InputError(f"{quoted(line[0])} names no site: give one whole number")
        for qubit in map(int, found[2].split()):
            if sites.setdefault(qubit, int(found[1])) != int(found[1]):
                raise InputError(f"QUBIT_COORDS[site] gives qubit {qubit} two sites: delete one of them")
    return list(map(sites.get, range(max(sites, default=-1) + 1)))


def placement_of(circuit: stim.Circuit | str) -> list[int]:
    """Empty unless the qubits from 0 on have one."""
    sites = sites_of(circuit)
    return [] if None in sites else [site for site in sites if site is not None]


def placed(circuit: stim.Circuit, sites: Sites) -> stim.Circuit:
    """The circuit with these sites in the place of any that it had."""
    if list(sites) == sites_of(circuit):
        return circuit
    return stim.Circuit("\n".join([*placement_lines(sites), _SITE.sub("", f"{circuit}\n")]))


def numbered_by_site(circuit: stim.Circuit | str) -> str:
    """The stim text of a placed circuit, with each qubit under the number of its site."""
    return renumbered(_SITE.sub("", f"{stim.Circuit(str(circuit))}\n"), placement_of(circuit).__getitem__)


def renumbered(text: str, number_of: Callable[[int], int]) -> str:
    """For text as stim prints it."""
    return _QUBIT.sub(lambda it: str(number_of(int(it[1]))) if it[1] else it[0], text)


def qubits_and_pairs(circuit: stim.Circuit) -> tuple[list[int], list[tuple[int, int]]]:
    """The qubits that are gated or measured, and those of each two-qubit gate."""
    used, pairs = set[int](), list[tuple[int, int]]()
    for instruction in circuit.flattened():
        gate = stim.gate_data(instruction.name)
        qubits = [it.value for it in instruction.targets_copy() if it.is_qubit_target]
        if gate.is_unitary and gate.is_two_qubit_gate:
            pairs += zip(qubits[::2], qubits[1::2], strict=False)
        if (gate.is_unitary and gate.name != "I") or gate.produces_measurements:
            used.update(qubits)
    return sorted(used), pairs
