import random
from collections import Counter

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import random_problem

from ftsearch.circuits.load import load_circuit
from ftsearch.circuits.parities import has_random_results
from ftsearch.circuits.stim_format import to_network, to_stim
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import verify
from ftsearch.steering.course import TIGHT
from ftsearch.synthesis.anneal.chain import Chain
from ftsearch.synthesis.anneal.moves import PARITY_SHARES, SHARES
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.settings import Goal, Settings

BARE = {"encoder_effort": 0.2, "refine_effort": 0, "cover": "greedy"}


def test_a_walk_with_parity_checks_sees_the_dangers_that_verify_does():
    seen = Counter()

    @settings(max_examples=40)
    @given(st.integers(0, 10**6))
    def agree(seed):
        problem = random_problem(random.Random(seed))
        chain = Chain(
            problem, synthesize(problem, Goal(), Settings("constructed", **BARE), seed).network, seed
        )
        chain.walk["measurement_cost"], chain.walk["danger_cost"] = 0.2, 1.5
        chain.deal(SHARES | dict.fromkeys(PARITY_SHARES, 30))
        for _ in range(8):
            chain.advance(1500)
            network = chain.current()
            verdict = verify(network, problem)
            assert verdict.prepares_state and chain.is_safe == verdict.fault_tolerant
            assert chain.danger_count == Chain(problem, network).danger_count
            seen[has_random_results(network), chain.is_safe] += 1

    agree()
    assert min(seen[True, True], seen[True, False]) > 10


@pytest.mark.parametrize("count", [2, 4])
def test_a_start_of_blocks_checks_by_parities_and_satisfies_the_oracle(count):
    problem = Problem.create(load_code("steane"), "plus")
    network = synthesize(problem, Goal(), Settings("blocks", block_count=count, **BARE), 0).network
    assert network.wires >= 7 * count and has_random_results(network)
    assert oracle.is_fault_tolerant(to_stim(network), problem)


def test_a_code_too_long_for_parity_checks_has_them_gathered():
    problem = Problem.create(load_code("cat-40"), t=1)
    network = synthesize(problem, Goal(), Settings("blocks", block_count=2, **BARE), 0).network
    assert not has_random_results(network) and verify(network, problem).fault_tolerant


def test_a_public_four_block_circuit_is_kept_as_it_is(shared):
    folder = shared / "reference/four-block"
    problem, circuit = (
        Problem.create(load_code(folder / "color-17-1-5.txt")),
        load_circuit(folder / "color-17-1-5.stim"),
    )
    kept = synthesize(problem, Goal(), Settings(refine_effort=0), 0, to_network(circuit, 17)).network
    assert verify(kept, problem) == verify(circuit, problem)


def test_the_tight_settings_reach_a_shallow_circuit():
    problem, tight = (
        Problem.create(load_code("color-17-1-5")),
        Settings("constructed", refine_effort=20, **TIGHT),
    )
    network = synthesize(problem, Goal(max_depth=6), tight, 0).network
    assert network.depth <= 6
    assert oracle.is_fault_tolerant(to_stim(network), problem)
