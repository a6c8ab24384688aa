from collections import Counter
from random import Random

import numpy as np
import plain_rates
import pytest
import random_circuits
import stim
from scipy.stats import binom

from ftsearch.circuits.wiring import wiring_of
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.faults import light_errors
from ftsearch.memories.blocks import mirrored
from ftsearch.memories.experiment import Experiment
from ftsearch.memories.machine_shots import classify
from ftsearch.memories.outcomes import Outcome
from ftsearch.memories.teleportation import steane
from ftsearch.noise.coefficient import cross_term, error_term
from ftsearch.noise.decoders import bounded
from ftsearch.noise.model import NoiseModel
from ftsearch.noise.noisy import noisy_circuit
from ftsearch.noise.rates import Rate
from ftsearch.noise.sampling import simulate
from ftsearch.noise.shots import ShotLimits

SHOTS = 30_000


def steane_experiment(code, zero, plus=None, max_qubits=None):
    zero = wiring_of(zero, code.n)
    plus = wiring_of(plus, code.n) if plus else mirrored(zero, code)
    return Experiment(steane(code, zero, plus), zero, max_qubits)


def repetition(n):
    return Problem.create(CSSCode(n, (), tuple(0b11 << q for q in range(n - 1))), t=1)


def assert_near(count, other):
    assert abs(count - other) <= 4 * (count + other) ** 0.5


def masks(bits):
    return (bits @ (1 << np.arange(bits.shape[1]))).tolist()


def test_noise_goes_where_the_model_says():
    circuit = stim.Circuit("R 0 1 2\nCX 0 2 1 2\nM 2")
    noisy = noisy_circuit(circuit, repetition(2), 0.01, NoiseModel(cnot=1, reset=2, measure=3, idle=4))
    assert noisy == stim.Circuit("""
        R 0
        X_ERROR(0.02) 0
        R 2
        X_ERROR(0.02) 2
        CX 0 2
        DEPOLARIZE2(0.01) 0 2
        TICK
        R 1
        X_ERROR(0.02) 1
        CX 1 2
        DEPOLARIZE2(0.01) 1 2
        X_ERROR(0.03) 2
        M 2
        TICK
        DEPOLARIZE1(0.04) 0
        DETECTOR(0, 0, 0, 1) rec[-1]
        DETECTOR(1, 0, 0, 1) rec[-1]
        DETECTOR(2, 0, 0, 1) rec[-1]
        X_ERROR(0.03) 0
        M 0
        X_ERROR(0.03) 1
        M 1
        DETECTOR[syndrome](3, 0, 0, 0) rec[-2] rec[-1]
        OBSERVABLE_INCLUDE(0) rec[-2]
    """)


def test_sampling_agrees_with_stims_own_sampler(promoted):
    circuit, problem = promoted("carbon")
    code, noisy = problem.code, noisy_circuit(circuit, problem, 0.03)
    results = noisy.compile_sampler(seed=1).sample(SHOTS)
    table, plain = plain_rates.lightest(code.z_checks, code.n, 1), Counter()
    for word in masks(results[~results[:, : -code.n].any(axis=1), -code.n :]):
        correction = table.get(plain_rates.parities(code.z_checks, word))
        plain[
            None if correction is None else bool(plain_rates.parities(code.z_logicals, word ^ correction))
        ] += 1
    result = simulate(circuit, problem, 0.03, limits=ShotLimits(SHOTS, None), seed=1)
    assert plain[True] > 50
    assert_near(result.acceptance.count, plain.total())
    assert_near(result.heralded.count, plain[None])
    assert_near(result.logical_error.count, plain[True])
    assert (
        result.logical_error.shots
        == result.acceptance.count
        == sum(result.x_weights)
        == sum(result.z_weights)
    )


def test_rates_and_weights_of_independent_flips():
    result = simulate(
        stim.Circuit("R 0 1 2 3"), repetition(4), 0.25, NoiseModel(measure=0), ShotLimits(256_000, None), 1
    )
    for count, expected in zip(result.x_weights, (81, 108, 67), strict=True):
        assert_near(count, 1000 * expected)
    assert_near(result.heralded.count, 54_000)
    assert_near(result.logical_error.count, 13_000)
    assert result.z_weights == (256_000, 0, 0)


def test_sampling_stops_at_either_limit_and_repeats_with_a_seed():
    def sample(p, limits):
        return simulate(stim.Circuit("R 0 1 2"), repetition(3), p, limits=limits, seed=5)

    assert sample(0, ShotLimits(1234, 1)).acceptance == Rate(1234, 1234)
    assert 200 <= sample(0.01, ShotLimits(10**9, 200)).logical_error.count < 300
    assert sample(0.01, ShotLimits(10**5, None)) == sample(0.01, ShotLimits(10**5, None))


def test_a_state_with_no_logical_qubit_has_no_logical_error():
    cat = Problem.create(random_circuits.cat_code(4), t=1)
    result = simulate(stim.Circuit("H 0\nCX 0 1 1 2 2 3"), cat, 0.05, limits=ShotLimits(SHOTS), seed=1)
    assert result.heralded.count > 0 == result.logical_error.count


@pytest.mark.parametrize(("n", "decoder"), [(31, "bounded"), (71, "pymatching"), (71, "bposd")])
def test_a_code_beyond_any_table_fails_when_most_qubits_flip(n, decoder):
    if decoder != "bounded":
        pytest.importorskip({"bposd": "ldpc"}.get(decoder, decoder))
    noise, limits = NoiseModel(reset=0), ShotLimits(2000, None)
    result = simulate(stim.Circuit("R 0"), repetition(n), 0.45, noise, limits, 1, decoder=decoder)
    assert_near(result.logical_error.count, 2000 * binom.sf(n // 2, n, 0.45))
    assert result.heralded.count == 0


def test_the_gross_code_is_decoded_up_to_its_radius():
    """With flips at read-out alone, a shot is heralded about whenever more than five qubits flip."""
    problem = Problem.create(load_code("bb-144-12-12"))
    circuit = random_circuits.circuit_of(random_circuits.encoder(problem, Random(0)))
    result = simulate(circuit, problem, 0.03, NoiseModel(0, 0, 1, 0), ShotLimits(5000, None), seed=1)
    assert_near(result.heralded.count, 5000 * binom.sf(5, 144, 0.03))
    assert result.logical_error.count == result.cross_error.count == 0
    assert result.x_weights == result.z_weights == (5000, 0, 0, 0, 0, 0, 0, 0)
    assert error_term(circuit, problem) is cross_term(circuit, problem) is None


def test_searching_gives_the_same_figures_as_the_table(promoted, monkeypatch):
    def sample():
        return simulate(*promoted("color-17-1-5"), 0.02, limits=ShotLimits(SHOTS, None), seed=1)

    by_table = sample()
    assert by_table.logical_error.count and by_table.cross_error.count
    monkeypatch.setattr(bounded, "MAX_ENTRIES", 0)
    monkeypatch.setattr(light_errors, "MAX_TABLE_WORDS", 0)
    assert sample() == by_table


def test_the_computed_acceptance_is_a_close_lower_bound(promoted):
    low, high = (
        simulate(*promoted("carbon"), p, limits=ShotLimits(10**6, None), seed=1) for p in (0.005, 0.1)
    )
    assert low.computed_acceptance == pytest.approx(low.acceptance.value, rel=0.003)
    assert high.acceptance.value / 3 < high.computed_acceptance < high.acceptance.value


def test_sampling_ends_early_where_no_shot_will_be_accepted():
    flags = stim.Circuit("R 0 1 2\nREPEAT 200 {\nMR 3\n}")
    result = simulate(flags, repetition(3), 0.25, NoiseModel(reset=0), seed=1)
    assert result.computed_acceptance == pytest.approx(0.75**200, rel=1e-6, abs=0)
    assert result.acceptance.count == 0
    assert result.acceptance.shots < 2 * 10**6


def test_intervals():
    assert Rate(0, 100).interval == (0, pytest.approx(0.037, abs=1e-3))
    assert Rate(81, 263).interval == pytest.approx((0.2553, 0.3662), abs=1e-4)
    assert Rate(100, 10**7).ratio_to(Rate(200, 10**7)) == pytest.approx((0.5, 0.3933, 0.6357), abs=1e-3)


@pytest.fixture(scope="module")
def carbon(promoted):
    zero, problem = promoted("carbon")
    return problem.code, steane_experiment(problem.code, zero, promoted("carbon", "plus")[0], max_qubits=30)


def test_the_noiseless_experiment_is_clean(carbon):
    code, experiment = carbon
    circuit = experiment.circuit()
    assert circuit.num_qubits == experiment.qubits <= 30
    assert circuit.detector_error_model().num_errors == 0
    assert (
        classify(circuit, code, "bounded", circuit.compile_sampler(seed=1).sample(100)).counts[Outcome.CLEAN]
        == 100
    )


def test_shots_are_classed_as_a_plain_decoder_classes_them(carbon):
    code, experiment = carbon
    circuit = experiment.circuit(0.007)
    results = circuit.compile_sampler(seed=1).sample(SHOTS)
    fired, flipped = (
        experiment.circuit().compile_m2d_converter().convert(measurements=results, separate_observables=True)
    )
    checks = [gf2.independent(rows) for rows in (code.z_checks, code.x_checks, code.z_checks)]
    tables = [plain_rates.lightest(rows, code.n, 1) for rows in checks]
    parts = np.split(flipped, np.cumsum([code.k, *map(len, checks[:2])]), axis=1)
    plain = Counter()
    for rejected, logical, *syndromes in zip(fired.any(axis=1), *map(masks, parts), strict=True):
        errors = [table.get(syndrome) for table, syndrome in zip(tables, syndromes, strict=True)]
        if rejected or None in errors:
            plain[Outcome.PRESELECTED if rejected else Outcome.UNCORRECTABLE] += 1
        elif logical == plain_rates.parities(code.z_logicals, errors[0] ^ errors[2]):
            plain[Outcome.CORRECTED if any(errors) else Outcome.CLEAN] += 1
        else:
            plain[Outcome.MISCORRECTED if any(errors) else Outcome.UNDETECTED] += 1
    assert plain[Outcome.MISCORRECTED]
    for export in (circuit, experiment.circuit()):
        assert Counter(classify(export, code, "bounded", results).counts) == plain
    for outcome, count in experiment.sample(0.007, limits=ShotLimits(SHOTS, None), seed=1).counts.items():
        assert_near(count, plain[outcome])


def test_a_logical_flip_with_no_syndrome_is_undetected():
    experiment = steane_experiment(
        repetition(3).code, stim.Circuit("R 0 1 2"), stim.Circuit("H 0\nCX 0 1 0 2")
    )
    tally = experiment.sample(0.5, NoiseModel(0, 0, 1, 0), ShotLimits(64_000, None), seed=1)
    # Six fair bits: both read-outs are unanimous in 4 of 64 shots, and they differ in half of those.
    assert_near(tally.counts[Outcome.UNDETECTED], 2000)
    assert_near(tally.counts[Outcome.MISCORRECTED], 30_000)


def test_the_experiment_survives_one_fault_and_mirrors_a_self_dual_circuit(promoted):
    zero, problem = promoted("steane")
    experiment = steane_experiment(problem.code, zero)
    low, high = (
        experiment.sample(p, limits=ShotLimits(10**9, 1000), seed=1).logical_error for p in (5e-4, 1e-3)
    )
    assert high.value / low.value == pytest.approx(4, rel=0.2)


def test_p_is_fitted_to_the_preselected_share(carbon):
    _, experiment = carbon
    tally = experiment.sample(experiment.fit_p(0.3, seed=1), limits=ShotLimits(10**6, None), seed=2)
    assert tally.share(Outcome.PRESELECTED).value == pytest.approx(0.3, abs=0.003)


def test_the_papers_experiment_fits_its_machine(shared):
    zero, plus = (
        stim.Circuit.from_file(shared / f"reference/circuits/2bga-24-10-4.{state}.ilp.stim")
        for state in ("zero", "plus")
    )
    assert steane_experiment(load_code("2bga-24-10-4"), zero, plus, 56).circuit().num_qubits <= 56
