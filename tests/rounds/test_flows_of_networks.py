from dataclasses import replace
from random import Random

import pytest
from random_rounds import damaged, is_valid, random_round, to_stim

import ftsearch
from ftsearch.circuits import stim_format
from ftsearch.circuits.parities import z_readings
from ftsearch.circuits.reuse import reuse_ancillas
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError


def has_flows(network, problem):
    sides = ((network, problem.z_flows), (network.dual(), problem.x_flows))
    return all(z_readings(*side) is not None for side in sides)


def test_a_network_has_the_flows_that_stim_finds_and_its_detectors_are_flags():
    problem, seen = Problem.round(load_code("steane")), set()
    for seed in range(40):
        draws = Random(seed)
        gates = random_round(problem.code, draws)
        gates = damaged(gates, draws) if seed % 2 else gates
        try:
            network = stim_format.to_network(to_stim(gates), problem.n, inputs=True)
        except InputError:
            continue  # an ancilla is left unmeasured
        seen.add(is_round := has_flows(network, problem))
        assert is_round == is_valid(gates, problem.code)
        written = stim_format.to_stim(network)
        assert not written.missing_detectors(unknown_input=True)
        (to_stim([("RX", range(problem.n))]) + written).detector_error_model()
        again = stim_format.to_network(written, problem.n, inputs=True)
        assert replace(again, gates=sorted(again.gates)) == replace(network, gates=sorted(network.gates))
        assert network.dual().dual() == network
    assert seen == {False, True}


def test_a_round_is_stored_by_its_task_and_distance():
    problem = Problem.round(load_code("carbon"), 3)
    stored = problem.to_json()
    assert (stored["task"], stored["distance"]) == ("round", 3)
    assert Problem.from_json(stored).key == problem.key == problem.dual().dual().key
    assert problem.key != Problem.create(problem.code, t=problem.t, criterion="strict").key
    with pytest.raises(InputError, match="the state cannot be"):
        Problem.create(problem.code, "round")


@pytest.mark.parametrize("seed", range(6))
def test_reuse_leaves_the_inputs_alone_and_keeps_the_distances(seed):
    code = load_code("steane")
    gates = random_round(code, Random(seed))
    written = stim_format.to_stim(stim_format.to_network(to_stim(gates), code.n, inputs=True))
    reused = reuse_ancillas(written, code.n, inputs=True).circuit
    before, after = (ftsearch.verify(it, code.name, task="round") for it in (written, reused))
    assert (after.x_distance, after.z_distance) == (before.x_distance, before.z_distance)
    assert code.n < after.qubits < before.qubits
    assert reused.num_detectors == written.num_detectors
