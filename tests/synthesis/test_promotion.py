import functools
import random

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import random_problem

from ftsearch.circuits.stim_format import to_stim
from ftsearch.codes import gf2
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.faults.verify import prepares_state, verify
from ftsearch.synthesis.settings import Settings
from ftsearch.synthesis.starts.encoder.beam import beam_encoder
from ftsearch.synthesis.starts.promotion.candidates import candidates
from ftsearch.synthesis.starts.promotion.coverage import coverage
from ftsearch.synthesis.starts.promotion.promote import promote
from ftsearch.synthesis.starts.promotion.segments import in_layer_order, measured, signatures, values
from ftsearch.synthesis.starts.promotion.targets import NONE, dangerous_sets

PROBLEM = Problem.create(load_code("color-17-1-5"))
ENCODER = in_layer_order(beam_encoder(PROBLEM, 4, np.random.default_rng(0)))
OUTPUT = 2 * len(ENCODER.gates)


def offered(heavy=True, **axes):
    rows = candidates(PROBLEM, ENCODER, Settings(**axes), heavy, np.random.default_rng(0))
    return {tuple(sorted(row[row != NONE].tolist())) for row in rows}


@functools.cache
def promoted(seed=0, **axes):
    promotion = promote(
        PROBLEM, ENCODER, Settings(**{"cover": "greedy", **axes}), np.random.default_rng(seed)
    )
    assert verify(promotion.network, PROBLEM).fault_tolerant
    return promotion


def weights(**axes):
    return [w for seed in range(4) for record in promoted(seed, **axes).rounds for w in record.weights]


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(["incremental", "one-step"]))
def test_promoted_circuits_satisfy_the_oracle(seed, schedule):
    problem, rng = random_problem(random.Random(seed)), np.random.default_rng(seed)
    network = promote(problem, beam_encoder(problem, 1, rng), Settings(schedule=schedule), rng).network
    assert oracle.is_fault_tolerant(to_stim(network), problem)


@pytest.mark.parametrize("name", ["carbon", "surface-9"])
@pytest.mark.parametrize("state", ["zero", "plus"])
def test_both_states_and_more_than_64_qubits(name, state):
    problem, rng = Problem.create(load_code(name), state, t=2), np.random.default_rng(0)
    promotion = promote(problem, beam_encoder(problem, 1, rng), Settings(cover="greedy"), rng)
    assert verify(promotion.network, problem).fault_tolerant


@pytest.mark.parametrize("source", ["signatures", "blobs"])
def test_every_candidate_is_a_gauge_operator(source):
    operators, marks = sorted(offered(candidates=source, gauge_cap=6, stabilizers="layers")), values(ENCODER)
    for operator in operators:
        assert functools.reduce(int.__xor__, (marks[segment] for segment in operator)) == 0
    assert prepares_state(measured(ENCODER, operators[:: len(operators) // 50]), PROBLEM)


def test_coverage_agrees_with_measuring_the_operator():
    rng = np.random.default_rng(0)
    sets = dangerous_sets(PROBLEM, ENCODER, 2, Settings(schedule="one-step"), rng)[:130]
    operators = rng.permutation(candidates(PROBLEM, ENCODER, Settings(), True, rng))[:60]
    caught = coverage(np.array(ENCODER.gates), ENCODER.wires, sets, operators)
    assert caught.any()
    for row, words in zip(operators, caught, strict=True):
        operator = tuple(row[row != NONE].tolist())
        flagged = measured(ENCODER, [operator])
        marks = signatures(PROBLEM, flagged)
        kept = [i for i, gate in enumerate(flagged.gates) if ENCODER.wires not in gate]
        moved = [2 * i + side for i in kept for side in (0, 1)] + list(
            range(2 * len(flagged.gates), len(marks))
        )
        for index, faults in enumerate(sets):
            faults = faults[faults != NONE].tolist()
            fires = sum(marks[moved[fault]] >> len(PROBLEM.z_stabilizers.rows) != 0 for fault in faults) % 2
            assert int(words[index // 64]) >> index % 64 & 1 == (fires and not set(faults) & set(operator))


def test_schedule():
    assert {record.size for record in promoted(schedule="incremental").rounds} == {1, 2}
    at_once = promoted(schedule="one-step").rounds
    assert {record.size for record in at_once} == {2}
    assert at_once[0].targets > promoted(schedule="incremental").rounds[0].targets


def test_order():
    assert promoted(order="x-first").rounds[0].fault_type == "X"
    assert promoted(order="z-first").rounds[0].fault_type == "Z"


@pytest.mark.parametrize("source", ["signatures", "blobs"])
@pytest.mark.parametrize("cap", [2, 3, 5])
def test_the_gauge_cap_is_inclusive(source, cap):
    assert max(map(len, offered(candidates=source, gauge_cap=cap, stabilizers="none"))) == cap


def test_blobs_hold_flags_that_span_several_gates_but_are_not_the_matched_operators():
    blobs, matched = (offered(candidates=c, gauge_cap=3, stabilizers="none") for c in ("blobs", "signatures"))
    marks = values(ENCODER)
    flags = {(a, b) for b in range(len(marks)) for a in range(b) if marks[a] == marks[b] != 0}
    assert flags <= blobs and flags <= matched
    assert blobs != matched


def test_stabilizers_and_their_caps():
    none = offered(gauge_cap=2, stabilizers="none")
    output = offered(gauge_cap=2, stabilizers="output", output_cap=8) - none
    between = offered(gauge_cap=2, stabilizers="layers", output_cap=8, layer_cap=5) - output - none
    stabilizers = gf2.Span(PROBLEM.z_stabilizers.rows)
    assert all(
        gf2.from_support(segment - OUTPUT for segment in operator) in stabilizers for operator in output
    )
    assert max(map(len, output)) == 8
    assert max(map(len, offered(gauge_cap=2, stabilizers="output", output_cap=5))) == 5
    assert max(map(len, between)) == 5 and any(min(operator) < OUTPUT for operator in between)


def test_closing_rounds_are_light_and_the_limit_bounds_their_output_locations():
    def most_outputs(operators):
        return max(sum(segment >= OUTPUT for segment in operator) for operator in operators)

    free, limited = (offered(heavy=False, closing_limit=limit) for limit in (False, True))
    assert max(map(len, free)) == 3
    assert (most_outputs(free), most_outputs(limited)) == (2, 1)


def test_cover_solver():
    assert any(record.optimal for record in promoted(cover="ilp").rounds)
    assert not any(record.optimal for record in promoted(cover="greedy").rounds)


def test_the_hook_surcharge_and_heavy_rounds_keep_operators_light():
    def excess(**axes):
        return sum(max(weight - 3, 0) for weight in weights(**axes))

    assert excess(hook_surcharge=0.0) > excess(hook_surcharge=100.0)
    assert excess(heavy_rounds=1) > excess(heavy_rounds=0) == 0


def test_dear_measurements_make_checks_fewer_and_heavier():
    cheap, dear = (weights(measurement_cost=cost, hook_surcharge=0.0) for cost in (0.0, 50.0))
    assert np.mean(dear) > np.mean(cheap)


@pytest.mark.parametrize("cover", ["greedy", "ilp"])
def test_per_round(cover):
    assert {len(record.weights) for record in promoted(per_round=1, cover=cover).rounds} == {1}
    assert max(len(record.weights) for record in promoted(per_round=0, cover=cover).rounds) > 1


def test_pruning_drops_checks():
    def dropped(prune):
        promotions = [promoted(seed, prune=prune, per_round=1, schedule="one-step") for seed in range(16)]
        return sum(len(promotion.rounds) - len(promotion.network.measure_x) for promotion in promotions)

    assert dropped(False) == 0 < dropped(True)


def test_a_hopeless_strategy_says_what_to_change():
    with pytest.raises(SynthesisError, match="weight caps"):
        promoted(gauge_cap=2, stabilizers="none")
