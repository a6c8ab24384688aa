"""Turning checks that are parities of random results into measurements with a fixed result each."""

from dataclasses import replace

from ftsearch.circuits.network import Network
from ftsearch.codes import gf2
from ftsearch.errors import InputError


def with_fixed_results(network: Network, checks: list[int]) -> Network:
    """Add CNOTs among the ancillas and choose their bases, so that every result is 0.

    A check is a mask of ancilla wires whose results have even parity. Each independent check ends on one
    wire. The data are not touched, but faults on the new gates can hide others.
    """
    in_x = gf2.from_support(wire for wire, basis in enumerate(network.measure_x, network.n) if basis)
    gates = _gather([check & ~in_x for check in checks])
    gates += [(target, control) for control, target in _gather([check & in_x for check in checks])]
    network = replace(network, gates=network.gates + tuple(gates))

    # The ancillas now hold a CSS state of their own. Running its encoder backwards leaves a product.
    n, count = network.n, len(network.measure_x)
    x_rows, z_rows = _fixed_z_parities(network.dual()), _fixed_z_parities(network)
    if len(x_rows) + len(z_rows) < count:
        raise InputError(
            f"the output on qubits 0 to {n - 1} depends on a random result: give a circuit that prepares "
            "one state, or check that the code is the right one"
        )
    rows = gf2.standard_form(x_rows, sorted(range(count), key=lambda a: not network.measure_x[a]))
    undo = [(n + pivot, n + a) for pivot, row in rows.items() for a in gf2.support(row) if a != pivot]
    return replace(
        network, gates=network.gates + tuple(undo), measure_x=tuple(a in rows for a in range(count))
    )


def _gather(checks: list[int]) -> list[tuple[int, int]]:
    """CNOTs that add each Z parity onto one of its wires, lightest first."""
    gates = []
    while checks := [check for check in checks if check]:
        lightest = min(checks, key=int.bit_count)
        wires = gf2.support(lightest)
        target = min(wires, key=lambda wire: sum(check >> wire & 1 for check in checks))
        gates += [(wire, target) for wire in wires if wire != target]
        checks = [check ^ lightest if check >> target & 1 else check for check in checks]
    return gates


def _fixed_z_parities(network: Network) -> list[int]:
    """A basis of the Z stabilizers that lie on the ancillas at the end. Bit a is wire n + a."""
    values = [plus << wire for wire, plus in enumerate(network.plus)]
    for control, target in network.gates:
        values[target] ^= values[control]
    return gf2.null_space(gf2.transpose(values[network.n :], network.wires), len(network.measure_x))
