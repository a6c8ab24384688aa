from hypothesis import given, settings
from hypothesis import strategies as st

from ftsearch.codes import gf2

seeded = settings(derandomize=True, deadline=None, max_examples=100)
WIDTH = 6
matrices = st.lists(st.integers(0, 2**WIDTH - 1), max_size=7)


def sums(rows):
    vectors = {0}
    for row in rows:
        vectors |= {vector ^ row for vector in vectors}
    return vectors


@seeded
@given(matrices)
def test_span_holds_exactly_the_sums(rows):
    span = gf2.Span(rows)
    assert {vector for vector in range(2**WIDTH) if vector in span} == sums(rows)
    assert 2 ** len(span) == 2 ** len(gf2.independent(rows)) == len(sums(rows))


@seeded
@given(matrices)
def test_null_space_is_a_basis_of_the_even_overlaps(rows):
    basis = gf2.null_space(rows, WIDTH)
    even = {v for v in range(2**WIDTH) if all((v & row).bit_count() % 2 == 0 for row in rows)}
    assert sums(basis) == even
    assert 2 ** len(basis) == len(even)


@seeded
@given(matrices)
def test_canonical_basis_depends_on_the_space_alone(rows):
    basis = gf2.canonical_basis(rows)
    assert sums(basis) == sums(rows)
    assert basis == gf2.canonical_basis(sorted(sums(rows), reverse=True))


@seeded
@given(matrices, st.permutations(range(WIDTH)))
def test_standard_form_has_each_pivot_in_one_row(rows, order):
    form = gf2.standard_form(rows, order)
    assert sums(form.values()) == sums(rows)
    assert all(row & gf2.from_support(form) == 1 << pivot for pivot, row in form.items())


@seeded
@given(matrices, matrices)
def test_odd_overlap_finds_the_first_pair(rows, others):
    pairs = [(i, j) for i, a in enumerate(rows) for j, b in enumerate(others) if (a & b).bit_count() % 2]
    assert gf2.odd_overlap(rows, others, WIDTH) == min(pairs, default=None)
