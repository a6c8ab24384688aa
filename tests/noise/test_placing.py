from dataclasses import replace

import numpy as np
import pytest
import rustworkx

import ftsearch
from ftsearch.circuits.calibrating import calibrated
from ftsearch.circuits.calibration import RATES
from ftsearch.circuits.device import Device
from ftsearch.circuits.device_sources import load_device
from ftsearch.circuits.embedding import Costs, cheapest_placements
from ftsearch.circuits.graphs import graph_of
from ftsearch.circuits.placement import placed, placement_of
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.noise.blame import blamed, causes
from ftsearch.noise.model import NoiseModel
from ftsearch.noise.placing import best_placed

STEANE = Problem.create(load_code("steane"))


def uneven(device, seed=0, **changes):
    rng, pairs = np.random.default_rng(seed), device.couplings or ()
    table = {name: (0.002 * rng.lognormal(0, 0.8, device.qubits)).tolist() for name in RATES}
    table["cnot"] = (0.002 * rng.lognormal(0, 0.8, len(pairs))).tolist() or 0.002
    return calibrated(device, table | changes, pairs)


@pytest.mark.parametrize(
    ("name", "pairs"),
    [
        ("grid-4x5", [(0, 1), (1, 2), (2, 3), (0, 3), (3, 4), (4, 5), (1, 6)]),
        ("heavy-hex-5", [(it, (it + 1) % 12) for it in range(12)] + [(0, 12), (12, 13)]),
        ("line-7", [(0, 1), (3, 2), (3, 4)]),
        ("grid-3x3", [(0, 1), (1, 2), (0, 2)]),
    ],
)
def test_the_cheapest_placements_are_those_that_vf2_finds(name, pairs):
    device, rng, qubits = uneven(load_device(name)), np.random.default_rng(1), np.max(pairs) + 1
    costs, rates = Costs(rng.random((qubits, 4)), {it: rng.random() for it in pairs}), device.calibration

    def cost(sites):
        on_pairs = sum(weight * rates.pair(sites[a], sites[b]) for (a, b), weight in costs.pairs.items())
        return on_pairs + sum(costs.qubits[qubit] @ rates.site(sites[qubit])[:4] for qubit in range(qubits))

    graphs = graph_of(device.qubits, device.couplings), graph_of(qubits, pairs)
    every = rustworkx.vf2_mapping(*graphs, subgraph=True, induced=False)
    expected = sorted(cost({qubit: site for site, qubit in it.items()}) for it in every)[:3]
    assert list(map(cost, cheapest_placements(device, costs, 4000, 3))) == pytest.approx(expected)


def test_blame_is_the_slope_of_the_failure_rate():
    circuit, rates = ftsearch.best("steane").circuit, uneven(Device(8), measure_layers=5).calibration
    rate, blame = blamed(circuit, STEANE, rates)
    for name in ("measure", "reset", "idle_x"):
        column = getattr(rates, name)
        nudged = replace(rates, **{name: (*column[:2], column[2] * 1.0001, *column[3:])})
        gain = (blamed(circuit, STEANE, nudged)[0] - rate) / 0.0001
        assert gain == pytest.approx(2 * blame[name, (2,)], rel=0.01)


def test_the_causes_name_the_noise_that_there_is():
    circuit = ftsearch.best("steane").circuit
    assert causes(circuit, STEANE, NoiseModel(0, 0, 1, 0)) == {"read_out": pytest.approx(1)}
    assert list(causes(circuit, STEANE, NoiseModel(1, 0, 0, 10))) == ["idle", "cnot"]


def test_a_machine_with_no_couplings_lends_its_best_sites():
    measure = [0.2, 0.001, 1, 0.001, 0.001, 0.001, 0.1, 0.001, 0.001, 0.001, 0.02]
    device = uneven(Device(11), measure=measure, reset=0.001, idle_x=0, idle_z=0)
    circuit = placed(ftsearch.best("steane").circuit, range(8))
    sites = placement_of(best_placed(circuit, STEANE, device))
    assert (sorted(sites[:7]), sites[7]) == ([1, 3, 4, 5, 7, 8, 9], 10)
    assert best_placed(circuit, STEANE, uneven(load_device("line-9"))) is None
