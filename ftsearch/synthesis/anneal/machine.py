"""How far a draft is from fitting a machine: by its couplings, or by the qubits that are alive at once.

Both take a pass over the whole circuit, which is small if it is to fit. Seats are the device's sites in an
order of their own, and then spare seats that are far from everything.
"""

import numpy as np

from ftsearch.jit import popcount, subkernel
from ftsearch.synthesis.anneal.defect import connect
from ftsearch.synthesis.anneal.draft import (
    AFTER,
    BEFORE,
    DATA,
    GATE,
    GATES,
    MAX_PORTS,
    NODES,
    PREPARED,
    ROLE,
    SEAT,
    WIRES,
    add_ancilla,
    at,
    delete_gate,
    of_node,
    surviving,
    write,
)
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_below, random_unit, record, signed
from ftsearch.synthesis.anneal.timing import sort_gates

MAX_SEATS = 1024
"""Also the most wires."""
MAX_NEIGHBOURS = 32

MACHINE = record(
    *((name, np.int64) for name in ("sites", "seats", "max_qubits")),
    ("degree", np.int64, MAX_SEATS),
    ("neighbours", np.uint16, (MAX_SEATS, MAX_NEIGHBOURS)),
    ("gap", np.uint8, (MAX_SEATS, MAX_SEATS)),
    ("grudges", np.float32, (MAX_SEATS, MAX_SEATS)),
    ("ends", np.uint16, MAX_SEATS),
    ("wire_at", np.uint16, MAX_PORTS),
    ("is_taken", np.uint8, MAX_SEATS),
    ("cones", np.int64, (MAX_SEATS, MAX_SEATS // 64)),
    ("begun", np.int64, MAX_SEATS // 64),
)
"""`gap` is the distance less one. With no seats, any pair is coupled. `max_qubits` is 0 for no limit."""


@subkernel
def _number_wires(machine: Record, draft: Record) -> None:
    wire = 0
    for end in range(0, 2 * draft.cells[NODES], 2):
        if DATA <= at(draft, end, ROLE) < PREPARED:
            machine.ends[index(wire)], port = end, end
            while of_node(draft, port, ROLE) < PREPARED:
                machine.wire_at[index(port)] = wire
                port = at(draft, port, BEFORE)
            wire += 1


@subkernel
def _seat_of(machine: Record, draft: Record, port: int) -> int:
    return at(draft, signed(machine.ends[machine.wire_at[index(port)]]), SEAT)


@subkernel
def _seat_newcomers(machine: Record, draft: Record) -> None:
    """Each takes the free seat that is nearest to its partners. There must be enough."""
    wires = draft.cells[WIRES]
    for seat in range(machine.seats):
        machine.is_taken[seat] = False
    for wire in range(wires):
        held = at(draft, signed(machine.ends[wire]), SEAT)
        if held >= 0:
            machine.is_taken[index(held)] = True
    for wire in range(wires):
        end, best, least = signed(machine.ends[wire]), 0, np.inf
        if at(draft, end, SEAT) >= 0:
            continue
        for seat in range(machine.seats):
            if not machine.is_taken[seat]:
                far, port = random_unit(draft) + seat / machine.seats, at(draft, end, BEFORE)
                while of_node(draft, port, ROLE) == GATE:
                    partner = _seat_of(machine, draft, port ^ 1)
                    if partner >= 0:
                        far += 2 * machine.gap[index(partner), seat]
                    port = at(draft, port, BEFORE)
                if far < least:
                    best, least = seat, far
        machine.is_taken[index(best)] = True
        write(draft, 8 * end + SEAT, best)


@subkernel
def _gaps(machine: Record, draft: Record, growth: float) -> float:
    if draft.cells[WIRES] > machine.seats:
        return np.inf
    total = 0.0 + max(draft.cells[WIRES] - machine.max_qubits, 0)
    for wire in range(draft.cells[WIRES]):
        if at(draft, signed(machine.ends[wire]), SEAT) < 0:
            _seat_newcomers(machine, draft)
        total += at(draft, signed(machine.ends[wire]), SEAT) >= machine.sites
    for gate in range(0, 2 * draft.cells[NODES], 2):
        if at(draft, gate, ROLE) == GATE:
            first, second = _seat_of(machine, draft, gate), _seat_of(machine, draft, gate + 1)
            low, high = index(min(first, second)), index(max(first, second))
            if machine.gap[low, high]:
                machine.grudges[low, high] += growth
                total += machine.gap[low, high] * (1 + machine.grudges[low, high])
    return total


@subkernel
def _overflow(machine: Record, draft: Record) -> float:
    """End the ancillas one by one, always that with the fewest new wires, and sum the qubits too many."""
    wires, cones, begun = draft.cells[WIRES], machine.cones, machine.begun
    words = (wires + 63) >> 6
    for word in range(words):
        begun[word] = 0
        for wire in range(wires):
            cones[wire, word] = (wire >> 6 == word) << (wire & 63)
    sort_gates(draft)
    for place in range(draft.cells[GATES]):
        first, second = (
            machine.wire_at[draft.scratch.order[place]],
            machine.wire_at[draft.scratch.order[place] + 1],
        )
        for word in range(words):
            cones[first, word] = cones[second, word] = cones[first, word] | cones[second, word]
    waiting, count, alive, total = machine.ends, wires - draft.data_count, 0, 0
    for place in range(count):
        waiting[place] = draft.data_count + place
    while count:
        best, fewest = 0, wires + 1
        for place in range(count):
            new = 0
            for word in range(words):
                new += popcount(cones[waiting[place], word] & ~begun[word])
            if new < fewest:
                best, fewest = place, new
                if new <= 1:
                    break
        for word in range(words):
            begun[word] |= cones[waiting[best], word]
        count -= 1
        waiting[best] = waiting[count]
        total += max(alive + fewest - machine.max_qubits, 0) * (fewest > 0)
        alive += fewest - 1
    return float(total)


@subkernel
def misfit(machine: Record, draft: Record, growth: float) -> float:
    """0 if the draft fits. It seats new wires, and adds `growth` to the grudge of each missing coupling."""
    if machine.max_qubits == 0 or (machine.seats == 0 and draft.cells[WIRES] <= machine.max_qubits):
        return 0.0
    if draft.cells[WIRES] > MAX_SEATS:
        return np.inf
    _number_wires(machine, draft)
    return _gaps(machine, draft, growth) if machine.seats else _overflow(machine, draft)


@subkernel
def _end_of(draft: Record, port: int) -> int:
    while of_node(draft, port, ROLE) == GATE:
        port = at(draft, port, AFTER)
    return port


@subkernel
def reseat(machine: Record, draft: Record, port: int) -> bool:
    """Move a gate's wire beside the other, or one step. Whoever sits there swaps, or is pushed on."""
    end = _end_of(draft, port)
    near = at(draft, _end_of(draft, port ^ 1) if random_below(draft, 4) else end, SEAT)
    if machine.degree[index(near)] == 0:
        return False
    vacated = at(draft, end, SEAT)
    for _ in range(4):
        seat = signed(machine.neighbours[index(near), random_below(draft, machine.degree[index(near)])])
        sitter = -1
        for other in range(0, 2 * draft.cells[NODES], 2):
            if DATA <= at(draft, other, ROLE) < PREPARED and at(draft, other, SEAT) == seat and other != end:
                sitter = other
        write(draft, 8 * end + SEAT, seat)
        if sitter < 0:
            return True
        end, near = sitter, seat
        write(draft, 8 * end + SEAT, -1)
        if random_below(draft, 2):
            break
    # The last one pushed takes the first one's seat, unless the push came round to it.
    for other in range(0, 2 * draft.cells[NODES], 2):
        if DATA <= at(draft, other, ROLE) < PREPARED and at(draft, other, SEAT) == vacated:
            return False
    write(draft, 8 * end + SEAT, vacated)
    return True


@subkernel
def bridge(machine: Record, draft: Record, gate: int, kind: int) -> bool:
    """Let a new flag carry a gate whose ends are not coupled."""
    first, second = at(draft, _end_of(draft, gate), SEAT), at(draft, _end_of(draft, gate + 1), SEAT)
    if machine.gap[index(first), index(second)] == 0:
        return False
    delete_gate(draft, gate)
    own, other, end = (
        surviving(draft, gate + kind),
        surviving(draft, gate + 1 - kind),
        add_ancilla(draft, kind),
    )
    return (
        connect(draft, kind, own, end) and connect(draft, kind, end, other) and connect(draft, kind, own, end)
    )
