import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_circuits import random_problem

from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import prepares_state
from ftsearch.synthesis.starts.encoder.beam import beam_encoder


def encoder(problem, width, seed=0):
    return beam_encoder(problem, width, np.random.default_rng(seed))


@given(st.integers(0, 10**6), st.integers(1, 4))
def test_the_encoder_prepares_the_state(seed, width):
    problem = random_problem(random.Random(seed))
    assert prepares_state(encoder(problem, width, seed), problem)


@pytest.mark.parametrize("state", ["zero", "plus"])
@pytest.mark.parametrize("code", [CSSCode(3, (), (0b011, 0b110)), CSSCode(1, (), ()), load_code("surface-9")])
def test_product_states_and_wide_codes(code, state):
    problem = Problem.create(code, state)
    assert prepares_state(encoder(problem, 2), problem)


def test_a_wider_beam_saves_gates_and_seeds_differ():
    problem = Problem.create(load_code("golay"))
    narrow, wide = ([encoder(problem, width, seed) for seed in range(4)] for width in (1, 16))
    assert sum(network.ops for network in wide) < sum(network.ops for network in narrow)
    assert len(set(wide)) == 4
