import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import cat_code, random_problem

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import prepares_state, verify
from ftsearch.noise.coefficient import error_term
from ftsearch.synthesis.anneal.chain import Chain, Risk
from ftsearch.synthesis.anneal.moves import DEVICE_SHARES, PARITY_SHARES, SHARES
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.schedule import move_shares
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.synthesis.starts.encoder.beam import beam_encoder
from ftsearch.synthesis.starts.promotion.promote import promote


def promoted(problem, seed=0):
    rng = np.random.default_rng(seed)
    return promote(problem, beam_encoder(problem, 1, rng), Settings(cover="greedy", prune=False), rng).network


def constructed(problem):
    return synthesize(
        problem, Goal(), Settings("constructed", encoder_effort=0.5, refine_effort=0), 0
    ).network


def walking(problem, network, seed=0, temperature=1.0, danger_cost=1.0, **options):
    chain = Chain(problem, network, seed, **options)
    chain.walk["temperature"], chain.walk["danger_cost"] = temperature, danger_cost
    return chain


@pytest.mark.parametrize("move", [move for move in SHARES if move not in DEVICE_SHARES])
@settings(max_examples=5)
@given(seed=st.integers(0, 10**6), state=st.sampled_from(["zero", "plus"]))
def test_each_move_keeps_the_state(move, seed, state):
    problem = Problem.create(load_code("color-17-1-5"), state)
    # With faults ignored and this much heat, nearly every valid move is taken.
    chain = walking(problem, promoted(problem, seed), seed, temperature=50.0, largest=(0, 0))
    chain.deal(SHARES | dict.fromkeys(PARITY_SHARES, 15))
    chain.advance(100)
    chain.deal({"spread_check": 1})  # so that there is something to gather
    chain.advance(10)
    chain.deal({move: 1})
    chain.walk["accepted"] = 0
    for _ in range(12):
        chain.advance(25)
        assert prepares_state(chain.current(), problem)
    assert chain.walk["accepted"][list(SHARES).index(move)] == chain.walk["accepted"].sum() > 0


def verdicts_along_a_walk(problem, seed, steps, moves, danger_cost):
    chain = walking(problem, promoted(problem, seed), seed, danger_cost=danger_cost)
    for _ in range(steps):
        chain.advance(moves)
        assert chain.is_safe == verify(chain.current(), problem).fault_tolerant
        assert chain.is_safe == Chain(problem, chain.current()).is_safe
        yield chain.is_safe


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_the_kernel_counts_no_danger_exactly_when_verify_passes(seed):
    assert len(list(verdicts_along_a_walk(random_problem(random.Random(seed)), seed, 8, 40, 1.5))) == 8


@pytest.mark.parametrize(
    "problem",
    [
        Problem.create(load_code("2bga-24-10-4")),
        Problem.create(load_code("blt-20-2-6"), "plus"),
        Problem.create(cat_code(14), t=5),
        Problem.create(cat_code(200), t=3),  # more than 64 qubits, syndrome bits and checks
    ],
    ids=lambda problem: problem.code.label,
)
def test_walks_in_and_out_of_danger_agree_with_verify(problem):
    chain = walking(problem, promoted(problem))
    seen = set()
    for step in range(40):
        chain.walk["danger_cost"] = 50.0 if step < 10 or step % 5 else 0.3
        chain.advance(150)
        seen.add(chain.is_safe)
        assert chain.is_safe == verify(chain.current(), problem).fault_tolerant
    assert seen == {True, False}
    assert verify(chain.best(), problem).fault_tolerant


@pytest.mark.parametrize(("name", "t"), [("color-49-1-9", 4), ("qr-47-1-11", 5), ("surface-13", 6)])
def test_walks_on_large_codes_agree_with_verify(name, t):
    problem = Problem.create(load_code(name), t=t)
    chain, seen = walking(problem, constructed(problem), temperature=0.4), set()
    for step in range(12):
        chain.walk["danger_cost"] = 1000.0 if step < 4 else 0.4
        chain.advance(4000)
        seen.add(chain.is_safe)
        assert chain.is_safe == verify(chain.current(), problem).fault_tolerant
    assert seen == {True, False}


def test_depth_and_lateness_are_kept_up_to_date():
    problem = Problem.create(load_code("golay"))
    chain = walking(problem, constructed(problem), max_depth=12, danger_cost=1000.0)
    chain.walk["late_cost"] = 1000.0
    for _ in range(20):
        assert chain.advance(1000).mean_lateness == 0 and chain.current().depth <= 12
    chain.walk["late_cost"] = 0.0
    assert chain.advance(5000).mean_lateness > 0 and chain.current().depth > 12


@pytest.mark.parametrize("name", ["golay", "color-49-1-9", "color-71-1-11"])
def test_the_updated_list_of_dangers_is_the_one_found_afresh(name):
    problem = Problem.create(load_code(name))
    chain = walking(problem, constructed(problem), temperature=0.5, danger_cost=0.5)
    chain.advance(20_000)
    fresh = Chain(problem, chain.current())
    counts = [[len(sets) for sets in each.dangers(kind)] for each in (chain, fresh) for kind in (0, 1)]
    assert counts[:2] == counts[2:] and sum(counts[0]) > 0


@pytest.mark.parametrize(("name", "state"), [("carbon", "plus"), ("color-17-1-5", "zero"), ("golay", "zero")])
def test_the_updated_risk_is_the_one_found_afresh(name, state):
    problem = Problem.create(load_code(name), state)
    chain = walking(problem, promoted(problem), danger_cost=4.0, risk=Risk(0.5))
    before = chain.walk["risk"]
    chain.walk["risk_cost"] = 40 / before
    chain.advance(3000)
    assert chain.walk["risk"] != before
    assert chain.walk["risk"] == pytest.approx(Chain(problem, chain.current(), risk=Risk(0.5)).walk["risk"])


def test_the_risk_follows_the_exact_coefficient_and_counts_both_fault_types():
    problem = Problem.create(load_code("color-17-1-5"))
    networks = [promoted(problem, seed) for seed in range(12)]
    own, both = (
        [Chain(problem, net, risk=Risk(weight)).walk["risk"] for net in networks] for weight in (0, 1)
    )
    assert np.corrcoef(own, [error_term(network, problem).coefficient for network in networks])[0, 1] > 0.95
    assert all(np.greater(both, own))


def test_a_penalty_makes_a_lasting_danger_dearer_and_its_floor_is_handed_on():
    problem = Problem.create(load_code("steane"))
    chain = walking(problem, beam_encoder(problem, 1, np.random.default_rng(0)))
    chain.deal({"drop_check": 1})  # which can do nothing here
    before = chain.walk["danger"]
    chain.update_penalties(0.5, 0.1)
    chain.advance(1)
    penalised = chain.walk["danger"]
    assert penalised > before > 0
    chain.load(chain.current())
    assert chain.walk["danger"] == before

    chain.raise_floors(0.5)
    heir = walking(problem, chain.current(), floors=chain.penalties.floors)
    assert heir.walk["danger"] == 1.5 * before


def test_more_exchanges_leave_the_share_of_parity_moves_alone():
    plain, weighted = (move_shares(Settings(parity_share=0.3, exchange_weight=it), Goal()) for it in (1, 4))
    for move in ("merge", "exchange"):
        assert weighted[move] / weighted["split"] == pytest.approx(4 * plain[move] / plain["split"])
    assert sum(weighted[move] for move in PARITY_SHARES) == pytest.approx(0.3 * sum(weighted.values()))
