"""`--objective ancilla`, and the choice of blocks by what they cost a memory."""

import math

import numpy as np
import pytest
import stim

import ftsearch
from ftsearch.circuits.stim_format import to_network
from ftsearch.circuits.wiring import wiring_of
from ftsearch.codes import gf2
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.noise.figures import figures
from ftsearch.noise.model import NoiseModel
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.synthesis.anneal.chain import Chain, Risk

NOISE = NoiseModel(idle=0.2)


def test_the_figure_counts_what_stim_finds_on_accepted_blocks_and_the_annealer_follows_it():
    problem, circuit = Problem.create(load_code("color-17-1-5")), ftsearch.best("color-17-1-5").circuit
    wiring, errors = wiring_of(circuit, 17), 0.0
    for pauli, stabilizers in (("X", problem.x_stabilizers), ("Z", problem.z_stabilizers)):
        noisy = NoisyWriter(wiring, 1e-6, NOISE).circuit()
        for number, row in enumerate(stabilizers.rows):
            noisy += stim.Circuit(
                f"OBSERVABLE_INCLUDE({number}) {' '.join(f'{pauli}{it}' for it in gf2.support(row))}"
            )
        faults = [it for it in noisy.detector_error_model() if it.type == "error"]
        errors += 1e3 * sum(it.args_copy()[0] for it in faults if "D" not in str(it))
    fired = NoisyWriter(wiring, 1e-3, NOISE).circuit().compile_detector_sampler(seed=1).sample(20_000)
    waits = 17 * 4 / 3 * 2e-4 * wiring.gate_count_and_depth()[1] / np.mean(~fired.any(axis=1))
    assert figures(circuit, problem, NOISE).data_errors == pytest.approx(errors + waits, rel=0.01)
    chain = Chain(problem, to_network(circuit, 17), risk=Risk(0, None, NOISE, as_ancilla=True))
    assert chain.walk["risk"] * 1e-3 == pytest.approx(errors + waits, rel=0.02)


def test_a_search_for_an_ancilla_is_ranked_by_it_and_serves_a_memory(tmp_path):
    start, strategy = ftsearch.best("carbon"), {"axes": {"refine_effort": 4}}
    options = {"start": start, "strategy": strategy, "trials": 3, "workers": 1, "noise": {"idle": 1}}
    run = ftsearch.search("carbon", objective="ancilla", run=tmp_path / "run", **options)
    rows, best = ftsearch.read_trials(run), ftsearch.best(run)
    least = rows.data_errors.min()
    assert rows.data_errors[rows.trial == best.trial].item() == least
    assert least < figures(start.circuit, Problem.create(load_code("carbon")), NoiseModel(idle=1)).data_errors

    plus = ftsearch.promote("carbon", state="plus", settings={"start": "constructed", "refine_effort": 0})
    [row] = ftsearch.memory("carbon", steane=[run, plus], rounds=2, shots=200, workers=1).itertuples()
    assert math.isfinite(row.error_per_round) and row.unencoded_x > 1e-3
    assert "The memory of carbon, 2 rounds" in ftsearch.write_report(run).read_text()
    with pytest.raises(ftsearch.InputError, match="for a preparation"):
        ftsearch.search("carbon", task="round", objective="ancilla", run=tmp_path / "round", workers=1)


def test_records_are_chosen_by_failures_and_not_by_ops():
    options = {"noise": {"idle": 1}, "rounds": 2, "errors": 300, "seed": 1, "workers": 1, "p": 0.0005}
    code = "reed-muller-16-6-4"
    [smallest] = ftsearch.memory(code, steane=ftsearch.best(code), **options).itertuples()
    [chosen] = ftsearch.memory(code, **options).query("method == 'steane'").itertuples()
    assert chosen.ops > smallest.ops and chosen.error_per_round_high < smallest.error_per_round_low
