"""The list of dangerous sets, with what a move adds to it and takes from it.

A row holds a set's size, its excess, its cell of `penalties`, and its faults. Entry 16r + i links the i-th
fault of row r to that fault's other sets. A set costs more by the penalty on the error that it leaves.
"""

import numpy as np

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.intrinsics import Record, index, random_below, scramble, signed
from ftsearch.synthesis.anneal.ledger import MAX_DANGERS, PENALTY_CELLS

SIZE, EXCESS, CELL, MEMBERS = range(4)
_NEXT, _PREVIOUS = range(2)


@subkernel
def _price(dangers: Record, excess: int, cell: int) -> float:
    return dangers.cost_by_excess[index(excess)] * (1 + dangers.penalties[index(cell)])


@subkernel
def reprice(dangers: Record) -> float:
    dangers.cost = 0.0
    for row in range(1, dangers.made + 1):
        if dangers.rows[row, SIZE]:
            dangers.cost += _price(
                dangers, signed(dangers.rows[row, EXCESS]), signed(dangers.rows[row, CELL])
            )
    dangers.kept_cost = dangers.cost
    return dangers.cost


@subkernel
def note(dangers: Record, picks: Record, size: int, excess: int, syndrome: int) -> None:
    """Add a set that the move made. A full list keeps a uniform sample."""
    cell = signed(scramble(syndrome) >> np.uint64(40)) & PENALTY_CELLS - 1
    dangers.cost += _price(dangers, excess, cell)
    dangers.new_count += 1
    row = (
        dangers.new_count - 1
        if dangers.new_count <= MAX_DANGERS
        else random_below(dangers, dangers.new_count)
    )
    if row < MAX_DANGERS:
        dangers.new[index(row), SIZE], dangers.new[index(row), CELL] = size, cell
        dangers.new[index(row), EXCESS] = excess
        for place in range(size):
            dangers.new[index(row), MEMBERS + place] = picks[place]


@subkernel
def random_culprit(dangers: Record) -> int:
    """A fault of a dangerous set. There must be one."""
    while True:
        row = dangers.rows[1 + random_below(dangers, dangers.made)]
        if row[SIZE]:
            return signed(row[MEMBERS + random_below(dangers, signed(row[SIZE]))])


@subkernel
def doom(dangers: Record, fault: int) -> None:
    """Take off the sets of a fault that the move removed."""
    entry = dangers.first_entry[index(fault)]
    while entry:
        row = index(entry >> 4)
        if not dangers.is_doomed[row]:
            dangers.is_doomed[row] = True
            dangers.doomed[index(dangers.doomed_count)] = row
            dangers.doomed_count += 1
            dangers.cost -= _price(
                dangers, signed(dangers.rows[row, EXCESS]), signed(dangers.rows[row, CELL])
            )
        entry = dangers.links[index(entry), _NEXT]


@subkernel
def undo_dangers(dangers: Record) -> None:
    for place in range(dangers.doomed_count):
        dangers.is_doomed[dangers.doomed[place]] = False
    dangers.doomed_count = dangers.new_count = 0
    dangers.cost = dangers.kept_cost


@subkernel
def keep_dangers(dangers: Record) -> None:
    links, rows = dangers.links, dangers.rows
    for place in range(dangers.doomed_count):
        row = signed(dangers.doomed[place])
        for member in range(rows[row, SIZE]):
            following, previous = links[16 * row + member, _NEXT], links[16 * row + member, _PREVIOUS]
            links[following, _PREVIOUS], links[previous, _NEXT] = previous, following
            if previous == 0:
                dangers.first_entry[rows[row, MEMBERS + member]] = following
        rows[row, SIZE] = 0
        dangers.spare[dangers.spare_count] = row
        dangers.spare_count += 1
    for place in range(min(dangers.new_count, MAX_DANGERS)):
        if dangers.spare_count:
            dangers.spare_count -= 1
            row = signed(dangers.spare[dangers.spare_count])
        else:
            row = dangers.made = dangers.made + 1
        for column in range(MEMBERS):
            rows[row, column] = dangers.new[place, column]
        for member in range(rows[row, SIZE]):
            fault = rows[row, MEMBERS + member] = dangers.new[place, MEMBERS + member]
            entry, following = 16 * row + member, dangers.first_entry[fault]
            links[entry, _NEXT], links[entry, _PREVIOUS] = following, 0
            links[following, _PREVIOUS] = dangers.first_entry[fault] = entry
    dangers.count += dangers.new_count - dangers.doomed_count
    dangers.kept_cost = dangers.cost if dangers.count else 0.0
    undo_dangers(dangers)
