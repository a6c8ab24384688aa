"""The normal form that the search works on."""

import functools
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Network:
    """Wires that are all prepared first, then CNOTs, then a measurement of every ancilla.

    Wires 0..n-1 are the data. No ancilla is reused. Every parity of results that is fixed is a check.
    """

    n: int
    plus: tuple[bool, ...]
    """For each wire: whether it starts in |+> rather than |0>."""
    gates: tuple[tuple[int, int], ...]
    """(control, target), in order."""
    measure_x: tuple[bool, ...] = ()
    """For wires n, n + 1, ...: whether it is measured in X rather than Z."""
    sites: tuple[int, ...] = ()
    """On a device: where the first wires sit, or -1 for one that has no place."""
    inputs: bool = False
    """Whether the data come in, as in a round. They are then not prepared, and their `plus` is False."""

    @property
    def prepared(self) -> range:
        """The wires that start in |0> or |+>."""
        return range(self.n if self.inputs else 0, self.wires)

    @property
    def wires(self) -> int:
        return len(self.plus)

    @property
    def ops(self) -> int:
        return len(self.gates) + len(self.measure_x)

    @functools.cached_property
    def depth(self) -> int:
        return max(self.layers(), default=0)

    def layers(self) -> list[int]:
        """The layer of each gate, from 1, scheduled as soon as possible."""
        reached = [0] * self.wires
        layers = []
        for control, target in self.gates:
            reached[control] = reached[target] = max(reached[control], reached[target]) + 1
            layers.append(reached[control])
        return layers

    def dual(self) -> "Network":
        """The same circuit with X and Z exchanged."""
        prepared = self.prepared
        return replace(
            self,
            plus=tuple(wire in prepared and not plus for wire, plus in enumerate(self.plus)),
            gates=tuple((target, control) for control, target in self.gates),
            measure_x=tuple(not basis for basis in self.measure_x),
        )
