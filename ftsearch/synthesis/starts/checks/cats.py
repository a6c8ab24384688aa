"""A round with a cat gadget for each check, which keeps any distance.

No s faults of a gadget leave more than s errors on the data unless a flag fires. So it takes as many faults
to make a logical operator as that has qubits.
"""

from collections.abc import Callable, Sequence

from ftsearch.circuits.network import Network
from ftsearch.codes import gf2
from ftsearch.synthesis.starts.construction.assembly import Assembly
from ftsearch.synthesis.starts.construction.gadgets import LEG, Step, gadget


def cat_round(
    n: int, x_checks: Sequence[int], z_checks: Sequence[int], t: int, pause: Callable[[], object]
) -> Network:
    """Each data qubit meets its X checks first, so that those commute with the Z checks."""
    checks = [*x_checks, *z_checks]
    gadgets = [((0, LEG),) * column.bit_count() for column in gf2.transpose(checks, n)]
    gadgets += [_measured_cat(check.bit_count(), t, pause) for check in checks]
    first_z = n + len(x_checks)
    assembly = Assembly(set(range(n, first_z)), gadgets)
    assembly.join([(node, qubit) for node, row in enumerate(x_checks, n) for qubit in gf2.support(row)])
    assembly.join([(qubit, node) for node, row in enumerate(z_checks, first_z) for qubit in gf2.support(row)])
    return assembly.network(n, inputs=True)


def _measured_cat(weight: int, t: int, pause: Callable[[], object]) -> tuple[Step, ...]:
    """A gadget's own qubit counts as a leg. Here it is one, just before the last flag closes."""
    steps = gadget(weight - 1, t, pause)
    if all(target == LEG for _, target in steps):
        return (*steps, (0, LEG))
    return (*steps[:-1], (steps[-1][1], LEG), steps[-1])
