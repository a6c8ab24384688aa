"""Short, gentle anneals of the smallest few circuits.

A ladder's continuation melts its parent, and so seldom betters a lucky one. A nudge keeps the structure.
"""

from collections import Counter
from typing import Any

from ftsearch.store.rows import Row

GENTLE = {
    "nudging": True,
    "first_temperature": 0.45,
    "last_temperature": 0.36,
    "danger_share": 0.015,
    "misfit_share": 0.02,
    "ancilla_cost": 1.2,
    "grudge": 0.15,
    "lap_effort": 7.0,
}
SHEDDING = GENTLE | {"ancilla_cost": 8.0, "danger_share": 0.07, "first_temperature": 0.55}
"""To lose an ancilla costs many dangers at once, and only a high price carries a walk over that step."""
NUDGE_STRETCH = 5.0
MOST_OPS_BEHIND = 3
PATIENCE = 2
"""A circuit gets this many times the tries of one that has an op more."""
KEPT = 32


class Nudges:
    """One problem's circuits that are worth a nudge."""

    def __init__(self) -> None:
        self._rows: list[Row] = []
        self._tries: Counter[int] = Counter()

    def ask(self) -> tuple[Row, dict[str, Any]]:
        """A parent, and the axes to change. There must be a circuit."""
        least = _ops(self._rows[0])
        near = (row for row in self._rows if _ops(row) <= least + MOST_OPS_BEHIND)
        parent = min(near, key=lambda row: (1 + self._tries[row.trial]) * PATIENCE ** (_ops(row) - least))
        self._tries[parent.trial] += 1
        return parent, SHEDDING if self._tries[parent.trial] % 2 else GENTLE

    def tell(self, row: Row) -> None:
        """A row that is no smaller than its parent may be the same circuit, and is left out."""
        if row.ok and not any(it.trial == row.parent and _ops(it) <= _ops(row) for it in self._rows):
            self._rows = sorted([*self._rows, row], key=_ops)[:KEPT]


def _ops(row: Row) -> int:
    return row.ops or 0
