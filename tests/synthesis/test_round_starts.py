import numpy as np
import pytest

from ftsearch.circuits.stim_format import to_stim
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.rounds.verify import verdict_of
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.synthesis.starts.checks.generators import light_generators

SHOR = CSSCode.from_supports(9, [range(6), range(3, 9)], [(q, q + 1) for q in (0, 1, 3, 4, 6, 7)])
ODD_CODES = {
    "shor": SHOR,
    "iceberg": CSSCode(8, (255,), (255,)),
    "unequal distances": CSSCode.from_supports(6, [range(6)], [(0, 1), (1, 2), (3, 4), (4, 5)]),
    "redundant and empty checks": CSSCode(4, (15, 15, 0), (15, 0b0011, 0b1100)),
    "a check of weight 1": CSSCode(5, (15,), (15, 16)),
    "no X check": CSSCode(3, (), (3, 6)),
    "no check": CSSCode(2, (), ()),
}


def built(code, seed=0, goal=Goal(), **settings):  # noqa: B008
    problem = Problem.round(code)
    network = synthesize(problem, goal, Settings(refine_effort=0, cover="greedy", **settings), seed).network
    assert verdict_of(to_stim(network), problem).fault_tolerant
    return network


@pytest.mark.parametrize("start", ["constructed", "promoted"])
@pytest.mark.parametrize("name", ODD_CODES)
def test_each_start_keeps_the_distance_of_an_odd_code(name, start):
    built(ODD_CODES[name], start=start)


@pytest.mark.parametrize(("name", "order"), [("carbon", "x-first"), ("golay", "z-first")])
def test_cat_gadgets_keep_any_distance(name, order):
    built(load_code(name), start="constructed", order=order)


@pytest.mark.parametrize(("seed", "start"), [(0, "promoted"), (1, "promoted"), (2, "constructed")])
def test_a_surface_code_needs_no_flag_and_four_layers(seed, start):
    network = built(load_code("surface-5"), seed, Goal(max_depth=4), start=start)
    assert (network.ops, network.depth) == (104, 4)


def test_a_symmetry_gives_a_bicycle_code_seven_layers():
    network = built(load_code("bb-72-12-6"), goal=Goal(max_depth=7))
    assert network.ops <= 504 and network.depth == 7


def test_heavy_checks_give_way_to_light_ones():
    code = load_code("surface-5")
    heavy = list(gf2.standard_form(code.x_checks, range(code.n)).values())
    light = light_generators(heavy, code.n, np.random.default_rng(0)).needed
    assert gf2.canonical_basis(light) == gf2.canonical_basis(heavy)
    assert sum(map(int.bit_count, heavy)) > sum(map(int.bit_count, light)) == 40
