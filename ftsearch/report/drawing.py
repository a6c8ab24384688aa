"""Where the wires, layers and gates of a circuit go in its drawing. All lengths are in pixels."""

from dataclasses import dataclass
from itertools import groupby

from ftsearch.circuits.network import Network

ROW = 18
COLUMN = 11
LAYER_PADDING = 3
HEADER = 24
"""The room above the data, for the layer numbers, and above the ancillas."""


@dataclass(frozen=True)
class Wire:
    qubit: int
    y: int
    plus: bool
    basis: str | None
    """X or Z for a measured ancilla, None for data."""
    busy: tuple[int, int]
    """From its first gate to its last, or for data to the end. An input is needed from the start."""


@dataclass(frozen=True)
class Gate:
    x: int
    layer: int
    control: Wire
    target: Wire

    @property
    def basis(self) -> str | None:
        """That of its ancilla, or of the lower one if it joins two."""
        return max(self.control, self.target, key=lambda wire: wire.qubit).basis


@dataclass(frozen=True)
class Drawing:
    width: int
    height: int
    data: list[Wire]
    ancillas: list[Wire]
    layers: list[tuple[int, int]]
    """The left edge and the width of each."""
    gates: list[Gate]


def lay_out(network: Network) -> Drawing:
    """Wires in the order of the qubits. A layer takes as many columns as keep its gates from overlapping."""
    layers, placed, width = [], [], 0
    scheduled = sorted(zip(network.layers(), network.gates, strict=True), key=lambda it: (it[0], min(it[1])))
    for layer, group in groupby(scheduled, lambda it: it[0]):
        gates = [gate for _, gate in group]
        columns = _columns(gates)
        used = (max(columns) + 1) * COLUMN
        room = max(used + 2 * LAYER_PADDING, 7 * len(str(layer)) + LAYER_PADDING)
        first = width + (room - used + COLUMN) // 2
        placed += [(first + at * COLUMN, layer, gate) for at, gate in zip(columns, gates, strict=True)]
        layers.append((width, room))
        width += room
    width += COLUMN

    touched: list[list[int]] = [[] for _ in network.plus]
    for x, _, (control, target) in placed:
        touched[control].append(x)
        touched[target].append(x)
    wires = [_wire(network, qubit, xs, width) for qubit, xs in enumerate(touched)]
    drawn = [Gate(x, layer, wires[control], wires[target]) for x, layer, (control, target) in placed]
    return Drawing(width, wires[-1].y + ROW, wires[: network.n], wires[network.n :], layers, drawn)


def _columns(gates: list[tuple[int, int]]) -> list[int]:
    """The first free column for each gate. With the gates sorted by their top wire, that needs the fewest."""
    bottoms: dict[int, int] = {}
    columns = []
    for gate in gates:
        columns.append(next((at for at, bottom in bottoms.items() if bottom < min(gate)), len(bottoms)))
        bottoms[columns[-1]] = max(gate)
    return columns


def _wire(network: Network, qubit: int, gates_at: list[int], width: int) -> Wire:
    y, plus, first = HEADER + ROW // 2 + qubit * ROW, network.plus[qubit], min(gates_at, default=0)
    if qubit < network.n:
        return Wire(qubit, y, plus, None, (0 if network.inputs else first, width))
    basis = "X" if network.measure_x[qubit - network.n] else "Z"
    return Wire(qubit, y + HEADER, plus, basis, (first, max(gates_at, default=0)))
