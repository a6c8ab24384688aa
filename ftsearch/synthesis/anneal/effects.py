"""In a round, a group is an effect: the faults that fire the same detectors and flip the same logicals.

A fault fires detectors in two layers, its own round's and the next. A fingerprint is a polynomial, so to move
a fault one round on shifts it by one bit. An effect is kept as it is when it begins in the first layer, and
the first half of its bits is for that layer.
"""

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.intrinsics import Record, index, signed, word_at


@subkernel
def add_effect(ledger: Record, group: int, fault: int) -> None:
    """Add what a listed fault fires to the bits of a new group."""
    bits, words, other = ledger.buckets.bits, ledger.buckets.words, signed(ledger.faults.group[index(fault)])
    delay = words >> 1 if ledger.faults.checks[index(fault)] != ledger.groups.fires[index(other)] else 0
    for word in range(words - delay):
        bits[index(group * words + word + delay)] ^= bits[index(other * words + word)]


@subkernel
def spell_effect(ledger: Record, fault: int, first: int, second: int, given: int) -> None:
    """Describe a fault's new group. Its bits are the sum of two other faults', or lie at this address."""
    groups, bits, words = ledger.groups, ledger.buckets.bits, ledger.buckets.words
    group, half = signed(ledger.faults.group[index(fault)]), words >> 1
    row, early, late = group * words, 0, 0
    for word in range(words):
        bits[index(row + word)] = word_at(given, word) if given else 0
    add_effect(ledger, group, first)
    add_effect(ledger, group, second)
    for word in range(half):
        early, late = early | bits[index(row + word)], late | bits[index(row + half + word)]
    is_late = early == 0 and late != 0
    for word in range(half if is_late else 0):
        bits[index(row + word)], bits[index(row + half + word)] = bits[index(row + half + word)], 0
    groups.fires[index(group)] = ledger.faults.checks[index(fault)] >> is_late
    groups.flips[index(group)] = ledger.faults.syndrome[index(fault)] & ledger.logical_mask


@subkernel
def is_gone(ledger: Record, group: int) -> bool:
    """Whether none of its faults strikes a segment."""
    fault = signed(ledger.groups.first_fault[index(group)])
    while fault and ledger.faults.copies[index(fault)] == 0:
        fault = signed(ledger.faults.next[index(fault)])
    return fault == 0
