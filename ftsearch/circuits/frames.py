"""Pushing the H gates of a circuit into its preparations and measurements.

A wire's frame says whether its X and Z are exchanged at the moment, and each H toggles it. A circuit is CSS
when frames can be chosen so that the two wires of every CX agree, those of every CZ differ, and no data wire
ends exchanged. Faults then keep their type, which is what allows judging X and Z apart.
"""

from ftsearch.circuits.steps import CNOT, CZ, HADAMARD, MEASURE_X, MEASURE_Z, Step, exchanged
from ftsearch.errors import InputError


def absorb_hadamards(
    steps: list[Step], qubits: list[int], data: list[int], checks: list[list[int]]
) -> tuple[list[bool], list[Step]]:
    """The frame that each wire starts in, and the steps as seen in the frames."""
    if usual := _as_written(steps, len(qubits), data):
        return usual
    first = first_frames(steps, len(qubits), data, checks)
    return first, _in_frames(steps, first, qubits)


def _as_written(steps: list[Step], wires: int, data: list[int]) -> tuple[list[bool], list[Step]] | None:
    """A quick pass for the usual style, where no gate needs a frame. None for any other circuit."""
    toggled = [False] * wires
    first: list[bool | None] = [None] * wires
    others = []
    for index, (kind, a, b) in enumerate(steps):
        if kind == CNOT:
            if first[a] is not toggled[a] or first[b] is not toggled[b]:
                for wire in (a, b):
                    if first[wire] not in (None, toggled[wire]):
                        return None
                    first[wire] = toggled[wire]
        elif kind == HADAMARD:
            toggled[a] = not toggled[a]
        elif kind == CZ:
            return None
        else:
            others.append((index, toggled[a]))
    if None in first or any(first[wire] != toggled[wire] for wire in data):
        return None
    seen = list(steps)
    for index, toggle in others:
        kind, a, b = steps[index]
        if toggle != first[a]:
            seen[index] = exchanged(kind), a, b
    return list(map(bool, first)), seen


def first_frames(steps: list[Step], wires: int, data: list[int], checks: list[list[int]]) -> list[bool]:
    """The frame that each wire starts in, as the data's last frames and the gates dictate."""
    toggled = [False] * wires
    neighbours: list[list[tuple[int, bool]]] = [[] for _ in range(wires)]
    results = []
    for kind, a, b in steps:
        if kind == HADAMARD:
            toggled[a] = not toggled[a]
        elif kind in (CNOT, CZ):
            differ = toggled[a] ^ toggled[b] ^ (kind == CZ)
            neighbours[a].append((b, differ))
            neighbours[b].append((a, differ))
        elif kind in (MEASURE_Z, MEASURE_X):
            results.append((a, toggled[a] ^ (kind == MEASURE_X)))

    frames = {wire: toggled[wire] for wire in data}

    def spread(reached: list[int]) -> None:
        for wire in reached:
            for other, differ in neighbours[wire]:
                if other not in frames:
                    frames[other] = frames[wire] ^ differ
                    reached.append(other)

    spread(list(data))
    if len(frames) < wires:
        # A part that never meets the data is free. Give its measurements the basis of their detector.
        wanted = []
        for check in checks:
            members = [results[result] for result in check]
            basis = any(frames[wire] ^ in_x for wire, in_x in members if wire in frames)
            wanted += [(wire, in_x ^ basis) for wire, in_x in members]
        for wire, frame in wanted + [(wire, False) for wire in range(wires)]:
            if wire not in frames:
                frames[wire] = frame
                spread([wire])
    return [frames[wire] for wire in range(wires)]


def _in_frames(steps: list[Step], first: list[bool], qubits: list[int]) -> list[Step]:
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
