from hypothesis import given
from hypothesis import strategies as st

from ftsearch.sweep.ranking import pareto_front, rank


def test_ties_in_ops_go_to_depth_then_qubits(make_row):
    counts = [(13, 1, 1), (12, 6, 7), (12, 5, 9), (12, 5, 8)]
    rows = [make_row(i, ops=ops, depth=depth, qubits=qubits) for i, (ops, depth, qubits) in enumerate(counts)]
    assert [row.trial for row in sorted(rows, key=rank)] == [3, 2, 1, 0]


def test_by_error_the_order_comes_before_the_coefficient(make_row):
    estimates = [(None, None), (1.0, 2), (90.0, 3), (50.0, 3)]
    rows = [make_row(i, error_coefficient=c, error_order=order) for i, (c, order) in enumerate(estimates)]
    assert [row.trial for row in sorted(rows, key=lambda row: rank(row, "error"))] == [3, 2, 1, 0]


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3)))
def test_the_front_is_the_undominated_points(make_row, points):
    rows = [make_row(i, ops=ops, depth=depth, qubits=qubits) for i, (ops, depth, qubits) in enumerate(points)]
    plain = {p for p in points if not any(q != p and all(map(int.__le__, q, p)) for q in points)}
    assert [(row.ops, row.depth, row.qubits) for row in pareto_front(rows)] == sorted(plain)
