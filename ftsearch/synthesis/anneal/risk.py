"""Keeping a ledger's risk up to date: the sum, over irreducible undetected sets, of their weight times harm.

A set's weight is the product of its members'. In a preparation those are faults, which weigh their chance. In
a round they are effects, which weigh the root of theirs, so that the risk is a union bound on its failures.

The risk is linear in each weight. So those that a move changes are changed one at a time, each with one
search for the sets that contain that member. A move changes many, by the waits and seats that it shifts, so
the exposures that were last found stand in for the rest, and turn down a move that is clearly too dear.
"""

import math

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.chances import tally_chances
from ftsearch.synthesis.anneal.draft import X, Z
from ftsearch.synthesis.anneal.intrinsics import Record, index, signed
from ftsearch.synthesis.anneal.ledger import FLIP, checks_of
from ftsearch.synthesis.anneal.logical_sets import find_logical
from ftsearch.synthesis.anneal.undetected import find_large, find_small

DOUBT = 0.15
"""By how much an exposure is taken to have changed in a move's favour since it was found."""
_GONE, _NEW, _CHANGED = range(3)
"""The order of weighing. Nothing is known of a new member, and it shares no set with one that is gone."""


@subkernel
def _least_change(risk: Record, member: int) -> float:
    old, new = risk.weight[index(member)], risk.new_weight[index(member)]
    trust = 1 + DOUBT if new < old else (1 - DOUBT) * (old > 0)
    return (new - old) * risk.last_exposure[index(member)] * trust


@subkernel
def _fault_exposure(ledger: Record, fault: int) -> float:
    """The risk for each unit of this fault's weight."""
    checks = checks_of(ledger, fault)
    ledger.search.exposure = 0.0
    find_small(ledger, fault, checks, ledger.faults.syndrome[fault], ledger.risk.largest)
    for size in range(3, ledger.risk.largest + 1 if checks else 0):
        find_large(ledger, fault, size, math.inf)
    return ledger.search.exposure


@subkernel
def _effect_exposure(ledger: Record, group: int) -> float:
    search, total = ledger.search, 0.0
    for size in range(1, ledger.risk.largest + 1):
        search.exposure = 0.0
        find_logical(ledger, group, size, math.inf)
        total = total / ledger.risk.fault_factor + search.exposure
    search.barred_rounds[index(group)] = 0
    return total * ledger.risk.fault_factor ** (ledger.risk.largest - ledger.risk.order)


@subkernel
def _list_changes(ledger: Record) -> float:
    """List the members whose weight changes, and return the least that this is likely to add to the risk."""
    risk, least, count = ledger.risk, 0.0, 0
    for member in range(1, signed(ledger.groups.made if ledger.repeats else ledger.faults.made) + 1):
        weight = risk.chance[index(member)] * (1 / FLIP)
        if ledger.repeats:
            chance, fault = 0, signed(ledger.groups.first_fault[index(member)])
            while fault:
                chance += risk.chance[index(fault)]
                fault = signed(ledger.faults.next[index(fault)])
            weight = math.sqrt(chance / FLIP)
        if weight != risk.weight[index(member)]:
            risk.old_weight[member], risk.new_weight[member] = risk.weight[member], weight
            risk.changed[count], count = member, count + 1
            least += _least_change(risk, member)
    risk.changed_count = count
    return least


@subkernel
def _take_on(ledger: Record, member: int) -> float:
    """Give a member its new weight, and return the change of the risk."""
    risk, ledger.search.weighing = ledger.risk, True
    exposure = _effect_exposure(ledger, member) if ledger.repeats else _fault_exposure(ledger, member)
    ledger.search.weighing = False
    risk.last_exposure[member], risk.weight[member] = exposure, risk.new_weight[member]
    return (risk.weight[member] - risk.old_weight[member]) * exposure


@subkernel
def _weigh_in_turns(ledgers: Record, least: float, limit: float) -> float:
    """A round's exposures are dear, so give up as soon as the rest cannot make up for the change."""
    change = 0.0
    for turn in range(_CHANGED + 1):
        for kind in range(2):
            risk = ledgers[kind].risk
            for place in range(risk.changed_count):
                member = signed(risk.changed[place])
                old, new = risk.old_weight[member], risk.new_weight[member]
                if turn == (_GONE if new == 0 else _NEW if old == 0 else _CHANGED):
                    least -= _least_change(risk, member)
                    change += _take_on(ledgers[kind], member)
                    if change + least > limit:
                        return math.inf
    return change


@subkernel
def reweigh(ledgers: Record, draft: Record, rates: Record, machine: Record, limit: float) -> float:
    """After a full audit: by how much the edit changes the risk. Infinite if that seems past the limit."""
    tally_chances(ledgers, draft, rates, machine)
    change, least = 0.0, _list_changes(ledgers[X]) + _list_changes(ledgers[Z])
    # Sets of two are found by hash, as quickly as they could be guessed.
    if least > limit and max(ledgers[X].risk.largest, ledgers[Z].risk.largest) > 2:
        return math.inf
    if ledgers[X].repeats:
        return _weigh_in_turns(ledgers, least, limit)
    # To give up early would gain a preparation no speed, and lose it good moves.
    for kind in range(2):
        for place in range(ledgers[kind].risk.changed_count):
            change += _take_on(ledgers[kind], signed(ledgers[kind].risk.changed[place]))
    return change


@subkernel
def undo_reweigh(ledgers: Record) -> None:
    for kind in range(2):
        risk = ledgers[kind].risk
        for place in range(risk.changed_count):
            risk.weight[risk.changed[place]] = risk.old_weight[risk.changed[place]]
