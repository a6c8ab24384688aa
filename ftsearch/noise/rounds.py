"""The circuit of a round of error correction by teleportation."""

from dataclasses import replace
from typing import NamedTuple, TypeAlias

import stim

from ftsearch.circuits.network import Network
from ftsearch.circuits.steps import CNOT, MEASURE_X, MEASURE_Z, dual
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Criterion, Problem
from ftsearch.codes.states import State
from ftsearch.errors import InputError
from ftsearch.noise.preparation import checked_wiring

Circuit: TypeAlias = stim.Circuit | Network


class Round(NamedTuple):
    """A zero block and its correction, with the results of the read-outs: in Z, in X, and last in Z."""

    wiring: Wiring
    readouts: list[list[int]]


def steane_round(code: CSSCode, zero: Circuit, plus: Circuit | None = None) -> Round:
    """Two one-bit teleportations, through a plus and a zero block.

    Without `plus`, a code whose X and Z checks agree uses `zero` with X and Z exchanged.
    """
    zero_block = _block(zero, code, State.ZERO)
    if plus is not None:
        plus_block = _block(plus, code, State.PLUS)
    elif code.content_hash == code.dual().content_hash:
        plus_block = replace(zero_block, steps=dual(zero_block.steps))
    else:
        raise InputError(f"the X and Z checks of {code.name} differ: give a circuit for its plus state too")
    whole = Wiring()
    first, second = _append(whole, zero_block), _append(whole, plus_block)
    readouts = [_teleport(whole, second, first, first, MEASURE_Z)]
    third = _append(whole, zero_block)
    readouts.append(_teleport(whole, second, third, second, MEASURE_X))
    return Round(whole, [*readouts, _measure(whole, third, MEASURE_Z)])


def knill_round(code: CSSCode, zero: Circuit, bell: Circuit) -> Round:
    """One teleportation: a Bell measurement of the zero block with the first half of the pairs."""
    whole = Wiring()
    data, pairs = (
        _append(whole, _block(zero, code, State.ZERO)),
        _append(whole, _block(bell, code, State.BELL)),
    )
    near, far = pairs[: code.n], pairs[code.n :]
    in_z = _teleport(whole, data, near, near, MEASURE_Z)
    return Round(whole, [in_z, _measure(whole, data, MEASURE_X), _measure(whole, far, MEASURE_Z)])


def _block(circuit: Circuit, code: CSSCode, state: State) -> Wiring:
    if not code.k:
        raise InputError(f"{code.name} has no logical qubit to teleport: give a code with k >= 1")
    return checked_wiring(circuit, Problem(code, state, 0, Criterion.STRICT))


def _append(whole: Wiring, block: Wiring) -> list[int]:
    """Add a preparation on new wires, and return its data wires."""
    wires, results = len(whole.qubits), len(whole.measurements)
    whole.measurements += [len(whole.steps) + index for index in block.measurements]
    shifts = {CNOT: wires, MEASURE_X: results, MEASURE_Z: results}
    whole.steps += [(kind, a + wires, b + shifts.get(kind, 0)) for kind, a, b in block.steps]
    whole.qubits += range(wires, wires + len(block.qubits))
    whole.inverted += [result + results for result in block.inverted]
    whole.checks += [[result + results for result in check] for check in block.checks]
    return [wire + wires for wire in block.data]


def _teleport(
    whole: Wiring, controls: list[int], targets: list[int], source: list[int], kind: int
) -> list[int]:
    whole.steps += [(CNOT, control, target) for control, target in zip(controls, targets, strict=True)]
    return _measure(whole, source, kind)


def _measure(whole: Wiring, wires: list[int], kind: int) -> list[int]:
    results = list(range(len(whole.measurements), len(whole.measurements) + len(wires)))
    whole.measurements += range(len(whole.steps), len(whole.steps) + len(wires))
    whole.steps += [(kind, wire, result) for wire, result in zip(wires, results, strict=True)]
    return results
