"""Moving a finished circuit to the sites where it fails least.

The failure rate is nearly linear in each rate. So the slopes at one placement price all the others, and the
leading terms then judge the cheapest few. The slopes at the best of those may lead further.
"""

import math
from statistics import median

import numpy as np
import stim

from ftsearch.circuits.calibration import DURATIONS, RATES, Calibration
from ftsearch.circuits.device import Device
from ftsearch.circuits.embedding import Costs, cheapest_placements
from ftsearch.circuits.placement import placed, placement_of, qubits_and_pairs
from ftsearch.codes.problem import Problem
from ftsearch.noise.blame import blamed
from ftsearch.noise.timeline import Blame

BEAM_WIDTH, PASSES = 4000, 2
JUDGED = 4
"""Placements in each pass."""
UNBLAMED = 1e-3
"""The slope of a rate that causes no failure, beside the mean slope. It still costs shots."""


def best_placed(circuit: stim.Circuit, problem: Problem, device: Device) -> stim.Circuit | None:
    """The circuit on a calibrated device, no worse than where it was, or None if no place is found."""
    calibration, qubits = device.calibration, circuit.num_qubits
    assert calibration
    pairs = sorted({(min(pair), max(pair)) for pair in qubits_and_pairs(circuit)[1]})
    judged: dict[tuple[int, ...], tuple[float, Blame]] = {}

    def judge(sites: list[int]) -> None:
        if tuple(sites) not in judged:
            rate, blame = blamed(placed(circuit, sites), problem, calibration)
            judged[tuple(sites)] = math.inf if rate is None else rate, blame

    def best() -> tuple[int, ...]:
        return min(judged, key=lambda it: judged[it][0])

    own = placement_of(circuit)
    fits = len(own) == qubits and not device.misfit(own, [(own[a], own[b]) for a, b in pairs])
    if fits and calibration.is_alike:
        return circuit
    if qubits > device.room:
        return None
    typical = _typical(calibration)
    costs = _slopes(blamed(circuit, problem, typical)[1], typical, tuple(range(qubits)), pairs)
    for _ in range(PASSES):
        for sites in cheapest_placements(device, costs, BEAM_WIDTH, JUDGED) + [own] * fits:
            judge(sites)
        if not judged:
            return None
        costs = _slopes(judged[best()][1], calibration, best(), pairs)
    return placed(circuit, best())


def _typical(calibration: Calibration) -> Calibration:
    columns = (getattr(calibration, name) for name in ("cnot", *RATES, *DURATIONS))
    return Calibration(*(median(it) if isinstance(it, tuple) else it for it in columns))


def _slopes(blame: Blame, at: Calibration, sites: tuple[int, ...], pairs: list[tuple[int, int]]) -> Costs:
    on_qubits, on_pairs = np.zeros((len(sites), len(RATES))), dict.fromkeys(pairs, 0.0)
    for (name, (first, *second)), amount in blame.items():
        if second:
            on_pairs[first, second[0]] = amount / at.pair(sites[first], sites[second[0]])
        else:
            on_qubits[first, RATES.index(name)] = amount / getattr(at.site(sites[first]), name)
    least = UNBLAMED * (on_qubits.mean() + sum(on_pairs.values()) / max(len(pairs), 1)) or 1.0
    return Costs(on_qubits + least, {pair: slope + least for pair, slope in on_pairs.items()})
