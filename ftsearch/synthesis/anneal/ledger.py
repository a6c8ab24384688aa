"""The distinct faults of one type, and the dangerous sets among them.

A fault is two linear fingerprints: of the checks that it flips, and of its syndrome. It lists the segments
that it can strike, which is how a move finds those of equal value or signature. Faults that flip the same
checks form a group, found by hash. Number 0 means "none" for faults and groups alike.
A ledger that `repeats` is a round's, whose groups are the `effects`. Its sets are of groups, not of faults.
"""

import numpy as np

from ftsearch.jit import lowest_bit, popcount, subkernel
from ftsearch.synthesis.anneal.draft import MAX_NODES, MAX_PORTS
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_below, record, scramble, signed

MAX_T = 12
MAX_FAULTS = 2 * MAX_NODES
MAX_CHECKS = 4096
MAX_SYNDROME_WORDS = 48
MAX_DANGERS = 20000
MAX_HASH_CELLS = 1 << 20
POOL_CELLS = 1 << 23
PENALTY_CELLS = 8192
MEMO_CELLS = 16384
FLIP = 15000
"""The chance p. Chances are whole numbers, so that equal ones compare equal."""
NO_PORT = 0xFFFF
UNLISTED = 0xFFFF
"""The turn of a new fault whose bits are not known yet."""

SCALE = record(
    *((name, np.int64) for name in ("table", "shift", "radius", "mask", "memo")),
    *((name, np.int64) for name in ("columns", "bits", "row_starts", "row_qubits")),
    *((name, np.int64) for name in ("words", "check_words", "most_flipped", "second_block")),
)
"""Weighs errors by their syndromes. Its arrays are known by address, and described in `error_weights`."""

RULE = record(("largest_danger", np.int64), ("lenient_size", np.int64), ("state", SCALE), ("code", SCALE))
"""What makes a set dangerous."""

FAULTS = record(
    ("made", np.int64),
    ("spare", np.int64),
    ("words", np.int64),
    ("at", np.uint16, MAX_PORTS),
    ("next_port", np.uint16, NO_PORT + 1),
    ("previous_port", np.uint16, NO_PORT + 1),
    ("first_port", np.uint16, MAX_FAULTS),
    ("cursor", np.uint16, MAX_FAULTS),
    ("copies", np.int32, MAX_FAULTS),
    ("checks", np.int64, MAX_FAULTS),
    ("syndrome", np.int64, MAX_FAULTS),
    ("unseen", np.uint8, MAX_FAULTS),
    ("group", np.uint16, MAX_FAULTS),
    ("next", np.uint16, MAX_FAULTS),
    ("turn", np.uint16, MAX_FAULTS),
    ("next_in_cell", np.uint16, MAX_FAULTS),
    ("first", np.uint16, MAX_HASH_CELLS),
    ("bits", np.int64, MAX_FAULTS * MAX_SYNDROME_WORDS),
)
"""`copies` counts a fault's segments. An unseen one flips no check. `bits` is its syndrome in full.

`next` links the faults of a group. They have a hash table of their own too, as most look-ups are for one.
"""

GROUPS = record(
    ("made", np.int64),
    ("spare", np.int64),
    ("hash_mask", np.int64),
    ("checks", np.int64, MAX_FAULTS),
    ("fires", np.int64, MAX_FAULTS),
    ("flips", np.int64, MAX_FAULTS),
    ("first_fault", np.uint16, MAX_FAULTS),
    ("next", np.uint16, MAX_FAULTS),
    ("first", np.uint16, MAX_HASH_CELLS),
    ("occupied", np.int64, MAX_HASH_CELLS // 64),
)
"""A group is filed under `checks`. An effect has the fingerprints of its detectors and logicals as well."""

BUCKETS = record(
    ("words", np.int64),
    ("pool_end", np.int64),
    ("is_worn", np.int64),
    ("first_flag", np.int64),
    ("last_flag", np.int64),
    ("pivots", np.int64, (64, 2)),
    ("size", np.int32, MAX_CHECKS),
    ("start", np.int32, MAX_CHECKS),
    ("room", np.int32, MAX_CHECKS),
    ("overlaps", np.int32, MAX_CHECKS),
    ("is_listed", np.uint8, MAX_FAULTS),
    ("pool", np.uint16, POOL_CELLS),
    ("bits", np.int64, MAX_FAULTS * MAX_CHECKS // 64),
)
"""For each group its checks as bits, and for each bit the groups that have it.

In a round only some bits are flags. The others are syndromes, which tie its two layers together.
"""

CHANGES = record(
    ("count", np.int64),
    ("fresh_count", np.int64),
    ("old_fault", np.uint16, MAX_PORTS),
    ("fresh", np.uint16, MAX_PORTS),
    ("gained_count", np.int64),
    ("lost_count", np.int64),
    ("gained", np.uint16, MAX_PORTS),
    ("lost", np.uint16, MAX_PORTS),
)
"""What each touched port held before the move, the new faults in their turns, and the changed effects."""

SEARCH = record(
    ("weighing", np.int64),
    ("work", np.int64),
    ("most_work", np.int64),
    ("turn", np.int64),
    ("exposure", np.float64),
    ("path", np.int64, MAX_T),
    ("picks", np.int64, MAX_T),
    ("levels", np.int64, (MAX_T, 4)),
    ("left", np.int64, (MAX_T, MAX_CHECKS // 64)),
    ("branches", np.int64, (2 * MAX_T + 1, 4)),
    ("violated", np.int64, (2 * MAX_T + 1, MAX_SYNDROME_WORDS)),
    ("barred", np.uint8, MAX_FAULTS),
    ("hits", np.uint16, MAX_FAULTS),
    ("fired", np.int64, (MAX_T + 1) * MAX_CHECKS // 64),
    ("barred_rounds", np.uint32, MAX_FAULTS),
    ("entries", np.int32, 2 * MAX_T * MAX_FAULTS),
)
"""A search for undetected sets, which notes dangers or weighs risk, and in it one for a light error."""

DANGERS = record(
    ("random", np.uint64),
    ("cost", np.float64),
    ("kept_cost", np.float64),
    ("cost_by_excess", np.float64, MAX_T + 1),
    *((name, np.int64) for name in ("count", "made", "spare_count", "doomed_count", "new_count")),
    ("penalties", np.float32, PENALTY_CELLS),
    ("first_entry", np.int32, MAX_FAULTS),
    ("links", np.int32, (16 * (MAX_DANGERS + 1), 2)),
    ("rows", np.uint16, (MAX_DANGERS + 1, 3 + MAX_T)),
    ("new", np.uint16, (MAX_DANGERS, 3 + MAX_T)),
    ("spare", np.uint16, MAX_DANGERS),
    ("doomed", np.uint16, MAX_DANGERS),
    ("is_doomed", np.uint8, MAX_DANGERS + 1),
)

RISK = record(
    ("largest", np.int64),
    ("order", np.int64),
    ("data_count", np.int64),
    ("single_chance", np.float64),
    ("state", SCALE),
    ("code", SCALE),
    ("qubits", np.int64, MAX_T),
    ("mean_harm", np.float64, MAX_T + 1),
    ("memo_keys", np.int64, MEMO_CELLS),
    ("memo_harms", np.float64, MEMO_CELLS),
    ("chance", np.int64, MAX_FAULTS),
    ("last_exposure", np.float64, MAX_FAULTS),
    ("fault_factor", np.float64),
    ("weight", np.float64, MAX_FAULTS),
    ("new_weight", np.float64, MAX_FAULTS),
    ("old_weight", np.float64, MAX_FAULTS),
    ("changed", np.int32, MAX_FAULTS),
    ("changed_count", np.int64),
)
"""What `harm` needs. The order is 0 for the type that leaves the state's read-out alone.

Chances are those of the last edit, in units of p / FLIP. In a round, a set counts `fault_factor` times less
for each fault past the order.
"""

LEDGER = record(
    *((name, np.int64) for name in ("repeats", "logical_mask", "given", "given_count")),
    ("rule", RULE),
    ("search", SEARCH),
    ("changes", CHANGES),
    ("faults", FAULTS),
    ("groups", GROUPS),
    ("buckets", BUCKETS),
    ("dangers", DANGERS),
    ("risk", RISK),
)
"""`given` is the address of a row of bits for each of the first `given_count` ends."""


@subkernel
def may_be_filed(groups: Record, checks: int) -> int:
    """A bit for each cell of the hash table fits the processor's first cache, and settles most look-ups."""
    return groups.occupied[index((checks & groups.hash_mask) >> 6)] >> (checks & 63) & 1


@subkernel
def find_group(groups: Record, checks: int) -> int:
    if not may_be_filed(groups, checks):
        return 0
    group = signed(groups.first[index(checks & groups.hash_mask)])
    while group and groups.checks[index(group)] != checks:
        group = signed(groups.next[index(group)])
    return group


@subkernel
def timeless(checks: int) -> int:
    """The same for the detectors of a fault in any round."""
    return checks >> (lowest_bit(checks) + 1 & 63)


@subkernel
def unseen_key(syndrome: int) -> int:
    """Undetected faults are many and join no larger irreducible set, so each is a group of its own."""
    mixed = scramble(syndrome)
    return signed(mixed ^ mixed >> np.uint64(32))


@subkernel
def _filing_key(ledger: Record, checks: int, syndrome: int) -> int:
    key, unseen = checks, unseen_key(syndrome)
    if ledger.repeats:
        key = timeless(checks) ^ signed(scramble(syndrome & ledger.logical_mask)) * MAX_HASH_CELLS
    return key if checks else unseen


@subkernel
def _cell_of(ledger: Record, checks: int, syndrome: int) -> int:
    return (checks ^ signed(scramble(syndrome) >> np.uint64(40))) & ledger.groups.hash_mask


@subkernel
def may_be_fault(ledger: Record, checks: int, syndrome: int) -> bool:
    return ledger.faults.first[index(_cell_of(ledger, checks, syndrome))] != 0


@subkernel
def find_fault(ledger: Record, checks: int, syndrome: int) -> int:
    faults = ledger.faults
    fault = signed(faults.first[index(_cell_of(ledger, checks, syndrome))])
    # A product, so that only a collision branches: whether a fault is there cannot be predicted.
    while fault * popcount(faults.syndrome[index(fault)] ^ syndrome | faults.checks[index(fault)] ^ checks):
        fault = signed(faults.next_in_cell[index(fault)])
    return fault


@subkernel
def checks_of(ledger: Record, fault: int) -> int:
    return ledger.faults.checks[index(fault)]


@subkernel
def next_number(table: Record) -> int:
    """The number that the next fault or group will get."""
    return table.spare if table.spare else table.made + 1


@subkernel
def _take_number(table: Record) -> int:
    number = next_number(table)
    if table.spare:
        table.spare = table.next[index(number)]
    else:
        table.made = number
    return number


@subkernel
def add_fault(ledger: Record, checks: int, syndrome: int) -> int:
    """File a fault that the ledger lacks, as yet on no segment and in no bucket."""
    faults, groups, key = ledger.faults, ledger.groups, _filing_key(ledger, checks, syndrome)
    group = index(find_group(groups, key))
    if not group:
        group, cell = index(_take_number(groups)), index(key & groups.hash_mask)
        groups.checks[group], groups.next[group] = key, groups.first[cell]
        groups.first[cell] = group
        groups.occupied[index((key & groups.hash_mask) >> 6)] |= 1 << (key & 63)
    fault = index(_take_number(faults))
    faults.checks[fault], faults.syndrome[fault] = checks, syndrome
    faults.unseen[fault], faults.group[fault] = checks == 0, group
    faults.first_port[fault] = faults.cursor[fault] = NO_PORT
    faults.turn[fault], faults.next[fault] = UNLISTED, groups.first_fault[group]
    own_cell = index(_cell_of(ledger, checks, syndrome))
    faults.next_in_cell[fault] = faults.first[own_cell]
    groups.first_fault[group] = faults.first[own_cell] = fault
    return signed(fault)


@subkernel
def _unlink(firsts: Record, cell: int, following: Record, member: int) -> None:
    if firsts[index(cell)] == member:
        firsts[index(cell)] = following[index(member)]
    else:
        before = firsts[index(cell)]
        while following[before] != member:
            before = following[before]
        following[before] = following[index(member)]


@subkernel
def _release(firsts: Record, cell: int, table: Record, member: int) -> None:
    """Take a fault or a group out of its chain, and make its number spare."""
    _unlink(firsts, cell, table.next, member)
    table.next[index(member)], table.spare = table.spare, member


@subkernel
def discard_if_unused(ledger: Record, fault: int) -> int:
    """Returns the group, if that went too."""
    faults, groups = ledger.faults, ledger.groups
    group = signed(faults.group[index(fault)])
    if faults.copies[index(fault)] or group == 0:
        return 0
    own_cell = _cell_of(ledger, faults.checks[index(fault)], faults.syndrome[index(fault)])
    _unlink(faults.first, own_cell, faults.next_in_cell, fault)
    _release(groups.first_fault, group, faults, fault)
    faults.group[index(fault)] = 0
    if groups.first_fault[index(group)]:
        return 0
    cell = groups.checks[index(group)] & groups.hash_mask
    _release(groups.first, cell, groups, group)
    groups.occupied[index(cell >> 6)] ^= signed(groups.first[index(cell)] == 0) << (cell & 63)
    return group


@subkernel
def refile_port(faults: Record, port: int, old: int, new: int) -> None:
    """Move a port from the list of one fault to that of another."""
    if old:
        previous, following = faults.previous_port[port], faults.next_port[port]
        faults.previous_port[following] = previous
        faults.next_port[previous] = following
        faults.first_port[old] = following if previous == NO_PORT else faults.first_port[old]
        faults.cursor[old] = following if faults.cursor[old] == port else faults.cursor[old]
    if new:
        faults.previous_port[port], faults.next_port[port] = NO_PORT, faults.first_port[new]
        faults.previous_port[faults.first_port[new]] = port
        faults.first_port[new] = port


@subkernel
def random_port(faults: Record, fault: int, source: Record) -> int:
    """One of the segments that a fault struck before the move. A cursor goes round them in random steps."""
    first, port = faults.first_port[index(fault)], faults.cursor[index(fault)]
    port = first if port == NO_PORT else port
    following = faults.next_port[port]
    following = first if following == NO_PORT else following
    further = faults.next_port[following]
    faults.cursor[index(fault)] = further if random_below(source, 2) else following
    return signed(port)
