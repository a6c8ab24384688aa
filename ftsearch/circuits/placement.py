"""The site of each qubit, as a circuit carries it: in stim's coordinates, with the tag `site`."""

import re
from collections.abc import Sequence

import stim

_SITE = re.compile(r"^QUBIT_COORDS\[site\]\(([0-9]{1,9})\) ([0-9]{1,9})\n", re.MULTILINE)
_STATED = r"^(?:#|//) {}: ((?:[0-9]{{1,9}} ?)+)\r?$"


def placement_lines(sites: Sequence[int]) -> list[str]:
    return [f"QUBIT_COORDS[site]({site}) {qubit}" for qubit, site in enumerate(sites)]


def placement_of(circuit: stim.Circuit | str) -> list[int]:
    """Empty unless the qubits from 0 on have one."""
    sites = {int(qubit): int(site) for site, qubit in _SITE.findall(f"{circuit}\n")}
    return [sites[qubit] for qubit in range(len(sites))] if set(sites) == set(range(len(sites))) else []


def stated_qubits(text: str, label: str) -> list[int]:
    """The numbers of a comment such as `# placement: 4 1 7`, in either format."""
    found = re.search(_STATED.format(label), text[:1_000_000], re.MULTILINE)
    return list(map(int, found[1].split())) if found else []


def numbered_by_site(circuit: stim.Circuit | str) -> str:
    """The stim text of a placed circuit, with each qubit under the number of its site."""
    sites, lines = placement_of(circuit), []
    for name, *targets in map(str.split, _SITE.sub("", f"{stim.Circuit(str(circuit))}\n").splitlines()):
        lines.append(" ".join([name, *(str(sites[int(it)]) if it.isdigit() else it for it in targets)]))
    return "\n".join(lines) + "\n"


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
