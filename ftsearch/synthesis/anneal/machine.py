"""How far a draft is from fitting a machine: by its couplings, or by the qubits that are alive at once.

Both take a pass over the whole circuit, which is small if it is to fit. Seats are the device's sites in an
order of their own, and then spare seats that are far from everything.
"""

import numpy as np

from ftsearch.jit import popcount, subkernel
from ftsearch.synthesis.anneal.draft import (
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
    at,
    of_node,
    write,
)
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_unit, record, signed
from ftsearch.synthesis.anneal.timing import sort_gates

MAX_SEATS = 1024
"""Also the most wires."""
MAX_NEIGHBOURS = 32

MACHINE = record(
    *((name, np.int64) for name in ("sites", "seats", "max_qubits")),
    ("degree", np.int64, MAX_SEATS),
    ("neighbours", np.uint16, (MAX_SEATS, MAX_NEIGHBOURS)),
    ("gap", np.uint8, (MAX_SEATS, MAX_SEATS)),
    ("penalties", np.float32, (MAX_SEATS, MAX_SEATS)),
    ("ends", np.uint16, MAX_SEATS),
    ("wire_at", np.uint16, MAX_PORTS),
    ("seat_of", np.int16, MAX_SEATS),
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
            machine.ends[index(wire)], machine.seat_of[index(wire)], port = end, at(draft, end, SEAT), end
            while of_node(draft, port, ROLE) < PREPARED:
                machine.wire_at[index(port)] = wire
                port = at(draft, port, BEFORE)
            wire += 1


@subkernel
def seat_at(machine: Record, port: int) -> int:
    return signed(machine.seat_of[machine.wire_at[index(port)]])


@subkernel
def _seat_newcomers(machine: Record, draft: Record) -> None:
    """Each takes the free seat that is nearest to its partners. There must be enough."""
    wires = draft.cells[WIRES]
    for seat in range(machine.seats):
        machine.is_taken[seat] = False
    for wire in range(wires):
        if machine.seat_of[wire] >= 0:
            machine.is_taken[index(machine.seat_of[wire])] = True
    for wire in range(wires):
        end, best, least = signed(machine.ends[wire]), 0, np.inf
        if machine.seat_of[wire] >= 0:
            continue
        for seat in range(machine.seats):
            if not machine.is_taken[seat]:
                far, port = random_unit(draft) + seat / machine.seats, at(draft, end, BEFORE)
                while of_node(draft, port, ROLE) == GATE:
                    partner = seat_at(machine, port ^ 1)
                    if partner >= 0:
                        far += 2 * machine.gap[index(partner), seat]
                    port = at(draft, port, BEFORE)
                if far < least:
                    best, least = seat, far
        machine.is_taken[index(best)], machine.seat_of[wire] = True, best
        write(draft, 8 * end + SEAT, best)


@subkernel
def _gaps(machine: Record, draft: Record, growth: float) -> float:
    if draft.cells[WIRES] > machine.seats:
        return np.inf
    total = 0.0 + max(draft.cells[WIRES] - machine.max_qubits, 0)
    for wire in range(draft.cells[WIRES]):
        if machine.seat_of[wire] < 0:
            _seat_newcomers(machine, draft)
        total += machine.seat_of[wire] >= machine.sites
    for gate in range(0, 2 * draft.cells[NODES], 2):
        # Other nodes read as seat 0 twice, which has no gap: a branch here would be guessed wrong too often.
        is_gate = at(draft, gate, ROLE) == GATE
        first, second = seat_at(machine, gate) * is_gate, seat_at(machine, gate + 1) * is_gate
        low, high = index(min(first, second)), index(max(first, second))
        if growth and machine.gap[low, high]:
            machine.penalties[low, high] += growth
        total += machine.gap[low, high] * (1 + machine.penalties[low, high])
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
    alive = draft.data_count * draft.has_inputs
    for wire in range(alive):
        begun[wire >> 6] |= 1 << (wire & 63)
    sort_gates(draft)
    for place in range(draft.cells[GATES]):
        first, second = (
            machine.wire_at[draft.scratch.order[place]],
            machine.wire_at[draft.scratch.order[place] + 1],
        )
        for word in range(words):
            cones[first, word] = cones[second, word] = cones[first, word] | cones[second, word]
    waiting, count, total = machine.ends, wires - draft.data_count, 0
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
    """0 if the draft fits. It seats new wires, and adds `growth` to the penalty of each missing coupling."""
    if machine.max_qubits == 0 or (machine.seats == 0 and draft.cells[WIRES] <= machine.max_qubits):
        return 0.0
    if draft.cells[WIRES] > MAX_SEATS:
        return np.inf
    _number_wires(machine, draft)
    return _gaps(machine, draft, growth) if machine.seats else _overflow(machine, draft)
