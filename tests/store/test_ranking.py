from hypothesis import given
from hypothesis import strategies as st

from ftsearch.store.ranking import pareto_front, rank


def test_ties_in_ops_go_to_depth_then_qubits(make_row):
    counts = [(13, 1, 1), (12, 6, 7), (12, 5, 9), (12, 5, 8)]
    rows = [make_row(i, ops=ops, depth=depth, qubits=qubits) for i, (ops, depth, qubits) in enumerate(counts)]
    assert [row.trial for row in sorted(rows, key=rank)] == [3, 2, 1, 0]


def test_by_error_the_order_comes_before_the_coefficient(make_row):
    estimates = [(None, None), (1.0, 2), (90.0, 3), (50.0, 3)]
    rows = [make_row(i, noisy_coefficient=c, noisy_order=order) for i, (c, order) in enumerate(estimates)]
    assert [row.trial for row in sorted(rows, key=lambda row: rank(row, "error"))] == [3, 2, 1, 0]


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 4), max_size=60))
def test_the_front_is_the_undominated_points(make_row, points):
    # The last value stands for no estimate, which ranks last.
    rows = [
        make_row(i, ops=ops, depth=depth, qubits=qubits, noisy_coefficient=[1.0, 2.0, 3.0, 4.0, None][error])
        for i, (ops, depth, qubits, error) in enumerate(points)
    ]
    plain = {p for p in points if not any(q != p and all(map(int.__le__, q, p)) for q in points)}
    assert [points[row.trial] for row in pareto_front(rows)] == sorted(plain)


def test_rounding_in_the_coefficient_puts_no_larger_circuit_on_the_front(make_row):
    rows = [make_row(0, noisy_coefficient=0.1 + 0.2), make_row(1, ops=13, noisy_coefficient=0.3)]
    assert pareto_front(rows) == rows[:1]
