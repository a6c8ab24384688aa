import random
from dataclasses import replace

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import random_problem

from ftsearch.circuits.stim_format import to_stim
from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.faults.verify import verify
from ftsearch.noise.coefficient import cross_term, error_term
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.settings import Goal, Objective, Settings
from ftsearch.synthesis.walk import OverCap

COLOR = Problem.create(load_code("color-17-1-5"))
QUICK = Settings(cover="greedy", encoder_effort=1, interim_effort=0.5, refine_effort=3)
BARE = replace(QUICK, refine_effort=0)


def circuit(problem=COLOR, goal=None, axes=QUICK, seed=0, parent=None):
    network = synthesize(problem, goal or Goal(), axes, seed, parent).network
    assert verify(network, problem).fault_tolerant
    return network


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_refined_circuits_satisfy_the_oracle(seed):
    problem = random_problem(random.Random(seed))
    network = circuit(problem, axes=replace(QUICK, refine_effort=0.5), seed=seed)
    assert oracle.is_fault_tolerant(to_stim(network), problem)


@pytest.mark.parametrize("code", [CSSCode(1, (), ()), CSSCode(3, (), (3, 6)), CSSCode(4, (15,), (15,))])
@pytest.mark.parametrize("state", ["zero", "plus"])
@pytest.mark.parametrize("objective", Objective)
def test_tiny_codes(code, state, objective):
    assert circuit(Problem.create(code, state), Goal(objective, max_ops=8)).ops <= 8


def test_polishing_shrinks_the_encoder():
    problem = Problem.create(load_code("golay"), t=0)
    rough, polished = (circuit(problem, axes=replace(BARE, encoder_effort=effort)) for effort in (0, 4))
    assert polished.ops < rough.ops


def test_annealing_shrinks_the_promoted_circuit_and_a_seed_replays():
    outcome = synthesize(COLOR, Goal(), QUICK, 5)
    assert outcome.network.ops < 0.9 * circuit(axes=BARE, seed=5).ops
    assert outcome == synthesize(COLOR, Goal(), QUICK, 5) != synthesize(COLOR, Goal(), QUICK, 6)


def test_a_continuation_is_never_worse_than_its_parent():
    parent = circuit()
    outcome = synthesize(COLOR, Goal(), replace(QUICK, refine_effort=0.3), 1, parent)
    assert (outcome.network.ops, outcome.network.depth) <= (parent.ops, parent.depth)
    assert outcome.encoder_ops is outcome.promoted_ops is None


def test_a_parent_that_is_not_fault_tolerant_is_promoted_first():
    encoder = circuit(replace(COLOR, t=0))
    outcome = synthesize(COLOR, Goal(), QUICK, 0, encoder)
    assert outcome.promoted_ops > outcome.network.ops > encoder.ops
    assert verify(outcome.network, COLOR).fault_tolerant


def test_the_depth_cap_is_met_or_the_trial_fails():
    assert circuit(goal=Goal(max_depth=9)).depth <= 9 < circuit(axes=BARE).depth
    with pytest.raises(OverCap) as miss:
        circuit(goal=Goal(max_depth=3))
    assert miss.value.nearest.depth > 3


def test_without_a_cap_the_circuit_is_not_needlessly_deep():
    # A cap of 10 costs this code nothing, and the walk itself drifts to about 14.
    assert max(circuit(seed=seed).depth for seed in range(4)) <= 11


def test_the_error_objective_buys_reliability_within_max_ops():
    smallest, reliable = circuit(), circuit(goal=Goal(Objective.ERROR, max_ops=60))
    assert smallest.ops < reliable.ops <= 60
    for term in (error_term, cross_term):
        assert term(reliable, COLOR).coefficient < term(smallest, COLOR).coefficient


def test_a_watcher_sees_only_finished_circuits_and_can_stop_the_trial():
    seen = []

    def watch(network):
        seen.extend([network] if network else [])
        return len(seen) == 3

    outcome = synthesize(COLOR, Goal(max_depth=11), replace(QUICK, refine_effort=20), 0, watch=watch)
    assert outcome.interrupted and outcome.network == seen[-1]
    assert all(network.depth <= 11 and verify(network, COLOR).fault_tolerant for network in seen)
    with pytest.raises(SynthesisError, match="stopped"):
        synthesize(COLOR, Goal(), QUICK, 0, watch=lambda _: True)
