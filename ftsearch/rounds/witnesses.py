"""Quick ways to find a small logical set, which bounds the distance from above."""

import random
from collections.abc import Sequence
from functools import reduce
from operator import or_

from ftsearch.codes import gf2
from ftsearch.rounds.model import Effect, effects_in, error_model

_MOST_ADDITIONS = 5_000_000


def shortest_cycle(effects: Sequence[Effect]) -> list[int]:
    """A least logical set among the faults that fire at most two detectors, or empty if they hold none."""
    edges = [(number, it) for number, it in enumerate(effects) if len(it.detectors) <= 2]
    cycles = []
    # One observable at a time: stim's search is exponential in their number.
    for bit in gf2.support(reduce(or_, (it.observables for _, it in edges), 0)):
        numbers = {Effect(it.detectors, it.observables >> bit & 1): number for number, it in edges}
        graph = error_model(numbers)
        try:
            cycle = graph.shortest_graphlike_error()
        except ValueError as error:
            if "Failed to find" not in str(error):
                raise
        else:
            cycles.append([numbers[effect] for effect in effects_in(cycle)])
    return min(cycles, key=len, default=[])


def by_elimination(effects: Sequence[Effect], tries: int) -> list[int] | None:
    """The least logical set that Gaussian elimination meets in some random orders of the faults.

    None if it proves that there is none, and empty if it runs out of work before it meets one.
    """
    draws, additions = random.Random(0), 0
    best: list[int] = []
    for _ in range(tries):
        order = sorted(range(len(effects)), key=lambda it: len(effects[it].detectors) * draws.random())
        pivots: dict[int, tuple[int, int, int]] = {}
        basis: list[int] = []
        for number in order:
            fired, flipped, members = (
                gf2.from_support(effects[number].detectors),
                effects[number].observables,
                0,
            )
            while pivot := pivots.get(fired.bit_length()):
                fired, flipped, members = fired ^ pivot[0], flipped ^ pivot[1], members ^ pivot[2]
                additions += 1
            if fired:
                pivots[fired.bit_length()] = fired, flipped, members | 1 << len(basis)
                basis.append(number)
            elif flipped and (not best or members.bit_count() + 1 < len(best)):
                best = [number, *(basis[it] for it in gf2.support(members))]
            if additions > _MOST_ADDITIONS:
                return best
        if not best:
            return None
    return best
