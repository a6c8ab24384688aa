"""Guided local search: a danger that lasts gets dearer.

The penalty is on the error that a set leaves or, in a round, on the set itself.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftsearch.synthesis.anneal.dangers import CELL, MEMBERS, SIZE
from ftsearch.synthesis.anneal.ledger import MAX_T, PENALTY_CELLS

USUAL_COPIES, COPIES_EXPONENT = 4, 4
"""A set whose faults can each strike on many segments takes many checks to catch, so it gains faster."""

Floors = tuple[tuple[int, int, float], ...]
"""What penalties never decay below: the fault type, the cell and the amount."""


def danger_rows(ledger: Any) -> NDArray[np.uint16]:
    dangers = ledger["dangers"]
    rows: NDArray[np.uint16] = dangers["rows"][: dangers["made"] + 1]
    return rows[rows[:, SIZE] > 0]


def _mean_copies(ledger: Any, rows: NDArray[np.uint16]) -> Any:
    members = np.where(np.arange(MAX_T) < rows[:, SIZE, None], rows[:, MEMBERS:], 0)
    return np.exp(np.log(np.where(members, ledger["faults"]["copies"][members], 1)).sum(1) / rows[:, SIZE])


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
        for ledger, floor in zip(ledgers, self.floor, strict=True):
            penalties, rows = ledger["dangers"]["penalties"], danger_rows(ledger)
            pace = 1 if ledger["repeats"] else (_mean_copies(ledger, rows) / USUAL_COPIES) ** exponent
            grown = penalties[rows[:, CELL]] + growth * pace
            np.maximum(penalties * (1 - decay), floor, out=penalties)
            penalties[rows[:, CELL]] = grown

    def raise_floors(self, ledgers: Any, amount: float) -> None:
        for ledger, floor in zip(ledgers, self.floor, strict=True):
            floor[danger_rows(ledger)[:, CELL]] += amount
