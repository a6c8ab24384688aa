"""The checks of each group as bits, and a bucket of groups for each bit.

A search for undetected sets costs about b^(t - 2) for b groups in a bucket. Any basis of the checks has the
same undetected sets, so now and then a sparse one is chosen afresh.
"""

from ftsearch.jit import lowest_bit, popcount, subkernel
from ftsearch.synthesis.anneal.draft import AFTER, GATES, MEASURED, NODES, ROLE, SIGNATURE, at
from ftsearch.synthesis.anneal.intrinsics import Record, index, signed, without_lowest
from ftsearch.synthesis.anneal.ledger import MAX_CHECKS, MAX_FAULTS, POOL_CELLS

SPARE_BITS = 12
"""For the checks that are added before the next basis is chosen."""


@subkernel
def has_bit(buckets: Record, group: int, bit: int) -> bool:
    return buckets.bits[index(group * buckets.words + (bit >> 6))] >> (bit & 63) & 1 == 1


@subkernel
def check_count(buckets: Record, group: int) -> int:
    count = 0
    for word in range(buckets.words):
        count += popcount(buckets.bits[index(group * buckets.words + word)])
    return count


@subkernel
def _append(buckets: Record, bit: int, group: int) -> None:
    size, start = buckets.size[index(bit)], buckets.start[index(bit)]
    if size == buckets.room[index(bit)]:
        for place in range(size):
            buckets.pool[buckets.pool_end + place] = buckets.pool[start + place]
        start = buckets.start[bit] = buckets.pool_end
        buckets.room[bit] = max(16, 2 * size)
        buckets.pool_end += buckets.room[bit]
    buckets.pool[index(start + size)] = group
    buckets.size[index(bit)] = size + 1


@subkernel
def list_group(buckets: Record, group: int) -> bool:
    """Put a group whose bits are known into their buckets. False if the pool is full."""
    if buckets.pool_end > POOL_CELLS // 3 - 16 * MAX_CHECKS - MAX_FAULTS:
        buckets.is_worn = True
        return False
    for word in range(buckets.words):
        bits = buckets.bits[index(group * buckets.words + word)]
        while bits:
            _append(buckets, 64 * word + lowest_bit(bits), group)
            bits = without_lowest(bits)
    buckets.is_listed[index(group)] = True
    return True


@subkernel
def unlist_group(buckets: Record, group: int) -> None:
    for word in range(buckets.words if buckets.is_listed[index(group)] else 0):
        bits = buckets.bits[index(group * buckets.words + word)]
        while bits:
            bit = index(64 * word + lowest_bit(bits))
            buckets.size[bit] -= 1
            place = last = buckets.start[bit] + buckets.size[bit]
            while buckets.pool[index(place)] != group:
                place -= 1
            buckets.pool[index(place)] = buckets.pool[index(last)]
            bits = without_lowest(bits)
    buckets.is_listed[index(group)] = False


@subkernel
def add_bits(bits: Record, words: int, into: int, first: int, second: int) -> None:
    """Make one row of a flat table the sum of two others."""
    for word in range(words):
        bits[index(into * words + word)] = (
            bits[index(first * words + word)] ^ bits[index(second * words + word)]
        )


@subkernel
def _set_only(buckets: Record, group: int, bit: int) -> None:
    add_bits(buckets.bits, buckets.words, group, 0, 0)
    buckets.bits[group * buckets.words + (bit >> 6)] = 1 << (bit & 63)


@subkernel
def give_unused_bit(buckets: Record, group: int) -> bool:
    for bit in range(buckets.last_flag, buckets.first_flag - 1, -1):
        if buckets.size[bit] == 0:
            _set_only(buckets, group, bit)
            return True
    buckets.is_worn = buckets.first_flag == 0  # a round's bits keep their number
    return False


@subkernel
def is_flag(buckets: Record, bit: int) -> bool:
    return buckets.first_flag <= bit <= buckets.last_flag


@subkernel
def rarest_bit(buckets: Record, into: Record, start: int, row: Record, group: int) -> int:
    """Store a row of bits plus a group's in `into`. Returns its bit with the smallest bucket, or -1."""
    best = (1 << 40) - 1
    for word in range(buckets.words):
        bits = into[word] = row[index(start + word)] ^ buckets.bits[index(group * buckets.words + word)]
        while bits:
            bit = 64 * word + lowest_bit(bits)
            best = min(best, signed(buckets.size[index(bit)]) << 16 | bit)
            bits = without_lowest(bits)
    return best & 0xFFFF if best >> 39 == 0 else -1


@subkernel
def _best_partner(buckets: Record, bit: int) -> int:
    """The check to add to this one so that the fewest groups flip it, or -1."""
    best, most = -1, 0
    start = buckets.start[bit]
    for counting in (1, 0):
        for place in range(start, start + buckets.size[bit]):
            for word in range(buckets.words):
                bits = buckets.bits[buckets.pool[index(place)] * buckets.words + word]
                while bits:
                    other = 64 * word + lowest_bit(bits)
                    shared = buckets.overlaps[index(other)] = (buckets.overlaps[index(other)] + 1) * counting
                    gain = 2 * shared - buckets.size[index(other)]
                    if gain > most and other != bit and is_flag(buckets, other):
                        best, most = other, gain
                    bits = without_lowest(bits)
    return best


@subkernel
def _add_check(buckets: Record, bit: int, other: int) -> None:
    pool, start, size = buckets.pool, buckets.start[bit], 0
    others = range(buckets.start[other], buckets.start[other] + buckets.size[other])
    for place in others:
        buckets.bits[pool[place] * buckets.words + (bit >> 6)] ^= 1 << (bit & 63)
    for place in range(start, start + buckets.size[bit]):
        pool[start + size] = pool[place]
        size += has_bit(buckets, signed(pool[place]), bit)
    for place in others:
        if has_bit(buckets, signed(pool[place]), bit):
            pool[start + size] = pool[place]
            size += 1
    buckets.size[bit] = size


@subkernel
def size_bits(ledger: Record, draft: Record, kind: int) -> None:
    checks = SPARE_BITS
    for node in range(draft.cells[NODES]):
        checks += at(draft, 2 * node, ROLE) == MEASURED + kind
    ledger.buckets.words = min((checks + 63) // 64, MAX_CHECKS // 64)
    ledger.buckets.last_flag = 64 * ledger.buckets.words - 1


@subkernel
def reduced(pivots: Record, word: int) -> tuple[int, int]:
    """A step of elimination: what is left of a word, and the sum of the labels of the rows added to it."""
    labels = 0
    while word and pivots[lowest_bit(word), 0]:
        labels ^= pivots[lowest_bit(word), 1]
        word ^= pivots[lowest_bit(word), 0]
    return word, labels


@subkernel
def number_parities(ledger: Record, draft: Record, kind: int, listing: bool) -> int:
    """Give bits to the ends with random results, whose checks may be dependent. Counts the bits."""
    buckets, pivots, count = ledger.buckets, ledger.buckets.pivots, 0
    for bit in range(64):
        pivots[bit, 0] = 0
    for end in range(0, 2 * draft.cells[NODES], 2):
        if at(draft, end, ROLE) == MEASURED + kind and _is_random(draft, end, kind):
            if at(draft, end, SIGNATURE + 2 * kind) == 0:
                continue
            rest, bits = reduced(pivots, at(draft, end, SIGNATURE + 2 * kind))
            if rest:
                pivots[lowest_bit(rest), 0], pivots[lowest_bit(rest), 1] = rest, bits ^ 1 << count
                bits, count = 1 << count, count + 1
            group = signed(ledger.faults.group[ledger.faults.at[end]])
            add_bits(buckets.bits, buckets.words, group, 0, 0)
            buckets.bits[group * buckets.words] = bits
            if listing and not buckets.is_listed[group]:
                list_group(buckets, group)
    return count


@subkernel
def _is_random(draft: Record, end: int, kind: int) -> bool:
    return at(draft, end, SIGNATURE + 2 * (1 - kind) + 1) != 0


@subkernel
def _renumber(ledger: Record, draft: Record, kind: int) -> int:
    """Give each measurement a bit again, and count the bits."""
    buckets, group_of, fault_at = ledger.buckets, ledger.faults.group, ledger.faults.at
    size_bits(ledger, draft, kind)
    for place in range((ledger.groups.made + 1) * buckets.words):
        buckets.bits[place] = 0
    checks = number_parities(ledger, draft, kind, False)
    for node in range(draft.cells[NODES]):
        if at(draft, 2 * node, ROLE) == MEASURED + kind and not _is_random(draft, 2 * node, kind):
            _set_only(buckets, signed(group_of[fault_at[2 * node]]), checks)
            checks += 1
    for place in range(draft.cells[GATES] - 1, -1, -1):
        source = draft.scratch.order[place] + kind
        own, other = fault_at[at(draft, source, AFTER)], fault_at[at(draft, source ^ 1, AFTER)]
        into, first, second = (
            signed(group_of[fault_at[source]]),
            signed(group_of[own]),
            signed(group_of[other]),
        )
        add_bits(buckets.bits, buckets.words, into, first, second)
    return checks


@subkernel
def choose_basis(ledger: Record, draft: Record, kind: int) -> None:
    """Fill the buckets afresh, and thin them. The gates must be sorted."""
    buckets = ledger.buckets
    for bit in range(64 * buckets.words):
        buckets.size[bit] = buckets.room[bit] = 0
    buckets.pool_end = buckets.is_worn = 0
    checks = 64 * buckets.words if ledger.repeats else _renumber(ledger, draft, kind)
    for group in range(1, ledger.groups.made + 1):
        if ledger.groups.first_fault[group]:
            list_group(buckets, group)
    thinning = max(ledger.rule.largest_danger, ledger.risk.largest) > 2 or ledger.repeats != 0
    while thinning:
        thinning = False
        for bit in range(checks):
            other = _best_partner(buckets, bit)
            if other >= 0:
                _add_check(buckets, bit, other)
                thinning = True
