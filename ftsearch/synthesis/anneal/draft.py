"""The circuit under edit, with undo.

A gate is one word: control, target and slot, 16 bits each. A slot names a gate or the end of a wire for as
long as it lives, whatever is reordered, so that the ledger can tell which faults a move changed.
"""

import numpy as np

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.intrinsics import LANES, Record, copy_words, random_word

MAX_GATES = 8008
MAX_WIRES = 2008
MAX_SLOTS = MAX_GATES + MAX_WIRES
MAX_SEGMENTS = 2 * MAX_GATES + MAX_WIRES + 4 * LANES
SIEVE_CELLS = 8192

# Fault types, which are also the sides of a gate: X spreads from the control, Z from the target.
X, Z = 0, 1

# The rows of `wires`. VALUE is zero for |0> and random for |+>; SIGNATURE belongs to an X fault at the end.
# From FAULT + 3 * type come the ledger's three words for a fault at the end.
VALUE, SIGNATURE, SLOT, MEASURE_X, FAULT = range(5)
CHECKS, PIVOTS, SYNDROME = range(3)
WIRE_ROWS = FAULT + 6

DRAFT = np.dtype(
    [
        ("random", np.uint64),
        ("data_count", np.int64),
        ("gate_count", np.int64),
        ("wire_count", np.int64),
        ("wires_edited", np.int64),
        ("kept_gate_count", np.int64),
        ("kept_wire_count", np.int64),
        ("spare_count", np.int64),
        ("borrowed_count", np.int64),
        ("freed_count", np.int64),
        ("kept_is_surveyed", np.int64),
        ("defect_rank", np.int64),
        ("defect", np.int64, 2),
        ("vacated", np.int64, 2),
        ("gates", np.int64, MAX_GATES),
        ("kept_gates", np.int64, MAX_GATES),
        ("wires", np.int64, (WIRE_ROWS, MAX_WIRES)),
        ("kept_wires", np.int64, (WIRE_ROWS, MAX_WIRES)),
        ("spare", np.int64, MAX_SLOTS),
        ("freed", np.int64, MAX_SLOTS),
        ("marks", np.int64, (4, MAX_SEGMENTS)),
        ("matches", np.int64, (2, MAX_SEGMENTS)),
        ("by_wire", np.int64, (3, MAX_WIRES)),
        ("advanced", np.int64, MAX_GATES),
        ("postponed", np.int64, MAX_GATES),
        ("sieve", np.uint16, SIEVE_CELLS),
    ],
    align=True,
)


@subkernel
def wire_of(gate: int, side: int) -> int:
    return gate >> 16 * side & 0xFFFF


@subkernel
def slot_of(gate: int) -> int:
    return gate >> 32 & 0xFFFF


@subkernel
def renamed(gate: int, first: int, second: int) -> int:
    """The gate with two wires exchanged."""
    control, target = wire_of(gate, X), wire_of(gate, Z)
    gate ^= (first ^ second) * ((control == first) | (control == second))
    return gate ^ (first ^ second) * ((target == first) | (target == second)) << 16


@subkernel
def take_slot(draft: Record) -> int:
    if draft.freed_count:
        draft.freed_count -= 1
        return draft.freed[draft.freed_count]
    draft.borrowed_count += 1
    return draft.spare[draft.spare_count - draft.borrowed_count]


@subkernel
def free_slot(draft: Record, slot: int) -> None:
    draft.freed[draft.freed_count] = slot
    draft.freed_count += 1


@subkernel
def insert_gate(draft: Record, position: int, control: int, target: int) -> None:
    copy_words(draft.gates, position + 1, draft.gates, position, draft.gate_count - position)
    draft.gates[position] = control | target << 16 | take_slot(draft) << 32
    draft.gate_count += 1


@subkernel
def delete_gate(draft: Record, position: int) -> None:
    free_slot(draft, slot_of(draft.gates[position]))
    draft.gate_count -= 1
    copy_words(draft.gates, position, draft.gates, position + 1, draft.gate_count - position)


@subkernel
def unused_pivot(draft: Record, kind: int) -> int:
    """A bit that no check of this type has yet. Past 64 checks they share bits, which costs only speed."""
    used = 0
    for wire in range(draft.data_count, draft.wire_count):
        used |= draft.wires[FAULT + 3 * kind + PIVOTS, wire]
    return ~used & used + 1 if used != -1 else 1 << (random_word(draft) & 63)


@subkernel
def add_ancilla(draft: Record, kind: int) -> int:
    """A new wire whose measurement sees faults of this type."""
    wire = draft.wire_count
    for row in range(WIRE_ROWS):
        draft.wires[row, wire] = 0
    draft.wires[VALUE if kind == Z else SIGNATURE, wire] = random_word(draft)
    draft.wires[SLOT, wire] = take_slot(draft)
    draft.wires[MEASURE_X, wire] = kind
    draft.wires[FAULT + 3 * kind + CHECKS, wire] = random_word(draft)
    draft.wires[FAULT + 3 * kind + PIVOTS, wire] = unused_pivot(draft, kind)
    draft.wire_count += 1
    draft.wires_edited = True
    return wire


@subkernel
def delete_ancilla(draft: Record, wire: int) -> None:
    """Remove a wire with its gates. The last wire takes its number."""
    last = draft.wire_count - 1
    count = 0
    for position in range(draft.gate_count):
        gate = draft.gates[position]
        if wire_of(gate, X) == wire or wire_of(gate, Z) == wire:
            free_slot(draft, slot_of(gate))
        else:
            draft.gates[count] = renamed(gate, wire, last)
            count += 1
    free_slot(draft, draft.wires[SLOT, wire])
    for row in range(WIRE_ROWS):
        draft.wires[row, wire] = draft.wires[row, last]
    draft.gate_count = count
    draft.wire_count = last
    draft.wires_edited = True


@subkernel
def keep(draft: Record) -> None:
    """Make the edits final."""
    draft.kept_gate_count, draft.kept_wire_count = draft.gate_count, draft.wire_count
    draft.kept_is_surveyed = False
    copy_words(draft.kept_gates, 0, draft.gates, 0, draft.gate_count)
    if draft.wires_edited:
        for row in range(WIRE_ROWS):
            copy_words(draft.kept_wires, row * MAX_WIRES, draft.wires, row * MAX_WIRES, draft.wire_count)
    draft.spare_count -= draft.borrowed_count
    for index in range(draft.freed_count):
        draft.spare[draft.spare_count] = draft.freed[index]
        draft.spare_count += 1
    draft.wires_edited = draft.borrowed_count = draft.freed_count = 0


@subkernel
def undo(draft: Record) -> None:
    """Go back to the circuit that was last kept."""
    draft.gate_count, draft.wire_count = draft.kept_gate_count, draft.kept_wire_count
    copy_words(draft.gates, 0, draft.kept_gates, 0, draft.gate_count)
    if draft.wires_edited:
        for row in range(WIRE_ROWS):
            copy_words(draft.wires, row * MAX_WIRES, draft.kept_wires, row * MAX_WIRES, draft.wire_count)
    draft.wires_edited = draft.borrowed_count = draft.freed_count = 0


@subkernel
def lateness(draft: Record, cap: int) -> tuple[int, int]:
    """The depth, and by how many layers the gates lie past the cap, summed."""
    reached = draft.by_wire[0]
    for wire in range(draft.wire_count):
        reached[wire] = 0
    depth = late = 0
    for position in range(draft.gate_count):
        gate = draft.gates[position]
        control, target = wire_of(gate, X), wire_of(gate, Z)
        layer = max(reached[control], reached[target]) + 1
        reached[control] = reached[target] = layer
        depth = max(depth, layer)
        late += max(layer - cap, 0)
    return depth, late
