"""The distance of any fault model, beside brute force."""

import random
from functools import cache, reduce
from itertools import combinations
from operator import xor

import pytest

from ftsearch.codes import gf2
from ftsearch.rounds import enumeration
from ftsearch.rounds.distance import BUDGET, find_distance
from ftsearch.rounds.memory import least_of_parts
from ftsearch.rounds.model import Effect, FaultModel
from ftsearch.rounds.table import Table


def random_effects(seed):
    """Some are sums of two kinds of fault. Detectors and observables lie in several words."""
    draws = random.Random(seed)
    detectors, degree = draws.sample(range(150), draws.randint(5, 10)), draws.randint(2, 5)
    effects = [
        Effect(
            tuple(sorted(draws.sample(detectors, draws.randint(1, degree)))),
            draws.choice((0, 0, 0, 1, 2, 1 << 70)),
        )
        for _ in range(len(detectors) + draws.randint(0, 3))
    ]
    others = [Effect((200 + it, 201 + it), 4 * (not it)) for it in range(2)] + [Effect((200, 202), 0)]
    if seed % 3 == 0:
        effects += [
            Effect(a.detectors + b.detectors, a.observables | b.observables)
            for a, b in zip(effects, others, strict=False)
        ]
        effects += others[: draws.randint(1, 3)]
    return tuple(dict.fromkeys(effects))


def is_logical(effects):
    fired = reduce(xor, (gf2.from_support(it.detectors) for it in effects))
    return not fired and reduce(xor, (it.observables for it in effects))


@cache
def brute_force(effects):
    by_sum = {(0, 0): 0}
    for effect in effects:
        fired = gf2.from_support(effect.detectors)
        for (detectors, observables), size in list(by_sum.items()):
            key = detectors ^ fired, observables ^ effect.observables
            by_sum[key] = min(size + 1, by_sum.get(key, size + 1))
    return min((size for (fired, flipped), size in by_sum.items() if flipped and not fired), default=None)


def test_the_distance_is_that_of_brute_force():
    sizes = set()
    for seed in range(100):
        effects = random_effects(seed)
        sizes.add(least := brute_force(effects))
        distance = least_of_parts(effects, BUDGET)
        assert (distance and distance.exact) == least
        if distance:
            assert len(distance.faults) == least
            assert is_logical([effects[it] for it in distance.faults])
    assert sizes >= {None, 2, 3, 4, 5, 6}


@pytest.mark.parametrize("table_steps", [0, BUDGET])
def test_the_enumeration_alone_finds_a_set_at_the_least_size_and_none_before(table_steps, monkeypatch):
    monkeypatch.setattr(enumeration, "_STEPS_A_CALL", 100)
    for seed in range(60):
        effects = random_effects(seed)
        least = brute_force(effects)
        for size in range(1, (least or 4) + 1):
            outcome = enumeration.search(Table.of(effects), len(effects), size, BUDGET, table_steps)
            assert (outcome.is_complete, len(outcome.faults)) == (
                (False, size) if size == least else (True, 0)
            )
        assert not least or is_logical([effects[it] for it in outcome.faults])


def test_every_budget_gives_true_bounds():
    gaps = 0
    for seed in range(40):
        effects = random_effects(seed)
        for budget in (1, 10_000, 20_000, 30_000) if (least := brute_force(effects)) else ():
            distance = find_distance(FaultModel(effects, len(effects)), budget)
            assert distance.lower <= least <= distance.upper
            assert distance.exact in (None, least)
            gaps += distance.exact is None
    assert gaps > 20


def test_the_work_ends_at_what_is_enough():
    effects = [Effect(it, 0) for it in combinations(range(6), 3)] + [Effect((0, 1, 2, 3, 4, 5), 1)]
    model = FaultModel(effects, len(effects))
    assert find_distance(model, BUDGET, known=5, enough=2).lower == 2
    assert find_distance(model, BUDGET, known=5).exact == 3
