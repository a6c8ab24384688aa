"""Logical Bell pairs from a plus block and a zero block."""

from ftsearch.circuits.network import Network


def entangled(plus: Network, zero: Network) -> Network:
    """Transversal CNOTs from the first block to the second. Strict blocks give a strict pair."""
    n, first_ancillas = plus.n, plus.wires - plus.n
    first = [*range(n), *range(2 * n, n + plus.wires)]
    second = [*range(n, 2 * n), *range(2 * n + first_ancillas, n + first_ancillas + zero.wires)]
    gates = [(wires[a], wires[b]) for wires, block in ((first, plus), (second, zero)) for a, b in block.gates]
    return Network(
        2 * n,
        plus.plus[:n] + zero.plus[:n] + plus.plus[n:] + zero.plus[n:],
        (*gates, *((qubit, n + qubit) for qubit in range(n))),
        plus.measure_x + zero.measure_x,
    )
