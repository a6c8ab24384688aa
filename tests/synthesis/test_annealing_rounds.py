import numpy as np
import pytest

import ftsearch
from ftsearch.circuits.device_sources import load_device
from ftsearch.circuits.network import Network
from ftsearch.circuits.reuse import reuse_ancillas
from ftsearch.circuits.stim_format import to_stim
from ftsearch.codes import gf2
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.noise.model import NoiseModel
from ftsearch.synthesis.anneal import chain as chain_module
from ftsearch.synthesis.anneal.chain import Chain, Risk
from ftsearch.synthesis.anneal.moves import DEVICE_SHARES, PARITY_SHARES, SHARES
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.routing import routed
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.synthesis.starts.promotion.promote import promote

DECK = SHARES | dict.fromkeys(PARITY_SHARES, 12)


def bare_round(code):
    """An ancilla for each check, one after another."""
    checks = [(False, row) for row in code.z_checks] + [(True, row) for row in code.x_checks]
    gates = tuple(
        (wire, qubit) if in_x else (qubit, wire)
        for wire, (in_x, row) in enumerate(checks, code.n)
        for qubit in gf2.support(row)
    )
    bases = tuple(in_x for in_x, _ in checks)
    return Network(code.n, (False,) * code.n + bases, gates, bases, inputs=True)


def flagged(name, **settings):
    problem = Problem.round(load_code(name))
    settings = Settings(cover="greedy", **{"prune": False} | settings)
    return problem, promote(problem, bare_round(problem.code), settings, np.random.default_rng(0)).network


def distances(network, problem):
    verdict = ftsearch.verify(to_stim(network), problem.code.name, task="round")
    return [min(it, problem.distance) for it in (verdict.x_distance, verdict.z_distance)]


def counts(chain):
    return [[len(sets) for sets in chain.dangers(kind)] for kind in (0, 1)]


def walking(problem, network, **options):
    chain = Chain(problem, network, **options)
    chain.walk["temperature"] = 0.4
    chain.deal(DECK)
    return chain


@pytest.mark.parametrize("name", ["steane", "carbon", "color-17-1-5", "surface-6"])
def test_the_least_danger_along_a_walk_is_the_distance_that_verify_finds(name):
    problem, network = flagged(name)
    chain, seen = walking(problem, network), set()
    for step in range(10):
        chain.walk["danger_cost"] = 100.0 if step < 4 else 0.1
        chain.advance(4000)
        least = [
            next((size for size, it in enumerate(its, 1) if it), problem.distance) for its in counts(chain)
        ]
        assert least == distances(chain.current(), problem)
        assert counts(chain) == counts(Chain(problem, chain.current()))
        seen.add(chain.is_safe)
    assert seen == {False, True}


def test_every_move_keeps_the_round_and_the_list_of_its_dangers():
    problem, network = flagged("carbon")
    chain = walking(problem, network)
    chain.walk["temperature"], chain.walk["danger_cost"] = 0.6, 0.05
    for _ in range(40):
        chain.advance(1500)
        assert counts(chain) == counts(Chain(problem, chain.current()))  # which refuses what is no round
    taken = {move for move, count in zip(SHARES, chain.walk["accepted"], strict=True) if count}
    assert taken == set(SHARES) - set(DEVICE_SHARES)


@pytest.mark.parametrize("name", ["steane", "color-17-1-5"])
def test_strict_hooks_are_enough_for_the_distance(name):
    problem, network = flagged(name, strict_hooks=True)
    chain, seen = walking(problem, network, strict_hooks=True), set()
    for step in range(10):
        chain.walk["danger_cost"] = 100.0 if step < 5 else 0.1
        chain.advance(6000)
        assert counts(chain) == counts(Chain(problem, chain.current(), strict_hooks=True))
        assert min(distances(chain.current(), problem)) == problem.distance or not chain.is_safe
        seen.add(chain.is_safe)
    assert seen == {False, True}


def test_promotion_flags_only_where_dangers_remain():
    problem, pruned = flagged("surface-3", prune=True)
    assert distances(pruned, problem) == [3, 3]
    assert bare_round(problem.code).ops < pruned.ops < flagged("surface-3", strict_hooks=True)[1].ops


def test_a_strict_trial_does_not_flag_the_harmless_hooks_of_its_parent():
    problem, parent = flagged("surface-3", prune=True)
    settings = Settings(strict_hooks=True, refine_effort=0)
    assert synthesize(problem, Goal(), settings, 0, parent).network.ops == parent.ops


def test_the_risk_is_kept_up_to_date_and_grows_with_the_noise():
    problem, network = flagged("carbon")
    risk = Risk(0.0, noise=NoiseModel(idle=0.1))
    chain = walking(problem, network, risk=risk)
    before = chain.walk["risk"]
    assert before > Chain(problem, network, risk=Risk(0.0)).walk["risk"] > 0
    chain.walk["risk_cost"], chain.walk["danger_cost"] = 100 / before, 100.0
    chain.advance(20_000)
    assert chain.walk["risk"] < before
    assert chain.walk["risk"] == pytest.approx(Chain(problem, chain.current(), risk=risk).walk["risk"])


def test_a_routed_round_keeps_its_data_in_place_and_so_does_a_walk():
    (problem, network), device = flagged("steane"), load_device("grid-6x6")
    network = routed(network, device, np.random.default_rng(0))
    assert device.holds(network) and distances(network, problem) == [3, 3]
    chain = walking(problem, network, device=device)
    chain.walk["misfit_cost"] = chain.walk["danger_cost"] = 8.0
    chain.deal(DECK | dict.fromkeys(DEVICE_SHARES, 20))
    chain.advance(50_000)
    best = chain.best()
    assert best.ops < network.ops and device.holds(best) and distances(best, problem) == [3, 3]


def test_a_cap_on_qubits_counts_the_inputs_from_the_start():
    problem, network = flagged("steane")
    least = next(cap for cap in range(1, 99) if Chain(problem, network, max_qubits=cap).best())
    assert 7 < reuse_ancillas(to_stim(network), 7, inputs=True).circuit.num_qubits <= least < network.wires


def test_a_round_with_too_many_sets_is_refused(monkeypatch):
    problem = Problem.round(load_code("golay"))
    monkeypatch.setattr(chain_module, "MOST_LOADING_WORK", 10**5)
    with pytest.raises(SynthesisError, match="too many sets"):
        Chain(problem, bare_round(problem.code))
