import itertools
import random
from dataclasses import replace

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import cat_code, random_problem

from ftsearch.circuits.stim_format import to_stim
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.faults.verify import verify
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.synthesis.starts import constructed
from ftsearch.synthesis.starts.construction.graphs import MarkedGraph, search_graph, table
from ftsearch.synthesis.starts.construction.layered import layered

BARE = Settings(start="constructed", encoder_effort=0.5, refine_effort=0)


def built(problem, seed=0, axes=BARE):
    return synthesize(problem, Goal(), axes, seed).network


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_constructed_circuits_satisfy_the_oracle(seed):
    problem = random_problem(random.Random(seed))
    assert oracle.is_fault_tolerant(to_stim(built(problem, seed)), problem)


@pytest.mark.parametrize(
    ("name", "state", "t"),
    [("qr-47-1-11", "zero", 5), ("bb-90-8-10", "plus", 5), ("triorthogonal-95-1-7", "plus", 3)],
)
def test_large_codes_get_a_shallow_circuit(name, state, t):
    problem = Problem.create(load_code(name), state, t, "strict")
    verdict = verify(built(problem), problem)
    assert verdict.fault_tolerant and verdict.depth <= 25


@pytest.mark.parametrize("t", range(2, 7))
def test_a_gadget_tolerates_t_faults_and_no_more_than_it_must(t):
    problem = Problem.create(cat_code(30), t=t)
    assert verify(built(problem), problem).fault_tolerant
    assert not verify(built(replace(problem, t=t - 1)), problem).fault_tolerant


def has_flaw(graph):
    """By plain enumeration of the sets of vertices."""
    for sides in itertools.product((0, 1), repeat=graph.vertices - 1):
        marks, cut = [0, 0, 0], 0
        for a, b, count in graph.edges:
            first, second = (0, *sides)[a], (0, *sides)[b]
            cut += first != second
            marks[first if first == second else 2] += count
        splits = (min(marks[0] + share, marks[1] + marks[2] - share) for share in range(marks[2] + 1))
        if cut <= graph.t and max(splits) > cut:
            return True
    return False


def test_small_graphs_of_the_table_and_of_the_search_have_no_flaw():
    found = search_graph(10, 12, 3, 2000, np.random.default_rng(0), lambda: None)
    small = [graph for graph in table() if graph.vertices <= 12]
    assert len(small) > 10 and not any(map(has_flaw, [found, *small]))
    assert has_flaw(MarkedGraph(3, tuple((a, b, 2) for a, b, _ in found.edges)))


def test_changing_pivots_makes_the_circuit_smaller():
    problem = Problem.create(load_code("color-49-1-9"))
    assert built(problem).ops < built(problem, axes=replace(BARE, encoder_effort=0)).ops


def test_a_circuit_that_would_be_too_large_is_not_begun(monkeypatch):
    monkeypatch.setattr(constructed, "MOST_OPS", 100)
    with pytest.raises(SynthesisError, match="the limit is 100: lower --t"):
        built(Problem.create(load_code("golay")))


def within(problem, cap, seed=0):
    return built(problem, seed, replace(BARE, confined=True, depth_aim=cap))


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(1, 7))
def test_circuits_constructed_under_a_cap_satisfy_the_oracle(seed, cap):
    problem = random_problem(random.Random(seed))
    network = within(problem, cap, seed)
    assert network.depth <= built(problem, seed).depth
    assert oracle.is_fault_tolerant(to_stim(network), problem)


@pytest.mark.parametrize(
    ("name", "t", "cap"), [("2bga-24-4-5", 2, 6), ("blt-20-2-6", 3, 7), ("golay", 3, 8), ("surface-7", 3, 7)]
)
def test_trees_meet_a_cap_that_the_smallest_construction_misses(name, t, cap):
    problem = Problem.create(load_code(name), t=t, criterion="strict")
    verdict = verify(within(problem, cap), problem)
    assert verdict.fault_tolerant and verdict.depth <= cap < built(problem).depth


@pytest.mark.parametrize("t", range(2, 7))
@pytest.mark.parametrize("size", (6, 8, 12, 17))
def test_a_pair_of_trees_tolerates_t_faults(size, t):
    problem = Problem.create(cat_code(size), t=t)
    network = layered(size, {0}, [(0, leg) for leg in range(1, size)], t, 1, lambda: None)
    assert verify(network, problem).fault_tolerant and network.depth <= 9
