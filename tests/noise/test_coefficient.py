import random

import plain_rates
import pytest
import random_circuits
import stim
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ftsearch import best
from ftsearch.circuits.stim_format import to_network
from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.noise import failing_sets
from ftsearch.noise.coefficient import LeadingTerm, cross_term, error_term
from ftsearch.noise.model import NO_IDLE, NoiseModel
from ftsearch.noise.sampling import simulate
from ftsearch.noise.shots import ShotLimits

UNEVEN = NoiseModel(cnot=1.3, reset=0.7, measure=0.4, idle=0.2)


def assert_plain(circuit, problem, noise):
    for fast, plain in ((error_term, plain_rates.error_term), (cross_term, plain_rates.cross_term)):
        coefficient, order = plain(circuit, problem, noise)
        assert fast(circuit, problem, noise) == LeadingTerm(pytest.approx(coefficient, rel=1e-5), order)


def repetition(n):
    return Problem.create(CSSCode(n, (), tuple(0b11 << q for q in range(n - 1))), t=1)


@pytest.mark.parametrize(("name", "noise"), [("steane", UNEVEN), ("carbon", NO_IDLE), ("surface-4", UNEVEN)])
def test_fault_tolerant_circuits_match_plain_enumeration(promoted, name, noise):
    circuit, problem = promoted(name)
    assert error_term(circuit, problem).order == problem.code.distance // 2 + 1
    assert_plain(circuit, problem, noise)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_circuits_of_every_style_match_plain_enumeration(seed):
    rng = random.Random(seed)
    code = rng.choice([random_circuits.STEANE, random_circuits.random_code(rng)])
    assume(code.k)
    problem = Problem.create(code)
    lines = random_circuits.checked_encoder(problem, rng)
    assume("DETECTOR" in " ".join(lines))
    circuit = random_circuits.circuit_of(lines)
    assert_plain(circuit, problem, UNEVEN)
    framed = random_circuits.circuit_of(random_circuits.with_hadamards(lines, rng))
    term = error_term(circuit, problem, UNEVEN)
    assert error_term(framed, problem, UNEVEN) == LeadingTerm(pytest.approx(term.coefficient), term.order)


def test_order_four_matches_plain_enumeration():
    # The flag's X measurement sees the Z parts of Y faults.
    circuit = stim.Circuit("CX 0 7 1 7 2 8 3 8\nRX 9 10\nCX 9 7 9 7 9 8 9 8 10 9\nM 7 8\nMX 9 10")
    assert error_term(circuit, repetition(7)).order == 4
    assert_plain(circuit, repetition(7), UNEVEN)


def test_each_type_has_its_own_distance():
    # Three of five qubits flip at reset or read-out; any one phase flip at read-out is logical.
    assert error_term(stim.Circuit("R 0 1 2 3 4"), repetition(5)) == LeadingTerm(10 * 2**3, 3)
    assert cross_term(stim.Circuit("R 0 1 2 3 4"), repetition(5)) == LeadingTerm(5, 1)


def test_the_plus_state_mirrors_the_zero_state(promoted):
    circuit, problem = promoted("surface-4")
    for term in (error_term, cross_term):
        zero, plus = term(circuit, problem), term(to_network(circuit, 16).dual(), problem.dual())
        assert plus == LeadingTerm(pytest.approx(zero.coefficient), zero.order)


def test_more_than_64_checks():
    checks = "".join(f"CX {a % 2} {a}\nM {a}\n" for a in range(3, 73))
    assert_plain(stim.Circuit(checks), repetition(3), NO_IDLE)


def test_pausing_and_a_small_scratch_space_change_nothing(promoted, monkeypatch):
    circuit, problem = promoted("carbon")
    expected = error_term(circuit, problem)
    monkeypatch.setattr(failing_sets, "_SCRATCH", 16)
    monkeypatch.setattr(failing_sets, "_STEPS_PER_CALL", 1)
    assert error_term(circuit, problem) == LeadingTerm(pytest.approx(expected.coefficient), 3)


def test_there_is_no_term_past_the_budget_or_when_nothing_can_fail(promoted):
    circuit, problem = promoted("carbon")
    assert error_term(circuit, problem, budget=2000) is None
    assert error_term(circuit, problem, NoiseModel(0, 0, 0, 0)) is None
    bell = Problem.create(random_circuits.cat_code(2), t=1)
    assert error_term(stim.Circuit("H 0\nCX 0 1"), bell) is None


def test_a_circuit_for_another_state_is_refused():
    with pytest.raises(InputError, match="does not prepare"):
        error_term(stim.Circuit("RX 0 1 2"), repetition(3))


@pytest.mark.parametrize(("name", "state", "p"), [("steane", "plus", 1e-3), ("carbon", "zero", 2e-3)])
def test_the_terms_agree_with_sampling_at_small_p(promoted, name, state, p):
    circuit, problem = promoted(name, state)
    noise = NoiseModel(idle=0.1)
    result = simulate(circuit, problem, p, noise, ShotLimits(10**9, 1500), seed=1)
    assert result.logical_error.value == pytest.approx(error_term(circuit, problem, noise).at(p), rel=0.13)
    assert result.cross_error.value == pytest.approx(cross_term(circuit, problem, noise).at(p), rel=0.13)


def test_a_size_that_the_budget_cannot_cover_is_not_begun(monkeypatch):
    sizes, walk = set(), failing_sets._walk
    monkeypatch.setattr(failing_sets, "_walk", lambda *given: sizes.add(given[5]) or walk(*given))
    circuit, problem = best(code="surface-7").circuit, Problem.create(load_code("surface-7"))
    monkeypatch.setattr("ftsearch.noise.coefficient._STEPS_PER_ENTRY", 1)
    assert cross_term(circuit, problem, budget=500_000) is None
    assert sizes == {1, 2, 3}
    assert cross_term(circuit, problem).order == 4
