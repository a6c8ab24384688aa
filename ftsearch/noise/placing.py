"""Moving a finished circuit to the sites where it fails least.

The failure rate is nearly linear in each rate. So the slopes at one placement price all the others, and the
leading terms then judge the cheapest few. The slopes at the best of those may lead further.
"""

import math
from collections.abc import Sequence

import numpy as np
import stim

from ftsearch.circuits.calibration import RATES, Calibration, Pair
from ftsearch.circuits.device import Device
from ftsearch.circuits.embedding import Costs, cheapest_placements
from ftsearch.circuits.placement import placed, placement_of, qubits_and_pairs
from ftsearch.codes.problem import Problem
from ftsearch.noise.blame import blamed
from ftsearch.noise.timeline import Blame

BEAM_WIDTH = 4000
JUDGED = 4
"""Placements in each pass."""
UNBLAMED = 1e-3
"""The slope of a rate that causes no failure, beside the mean slope. It still costs shots."""


def best_placed(circuit: stim.Circuit, problem: Problem, device: Device) -> stim.Circuit | None:
    """The circuit on a calibrated device, no worse than where it was, or None if no place is found."""
    calibration, pairs, own = device.calibration, _pairs(circuit), placement_of(circuit)
    assert calibration
    fits = len(own) == circuit.num_qubits and not device.misfit(own, [(own[a], own[b]) for a, b in pairs])
    if fits and calibration.is_alike:
        return circuit
    judged: dict[tuple[int, ...], tuple[float, Blame]] = {}

    def best_of(placements: list[list[int]]) -> tuple[int, ...]:
        for sites in map(tuple, placements):
            if sites not in judged:
                rate, blame = blamed(placed(circuit, sites), problem, calibration)
                judged[sites] = math.inf if rate is None else rate, blame
        return min(judged, key=lambda it: judged[it][0])

    if not (placements := likely_placements(circuit, problem, device) + [own] * fits):
        return None
    best = best_of(placements)
    costs = _slopes(judged[best][1], calibration, best, pairs)
    return placed(circuit, best_of(cheapest_placements(device, costs, BEAM_WIDTH, JUDGED)))


def likely_placements(circuit: stim.Circuit, problem: Problem, device: Device) -> list[list[int]]:
    """A few, by the slopes on a machine whose sites are all typical."""
    assert device.calibration
    typical, qubits = device.calibration.typical, range(circuit.num_qubits)
    if len(qubits) > device.room:
        return []
    costs = _slopes(blamed(circuit, problem, typical)[1], typical, qubits, _pairs(circuit))
    return cheapest_placements(device, costs, BEAM_WIDTH, JUDGED)


def _pairs(circuit: stim.Circuit) -> list[Pair]:
    return sorted({(min(pair), max(pair)) for pair in qubits_and_pairs(circuit)[1]})


def _slopes(blame: Blame, at: Calibration, sites: Sequence[int], pairs: list[Pair]) -> Costs:
    on_qubits, on_pairs = np.zeros((len(sites), len(RATES))), dict.fromkeys(pairs, 0.0)
    for (name, (first, *second)), amount in blame.items():
        if second:
            on_pairs[first, second[0]] = amount / at.pair(sites[first], sites[second[0]])
        else:
            on_qubits[first, RATES.index(name)] = amount / getattr(at.site(sites[first]), name)
    least = UNBLAMED * (on_qubits.mean() + sum(on_pairs.values()) / max(len(pairs), 1)) or 1.0
    return Costs(on_qubits + least, {pair: slope + least for pair, slope in on_pairs.items()})
