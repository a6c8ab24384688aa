from collections import Counter
from dataclasses import replace
from random import Random

import oracle
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import STEANE, checked_encoder, circuit_of, mutate

from ftsearch.circuits.stim_format import to_stim
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import verify
from ftsearch.synthesis.anneal import error_weights
from ftsearch.synthesis.anneal.chain import Chain
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.settings import Goal, Settings

CODES = [
    STEANE,
    CSSCode(6, (0b111111,), (0b111111,)),
    CSSCode(7, (), tuple(0b11 << q for q in range(6))),  # equal columns in both blocks
    CSSCode(8, (0b11111111,), (0b1111, 0b111100, 0b11110000, 0b01010101)),
]
CONSTRUCTED = Settings("constructed", encoder_effort=0.2, refine_effort=0)


def walk(problem, seed):
    """Circuits near the border of fault tolerance."""
    chain = Chain(problem, synthesize(problem, Goal(), CONSTRUCTED, seed).network, seed)
    chain.walk["temperature"], chain.walk["danger_cost"] = 0.6, 1.2
    while True:
        chain.advance(150)
        yield chain


def test_random_circuits_get_the_oracles_verdict(any_table):
    seen = Counter()

    @settings(max_examples=50)
    @given(st.integers(0, 2**32))
    def agree(seed):
        rng = Random(seed)
        problem = Problem.create(rng.choice(CODES), "bell", rng.randint(1, 3))
        if rng.random() < 0.3:
            lines = checked_encoder(problem, rng)
        else:
            weaker = replace(problem, t=rng.randint(max(1, problem.t - 1), problem.t))
            lines = oracle.single_operations(to_stim(next(walk(weaker, seed)).current()))
        circuit = circuit_of(mutate(lines, rng) if rng.random() < 0.3 else lines)
        expected, verdict = oracle.judge(circuit, problem), verify(circuit, problem)
        size = verdict.counterexample and len(verdict.counterexample.faults)
        assert (verdict.prepares_state, size) == expected
        if size:
            oracle.assert_real(verdict.counterexample, circuit, problem)
        seen[expected] += 1

    agree()
    assert {(False, None), (True, None), (True, 1), (True, 2)} <= set(seen)


def test_the_annealer_weighs_as_the_verifier_does_beyond_its_table(monkeypatch):
    monkeypatch.setattr(error_weights, "TABLE_ERRORS", 1)
    repetition = CSSCode(9, (), tuple(0b11 << q for q in range(8)))
    problem, seen = Problem.create(repetition, "bell", 3), Counter()
    for seed in range(6):
        for _, chain in zip(range(25), walk(problem, seed), strict=False):
            found = verify(chain.current(), problem).counterexample
            sizes = [size for kind in (0, 1) for size, sets in enumerate(chain.dangers(kind), 1) if len(sets)]
            assert min(sizes, default=None) == (found and len(found.faults))
            seen[min(sizes, default=None)] += 1
    assert seen[3] and seen[None]


def test_one_error_on_each_block_is_light_only_for_bell_pairs():
    pairs = Problem.create(STEANE, "bell")
    circuit = to_stim(synthesize(pairs, Goal(), CONSTRUCTED, 0).network)
    as_one_block = CSSCode(14, pairs.x_stabilizers.rows, pairs.z_stabilizers.rows)
    assert verify(circuit, pairs).fault_tolerant
    assert not verify(circuit, Problem.create(as_one_block, t=1)).fault_tolerant
    assert verify(circuit + stim.Circuit("Z 0 1 2 3 4 5 6"), pairs).status == "wrong-sign"
