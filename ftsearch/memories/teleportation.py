"""Steane's and Knill's correction, which teleport the data through fresh blocks."""

from collections.abc import Sequence

from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.wiring import Wiring, unroll
from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError
from ftsearch.noise.memory import Correction, Gadget
from ftsearch.rounds.flows import Parts

ANY_SITES = range(1 << 30)


def steane(code: CSSCode, zero: Wiring, plus: Wiring, sites: Sequence[int] = ANY_SITES) -> Correction:
    """Two one-bit teleportations: to a plus block, and back to a zero block on the data's own sites."""
    n, size = code.n, code.n + max(zero.qubits + plus.qubits) + 1
    home, away, flags = sites[:n], sites[n : 2 * n], sites[2 * n : size]
    turn = [
        Gadget.on(plus, [*away, *flags], home),
        coupling(away, home, "target"),
        Gadget.on(zero, [*home, *flags], away),
        coupling(away, home, "control"),
    ]
    in_z = len(plus.measurements)
    return _with_flows(code, [turn], [home], in_z, in_z + n + len(zero.measurements))


def knill(code: CSSCode, bell: Wiring, sites: Sequence[int] = ANY_SITES) -> Correction:
    """One teleportation: a Bell measurement of the data with the first half of the pairs."""
    n = code.n
    homes, near = [sites[:n], sites[2 * n : 3 * n]], sites[n : 2 * n]
    flags = sites[3 * n : n + max(bell.qubits) + 1]
    turns = [
        [Gadget.on(bell, [*near, *far, *flags], home), coupling(home, near, "target", "control")]
        for home, far in (homes, homes[::-1])
    ]
    return _with_flows(code, turns, homes, len(bell.measurements), len(bell.measurements) + n)


def coupling(controls: Sequence[int], targets: Sequence[int], *measured: str) -> Gadget:
    """Transversal CNOTs. Then the target is measured in Z, or the control in X, or both, or neither."""
    n = len(controls)
    endings = {"control": ["MX", *range(n)], "target": ["M", *range(n, 2 * n)]}
    lines = [
        ["CX", *(it for qubit in range(n) for it in (qubit, n + qubit))],
        *map(endings.__getitem__, measured),
    ]
    text = "\n".join(" ".join(map(str, line)) for line in lines)
    return Gadget.on(unroll(text, 2 * n, inputs=True), [*controls, *targets])


def _with_flows(
    code: CSSCode, turns: list[list[Gadget]], homes: list[Sequence[int]], in_z: int, in_x: int
) -> Correction:
    """The read-outs begin at these results. They give the syndrome and the frame, and the data leave new."""
    if not code.k:
        raise InputError(f"{code.name} has no logical qubit to teleport: give a code with k >= 1")
    detectors, frames = {}, {}
    for pauli, seen, first in ((Pauli.Z, code, in_z), (Pauli.X, code.dual(), in_x)):
        checks = filter(None, dict.fromkeys(seen.z_checks))
        detectors[pauli] = [(Parts(row, row << first, 0), Parts(0, 0, row)) for row in checks]
        frames[pauli] = [Parts(row, row << first, row) for row in seen.z_logicals]
    return Correction(code, turns, homes, detectors, frames)
