from concurrent.futures import ThreadPoolExecutor
from itertools import product

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ftsearch.errors import BreakdownError
from ftsearch.synthesis.settings import Settings
from ftsearch.synthesis.starts.promotion.cover import choose_cover
from ftsearch.synthesis.starts.promotion.ilp import cheapest_cover


def cover(columns, costs, **axes):
    caught = np.array(columns, np.uint64)[:, None]
    return choose_cover(caught, np.array(costs, float), Settings(**axes), np.random.default_rng(0))


def test_the_ilp_escapes_the_greedy_trap():
    columns = [0b0000000_1111111, 0b1111111_0000000, 0b0001111_0001111, 0b0110000_0110000, 0b1000000_1000000]
    greedy, exact = (cover(columns, [1] * 5, cover=solver) for solver in ("greedy", "ilp"))
    assert (sorted(greedy.chosen), greedy.optimal) == ([2, 3, 4], False)
    assert (sorted(exact.chosen), exact.optimal) == ([0, 1], True)


def test_bit_63_counts_like_any_other():
    assert sorted(cover([1 << 63, 1], [1, 1]).chosen) == [0, 1]


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_a_cover_called_optimal_is_the_cheapest(seed):
    rng = np.random.default_rng(seed)
    matrix = np.unique(rng.random((14, 9)) < 0.35, axis=1)
    matrix = matrix[matrix.any(1)]
    costs = rng.integers(3, 7, matrix.shape[1]).astype(float)
    taken, optimal = cheapest_cover(matrix, costs, len(costs), node_limit=1000)
    choices = map(np.array, product([False, True], repeat=len(costs)))
    assert optimal and matrix[:, taken].any(1).all()
    assert costs[taken].sum() == min(costs[c].sum() for c in choices if matrix[:, c].any(1).all())


def test_the_node_limit_gives_a_cover_that_is_not_called_optimal():
    matrix = np.random.default_rng(1).random((100, 70)) < 0.15
    taken, optimal = cheapest_cover(matrix, np.ones(70), 70, node_limit=1)
    assert matrix[:, taken].any(1).all() and taken.sum() < 70
    assert not optimal


def cover_of_one_column():
    taken, optimal = cheapest_cover(np.array([[1, 0, 1], [0, 1, 1]], bool), np.ones(3), 2, node_limit=100)
    return optimal and taken.tolist() == [False, False, True]


def solve_on_two_threads():
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", 2)
    model.minimize(model.addVariable(0, 1))
    return model.getModelStatus() == highspy.HighsModelStatus.kOptimal


@pytest.mark.parametrize("order", [1, -1])
def test_the_host_programs_highs_and_ours_leave_each_other_alone(order):
    with ThreadPoolExecutor(1) as host:
        for solve in [solve_on_two_threads, cover_of_one_column][::order]:
            assert host.submit(solve).result()


def test_a_failure_of_highs_is_not_passed_off_as_a_cover(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(BreakdownError, match="cover=greedy"):
        cover_of_one_column()
