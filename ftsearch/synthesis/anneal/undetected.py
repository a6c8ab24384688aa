"""Finding the irreducible undetected sets with one given fault, to note the dangerous or to weigh them all.

The rest of an undetected set cancels that fault's checks. So pick the rarest check that still fires, try each
group in its bucket, and find the last group by hash. `search.picks` holds the faults of the set in hand.
"""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.buckets import rarest_bit
from ftsearch.synthesis.anneal.dangers import note
from ftsearch.synthesis.anneal.error_weights import excess_of, is_dangerous
from ftsearch.synthesis.anneal.harm import harm
from ftsearch.synthesis.anneal.intrinsics import Record, index, signed
from ftsearch.synthesis.anneal.ledger import UNLISTED, find_group, may_be_filed
from ftsearch.synthesis.anneal.work import BUCKET_WORK, PROBE_WORK, SET_WORK

_CHECKS, _START, _PLACE, _END = range(4)
ABSENT = 0xFF
"""In `search.barred`: a group with no fault that counts. Otherwise that holds 1 + the level that tried it."""


@subkernel
def _counts(ledger: Record, fault: int) -> bool:
    """A set of several new faults is met from the last. A removed one counts while it has a chance."""
    is_present = (ledger.faults.copies[index(fault)] != 0) & (
        ledger.faults.turn[index(fault)] < ledger.search.turn
    )
    return is_present | (ledger.search.weighing != 0)


@subkernel
def _judge_picks(ledger: Record, syndrome: int, size: int) -> None:
    search = ledger.search
    search.work += SET_WORK
    if search.weighing:
        weight = harm(ledger, syndrome, size)
        for place in range(1, size):
            weight *= ledger.risk.weight[index(search.picks[place])]
        search.exposure += weight
    elif (syndrome := syndrome & ledger.rule.state.mask) and is_dangerous(ledger, syndrome, size):
        note(ledger.dangers, search.picks, size, excess_of(ledger, syndrome, size), syndrome)


@subkernel
def _try_last(ledger: Record, group: int, syndrome: int, size: int) -> None:
    """Complete the picks, whose syndrome is given, with each fault of a group."""
    fault = signed(ledger.groups.first_fault[index(group)])
    while fault:
        if _counts(ledger, fault):
            ledger.search.picks[index(size - 1)] = fault
            _judge_picks(ledger, syndrome ^ ledger.faults.syndrome[index(fault)], size)
        fault = signed(ledger.faults.next[index(fault)])


@subkernel
def find_small(ledger: Record, fault: int, checks: int, syndrome: int, largest: int) -> None:
    """The sets of one or two with this fault, which need not be filed yet."""
    ledger.search.picks[0], ledger.search.turn = fault, UNLISTED + 1
    if checks == 0 and largest >= 1:
        _judge_picks(ledger, syndrome, 1)
    elif checks and largest >= 2:
        _try_last(ledger, find_group(ledger.groups, checks), syndrome, 2)


@subkernel
def _try_path(ledger: Record, size: int) -> None:
    """Try each choice of one fault from every group on the path after the first."""
    search, faults = ledger.search, ledger.faults
    path, picks = search.path, search.picks
    level = 1
    picks[1] = ledger.groups.first_fault[index(path[1])]
    syndrome = faults.syndrome[index(picks[0])]
    while level:
        fault = picks[index(level)]
        if fault == 0:
            level -= 1
            syndrome ^= faults.syndrome[index(picks[index(level)])]
        elif _counts(ledger, fault):
            if level < size - 2:
                syndrome ^= faults.syndrome[index(fault)]
                level += 1
                picks[index(level)] = ledger.groups.first_fault[index(path[index(level)])]
                continue
            _try_last(ledger, path[index(size - 1)], syndrome ^ faults.syndrome[index(fault)], size)
        if level:
            picks[index(level)] = faults.next[index(picks[index(level)])]


@subkernel
def bar_if_absent(ledger: Record, group: int) -> None:
    fault, is_present = signed(ledger.groups.first_fault[index(group)]), False
    while fault:
        is_present |= _counts(ledger, fault)
        fault = signed(ledger.faults.next[index(fault)])
    ledger.search.barred[index(group)] = 0 if is_present else ABSENT


@subkernel
def _close(ledger: Record, checks: int, bit: int, size: int) -> None:
    """Find the last two groups of the path."""
    buckets, groups, search = ledger.buckets, ledger.groups, ledger.search
    start, count = buckets.start[index(bit)], 0
    search.work += BUCKET_WORK + PROBE_WORK * buckets.size[index(bit)]
    for place in range(start, start + buckets.size[index(bit)]):
        member = search.hits[index(count)] = buckets.pool[index(place)]
        count += may_be_filed(groups, checks ^ groups.checks[member]) & (search.barred[member] == 0)
    for place in range(count):
        member = search.hits[place]
        last = find_group(groups, checks ^ groups.checks[member])
        if last and not search.barred[index(last)]:
            search.path[index(size - 2)], search.path[index(size - 1)] = member, last
            _try_path(ledger, size)


@subkernel
def find_large(ledger: Record, fault: int, size: int, limit: float) -> None:
    """The sets of one size, three or more, with this listed and detected fault. Gives up past the limit."""
    buckets, search = ledger.buckets, ledger.search
    search.picks[0], search.turn = fault, ledger.faults.turn[index(fault)]
    group = root = signed(ledger.faults.group[index(fault)])
    level, checks, was_barred = 0, 0, search.barred[index(root)]
    for word in range(buckets.words):
        search.left[0, word] = 0
    while group:
        # A group that was tried is in no set that its later siblings lead to.
        search.path[index(level)], search.barred[index(group)] = group, level + 1
        checks ^= ledger.groups.checks[index(group)]
        if checks:
            bit = rarest_bit(buckets, search.left[index(level + 1)], 0, search.left[index(level)], group)
            if level == size - 3:
                _close(ledger, checks, bit, size)
            else:
                level += 1
                state = search.levels[index(level)]
                state[_CHECKS], state[_START] = checks, buckets.start[index(bit)]
                state[_PLACE], state[_END] = state[_START], state[_START] + buckets.size[index(bit)]
        group = 0
        while level and not group:
            state = search.levels[index(level)]
            if state[_PLACE] < state[_END] and ledger.dangers.cost <= limit:
                member, checks = buckets.pool[index(state[_PLACE])], state[_CHECKS]
                group = 0 if search.barred[member] else signed(member)
                state[_PLACE] += 1
            else:
                for place in range(state[_START], state[_PLACE]):
                    member = buckets.pool[index(place)]
                    search.barred[member] *= search.barred[member] != level + 1
                level -= 1
    search.barred[index(root)] = was_barred
