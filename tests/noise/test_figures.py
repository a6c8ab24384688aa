import pytest
import stim

from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.noise.figures import figures
from ftsearch.noise.model import NoiseModel
from ftsearch.noise.sampling import simulate
from ftsearch.noise.shots import ShotLimits
from ftsearch.store.records import read_record, records_folder


def record(stem):
    found = read_record(records_folder() / f"{stem}.stim")
    return stim.Circuit(found.circuit), found.problem


def test_the_decoder_gives_up_on_a_tie():
    # Each of four qubits flips at its reset or its read-out, and any two flips are a tie.
    code = CSSCode(4, (), (0b0011, 0b0110, 0b1100))
    found = figures(stim.Circuit("R 0 1 2 3"), Problem.create(code, "zero", 1, "strict"))
    assert (found.heralded_coefficient, found.heralded_order) == (6 * 2**2, 2)


@pytest.mark.parametrize(("stem", "p"), [("carbon.zero.32-7", 3e-4), ("surface-5.zero.61-9", 1e-3)])
def test_the_share_given_up_is_that_which_sampling_finds(stem, p):
    (circuit, problem), noise = record(stem), NoiseModel(measure=2.0, idle=0.2)
    found = figures(circuit, problem, noise)
    sampled = simulate(circuit, problem, p, noise, ShotLimits(30_000_000), seed=0).heralded.value
    assert sampled == pytest.approx(found.heralded_coefficient * p**found.heralded_order, rel=0.15)


def test_it_can_dwarf_the_error_rate():
    found = figures(*record("bb-72-12-6.zero.276-32"))
    assert (found.noisy_order, found.heralded_order) == (4, 3)
    assert found.heralded_coefficient * 1e-9 == pytest.approx(1.9e-4, rel=0.1)


def test_a_perfect_code_is_never_given_up_on():
    assert figures(*record("steane.zero.12-5")).heralded_coefficient == 0


def test_no_noise_gives_no_term():
    found = figures(*record("steane.zero.12-5"), NoiseModel(0, 0, 0, 0))
    assert (found.noisy_coefficient, found.heralded_coefficient, found.acceptance) == (None, None, 1)
