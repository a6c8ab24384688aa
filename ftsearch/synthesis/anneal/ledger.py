"""The distinct faults of one type, and the dangerous sets among them.

A fault is three words: a fingerprint of the checks that it flips, the same checks as one pivot bit each, and
its syndrome. Faults that flip the same checks form a group. Groups are found by hash, and are listed in one
bucket for each of their pivot bits. Number 0 means "none" for faults and groups alike.
"""

import numpy as np

from ftsearch.jit import lowest_bit, subkernel
from ftsearch.synthesis.anneal.draft import MAX_SLOTS
from ftsearch.synthesis.anneal.intrinsics import Record, record, scramble, signed, without_lowest

MAX_T = 12
MAX_FAULTS = 2 * MAX_SLOTS
MAX_DANGERS = 20000
HASH_CELLS = 8192
GRUDGE_CELLS = 4096
MEMO_CELLS = 16384
CHANGED_SLOT, CHANGED_FAULT = 3, 4
FLIP = 15
"""The chance p. Chances are whole numbers, so that equal ones compare equal."""
EVERY_GROUP = 64
"""The bucket to search when shared pivot bits cancel although their checks do not."""

RULE = record(
    ("light_address", np.int64),
    ("light_shift", np.int64),
    ("largest_danger", np.int64),
    ("lenient_size", np.int64),
)
"""What makes a set dangerous."""

FAULTS = record(
    ("imprint", np.int64, MAX_SLOTS),
    ("fault_in", np.uint16, MAX_SLOTS),
    ("faults_made", np.int64),
    ("spare_fault", np.int64),
    ("syndrome", np.int64, MAX_FAULTS),
    ("copies", np.int32, MAX_FAULTS),
    ("unseen", np.uint8, MAX_FAULTS),
    ("group_of", np.uint16, MAX_FAULTS),
    ("next_fault", np.uint16, MAX_FAULTS),
)
"""`copies` counts the slots that hold a fault. An unseen one flips no check."""

GROUPS = record(
    ("spare_group", np.int64),
    ("checks", np.int64, MAX_FAULTS),
    ("pivots", np.int64, MAX_FAULTS),
    ("first_fault", np.uint16, MAX_FAULTS),
    ("next_group", np.uint16, MAX_FAULTS),
    ("first_group", np.uint16, HASH_CELLS),
    ("bucket_size", np.int64, EVERY_GROUP + 1),
    ("buckets", np.uint16, (EVERY_GROUP + 1, MAX_FAULTS)),
)
"""The faults that flip the same checks."""

EDIT = record(
    ("change_count", np.int64),
    ("fresh_count", np.int64),
    ("changes", np.int64, (MAX_SLOTS, 5)),
    ("fresh", np.uint16, MAX_SLOTS),
)
"""Each change is a slot, its new fault's three words, and that fault's number."""

SEARCH = record(
    ("weighing", np.int64),
    ("reach", np.int64),
    ("exposure", np.float64),
    ("path", np.int64, MAX_T),
    ("picks", np.int64, MAX_T),
    ("ordered", np.int64, MAX_T),
    ("levels", np.int64, (MAX_T, 4)),
)
"""It notes dangers or else weighs risk, for sets up to its reach."""

FOUND = record(
    ("random", np.uint64),
    ("cost", np.float64),
    ("cost_by_size", np.float64, MAX_T + 1),
    ("danger_count", np.int64),
    ("kept_danger_count", np.int64),
    ("dangers_seen", np.int64),
    ("dangers", np.uint16, (MAX_DANGERS, MAX_T)),
    ("danger_size", np.uint8, MAX_DANGERS),
    ("danger_cell", np.uint16, MAX_DANGERS),
    ("grudges", np.float32, GRUDGE_CELLS),
)
"""The dangerous sets. Each costs more by the grudge against the error that it leaves, filed by hash."""

RISK = record(
    ("largest_risk", np.int64),
    ("order", np.int64),
    ("data_count", np.int64),
    ("columns_address", np.int64),
    ("decoder_address", np.int64),
    ("decoder_shift", np.int64),
    ("qubits", np.int64, MAX_T),
    ("mean_harm", np.float64, MAX_T + 1),
    ("memo_keys", np.int64, MEMO_CELLS),
    ("memo_harms", np.float64, MEMO_CELLS),
    ("chance", np.int32, MAX_FAULTS),
    ("other_chance", np.int32, MAX_FAULTS),
)
"""What `harm` needs. The order is 0 for the type that leaves the state's read-out alone."""

LEDGER = record(
    ("rule", RULE),
    ("faults", FAULTS),
    ("groups", GROUPS),
    ("edit", EDIT),
    ("search", SEARCH),
    ("found", FOUND),
    ("risk", RISK),
)


@subkernel
def price(ledger: Record, size: int, cell: int) -> float:
    return ledger.found.cost_by_size[size] * (1 + ledger.found.grudges[cell])


@subkernel
def find_group(ledger: Record, checks: int) -> int:
    group = signed(ledger.groups.first_group[checks & HASH_CELLS - 1])
    while group and ledger.groups.checks[group] != checks:
        group = signed(ledger.groups.next_group[group])
    return group


@subkernel
def filing_key(checks: int, syndrome: int) -> int:
    """Undetected faults are many and join no larger irreducible set, so each is a group of its own."""
    mixed = scramble(syndrome)
    return checks if checks else signed(mixed ^ mixed >> np.uint64(32))


@subkernel
def find_fault(ledger: Record, checks: int, syndrome: int) -> int:
    fault = signed(ledger.groups.first_fault[find_group(ledger, filing_key(checks, syndrome))])
    while fault and ledger.faults.syndrome[fault] != syndrome:
        fault = signed(ledger.faults.next_fault[fault])
    return fault


@subkernel
def _list_in(ledger: Record, bucket: int, group: int) -> None:
    ledger.groups.buckets[bucket, ledger.groups.bucket_size[bucket]] = group
    ledger.groups.bucket_size[bucket] += 1


@subkernel
def _add_group(ledger: Record, checks: int, pivots: int) -> int:
    group = ledger.groups.spare_group
    if group:
        ledger.groups.spare_group = ledger.groups.next_group[group]
    else:
        group = ledger.groups.bucket_size[EVERY_GROUP] + 1
        _list_in(ledger, EVERY_GROUP, group)
    cell = checks & HASH_CELLS - 1
    ledger.groups.checks[group] = checks
    ledger.groups.next_group[group] = ledger.groups.first_group[cell]
    ledger.groups.first_group[cell] = group
    # Only sets of three or more are searched through buckets.
    pivots = ledger.groups.pivots[group] = (
        pivots if max(ledger.rule.largest_danger, ledger.risk.largest_risk) > 2 else 0
    )
    while pivots:
        _list_in(ledger, lowest_bit(pivots), group)
        pivots = without_lowest(pivots)
    return group


@subkernel
def _unlink(firsts: Record, cell: int, nexts: Record, member: int) -> None:
    if firsts[cell] == member:
        firsts[cell] = nexts[member]
        return
    before = firsts[cell]
    while nexts[before] != member:
        before = nexts[before]
    nexts[before] = nexts[member]


@subkernel
def _discard_group(ledger: Record, group: int) -> None:
    _unlink(
        ledger.groups.first_group,
        ledger.groups.checks[group] & HASH_CELLS - 1,
        ledger.groups.next_group,
        group,
    )
    ledger.groups.next_group[group] = ledger.groups.spare_group
    ledger.groups.spare_group = group
    pivots = ledger.groups.pivots[group]
    while pivots:
        bucket = lowest_bit(pivots)
        ledger.groups.bucket_size[bucket] -= 1
        index = last = ledger.groups.bucket_size[bucket]
        while ledger.groups.buckets[bucket, index] != group:
            index -= 1
        ledger.groups.buckets[bucket, index] = ledger.groups.buckets[bucket, last]
        pivots = without_lowest(pivots)


@subkernel
def next_number(ledger: Record) -> int:
    """The number that `add_fault` will give out next."""
    return ledger.faults.spare_fault if ledger.faults.spare_fault else ledger.faults.faults_made + 1


@subkernel
def add_fault(ledger: Record, checks: int, pivots: int, syndrome: int) -> int:
    """File a fault that the ledger lacks, as yet in no slot."""
    key = filing_key(checks, syndrome)
    group = find_group(ledger, key)
    if group == 0:
        group = _add_group(ledger, key, pivots)
    fault = next_number(ledger)
    if ledger.faults.spare_fault:
        ledger.faults.spare_fault = ledger.faults.next_fault[fault]
    else:
        ledger.faults.faults_made = fault
    ledger.faults.syndrome[fault], ledger.faults.unseen[fault] = syndrome, checks == 0
    ledger.faults.group_of[fault] = group
    ledger.faults.next_fault[fault] = ledger.groups.first_fault[group]
    ledger.groups.first_fault[group] = fault
    return fault


@subkernel
def discard_if_unused(ledger: Record, fault: int) -> None:
    group = signed(ledger.faults.group_of[fault])
    if ledger.faults.copies[fault] or group == 0:
        return
    _unlink(ledger.groups.first_fault, group, ledger.faults.next_fault, fault)
    ledger.faults.group_of[fault] = 0
    ledger.faults.next_fault[fault] = ledger.faults.spare_fault
    ledger.faults.spare_fault = fault
    if ledger.groups.first_fault[group] == 0:
        _discard_group(ledger, group)
