from dataclasses import replace

import numpy as np
import pytest
import stim

import ftsearch
from ftsearch.circuits.calibrating import calibrated
from ftsearch.circuits.calibration import RATES, Calibration
from ftsearch.circuits.device_sources import load_device
from ftsearch.circuits.stim_format import to_network, to_stim
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.noise.blame import blamed
from ftsearch.noise.placing import likely_placements
from ftsearch.synthesis.anneal.chain import Chain, Risk
from ftsearch.synthesis.anneal.moves import DEVICE_SHARES, SHARES
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.settings import Goal, Objective, Settings
from ftsearch.synthesis.writing import written

STEANE = Problem.create(load_code("steane"))
PLACING = Settings(first_misfit_cost=0.7, refine_effort=30, cover="greedy")


@pytest.fixture(scope="module")
def chip():
    grid, rng = load_device("grid-6x6"), np.random.default_rng(0)
    table = {name: (0.001 * rng.lognormal(0, 1, grid.qubits)).tolist() for name in RATES}
    table["cnot"] = (0.003 * rng.lognormal(0, 1, len(grid.couplings))).tolist()
    table["measure_layers"] = rng.integers(1, 5, grid.qubits).tolist()
    return calibrated(grid, table, grid.couplings)


@pytest.fixture(scope="module")
def blind():
    return synthesize(STEANE, Goal(device=load_device("grid-6x6")), PLACING, 0).network


def rate(network, chip):
    return blamed(to_stim(network), STEANE, chip.calibration)[0]


def test_the_risk_follows_the_sites_through_every_move(chip, blind):
    chain = Chain(STEANE, blind, risk=Risk(0.0, noise=chip.calibration), device=chip)
    before = float(chain.walk["risk"])
    moved = replace(blind, sites=tuple(likely_placements(to_stim(blind), STEANE, chip)[0]))
    chain.load(moved)
    assert chain.walk["risk"] < before and rate(moved, chip) < rate(blind, chip)

    chain.deal(SHARES | dict.fromkeys(DEVICE_SHARES, 10))
    chain.walk["danger_cost"] = chain.walk["misfit_cost"] = 3
    chain.advance(20_000)
    walked, reached = float(chain.walk["risk"]), chain.current()
    chain.load(reached)
    assert reached.sites != moved.sites and chain.walk["risk"] == pytest.approx(walked)


@pytest.mark.parametrize(("state", "harmful"), [("zero", "idle_x"), ("plus", "idle_z")])
def test_waiting_for_a_slow_measurement_costs_by_the_type_of_flip(state, harmful):
    problem = Problem.create(load_code("steane"), state)
    network = to_network(ftsearch.best("steane", state=state).circuit, 7)

    def risk(flip, layers):
        noise = replace(Calibration(0.003, 0.003, 0.003, 0, 0, layers), **{flip: 0.001})
        return Chain(problem, network, risk=Risk(0.0, noise=noise)).walk["risk"]

    harmless = "idle_z" if harmful == "idle_x" else "idle_x"
    assert risk(harmless, 0) == risk(harmless, 20) < risk(harmful, 0) < risk(harmful, 20) / 2


def test_an_anneal_that_knows_the_rates_beats_one_that_is_only_placed_again(chip, blind):
    again = to_network(stim.Circuit(written(blind, STEANE, Goal(device=chip))), 7)
    settings = replace(PLACING, first_misfit_cost=2.0, danger_share=0.05)
    aware = synthesize(STEANE, Goal(Objective.ERROR, device=chip), settings, 0, blind).network
    assert again.gates == to_network(to_stim(blind), 7).gates and chip.holds(again) and chip.holds(aware)
    assert rate(aware, chip) < rate(again, chip) < rate(blind, chip)
