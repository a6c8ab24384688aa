import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ftsearch.codes import distance, families, gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code

seeded = settings(derandomize=True, deadline=None, max_examples=150)
seeds = st.integers(0, 2**32)


def random_code(seed, graph_like=False):
    """Many Z checks and k >= 1, so that the X distance is often above 2."""
    rng = random.Random(seed)
    n = rng.randint(1, 16)
    rows = rng.randint(n // 2, n - 1)
    if graph_like:
        columns = [gf2.from_support(rng.sample(range(rows + 1), min(2, rows + 1))) >> 1 for _ in range(n)]
        z_checks = gf2.transpose(columns, rows)
    else:
        z_checks = [rng.getrandbits(n) for _ in range(rows)]
    allowed = gf2.null_space(z_checks, n)
    x_checks = [0] * rng.randrange(len(allowed))
    for vector in allowed:
        x_checks = [check ^ vector * rng.getrandbits(1) for check in x_checks]
    return CSSCode(n, x_checks, z_checks)


def brute_x_distance(code):
    stabilizers = {0}
    for check in code.x_checks:
        stabilizers |= {vector ^ check for vector in stabilizers}
    by_syndrome = [0]
    for qubit in range(code.n):
        column = sum((check >> qubit & 1) << index for index, check in enumerate(code.z_checks))
        by_syndrome += [syndrome ^ column for syndrome in by_syndrome]
    return min(
        v.bit_count() for v, syndrome in enumerate(by_syndrome) if not syndrome and v not in stabilizers
    )


def finish(code, method):
    """Run one method alone, with no help from a lucky first guess."""
    search = distance.Search(code.n, code.z_checks, code.z_logicals)
    search.upper = code.n
    for _ in getattr(search, method)():
        if search.lower >= search.upper:
            break
    assert search.lower >= search.upper
    return search.upper


@seeded
@given(seeds, st.booleans())
def test_distances_match_brute_force(seed, graph_like):
    code = random_code(seed, graph_like)
    x, z = brute_x_distance(code), brute_x_distance(code.dual())
    assert (code.x_distance, code.z_distance, code.distance) == (x, z, min(x, z))


@pytest.mark.parametrize("method", ["grow_clusters", "list_sums"])
@seeded
@given(seeds)
def test_each_method_alone_matches_brute_force(method, seed):
    code = random_code(seed)
    assert finish(code, method) == brute_x_distance(code)


@pytest.mark.parametrize("method", ["grow_clusters", "list_sums"])
@pytest.mark.parametrize(
    ("name", "d"), [("golay", 7), ("blt-20-2-6", 6), ("color-31-1-7", 7), ("surface-5", 5)]
)
def test_each_method_alone_finds_known_distances(method, name, d):
    assert finish(load_code(name), method) == d


@pytest.mark.parametrize("table_limit", [0, 10, 40, 10**6])
@pytest.mark.parametrize("terms", [1, 2, 4, 7])
def test_every_sum_is_offered_once_whatever_the_table_holds(monkeypatch, table_limit, terms):
    monkeypatch.setattr(distance, "_TABLE_LIMIT", table_limit)
    search, offered = distance.Search(1, [], [1]), []
    monkeypatch.setattr(search, "_offer", lambda vectors: offered.extend(vectors) or 0)
    list(search._offer_sums([1 << bit for bit in range(7)], terms))
    assert sorted(offered) == [vector for vector in range(128) if vector.bit_count() == terms]


@pytest.mark.parametrize("work_limit", [0, 1000, 10_000, 50_000])
def test_bounds_hold_and_repeat_when_the_work_runs_out(work_limit):
    code = load_code("qr-47-1-11")
    bounds = distance.distance_bounds(code.n, code.z_checks, code.z_logicals, work_limit)
    assert bounds.lower < 11 <= bounds.upper
    assert bounds == distance.distance_bounds(code.n, code.z_checks, code.z_logicals, work_limit)


def test_a_code_beyond_64_qubits_that_is_no_graph():
    code = families.bivariate_bicycle(15, 3, [(9, 0), (0, 1), (0, 2)], [(0, 0), (2, 0), (7, 0)])
    assert code.label == "[[90,8,10]]"


def test_unequal_distances():
    repetition = CSSCode(5, (), (0b11, 0b110, 0b1100, 0b11000))
    assert (repetition.x_distance, repetition.z_distance, repetition.label) == (5, 1, "[[5,1,1]]")


@seeded
@given(seeds)
def test_meeting_halves_alone_matches_brute_force(seed):
    code = random_code(seed)
    search = distance.Search(code.n, code.z_checks, code.z_logicals)
    search.upper = code.n
    search.meet_halves(10**6)
    assert search.lower >= search.upper == brute_x_distance(code)


def test_heavy_checks_and_many_logical_qubits():
    assert families.reed_muller(2, 6).label == "[[64,20,8]]"
