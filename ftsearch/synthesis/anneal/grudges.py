"""Making the dangers that last dearer. A grudge is held against the error that a set leaves."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftsearch.synthesis.anneal.dangers import CELL, MEMBERS, SIZE
from ftsearch.synthesis.anneal.ledger import GRUDGE_CELLS, MAX_T

USUAL_COPIES, STUBBORNNESS = 4, 4
"""A set whose faults can each strike on many segments takes many checks to catch, so it gains faster."""

Scars = tuple[tuple[int, int, float], ...]
"""Grudges that never fade: the fault type, the cell and the amount."""


def danger_rows(ledger: Any) -> NDArray[np.uint16]:
    dangers = ledger["dangers"]
    rows: NDArray[np.uint16] = dangers["rows"][: dangers["made"] + 1]
    return rows[rows[:, SIZE] > 0]


class Grudges:
    def __init__(self, scars: Scars = ()) -> None:
        self.floor = np.zeros((2, GRUDGE_CELLS), np.float32)
        for kind, cell, amount in scars:
            self.floor[kind, cell] = amount

    @property
    def scars(self) -> Scars:
        return tuple(
            (int(kind), int(cell), float(self.floor[kind, cell])) for kind, cell in np.argwhere(self.floor)
        )

    def bear(self, ledgers: Any, growth: float, fading: float, stubbornness: float) -> None:
        for ledger, floor in zip(ledgers, self.floor, strict=True):
            grudges, rows = ledger["dangers"]["grudges"], danger_rows(ledger)
            members = np.where(np.arange(MAX_T) < rows[:, SIZE, None], rows[:, MEMBERS:], 0)
            logs = np.log(np.where(members, ledger["faults"]["copies"][members], 1))
            copies = np.exp(logs.sum(1) / rows[:, SIZE])
            grown = grudges[rows[:, CELL]] + growth * (copies / USUAL_COPIES) ** stubbornness
            np.maximum(grudges * (1 - fading), floor, out=grudges)
            grudges[rows[:, CELL]] = grown

    def scar(self, ledgers: Any, amount: float) -> None:
        for ledger, floor in zip(ledgers, self.floor, strict=True):
            floor[danger_rows(ledger)[:, CELL]] += amount
