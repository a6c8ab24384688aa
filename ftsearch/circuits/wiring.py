"""Any CSS stim circuit, unrolled into wires: a wire is a qubit from one reset to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import repeat

import stim

from ftsearch.circuits.frames import absorb_hadamards
from ftsearch.circuits.instructions import flat_text, read_instructions, result_number
from ftsearch.circuits.placement import sites_of
from ftsearch.circuits.steps import (
    CNOT,
    CZ,
    HADAMARD,
    MEASURE_X,
    MEASURE_Z,
    PAULI_X,
    PAULI_Y,
    PAULI_Z,
    PREPARE_X,
    PREPARE_Z,
    Step,
)

_KINDS = {
    "CX": CNOT,
    "R": PREPARE_Z,
    "RX": PREPARE_X,
    "M": MEASURE_Z,
    "MX": MEASURE_X,
    "X": PAULI_X,
    "Y": PAULI_Y,
    "Z": PAULI_Z,
    "H": HADAMARD,
    "CZ": CZ,
}
NAMES = {kind: name for name, kind in _KINDS.items()}


@dataclass
class Wiring:
    """A circuit as single steps on wires. Measurements are numbered from 0, as in stim's record."""

    written: list[Step] = field(default_factory=list)
    """The steps as the circuit gives them, with implicit resets added."""
    steps: list[Step] = field(default_factory=list)
    """The same steps, place for place, with every H absorbed (see `frames`)."""
    first_frames: list[bool] = field(default_factory=list)
    qubits: list[int] = field(default_factory=list)
    """The qubit of each wire."""
    data: list[int] = field(default_factory=list)
    """The wire that ends as each data qubit."""
    measurements: list[int] = field(default_factory=list)
    """The step of each measurement."""
    inverted: list[int] = field(default_factory=list)
    """The measurements whose result is inverted."""
    checks: list[list[int]] = field(default_factory=list)
    """The measurements of each detector, or each measurement alone if there is no detector."""
    noise: list[str] = field(default_factory=list)
    """The instructions whose noise was left out."""
    inputs: bool = False
    """Whether the data come in. Their first step then stands for that, and prepares nothing."""
    sites: Sequence[int] = ()
    """The site of each qubit. Without them, qubit i is on site i."""

    def gate_count_and_depth(self) -> tuple[int, int]:
        """Of the two-qubit gates. A reused qubit keeps its place in the schedule."""
        qubits, gates = self.qubits, 0
        reached = dict.fromkeys(qubits, 0)
        for kind, a, b in self.steps:
            if kind == CNOT:
                a, b = qubits[a], qubits[b]
                first, second = reached[a], reached[b]
                reached[a] = reached[b] = (first if first > second else second) + 1
                gates += 1
        return gates, max(reached.values(), default=0)

    def unmeasured_ancillas(self) -> list[int]:
        """The qubits that are reset or left behind with no measurement since their last gate."""
        waiting: set[int] = set()
        for kind, a, b in self.steps:
            if kind == CNOT:
                waiting.update((a, b))
            elif kind in (MEASURE_Z, MEASURE_X):
                waiting.discard(a)
        return sorted({self.qubits[wire] for wire in waiting - set(self.data)})

    def instruction(self, index: int) -> str:
        """One step in stim's notation."""
        kind, a, b = self.written[index]
        second = f" {self.qubits[b]}" if kind in (CNOT, CZ) else ""
        return f"{NAMES[kind]} {self.qubits[a]}{second}"

    def is_exchanged(self, wire: int, index: int) -> bool:
        """Whether X in `steps` is Z in the circuit, on this wire just after this step."""
        return self.first_frames[wire] ^ bool(self.written[: index + 1].count((HADAMARD, wire, 0)) % 2)


class _LiveWires(dict[str, int]):
    """The present wire of each qubit. A qubit that is used before any reset starts in |0>."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring

    def reset(self, target: str, kind: int) -> int:
        wire = self[target] = len(self._wiring.qubits)
        self._wiring.qubits.append(int(target))
        self._wiring.written.append((kind, wire, 0))
        return wire

    def __missing__(self, target: str) -> int:
        return self.reset(target, PREPARE_Z)


def wiring_of(circuit: stim.Circuit, n: int, inputs: bool = False) -> Wiring:
    """With its placement. A qubit that this leaves out keeps its number."""
    wiring = unroll(text := flat_text(circuit), n, inputs)
    if sites := dict(enumerate(sites_of(text))):
        qubits = range(max(wiring.qubits, default=-1) + 1)
        wiring.sites = [qubit if (site := sites.get(qubit)) is None else site for qubit in qubits]
    return wiring


def unroll(text: str, n: int, inputs: bool = False) -> Wiring:
    """Unroll flat, canonical stim text (see `flat_text`) whose data qubits are 0..n-1."""
    instructions, noise = read_instructions(text)
    wiring = Wiring(noise=noise, inputs=inputs)
    live, written = _LiveWires(wiring), wiring.written
    for name, targets in instructions:
        if name in ("CX", "CZ"):
            wires = list(map(live.__getitem__, targets))
            written += zip(repeat(_KINDS[name]), wires[::2], wires[1::2])
        elif name == "DETECTOR":
            wiring.checks.append([result_number(target, len(wiring.measurements)) for target in targets])
        elif name[0] == "R":
            for target in targets:
                live.reset(target, _KINDS[name])
        elif name[0] == "M":
            for target in targets:
                _measure(wiring, live, name, target)
        else:
            for target in targets:
                written.append((_KINDS[name], live[target], 0))
    wiring.data = [live[str(qubit)] for qubit in range(n)]
    if not (wiring.checks or inputs):
        wiring.checks = [[number] for number in range(len(wiring.measurements))]

    if any(name in ("H", "CZ") for name, _ in instructions):
        wiring.first_frames, wiring.steps = absorb_hadamards(
            written, wiring.qubits, wiring.data, wiring.checks
        )
    else:
        wiring.first_frames, wiring.steps = [False] * len(wiring.qubits), written
    return wiring


def _measure(wiring: Wiring, live: _LiveWires, name: str, target: str) -> None:
    number, in_x = len(wiring.measurements), name[-1] == "X"
    if target[0] == "!":
        wiring.inverted.append(number)
        target = target[1:]
    wire = live[target]
    wiring.measurements.append(len(wiring.written))
    wiring.written.append((MEASURE_X if in_x else MEASURE_Z, wire, number))
    if "R" in name:
        live.reset(target, PREPARE_X if in_x else PREPARE_Z)
