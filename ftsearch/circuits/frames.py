"""Pushing the H gates of a circuit into its preparations and measurements.

A wire's frame says whether its X and Z are exchanged at the moment, and each H toggles it. A circuit is CSS
when frames can be chosen so that the two wires of every CX agree, those of every CZ differ, and no data wire
ends exchanged. Faults then keep their type, which is what allows judging X and Z apart.
"""

from ftsearch.circuits.steps import CNOT, CZ, HADAMARD, Step, exchanged
from ftsearch.errors import InputError


def first_frames(steps: list[Step], wires: int, data: list[int]) -> list[bool]:
    """The frame that each wire starts in, as the data's last frames and the gates dictate."""
    toggled = [False] * wires
    neighbours: list[list[tuple[int, bool]]] = [[] for _ in range(wires)]
    for kind, a, b in steps:
        if kind == HADAMARD:
            toggled[a] = not toggled[a]
        elif kind in (CNOT, CZ):
            differ = toggled[a] ^ toggled[b] ^ (kind == CZ)
            neighbours[a].append((b, differ))
            neighbours[b].append((a, differ))

    frames = {wire: toggled[wire] for wire in data}

    def spread(reached: list[int]) -> None:
        for wire in reached:
            for other, differ in neighbours[wire]:
                if other not in frames:
                    frames[other] = frames[wire] ^ differ
                    reached.append(other)

    spread(list(data))
    for wire in range(wires):
        if wire not in frames:
            frames[wire] = False
            spread([wire])
    return [frames[wire] for wire in range(wires)]


def in_frames(steps: list[Step], first: list[bool], qubits: list[int]) -> list[Step]:
    """The steps as seen in the frames: each CZ is a CNOT, and each H keeps its place but does nothing."""
    frames = list(first)
    seen = []
    for step in steps:
        kind, a, b = step
        if kind in (CNOT, CZ):
            if frames[a] ^ frames[b] != (kind == CZ):
                raise InputError(
                    f"the circuit is not CSS: {'CZ' if kind == CZ else 'CX'} {qubits[a]} {qubits[b]} and the "
                    "H gates around it turn X errors into Z errors. Use CX gates, with H only straight after "
                    "a reset or before a measurement"
                )
            seen.append((CNOT, b, a) if frames[a] else (CNOT, a, b))
        else:
            seen.append((exchanged(kind), a, b) if frames[a] else step)
            if kind == HADAMARD:
                frames[a] = not frames[a]
    return seen
