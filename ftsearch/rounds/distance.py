"""The distance of a fault model: exact, or else the bounds that a budget of work can prove."""

from dataclasses import replace

from ftsearch.errors import InputError
from ftsearch.rounds import enumeration
from ftsearch.rounds.model import Distance, FaultModel
from ftsearch.rounds.table import Table
from ftsearch.rounds.witnesses import by_elimination, shortest_cycle

BUDGET = 15_000_000_000
"""Steps of `enumeration`, about a minute. No clock, so every machine agrees."""

_STEPS_TO_LIST_A_FAULT = 500
_LAST_TRIES = 30


def find_distance(
    model: FaultModel, budget: int, known: int | None = None, enough: int | None = None
) -> Distance | None:
    """None if there is no logical set at all.

    `known` is the size of a logical set that is known to exist. The work ends once `enough` is a lower bound.
    """
    distance = Distance(1, known)
    table = Table.of(model.effects).repeated(model.repeats, model.shift).thinned()
    if table.is_graphlike:
        distance = distance.or_set(shortest_cycle(table.effects()))
        return None if distance.upper is None else replace(distance, lower=distance.upper)
    if known is None:
        effects = table.effects()
        if (faults := by_elimination(effects, tries=1)) is None:
            return None
        distance = distance.or_set(faults).or_set(shortest_cycle(effects))
    if table.detectors > enumeration.MOST_DETECTORS:
        raise InputError(
            f"the faults fire {table.detectors:,} detectors, some of them more than two at once, and at most "
            f"{enumeration.MOST_DETECTORS:,} are then supported: give a smaller circuit"
        )

    before_last = last = 1
    while not distance.exact and (enough is None or distance.lower < enough):
        in_reach = table.first(distance.lower * len(model.effects))
        budget -= _STEPS_TO_LIST_A_FAULT * len(in_reach)
        # A size that cannot be finished is still worth a short look, as any set of that size is a least one.
        is_hopeless = distance.lower > 3 and last * last // before_last > 3 * budget
        allowed = budget // 20 if is_hopeless else budget
        outcome = enumeration.search(in_reach, model.roots, distance.lower, allowed, table_steps=10 * last)
        if outcome.is_complete:
            distance = replace(distance, lower=distance.lower + 1)
        elif outcome.faults:
            distance = distance.or_set(outcome.faults)
        else:
            return distance.or_set(by_elimination(model.effects, _LAST_TRIES) or ())
        before_last, last = last, max(1, outcome.steps)
        budget -= last
    return distance
