"""Promotion under a cap on qubits: a new ancilla may live only while there is a qubit to spare."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.network import Network
from ftsearch.synthesis.starts.promotion.targets import NONE


def in_narrow_order(network: Network) -> Network:
    """The same circuit, with its ancillas ended one by one: always that which needs the fewest new wires."""
    cones = [1 << wire for wire in range(network.wires)]
    for control, target in network.gates:
        cones[control] = cones[target] = cones[control] | cones[target]
    due, waiting = [network.wires] * network.wires, list(range(network.n, network.wires))
    begun = (1 << network.prepared.start) - 1
    for turn in range(len(waiting)):
        new_wires = [(cones[wire] & ~begun).bit_count() for wire in waiting]
        ancilla = waiting.pop(new_wires.index(min(new_wires)))
        due[ancilla], begun = turn, begun | cones[ancilla]
    keyed = []
    for (control, target), layer in zip(network.gates[::-1], network.layers()[::-1], strict=True):
        due[control] = due[target] = min(due[control], due[target])
        keyed.append((due[control], layer, (control, target)))
    return replace(network, gates=tuple(gate for _, _, gate in sorted(keyed)))


class SpareQubits:
    """How many there are during each gate of a network, in its own order, and at its end."""

    def __init__(self, network: Network, max_qubits: int) -> None:
        end = len(network.gates)
        first = [end * (wire in network.prepared) for wire in range(network.wires)]
        free_from, opens = [0] * network.wires, []
        for place, gate in enumerate(network.gates):
            for wire in gate:
                opens.append(free_from[wire] or place)
                first[wire], free_from[wire] = min(first[wire], place), place + 1
        self._opens = np.array(opens + [it or end for it in free_from])
        self._closes = np.minimum(np.arange(len(self._opens)) // 2, end)
        self._is_ancilla_end = np.arange(len(self._opens)) >= 2 * end + network.n
        self._spare = np.full(end + 1, max_qubits)
        for wire in range(network.wires):
            self._spare[first[wire] : end + 1 if wire < network.n else free_from[wire]] -= 1

    def _lives(self, operators: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """An ancilla starts as late as it can, and ends as early."""
        real = np.where(operators == NONE, operators[:, :1], operators)
        starts = self._closes[real].min(1)
        return starts, np.maximum(self._opens[real].max(1), starts) + 1

    def admit(self, operators: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Which could be measured, each alone. One that touches an ancilla's end would keep that alive."""
        full_before = np.append(0, np.cumsum(self._spare <= 0))
        starts, stops = self._lives(operators)
        prolongs = (self._is_ancilla_end[operators] & (operators != NONE)).any(1)
        admitted: NDArray[np.bool_] = (full_before[stops] == full_before[starts]) & ~prolongs
        return admitted

    def take(self, operator: NDArray[np.int64]) -> bool:
        """Reserve a qubit for it, if there is one. Those that need it only between two gates share it."""
        if not self.admit(operator[None])[0]:
            return False
        (start,), (stop,) = self._lives(operator[None])
        self._spare[start:stop] -= stop - start > 1
        return True
