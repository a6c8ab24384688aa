"""A network's checks: the parities of its results that are fixed, though the results may be random."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ftsearch.circuits.network import Network
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem, StabilizerFlow, Stabilizers

MOST_STABILIZERS = 32
"""Of each type, for the annealer to hold random results: a syndrome must leave half a word free."""


class AncillaStabilizers(NamedTuple):
    """Generators of one type for the ancillas' state just before they are measured. Bit a is wire n + a."""

    checks: list[int]
    hidden: list[int]
    """No measurement shows these."""


def is_short(stabilizers: Stabilizers) -> bool:
    return len(stabilizers.rows) <= MOST_STABILIZERS


def holds_parities(problem: Problem) -> bool:
    """Whether a walk's circuits may have random results."""
    return is_short(problem.x_stabilizers) and is_short(problem.z_stabilizers)


def _final_values(network: Network) -> list[int]:
    """For each wire, the inputs and |+> preparations whose X reaches its end."""
    prepared = network.prepared
    values = [(plus or wire not in prepared) << wire for wire, plus in enumerate(network.plus)]
    for control, target in network.gates:
        values[target] ^= values[control]
    return values


def z_readings(network: Network, flows: Iterable[StabilizerFlow]) -> list[int] | None:
    """For each flow of Z operators, the ancillas whose results give its sign. None unless all hold."""
    values, count, results = _final_values(network), len(network.measure_x), gf2.Span()
    for ancilla, in_x in enumerate(network.measure_x):
        # The low bits record whose values were added together.
        if (
            not in_x
            and (rest := results.reduce(values[network.n + ancilla] << count | 1 << ancilla)) >> count
        ):
            results.add(rest)
    readings = []
    for value, leaving in flows:
        for qubit in gf2.support(leaving):
            value ^= values[qubit]
        readings.append(results.reduce(value << count))
    return None if any(it >> count for it in readings) else readings


def z_stabilizers(network: Network) -> AncillaStabilizers:
    values = _final_values(network)
    count, span, found = len(network.measure_x), gf2.Span(), AncillaStabilizers([], [])
    for ancilla in sorted(range(count), key=network.measure_x.__getitem__):
        # The low bits record whose values were added together.
        rest = span.reduce(values[network.n + ancilla] << count | 1 << ancilla)
        if rest >> count:
            span.add(rest)
        else:
            found[network.measure_x[ancilla]].append(rest)
    return found._replace(checks=_thinned(found.checks))


def checks_of(network: Network) -> list[int]:
    """Those in Z, then those in X. A round's are its flags, which are fixed whatever comes in."""
    return z_stabilizers(network).checks + z_stabilizers(network.dual()).checks


def has_random_results(network: Network) -> bool:
    return len(checks_of(network)) < len(network.measure_x)


def with_fixed_results(network: Network) -> Network:
    """Add CNOTs among the ancillas and choose their bases, so that every result is 0.

    Each check ends on one wire. The data are not touched, but faults on the new gates can hide others.
    """
    n, count = network.n, len(network.measure_x)
    gates = _gather(z_stabilizers(network).checks)
    gates += [(target, control) for control, target in _gather(z_stabilizers(network.dual()).checks)]
    network = replace(network, gates=(*network.gates, *((n + a, n + b) for a, b in gates)))

    # The ancillas hold a CSS state of their own. Running its encoder backwards leaves a product.
    shown, hidden = z_stabilizers(network.dual())
    rows = gf2.standard_form(shown + hidden, sorted(range(count), key=lambda a: not network.measure_x[a]))
    undo = [(n + pivot, n + a) for pivot, row in rows.items() for a in gf2.support(row) if a != pivot]
    return replace(
        network, gates=network.gates + tuple(undo), measure_x=tuple(a in rows for a in range(count))
    )


def _thinned(checks: list[int]) -> list[int]:
    """A basis in which no check gets lighter by adding another."""
    heavy, lightened = [index for index, check in enumerate(checks) if check & check - 1], True
    while lightened:
        lightened = False
        for index in heavy:
            lightest = min(
                (checks[index] ^ checks[it] for it in heavy if it != index), key=int.bit_count, default=0
            )
            if 0 < lightest.bit_count() < checks[index].bit_count():
                checks[index], lightened = lightest, True
    return checks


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
