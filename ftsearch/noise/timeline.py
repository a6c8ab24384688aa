"""When each step of a circuit happens, who waits meanwhile, and at what rates."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Final, NamedTuple

from ftsearch.circuits.steps import CNOT, HADAMARD, MEASURE_X, MEASURE_Z, PREPARE_X, PREPARE_Z, Step
from ftsearch.circuits.wiring import Wiring
from ftsearch.noise.model import Noise

IDLE: Final = -1
"""The step (IDLE, wire, i) is a wait of `waits[i]` layers."""
TICK: Final = -2

_BEFORE, _GATES, _AFTER = range(3)
_ROUNDING = 1e-9


class Part(NamedTuple):
    """One rate, by its name, on a circuit's qubit or its pair of them."""

    rate: str
    qubits: tuple[int, ...]

    @property
    def tag(self) -> str:
        return ":".join(map(str, (self.rate, *self.qubits)))

    @classmethod
    def of_tag(cls, tag: str) -> "Part":
        rate, *qubits = tag.split(":")
        return cls(rate, tuple(map(int, qubits)))


Blame = defaultdict[Part, float]


class Timeline:
    """A wiring's steps in their own order, with its waits. Time is counted in CNOT layers.

    Every CNOT runs as soon as possible. A wire is reset just before its first gate and measured just after
    its last, and either holds up only its own qubit. The data wait until all is over. Data that come in
    also wait for the first resets.
    """

    def __init__(self, wiring: Wiring, noise: Noise) -> None:
        self._wiring, self._noise = wiring, noise
        self.sites = [wiring.sites[qubit] if wiring.sites else qubit for qubit in wiring.qubits]
        self.rates = list(map(noise.site, self.sites))
        """This and `sites` are for each wire."""
        self.steps: list[Step] = []
        self.waits: list[float] = []
        self.length = self._schedule()

    @property
    def with_resets(self) -> float:
        """The time that others wait for it. With no inputs, `length` begins after the first resets."""
        return self.length + (0 if self._wiring.inputs else max(it.reset_layers for it in self.rates))

    def cnot(self, first: int, second: int) -> float:
        """The rate of a gate on these wires."""
        return self._noise.pair(self.sites[first], self.sites[second])

    def part(self, rate: str, *wires: int) -> Part:
        return Part(rate, tuple(sorted(self._wiring.qubits[wire] for wire in wires)))

    def _schedule(self) -> float:
        wiring, qubits, rates = self._wiring, self._wiring.qubits, self.rates
        inputs = {qubits.index(qubit) for qubit in range(len(wiring.data) * wiring.inputs)}
        resets = (it.reset_layers for wire, it in enumerate(rates) if inputs and wire not in inputs)
        start = max(resets, default=0.0)
        free: dict[int, float] = {qubits[wire]: start for wire in inputs}
        waiting_since = dict.fromkeys(inputs, 0.0)
        resetting: dict[int, float] = {}

        def ready(wire: int) -> float:
            return free.get(qubits[wire], start) + resetting.pop(wire, 0.0)

        def wait(wire: int, until: float) -> None:
            if (layers := until - waiting_since.get(wire, until)) > _ROUNDING:
                self.steps.append((IDLE, wire, len(self.waits)))
                self.waits.append(layers)

        for step in wiring.steps:
            kind, a, b = step
            if kind == CNOT:
                begin = max(ready(a), ready(b))
                for wire in (a, b):
                    wait(wire, begin)
                    free[qubits[wire]] = waiting_since[wire] = begin + 1
            elif kind in (MEASURE_Z, MEASURE_X):
                free[qubits[a]] = ready(a) + rates[a].measure_layers
                if a in waiting_since:
                    waiting_since[a] = free[qubits[a]]
            elif kind in (PREPARE_Z, PREPARE_X):
                if a in inputs:
                    continue
                resetting[a] = rates[a].reset_layers * (qubits[a] in free)
            if kind != HADAMARD:
                self.steps.append(step)
        length = max(free.values(), default=0.0)
        for wire in wiring.data:
            wait(wire, length)
        return length

    def in_layers(self) -> Iterator[Step]:
        """The same steps layer by layer, with a TICK after each layer."""
        qubits, reached = self._wiring.qubits, dict.fromkeys(self._wiring.qubits, 0)
        placed: list[tuple[int, int, Step]] = []
        pending: dict[int, list[Step]] = {qubit: [] for qubit in reached}
        gated = set[int]()
        for step in self.steps:
            kind, a, b = step
            if kind == CNOT:
                layer = max(reached[qubits[a]], reached[qubits[b]]) + 1
                for wire in (a, b):
                    placed += [(layer, _BEFORE, it) for it in pending[qubits[wire]]]
                    reached[qubits[wire]], pending[qubits[wire]] = layer, []
                    gated.add(wire)
                placed.append((layer, _GATES, step))
            elif a in gated and kind != IDLE:
                placed.append((reached[qubits[a]], _AFTER, step))
            else:
                pending[qubits[a]].append(step)
        placed.sort(key=lambda it: it[:2])
        for _, layer_steps in groupby(placed, lambda it: it[0]):
            yield from (step for _, _, step in layer_steps)
            yield TICK, 0, 0
        for rest in pending.values():
            yield from rest
