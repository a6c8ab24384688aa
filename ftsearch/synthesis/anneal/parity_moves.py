"""Moves that change the state in which the ancillas end, so that checks become parities of random results.

The signatures at the ancillas' ends describe that state. A lone ancilla has one of a single type, and ends in
|0> or |+>. A twist changes the state by a CNOT between two ancillas that are measured alike, which the checks
can undo at no cost. That opens the defect of such a gate. In a round the CNOT may join a measured wire to any
other, since that only changes how the results are read, or the Pauli frame.
"""

from ftsearch.jit import lowest_bit, subkernel
from ftsearch.synthesis.anneal.buckets import has_bit, is_flag, rarest_bit, reduced
from ftsearch.synthesis.anneal.defect import (
    ATTEMPTS,
    close_defect,
    connect,
    factor,
    place,
    segment_with,
    sum_of,
)
from ftsearch.synthesis.anneal.draft import (
    BEFORE,
    DATA,
    GATE,
    MEASURED,
    NODES,
    PREPARED,
    ROLE,
    SIGNATURE,
    X,
    Z,
    add_ancilla,
    at,
    delete_ancilla,
    delete_gate,
    new_check,
    of_node,
    random_node,
    touch,
    unsettle,
    write,
)
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_below, random_word, signed
from ftsearch.synthesis.anneal.ledger import NO_PORT, checks_of
from ftsearch.synthesis.anneal.spreading import is_right


@subkernel
def is_signed(draft: Record, end: int, kind: int) -> bool:
    return at(draft, end, SIGNATURE + 2 * kind) | at(draft, end, SIGNATURE + 2 * kind + 1) != 0


@subkernel
def _sign_end(draft: Record, end: int, kind: int, checks: int, hidden: int) -> None:
    write(draft, 8 * end + SIGNATURE + 2 * kind, checks)
    write(draft, 8 * end + SIGNATURE + 2 * kind + 1, hidden)
    touch(draft, end, kind)
    unsettle(draft, at(draft, end, BEFORE), kind, 1)


@subkernel
def _add_signature(draft: Record, into: int, other: int, kind: int) -> None:
    field = SIGNATURE + 2 * kind
    checks = at(draft, into, field) ^ at(draft, other, field)
    _sign_end(draft, into, kind, checks, at(draft, into, field + 1) ^ at(draft, other, field + 1))


@subkernel
def _twist(draft: Record, kind: int, source: int, sink: int) -> None:
    """For Z measurements, the CNOT runs from `source` to `sink`."""
    draft.edit.sink[index(kind)] = 1 + sink
    _add_signature(draft, source, sink, kind)
    _add_signature(draft, sink, source, 1 - kind)


@subkernel
def _hide(draft: Record, end: int, kind: int) -> None:
    """Measure a lone ancilla so that it sees faults of this type, and its own stabilizer no more."""
    write(draft, 8 * end + ROLE, MEASURED + kind)
    _sign_end(draft, end, 1 - kind, 0, random_word(draft) & draft.hidden_mask)


@subkernel
def _show(draft: Record, end: int, kind: int) -> None:
    """The reverse."""
    write(draft, 8 * end + ROLE, MEASURED + 1 - kind)
    _sign_end(draft, end, 1 - kind, new_check(draft), 0)


@subkernel
def _can_be_sink(draft: Record, role: int, kind: int) -> bool:
    return role == MEASURED + kind or (draft.has_inputs != 0 and role >= DATA)


@subkernel
def _random_sink(draft: Record) -> int:
    return random_node(draft, DATA if draft.has_inputs else MEASURED + X, MEASURED + Z)


@subkernel
def _port_with(draft: Record, ledgers: Record, side: int, wanted: int, source: int) -> int:
    """A random gate's port on this side with this factor or, if a source is given, a sink for it. Or -1."""
    faults, chosen, count = ledgers[index(1 - side)].faults, -1, 0
    port = signed(faults.first_port[index(wanted)]) if wanted else NO_PORT
    while port != NO_PORT:
        role = of_node(draft, port, ROLE)
        is_sink = port != source and _can_be_sink(draft, role, 1 - side)
        if (role == GATE and port & 1 == side) if source < 0 else is_sink:
            count += 1
            chosen = port if random_below(draft, count) == 0 else chosen
        port = signed(faults.next_port[index(port)])
    return chosen


@subkernel
def _partner(draft: Record, ledgers: Record, kind: int, source: int) -> int:
    """A sink: one with the same checks, or any. Or -1."""
    if random_below(draft, 2):
        return _port_with(draft, ledgers, 1 - kind, factor(ledgers, 1 - kind, source), source)
    for _ in range(ATTEMPTS):
        end = _random_sink(draft)
        if end != source and _can_be_sink(draft, at(draft, end, ROLE), kind):
            return end
    return -1


@subkernel
def twist(draft: Record, ledgers: Record, may_grow: bool) -> bool:
    """Twist two wires, and close the defect with one gate fewer, as many, or one more."""
    source = random_node(draft, MEASURED + X, MEASURED + Z)
    kind = at(draft, source, ROLE) - MEASURED
    is_lone = not is_signed(draft, source, 1 - kind)
    kind ^= is_lone
    value, way = factor(ledgers, kind, source), random_below(draft, 3 + may_grow)
    gate = sink = -1
    if way == 0:
        gate = _port_with(draft, ledgers, kind, value, -1)
        if gate >= 0:
            sink = _port_with(draft, ledgers, 1 - kind, factor(ledgers, 1 - kind, gate ^ 1), source)
    else:
        sink = _partner(draft, ledgers, kind, source)
    if sink < 0:
        return False
    signature = factor(ledgers, 1 - kind, sink)
    if way == 1:
        gate = _port_with(draft, ledgers, kind, value, -1)
        if gate < 0:
            return False
        own = factor(ledgers, 1 - kind, gate ^ 1)
        signature = sum_of(ledgers[index(kind)], signature, own)
        for _ in range(2 * ATTEMPTS * draft.has_inputs):  # of a round's many sinks, few will do
            other = source if signature else _random_sink(draft)
            if other != source:
                sink, signature = other, sum_of(ledgers[index(kind)], factor(ledgers, 1 - kind, other), own)
    elif way == 2:
        gate = _port_with(draft, ledgers, 1 - kind, signature, -1)
        value = sum_of(ledgers[index(1 - kind)], value, factor(ledgers, kind, gate ^ 1)) if gate >= 0 else 0
    if value == 0 or signature == 0 or factor(ledgers, 1 - kind, sink) == 0:
        return False

    if gate >= 0:
        delete_gate(draft, gate & -2)
    if is_lone:
        _hide(draft, source, kind)
    _twist(draft, kind, source, sink)
    if not is_signed(draft, source, kind):
        _show(draft, source, kind)
    return (way == 0 or place(draft, ledgers, kind, value, signature, -1)) and is_right(draft, kind)


@subkernel
def look_alike(draft: Record, ledger: Record, value: int) -> int:
    """Another value that differs from this one only by random results. It may be 0. -1 if there is none."""
    faults, checks = ledger.faults, checks_of(ledger, value)
    chosen, count, syndrome = -1, 0, faults.syndrome[index(value)]
    for other in range(faults.made + 1):
        is_near = (faults.syndrome[other] ^ syndrome) & ~draft.hidden_mask == 0 and other != value
        if is_near and (other == 0 or faults.copies[other]) and checks_of(ledger, other) == checks:
            count += 1
            chosen = other if random_below(draft, count) == 0 else chosen
    return chosen


@subkernel
def make_up_for(draft: Record, ledgers: Record, kind: int, sink: int, first: int, second: int) -> bool:
    """Twist into the sink those ends whose random results are the difference of two look-alike values."""
    ledger, field = ledgers[index(1 - kind)], SIGNATURE + 2 * (1 - kind) + 1
    pivots, sources, count = ledger.buckets.pivots, draft.scratch.order, 0
    for bit in range(64):
        pivots[bit, 0] = 0
    for end in range(0, 2 * draft.cells[NODES], 2):
        if at(draft, end, ROLE) == MEASURED + kind and end != sink:
            rest, parts = reduced(pivots, at(draft, end, field))
            if rest:
                pivots[lowest_bit(rest), 0], pivots[lowest_bit(rest), 1] = rest, parts ^ 1 << count
                sources[count] = end
                count += 1
    rest, parts = reduced(
        pivots, ledger.faults.syndrome[index(first)] ^ ledger.faults.syndrome[index(second)]
    )
    for spot in range(0 if rest else count):
        if parts >> spot & 1:
            _twist(draft, kind, signed(sources[spot]), sink)
    return rest == 0


@subkernel
def retap(draft: Record, ledgers: Record) -> bool:
    """Let a gate that feeds one measurement take a look-alike value. Other results make up for that."""
    sink = _random_sink(draft)
    kind = random_below(draft, 2) if draft.has_inputs else at(draft, sink, ROLE) - MEASURED
    signature = factor(ledgers, 1 - kind, sink)
    port = _port_with(draft, ledgers, 1 - kind, signature, -1)
    if port < 0:
        return False
    old = factor(ledgers, kind, port ^ 1)
    new = look_alike(draft, ledgers[index(1 - kind)], old)
    if new < 0 or not make_up_for(draft, ledgers, kind, sink, old, new):
        return False
    delete_gate(draft, port & -2)
    return place(draft, ledgers, kind, new, signature, -1) and is_right(draft, kind)


@subkernel
def leave_checks(draft: Record, ledgers: Record, end: int, kind: int) -> bool:
    """Give up a check that holds this random result, and add it to the others that do."""
    ledger = ledgers[index(kind)]
    buckets, groups, fault = ledger.buckets, ledger.faults.group, factor(ledgers, 1 - kind, end)
    given_up = rarest_bit(buckets, ledger.search.left[0], 0, buckets.bits, signed(groups[index(fault)]))
    if not is_flag(buckets, given_up):
        return False
    draft.edit.sink[index(kind)] = 1 + end
    for other in range(0, 2 * draft.cells[NODES], 2):
        is_alike = at(draft, other, ROLE) == MEASURED + kind and other != end
        if is_alike and has_bit(buckets, signed(groups[ledger.faults.at[other]]), given_up):
            _add_signature(draft, other, end, kind)
    return True


@subkernel
def spread_check(draft: Record, ledgers: Record) -> bool:
    """Entangle a new wire with an ancilla, and measure both alike. Gates can then move over to it."""
    sink = random_node(draft, MEASURED + X, MEASURED + Z)
    kind = at(draft, sink, ROLE) - MEASURED
    signature = factor(ledgers, 1 - kind, sink)
    if signature == 0:
        return False
    segment, source = segment_with(draft, ledgers, 1 - kind, signature), add_ancilla(draft, 1 - kind)
    _hide(draft, source, kind)
    _twist(draft, kind, source, sink)
    return connect(draft, kind, source, segment) and is_right(draft, kind)


@subkernel
def gather_check(draft: Record, ledgers: Record) -> bool:
    """The reverse: delete an ancilla that is in the same checks as another."""
    source = start = random_node(draft, MEASURED + X, MEASURED + Z)
    kind = at(draft, source, ROLE) - MEASURED
    while of_node(draft, start, ROLE) < PREPARED:
        start = at(draft, start, BEFORE)
    if at(draft, start, ROLE) != PREPARED + 1 - kind:
        return False
    if is_signed(draft, source, kind):
        sink = _port_with(draft, ledgers, 1 - kind, factor(ledgers, 1 - kind, source), source)
        if sink < 0:
            return False
        _add_signature(draft, sink, source, 1 - kind)
    delete_ancilla(draft, source)
    return close_defect(draft, ledgers, kind)
