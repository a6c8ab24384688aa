"""Finding two faults with a given sum, so that two gates can stand in for one, or for two others."""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.buckets import rarest_bit
from ftsearch.synthesis.anneal.draft import random_neighbour
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_below, signed
from ftsearch.synthesis.anneal.ledger import (
    MAX_FAULTS,
    checks_of,
    find_fault,
    find_group,
    may_be_fault,
    may_be_filed,
    unseen_key,
)

# A sum that flips no check has no bucket. So some faults are sifted, after those nearby in a large circuit.
MOST_SIFTED, MOST_GUESSES = 64, 12


@subkernel
def _complement(ledger: Record, checks: int, syndrome: int, part: int, first: int, second: int) -> int:
    if (part == 0) | (part == first) | (part == second):
        return 0
    return find_fault(
        ledger, checks ^ checks_of(ledger, part), syndrome ^ ledger.faults.syndrome[index(part)]
    )


@subkernel
def _list_in_bucket(ledger: Record, checks: int, first: int, second: int) -> int:
    """List in `hits` the faults that may be a summand of two. One of a pair flips any check of the sum."""
    faults, groups, buckets, hits = ledger.faults, ledger.groups, ledger.buckets, ledger.search.hits
    row, count, listed = faults.group[index(first)] * buckets.words, 0, 0
    bit = index(
        rarest_bit(buckets, ledger.search.left[0], row, buckets.bits, signed(faults.group[index(second)]))
    )
    for spot in range(buckets.start[bit], buckets.start[bit] + buckets.size[bit]):
        group = ledger.search.entries[index(count)] = buckets.pool[index(spot)]
        count += may_be_filed(groups, checks ^ groups.checks[group]) | (checks == groups.checks[group])
    for spot in range(count):
        group = index(ledger.search.entries[spot])
        if checks == groups.checks[group] or find_group(groups, checks ^ groups.checks[group]):
            part = signed(groups.first_fault[group])
            while part:
                hits[index(listed)], part = part, signed(faults.next[index(part)])
                listed += 1
    return listed


@subkernel
def _list_among_all(ledger: Record, checks: int, syndrome: int, first: int, second: int) -> int:
    """The same in a round, whose buckets do not tell when a fault strikes."""
    faults, listed = ledger.faults, 0
    for part in range(1, faults.made + 1):
        ledger.search.hits[index(listed)] = part
        listed += may_be_fault(
            ledger, checks ^ faults.checks[index(part)], syndrome ^ faults.syndrome[index(part)]
        )
    count, listed = listed, 0
    for spot in range(count):
        hit = ledger.search.hits[index(listed)] = ledger.search.hits[spot]
        listed += (faults.copies[hit] > 0) & (hit != first) & (hit != second)
    return listed


@subkernel
def _list_for_unseen(draft: Record, ledger: Record, syndrome: int) -> int:
    """The same for a sum that flips no check: both summands are unseen, or they share a group."""
    faults, listed, count = ledger.faults, 0, min(ledger.faults.made, MOST_SIFTED)
    start = 1 + random_below(draft, faults.made - count + 1)
    for part in range(start, start + count):
        has_rest = may_be_filed(ledger.groups, unseen_key(syndrome ^ faults.syndrome[index(part)]))
        unseen, has_fellow = signed(faults.unseen[index(part)]), signed(faults.next[index(part)] != 0)
        ledger.search.hits[index(listed)] = part
        listed += (unseen & has_rest | ~unseen & has_fellow) & (faults.copies[index(part)] > 0)
    return listed


@subkernel
def find_summands(draft: Record, ledger: Record, first: int, second: int, near: int) -> tuple[int, int]:
    """Two other faults with the same sum as these two, of which the second may be 0."""
    faults = ledger.faults
    checks = checks_of(ledger, first) ^ checks_of(ledger, second)
    syndrome = faults.syndrome[index(first)] ^ faults.syndrome[index(second)]
    guesses = MAX_FAULTS
    if checks == 0:
        for _ in range(MOST_GUESSES if faults.made > MOST_SIFTED else 0):
            near = random_neighbour(draft, near)
            part = signed(faults.at[index(near)])
            rest = _complement(ledger, checks, syndrome, part, first, second)
            if rest:
                return part, rest
        listed, guesses = _list_for_unseen(draft, ledger, syndrome), MOST_GUESSES
    elif ledger.repeats:
        listed = _list_among_all(ledger, checks, syndrome, first, second)
    else:
        listed = _list_in_bucket(ledger, checks, first, second)
    for left in range(listed, max(listed - guesses, 0), -1):
        spot = index(random_below(draft, left))
        part = signed(ledger.search.hits[spot])
        rest = _complement(ledger, checks, syndrome, part, first, second)
        if rest:
            return (part, rest) if random_below(draft, 2) else (rest, part)
        ledger.search.hits[spot] = ledger.search.hits[index(left - 1)]
    return 0, 0
