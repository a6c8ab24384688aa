"""Finding the irreducible undetected sets with one given fault, to note the dangerous or to weigh them all.

The rest of an undetected set cancels that fault's checks. So pick a pivot bit that is still set, try each
group in its bucket, and find the last group by hash. `picks` holds the faults of the set in hand.
"""

import numpy as np

from ftsearch.jit import lowest_bit, subkernel
from ftsearch.synthesis.anneal.error_weights import is_dangerous
from ftsearch.synthesis.anneal.harm import harm
from ftsearch.synthesis.anneal.intrinsics import Record, random_below, scramble, signed, without_lowest
from ftsearch.synthesis.anneal.ledger import EVERY_GROUP, FLIP, GRUDGE_CELLS, MAX_DANGERS, find_group, price

SHALLOW = 3
"""Sets up to this size have searches of their own, for speed."""

REMEMBERED = 64
"""How far back the list is searched for a set met from another new fault. A repeat only counts twice."""

_CHECKS, _PIVOTS, _BUCKET, _INDEX = range(4)


@subkernel
def _is_repeat(ledger: Record, size: int) -> bool:
    for row in range(
        max(ledger.found.kept_danger_count, ledger.found.danger_count - REMEMBERED), ledger.found.danger_count
    ):
        same = ledger.found.danger_size[row] == size
        for index in range(size):
            same &= ledger.found.dangers[row, index] == ledger.search.ordered[index]
        if same:
            return True
    return False


@subkernel
def _note(ledger: Record, size: int, syndrome: int) -> None:
    """Add the picks to the list of dangers. A full list keeps a uniform sample."""
    for index in range(size):
        rank = 0
        for other in range(size):
            rank += ledger.search.picks[other] < ledger.search.picks[index]
        ledger.search.ordered[rank] = ledger.search.picks[index]
    if size > SHALLOW and _is_repeat(ledger, size):
        return
    cell = signed(scramble(syndrome) >> np.uint64(40)) % GRUDGE_CELLS
    ledger.found.cost += price(ledger, size, cell)
    ledger.found.dangers_seen += 1
    row = ledger.found.danger_count
    if row < MAX_DANGERS:
        ledger.found.danger_count += 1
    else:
        row = random_below(ledger.found, ledger.found.dangers_seen)
        if not ledger.found.kept_danger_count <= row < MAX_DANGERS:
            return
    ledger.found.danger_size[row], ledger.found.danger_cell[row] = size, cell
    for index in range(size):
        ledger.found.dangers[row, index] = ledger.search.ordered[index]


@subkernel
def _weigh_last(ledger: Record, group: int, syndrome: int, size: int) -> None:
    total = 0.0
    fault = ledger.groups.first_fault[group]
    while fault:
        total += ledger.risk.chance[fault] * harm(ledger, syndrome ^ ledger.faults.syndrome[fault], size)
        fault = ledger.faults.next_fault[fault]
    for index in range(1, size - 1):
        total *= ledger.risk.chance[ledger.search.picks[index]] * (1 / FLIP)
    ledger.search.exposure += total * (1 / FLIP)


@subkernel
def _counts(ledger: Record, fault: int) -> bool:
    """A fault that the move removed counts in the risk until its chance has been taken out."""
    return ledger.faults.copies[fault] | ledger.search.weighing != 0


@subkernel
def _try_last(ledger: Record, group: int, syndrome: int, size: int) -> None:
    """Complete the picks, whose syndrome is given, with each fault of a group."""
    if ledger.search.weighing:
        _weigh_last(ledger, group, syndrome, size)
        return
    fault = ledger.groups.first_fault[group]
    while fault:
        if ledger.faults.copies[fault] and is_dangerous(
            ledger, syndrome ^ ledger.faults.syndrome[fault], size
        ):
            ledger.search.picks[size - 1] = fault
            _note(ledger, size, syndrome ^ ledger.faults.syndrome[fault])
        fault = ledger.faults.next_fault[fault]


@subkernel
def rarest_bucket(ledger: Record, pivots: int) -> int:
    best = lowest_bit(pivots) if pivots else EVERY_GROUP
    while pivots:
        bucket = lowest_bit(pivots)
        best = bucket if ledger.groups.bucket_size[bucket] < ledger.groups.bucket_size[best] else best
        pivots = without_lowest(pivots)
    return best


@subkernel
def find_shallow(ledger: Record, fault: int, checks: int, pivots: int, syndrome: int, limit: float) -> None:
    """Note the sets of up to three with this fault, which need not be filed yet. Give up past the limit."""
    ledger.search.picks[0] = fault
    if checks == 0:
        if ledger.search.weighing:
            ledger.search.exposure += harm(ledger, syndrome, 1)
        elif is_dangerous(ledger, syndrome, 1):
            _note(ledger, 1, syndrome)
        return
    if ledger.search.reach < 2:
        return
    _try_last(ledger, find_group(ledger, checks), syndrome, 2)
    if ledger.search.reach < 3:
        return
    bucket = rarest_bucket(ledger, pivots)
    for index in range(ledger.groups.bucket_size[bucket]):
        if ledger.found.cost > limit:
            return
        group = ledger.groups.buckets[bucket, index]
        last = find_group(ledger, checks ^ ledger.groups.checks[group])
        if last and (bucket != EVERY_GROUP or last < group):
            second = ledger.groups.first_fault[group]
            while second:
                if _counts(ledger, second):
                    ledger.search.picks[1] = second
                    _try_last(ledger, last, syndrome ^ ledger.faults.syndrome[second], 3)
                second = ledger.faults.next_fault[second]


@subkernel
def _try_path(ledger: Record, size: int) -> None:
    """Try each choice of one fault from every group on the path after the first."""
    path, picks = ledger.search.path, ledger.search.picks
    for level in range(1, size):
        for earlier in range(level):
            # Of the groups that a bucket could have given, only the lowest leads to this set.
            bucket = ledger.search.levels[earlier, _BUCKET]
            listed = bucket == EVERY_GROUP or ledger.groups.pivots[path[level]] >> bucket & 1 == 1
            if path[level] == path[earlier] or (earlier and listed and path[level] < path[earlier]):
                return
    level = 1
    picks[1] = ledger.groups.first_fault[path[1]]
    syndrome = ledger.faults.syndrome[picks[0]]
    while level:
        fault = picks[level]
        if fault == 0:
            level -= 1
            syndrome ^= ledger.faults.syndrome[picks[level]]
        elif _counts(ledger, fault) and level == size - 2:
            _try_last(ledger, path[size - 1], syndrome ^ ledger.faults.syndrome[fault], size)
        elif _counts(ledger, fault):
            syndrome ^= ledger.faults.syndrome[fault]
            level += 1
            picks[level] = ledger.groups.first_fault[path[level]]
            continue
        if level:
            picks[level] = ledger.faults.next_fault[picks[level]]


@subkernel
def _enter(ledger: Record, level: int, checks: int, pivots: int) -> None:
    state = ledger.search.levels[level]
    state[_CHECKS], state[_PIVOTS] = checks, pivots
    state[_BUCKET], state[_INDEX] = rarest_bucket(ledger, pivots), 0


@subkernel
def find_deep(ledger: Record, fault: int, size: int, limit: float) -> None:
    """Note the sets of one size, four or more, with this filed and detected fault. Give up past the limit."""
    ledger.search.picks[0] = fault
    group = ledger.search.path[0] = signed(ledger.faults.group_of[fault])
    level = 1
    _enter(ledger, level, ledger.groups.checks[group], ledger.groups.pivots[group])
    while level and ledger.found.cost <= limit:
        state = ledger.search.levels[level]
        bucket, checks = state[_BUCKET], state[_CHECKS]
        if level == size - 2:
            for index in range(ledger.groups.bucket_size[bucket]):
                member = ledger.groups.buckets[bucket, index]
                last = find_group(ledger, checks ^ ledger.groups.checks[member])
                if last:
                    ledger.search.path[level], ledger.search.path[level + 1] = member, last
                    _try_path(ledger, size)
            level -= 1
        elif state[_INDEX] == ledger.groups.bucket_size[bucket]:
            level -= 1
        else:
            group = ledger.search.path[level] = signed(ledger.groups.buckets[bucket, state[_INDEX]])
            state[_INDEX] += 1
            if checks != ledger.groups.checks[group] and group != ledger.search.path[0]:
                level += 1
                _enter(
                    ledger,
                    level,
                    checks ^ ledger.groups.checks[group],
                    state[_PIVOTS] ^ ledger.groups.pivots[group],
                )
