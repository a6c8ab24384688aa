import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from random_circuits import random_problem

from ftsearch.circuits.device import Device, in_order
from ftsearch.circuits.device_sources import load_device
from ftsearch.circuits.network import Network
from ftsearch.circuits.reuse import reuse_ancillas
from ftsearch.circuits.stim_format import to_stim
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import verify
from ftsearch.noise.coefficient import error_term
from ftsearch.noise.model import NO_IDLE, NoiseModel
from ftsearch.synthesis.anneal.chain import Chain, Risk
from ftsearch.synthesis.anneal.moves import DEVICE_SHARES, SHARES
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.routing import routed
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.synthesis.starts.encoder.beam import beam_encoder
from ftsearch.synthesis.starts.promotion.lifetimes import SpareQubits, in_narrow_order
from ftsearch.synthesis.starts.promotion.promote import promote

BARE = Settings(encoder_effort=0.2, refine_effort=0, cover="greedy")


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_a_walk_on_a_device_keeps_the_state_and_knows_when_it_fits(seed):
    problem, device = random_problem(random.Random(seed)), load_device("grid-5x5")
    chain = Chain(problem, synthesize(problem, Goal(), BARE, seed).network, seed, (1, 1), device=device)
    chain.walk["misfit_cost"], chain.walk["temperature"] = 4.0, 0.6
    chain.deal(SHARES | {"reseat": 40, "bridge": 20, "turn": 10, "twist": 5, "spread_check": 2})
    for _ in range(6):
        chain.advance(3000)
        network = chain.current()
        assert verify(network, Problem.create(problem.code, problem.state, 0)).prepares_state
        assert device.holds(network) == (chain.walk["misfit"] == 0)
        assert Chain(problem, network, 0, (1, 1), device=device).walk["misfit"] == chain.walk["misfit"]
    assert chain.walk["accepted"][list(SHARES).index("reseat")]


def test_each_device_move_is_taken_and_the_walk_fits_a_line_where_no_wire_can_pass():
    problem, device = Problem.create(load_code("steane")), load_device("line-12")
    network = synthesize(problem, Goal(), BARE, 0).network
    assert routed(network, device, np.random.default_rng(0)) is None
    fitted = synthesize(problem, Goal(device=device), Settings(refine_effort=100), 0, network).network
    assert device.holds(fitted) and verify(fitted, problem).fault_tolerant

    chain = Chain(problem, network, device=device)
    chain.walk["misfit_cost"] = 4.0
    chain.deal(SHARES | dict.fromkeys(DEVICE_SHARES, 20))
    chain.advance(20_000)
    assert all(chain.walk["accepted"][list(SHARES).index(name)] for name in DEVICE_SHARES)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(["grid-9x9", "heavy-hex-7"]))
def test_routing_fits_the_device_and_keeps_fault_tolerance(seed, name):
    problem, device = random_problem(random.Random(seed)), load_device(name)
    network = synthesize(problem, Goal(), BARE, seed).network
    assume(network.wires <= 25)
    fitted = routed(network, device, np.random.default_rng(seed))
    assert device.holds(fitted) and verify(fitted, problem).fault_tolerant


def test_a_trial_with_no_anneal_hands_in_a_routed_circuit_on_a_device_with_dead_sites():
    problem, whole = Problem.create(load_code("color-17-1-5")), load_device("grid-9x9")
    dead = {20, 31, 40, 41, 58}
    device = replace(whole, couplings=tuple(pair for pair in whole.couplings if not dead & set(pair)))
    fitted = synthesize(problem, Goal(device=device), BARE, 0).network
    assert device.holds(fitted) and verify(fitted, problem).fault_tolerant


def test_a_start_that_fits_on_its_own_numbers_is_not_routed():
    problem = Problem.create(load_code("steane"))
    network = synthesize(problem, Goal(), BARE, 0).network
    pairs = in_order([*network.gates, *((site, site + 1) for site in range(30))])
    fitted = synthesize(problem, Goal(device=Device(31, pairs)), BARE, 0, network).network
    assert fitted == replace(network, sites=tuple(range(network.wires)))


def test_a_circuit_that_the_walk_finds_within_a_qubit_cap_can_be_reused_to_it():
    problem = Problem.create(load_code("carbon"))
    network = synthesize(problem, Goal(), BARE, 0).network
    fits = [cap for cap in range(12, network.wires) if Chain(problem, network, max_qubits=cap).best()]
    assert 12 < fits[0] == reuse_ancillas(to_stim(network), 12, fits[0]).qubits


@pytest.mark.parametrize("seed", range(3))
def test_promotion_keeps_to_a_qubit_cap_that_it_would_pass_otherwise(seed):
    problem, rng = Problem.create(load_code("golay")), np.random.default_rng(seed)
    encoder = beam_encoder(problem, 8, rng)
    free, capped = (promote(problem, encoder, BARE, rng, max_qubits=cap).network for cap in (None, 30))
    assert reuse_ancillas(to_stim(capped), 23).qubits <= 30 < reuse_ancillas(to_stim(free), 23).qubits
    assert verify(capped, problem).fault_tolerant


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_the_narrow_order_keeps_each_wires_gates_in_sequence(seed):
    network = synthesize(random_problem(random.Random(seed)), Goal(), BARE, seed).network
    narrow = in_narrow_order(network)
    for wire in range(network.wires):
        assert [it for it in narrow.gates if wire in it] == [it for it in network.gates if wire in it]


def test_a_spare_qubit_serves_one_lasting_check_and_any_number_at_the_output():
    chain = Network(4, (True, False, False, False), ((0, 1), (1, 2), (2, 3), (0, 1)))
    lasting, at_output = np.array([0, 9]), np.array([8, 11])
    assert not SpareQubits(chain, 4).admit(np.array([lasting, at_output])).any()
    spare = SpareQubits(chain, 5)
    assert [spare.take(it) for it in (at_output, at_output, lasting, lasting)] == [True, True, True, False]


def test_the_walks_risk_follows_the_noise():
    problem = Problem.create(load_code("color-17-1-5"))
    network = synthesize(problem, Goal(), Settings("constructed", refine_effort=3), 0).network
    models = NO_IDLE, NoiseModel(idle=0.2), NoiseModel(cnot=4.0, idle=0.0)
    risks = [Chain(problem, network, risk=Risk(0.0, noise=it)).walk["risk"] for it in models]
    terms = [error_term(network, problem, it).coefficient for it in models]
    assert 1.5 * risks[0] < risks[1] < risks[2]
    assert [it / risks[0] for it in risks] == pytest.approx([it / terms[0] for it in terms], rel=0.6)


def test_a_placing_anneal_fits_a_device_with_dead_sites_and_is_never_routed(monkeypatch):
    problem, whole = Problem.create(load_code("steane")), load_device("grid-4x4")
    device = replace(whole, couplings=tuple(pair for pair in whole.couplings if not {5, 15} & set(pair)))
    monkeypatch.delattr("ftsearch.synthesis.pipeline.routed")
    placing = Settings(first_misfit_cost=0.7, refine_effort=60, cover="greedy")
    fitted = synthesize(problem, Goal(device=device), placing, 0).network
    assert device.holds(fitted) and verify(fitted, problem).fault_tolerant
