import random
from collections import Counter
from dataclasses import replace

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
from ftsearch.steering.strategy import load_strategy
from ftsearch.synthesis.anneal.chain import Chain
from ftsearch.synthesis.anneal.moves import PARITY_SHARES, SHARES
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.synthesis.walk import OverCap

TIGHT, FLATTENING = (load_strategy("default").usual(frozenset(it)) for it in (["tight"], ["tight", "deep"]))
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


@pytest.mark.parametrize("state", ["zero", "plus"])
def test_swapped_blocks_check_in_the_other_order_and_satisfy_the_oracle(state):
    problem = Problem.create(load_code("steane"), state)
    usual, swapped = (
        synthesize(problem, Goal(), Settings("blocks", blocks_swapped=it, **BARE), 0).network
        for it in (False, True)
    )
    assert oracle.is_fault_tolerant(to_stim(swapped), problem)
    assert {sum(usual.measure_x), sum(swapped.measure_x)} == {7, 14}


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


def test_a_confined_walk_thins_four_blocks_within_their_depth():
    problem, tight = Problem.create(load_code("color-17-1-5")), Settings("blocks", **TIGHT)
    network = synthesize(problem, Goal(max_depth=6), tight, 0).network
    assert network.depth <= 6 and network.ops < 88  # the best public count at that depth
    assert oracle.is_fault_tolerant(to_stim(network), problem)


def test_a_walk_from_blocks_sees_the_dangers_that_a_new_chain_does():
    problem = Problem.create(load_code("golay"))
    blocks = synthesize(problem, Goal(), Settings("blocks", **BARE), 0).network
    chain = Chain(problem, blocks, 0)
    chain.walk["measurement_cost"], chain.walk["danger_cost"], chain.walk["temperature"] = 0.6, 0.3, 0.7
    chain.deal(SHARES | dict.fromkeys(PARITY_SHARES, 15))
    for _ in range(12):
        chain.advance(3000)
        assert chain.danger_count == Chain(problem, chain.current()).danger_count
    assert chain.danger_count and chain.walk["accepted"][list(SHARES).index("retap")]
    assert verify(chain.current(), problem).prepares_state


def test_dropping_checks_alone_thins_blocks_whose_results_are_all_random():
    problem = Problem.create(load_code("steane"))
    blocks = synthesize(problem, Goal(), Settings("blocks", **BARE), 0).network
    chain = Chain(problem, blocks, 0)
    chain.walk["danger_cost"] = 100
    chain.deal({"drop_check": 1})
    chain.advance(1000)
    assert chain.best().wires < blocks.wires - 5
    assert oracle.is_fault_tolerant(to_stim(chain.best()), problem)


def test_a_penalty_grows_against_the_wires_that_end_late_and_no_others():
    problem = Problem.create(load_code("steane"))
    network = synthesize(problem, Goal(), Settings("constructed", **BARE), 0).network
    layers = [0] * network.wires
    for control, target in network.gates:
        layers[control] = layers[target] = 1 + max(layers[control], layers[target])
    chain = Chain(problem, network, max_depth=network.depth - 1)
    chain.walk["late_penalty_growth"] = 0.5
    chain.advance(1e-9)
    penalties = chain.walk["late_penalties"][: network.wires].tolist()
    assert penalties == [0.5 * (layer == network.depth) for layer in layers] and 0 in penalties


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 3))
def test_a_late_walk_pays_for_the_gates_on_the_longest_paths_to_its_late_ones(seed, excess):
    problem = random_problem(random.Random(seed))
    network = synthesize(problem, Goal(), Settings("constructed", **BARE), seed).network
    cap = max(network.depth - excess, 1)
    chain = Chain(problem, network, seed, max_depth=cap)
    chain.walk["critical_weight"], chain.walk["focus"] = 0.25, 50
    chain.advance(300)
    network = chain.current()
    awaited, critical = {}, 0
    for gate, layer in reversed(list(zip(network.gates, network.layers(), strict=True))):
        is_critical = layer > cap or any(awaited.get(wire) == layer + 1 for wire in gate)
        awaited |= dict.fromkeys(gate, layer if is_critical else None)
        critical += is_critical
    assert chain.walk["overdue"] == 0.25 * critical


@pytest.mark.parametrize("axes", [TIGHT, FLATTENING], ids=["confined", "flattening"])
def test_a_promoted_start_is_flattened_far_below_the_depth_that_promotion_leaves(axes):
    problem, goal = Problem.create(load_code("color-17-1-5")), Goal(max_depth=7)
    tight = Settings("promoted", cover="greedy", stretch=2.0, **axes)
    with pytest.raises(OverCap) as unrefined:
        synthesize(problem, goal, replace(tight, refine_effort=0), 0)
    assert unrefined.value.nearest.depth > 10
    network = synthesize(problem, goal, tight, 0).network
    assert network.depth <= 7 and oracle.is_fault_tolerant(to_stim(network), problem)
