"""Finding the undetected sets that flip a logical operator, with one given effect, in any number of rounds.

The search is that of `undetected`, but each effect may strike in any round. The given one strikes in round
size - 1, so that no other is before round 0. An entry is a group and its round, as 32 * group + round.
"""

from ftsearch.jit import lowest_bit, subkernel
from ftsearch.synthesis.anneal.dangers import note
from ftsearch.synthesis.anneal.intrinsics import Record, index, signed, without_lowest
from ftsearch.synthesis.anneal.ledger import may_be_filed, timeless
from ftsearch.synthesis.anneal.work import BUCKET_WORK, PROBE_WORK, SET_WORK

EVERY_ROUND = 0xFFFFFFFF
"""In `search.barred_rounds`, which has a bit for each round."""
_CHECKS, _FLIPS, _PLACE, _END = range(4)


@subkernel
def _judge_picks(ledger: Record, size: int) -> None:
    search, picks = ledger.search, ledger.search.picks
    if search.weighing:
        weight = 1.0
        for place in range(1, size):
            weight *= ledger.risk.weight[index(picks[place])]
            for earlier in range(place):  # an effect that strikes twice would make the risk nonlinear
                weight *= picks[earlier] != picks[place]
        search.exposure += weight
    else:
        name = 0
        for place in range(size):
            name += ledger.groups.checks[index(picks[place])]
        note(ledger.dangers, picks, size, (ledger.rule.largest_danger + 1 - size) * (size > 1), name)


@subkernel
def _try_last(ledger: Record, checks: int, flips: int, size: int) -> None:
    """Complete the picks with each effect that cancels their checks, but not their flips."""
    groups, search = ledger.groups, ledger.search
    group = index(groups.first[index(timeless(checks) & groups.hash_mask)])
    while group:
        if groups.flips[group] != flips:
            fires = groups.fires[group]
            when = lowest_bit(checks) - lowest_bit(fires) & 63
            if fires << when == checks and not search.barred_rounds[group] >> when & 1:
                search.picks[index(size - 1)] = group
                _judge_picks(ledger, size)
        group = index(groups.next[group])


@subkernel
def _toggle(ledger: Record, entry: int) -> None:
    """Add an entry's detectors to those that have fired."""
    words = ledger.buckets.words
    row, start = (entry >> 5) * words, (entry & 31) * (words >> 1)
    for word in range(words):
        ledger.search.fired[index(start + word)] ^= ledger.buckets.bits[index(row + word)]


@subkernel
def _rarest_detector(ledger: Record, first_layer: int, last_layer: int) -> tuple[int, int]:
    """The bit and the layer of the fired one that the fewest effects can cancel."""
    sizes, half, best = ledger.buckets.size, ledger.buckets.words >> 1, 1 << 62
    for layer in range(first_layer, last_layer + 1):
        for word in range(half):
            bits = ledger.search.fired[index(layer * half + word)]
            while bits:
                bit = 64 * word + lowest_bit(bits)
                size = signed(sizes[index(bit)] + sizes[index(bit + 64 * half)])
                best = min(best, size << 24 | bit << 8 | layer)
                bits = without_lowest(bits)
    return best >> 8 & 0xFFFF, best & 0xFF


@subkernel
def _close(ledger: Record, checks: int, flips: int, bit: int, when: int, size: int) -> None:
    """Find the last two picks, of which the first has this bit and strikes in this round."""
    buckets, groups, search = ledger.buckets, ledger.groups, ledger.search
    start, count = buckets.start[index(bit)], 0
    for place in range(start, start + buckets.size[index(bit)]):
        member = search.hits[index(count)] = buckets.pool[index(place)]
        rest = checks ^ groups.fires[member] << when
        count += may_be_filed(groups, timeless(rest)) & ~signed(search.barred_rounds[member]) >> when
    search.work += BUCKET_WORK // 2 + PROBE_WORK * buckets.size[index(bit)] // 2 + SET_WORK * count // 4
    for place in range(count):
        member = search.picks[index(size - 2)] = search.hits[place]
        rest = checks ^ groups.fires[member] << when
        if rest:
            _try_last(ledger, rest, flips ^ groups.flips[member], size)


@subkernel
def _offer(ledger: Record, bit: int, when: int, end: int) -> int:
    """Stack the entries of one bucket that are not barred, and return the new end of the stack."""
    buckets, search = ledger.buckets, ledger.search
    for place in range(buckets.start[index(bit)], buckets.start[index(bit)] + buckets.size[index(bit)]):
        member = buckets.pool[index(place)]
        search.entries[index(end)] = 32 * member + when
        end += ~signed(search.barred_rounds[member]) >> when & 1
    return end


@subkernel
def find_logical(ledger: Record, root: int, size: int, limit: float) -> None:
    """The irreducible sets of one size with this listed effect. Gives up past the limit.

    The root is left barred up to its own round, so a set that has it twice is met from the earlier.
    """
    groups, search, levels = ledger.groups, ledger.search, ledger.search.levels
    origin, next_layer = size - 1, 32 * ledger.buckets.words
    search.picks[0], search.barred_rounds[index(root)] = root, (2 << origin) - 1
    checks, flips = groups.fires[index(root)] << origin, groups.flips[index(root)]
    if checks == 0 or size < 3:
        if checks == 0 and flips and size == 1:
            _judge_picks(ledger, 1)
        elif checks and size == 2:
            _try_last(ledger, checks, flips, 2)
        return

    level, search.entries[0] = 0, 32 * root + origin
    levels[0, _CHECKS], levels[0, _FLIPS], levels[0, _PLACE], levels[0, _END] = 0, 0, 0, 1
    while level >= 0:
        state = levels[index(level)]
        if state[_PLACE] == state[_END] or ledger.dangers.cost > limit or search.work > search.most_work:
            level -= 1
            if level >= 0:
                for place in range(levels[index(level), _END], state[_PLACE]):
                    entry = search.entries[index(place)]
                    search.barred_rounds[index(entry >> 5)] ^= 1 << (entry & 31)
                _toggle(ledger, search.entries[index(levels[index(level), _PLACE] - 1)])
            continue
        # An entry that was tried is in no set that its later siblings lead to.
        entry = search.entries[index(state[_PLACE])]
        state[_PLACE] += 1
        group = search.picks[index(level)] = entry >> 5
        search.barred_rounds[index(group)] |= 1 << (entry & 31)
        checks = state[_CHECKS] ^ groups.fires[index(group)] << (entry & 31)
        if checks == 0:
            continue
        flips = state[_FLIPS] ^ groups.flips[index(group)]
        _toggle(ledger, entry)
        bit, layer = _rarest_detector(ledger, origin - level, origin + level + 1)
        if level == size - 3:
            for late in range(2):
                _close(ledger, checks, flips, bit + late * next_layer, layer - late, size)
            _toggle(ledger, entry)
        else:
            level += 1
            below = levels[index(level)]
            below[_CHECKS], below[_FLIPS], below[_PLACE], below[_END] = (
                checks,
                flips,
                state[_END],
                state[_END],
            )
            for late in range(2):
                below[_END] = _offer(ledger, bit + late * next_layer, layer - late, below[_END])
