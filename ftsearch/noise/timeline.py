"""When each step of a circuit happens, and who waits meanwhile."""

from typing import Final

from ftsearch.circuits.steps import CNOT, HADAMARD, Step
from ftsearch.circuits.wiring import Wiring

IDLE: Final = -1
TICK: Final = -2


def timeline(wiring: Wiring) -> list[Step]:
    """The steps layer by layer, with an IDLE step for each wire that waits and a TICK after each layer.

    CNOTs run as soon as possible, as in `depth`, and nothing else takes time. A wire is prepared just before
    its first gate and measured just after its last. The data wait for the last layer.
    """
    reached = dict.fromkeys(wiring.qubits, 0)
    waiting: dict[int, list[Step]] = {qubit: [] for qubit in reached}
    busy: dict[int, set[int]] = {}
    depth = wiring.gate_count_and_depth()[1]
    before, gates, after = ([list[Step]() for _ in range(depth + 1)] for _ in range(3))
    for step in wiring.steps:
        kind, a, b = step
        qubit = wiring.qubits[a]
        if kind == CNOT:
            layer = max(reached[qubit], reached[wiring.qubits[b]]) + 1
            gates[layer].append(step)
            for wire in (a, b):
                qubit = wiring.qubits[wire]
                reached[qubit] = layer
                busy.setdefault(wire, set()).add(layer)
                before[layer] += waiting[qubit]
                waiting[qubit] = []
        elif kind != HADAMARD:
            (after[reached[qubit]] if a in busy else waiting[qubit]).append(step)

    data = set(wiring.data)
    for wire, layers in busy.items():
        for layer in range(min(layers), (depth if wire in data else max(layers)) + 1):
            if layer not in layers:
                gates[layer].append((IDLE, wire, 0))
    steps = []
    for layer in range(1, depth + 1):
        steps += [*before[layer], *gates[layer], *after[layer], (TICK, 0, 0)]
    return steps + [step for rest in waiting.values() for step in rest]
