"""Parting a fault model, as that of a CSS circuit parts into its X faults and its Z faults.

A part is some observables and some detectors. Leaving detectors out can only add logical sets. It adds none
that is smaller if, for each fault, some fault does the same within the part and fires nothing outside it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

from ftsearch.rounds.model import Effect, FaultModel

_NOTHING = Effect((), 0)


def parts_of(effects: Sequence[Effect]) -> Iterator[tuple[FaultModel, list[int]]]:
    """Models whose least distance is that of the whole, each with its faults' numbers in the whole."""
    firing = defaultdict(list)
    for number, effect in enumerate(effects):
        for detector in effect.detectors:
            firing[detector].append(number)
    waiting = reduce(or_, (it.observables for it in effects), 0)
    while waiting:
        first = waiting & -waiting
        detectors = _closure(effects, firing, first)
        inside = [number for number, it in enumerate(effects) if detectors.issuperset(it.detectors)]

        # The part also serves each observable on which every fault agrees with the one that stands in for it.
        flips = {_within(effects[it], detectors, first): effects[it].observables for it in inside}
        flips[_NOTHING] = 0
        served = waiting
        for effect in effects:
            served &= ~(effect.observables ^ flips[_within(effect, detectors, first)])
        waiting ^= served

        places = {detector: place for place, detector in enumerate(sorted(detectors))}
        numbers = {
            Effect(
                tuple(map(places.__getitem__, effects[it].detectors)), effects[it].observables & served
            ): it
            for it in inside
        }
        ordered = sorted(numbers.keys() - {_NOTHING}, key=lambda it: (not it.observables, it))
        roots = sum(bool(it.observables) for it in ordered)
        yield FaultModel(ordered, roots), [numbers[it] for it in ordered]


def _within(effect: Effect, detectors: set[int], observables: int) -> Effect:
    return Effect(tuple([it for it in effect.detectors if it in detectors]), effect.observables & observables)


def _closure(effects: Sequence[Effect], firing: dict[int, list[int]], observable: int) -> set[int]:
    """The detectors of a part with this observable. Where no fault stands in for some, the simplest joins."""
    detectors: set[int] = set()
    matched = {_NOTHING}
    doubtful = {number for number, it in enumerate(effects) if it.observables & observable}
    while doubtful:
        alike = defaultdict(list)
        for number in sorted(doubtful):
            seen = _within(effects[number], detectors, observable)
            alike[seen].append(number)
            if seen.detectors == effects[number].detectors:
                matched.add(seen)
        groups = [numbers for seen, numbers in alike.items() if seen not in matched]
        simplest = [min((effects[it].detectors for it in numbers), key=len) for numbers in groups]
        added = set().union(*simplest) - detectors
        detectors |= added
        doubtful = set().union(*groups, *(firing[it] for it in added))
    return detectors
