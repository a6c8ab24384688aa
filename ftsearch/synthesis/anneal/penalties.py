"""Guided local search: a danger that lasts gets dearer.

The penalty is on the error that a set leaves or, in a round, on the set itself.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftsearch.jit import kernel
from ftsearch.synthesis.anneal.dangers import CELL, MEMBERS, SIZE
from ftsearch.synthesis.anneal.intrinsics import Record
from ftsearch.synthesis.anneal.ledger import PENALTY_CELLS

USUAL_COPIES, COPIES_EXPONENT = 4, 4
"""A set whose faults can each strike on many segments takes many checks to catch, so it gains faster."""

Floors = tuple[tuple[int, int, float], ...]
"""What penalties never decay below: the fault type, the cell and the amount."""


def danger_rows(ledger: Any) -> NDArray[np.uint16]:
    dangers = ledger["dangers"]
    rows: NDArray[np.uint16] = dangers["rows"][: dangers["made"] + 1]
    return rows[rows[:, SIZE] > 0]


@kernel
def _update(
    ledgers: NDArray[np.void], floors: NDArray[np.float32], growth: float, decay: float, exponent: float
) -> None:
    for kind in range(2):
        ledger: Record = ledgers[kind]
        dangers = ledger.dangers
        paces = np.zeros(PENALTY_CELLS, np.float32)
        for row in dangers.rows[: dangers.made + 1]:
            pace = 1.0
            for fault in row[MEMBERS : MEMBERS + row[SIZE] * (1 - ledger.repeats)]:
                pace *= (ledger.faults.copies[fault] / USUAL_COPIES) ** (exponent / row[SIZE])
            if row[SIZE]:
                paces[row[CELL]] = pace
        for cell in range(PENALTY_CELLS):
            faded = max(dangers.penalties[cell] * (1 - decay), floors[kind, cell])
            dangers.penalties[cell] = dangers.penalties[cell] + growth * paces[cell] if paces[cell] else faded


class Penalties:
    def __init__(self, floors: Floors = ()) -> None:
        self.floor = np.zeros((2, PENALTY_CELLS), np.float32)
        for kind, cell, amount in floors:
            self.floor[kind, cell] = amount

    @property
    def floors(self) -> Floors:
        return tuple(
            (int(kind), int(cell), float(self.floor[kind, cell])) for kind, cell in np.argwhere(self.floor)
        )

    def update(self, ledgers: Any, growth: float, decay: float, exponent: float) -> None:
        _update(ledgers, self.floor, float(growth), float(decay), float(exponent))

    def raise_floors(self, ledgers: Any, amount: float) -> None:
        for ledger, floor in zip(ledgers, self.floor, strict=True):
            floor[danger_rows(ledger)[:, CELL]] += amount
