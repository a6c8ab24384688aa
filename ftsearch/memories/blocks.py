"""Making ancilla blocks from other blocks: with X and Z exchanged, as Bell pairs, or on fewer qubits."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from ftsearch.circuits.graphs import automorphisms
from ftsearch.circuits.reuse import recycle
from ftsearch.circuits.steps import CNOT, MEASURE_X, MEASURE_Z, dual
from ftsearch.circuits.wiring import Wiring, wiring_of
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError
from ftsearch.memories.teleportation import coupling
from ftsearch.noise.memory import Gadget
from ftsearch.noise.model import DEFAULT_NOISE
from ftsearch.noise.noisy import NoisyWriter

_MOST_STEPS = 1_000_000


def mirrored(block: Wiring, code: CSSCode) -> Wiring | None:
    """A plus block from a zero block, or the reverse. None unless the code is seen to be its own dual."""
    if (order := _duality(code)) is None:
        return None
    return replace(
        block,
        steps=dual(block.steps),
        qubits=[order[qubit] if qubit < code.n else qubit for qubit in block.qubits],
        data=[block.data[order.index(qubit)] for qubit in range(code.n)],
    )


def no_mirror(code: CSSCode, state: str) -> InputError:
    return InputError(f"the X and Z checks of {code.name} differ: give a circuit for its {state} state too")


@lru_cache(maxsize=4)
def _duality(code: CSSCode) -> Sequence[int] | None:
    """A permutation of the qubits that exchanges the X and the Z checks."""
    if code.content_hash == code.dual().content_hash:
        return range(code.n)
    x_checks, z_checks = sorted(set(code.x_checks)), sorted(set(code.z_checks))
    edges = [(it, qubit) for it, row in enumerate(x_checks + z_checks, code.n) for qubit in gf2.support(row)]
    kinds, exchanged = ([*"q" * code.n, *x * len(x_checks), *z * len(z_checks)] for x, z in ("XZ", "ZX"))
    maps = automorphisms(edges, kinds, exchanged, _MOST_STEPS)
    return next(([found[qubit] for qubit in range(code.n)] for found in maps), None)


def bell_pairs(zero: Wiring, plus: Wiring) -> Wiring:
    """Both blocks are made at once, and so are tried again together."""
    n, size = len(zero.data), max(zero.qubits + plus.qubits) + 1
    first, second = range(size), range(size, 2 * size)
    whole = joined([Gadget.on(plus, first), Gadget.on(zero, second), coupling(first[:n], second[:n])])
    whole.data = [*plus.data, *(len(plus.qubits) + wire for wire in zero.data)]
    numbers = {wire: number for number, wire in enumerate(dict.fromkeys(whole.data + whole.qubits))}
    return replace(whole, qubits=[numbers[wire] for wire in whole.qubits])


def squeezed(block: Wiring, qubits: int | None) -> Wiring:
    """Within this many qubits, with the results in the order of the steps. FtsearchError if it cannot be."""
    if qubits is None or max(block.qubits) < qubits:
        return block
    return wiring_of(NoisyWriter(recycle(block, qubits), 0, DEFAULT_NOISE).circuit(), len(block.data))


def joined(gadgets: Iterable[Gadget]) -> Wiring:
    """One try of each, as one circuit with a qubit for each wire. Only blocks may bring new wires."""
    whole, live = Wiring(), dict[int, int]()
    for gadget in gadgets:
        own, results = gadget.wiring, len(whole.measurements)
        sites = [own.sites[qubit] for qubit in own.qubits]
        if own.inputs:
            wires: Sequence[int] = [live[site] for site in sites]
        else:
            wires = range(len(whole.qubits), len(whole.qubits) + len(sites))
            whole.qubits += wires
            live |= {sites[wire]: wires[wire] for wire in own.data}
        for kind, a, b in own.steps:
            if kind in (MEASURE_X, MEASURE_Z):
                whole.measurements.append(len(whole.steps))
                whole.steps.append((kind, wires[a], results + b))
            elif kind == CNOT or not own.inputs:
                whole.steps.append((kind, wires[a], wires[b] if kind == CNOT else b))
        whole.inverted += [results + it for it in own.inverted]
        whole.checks += [[results + it for it in check] for check in own.checks]
    return whole
