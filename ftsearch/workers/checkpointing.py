"""When a running trial hands in its walk, and verifies and hands in its best circuit so far."""

import time
from collections.abc import Callable
from dataclasses import replace

from ftsearch.circuits.network import Network
from ftsearch.store.rows import Row
from ftsearch.synthesis.walk import Walk

FIRST_SECONDS = 15.0
"""A trial that is younger is not worth saving."""
WALK_SECONDS = 30.0
LEAST_SECONDS = 60.0
MOST_SECONDS = 180.0
COST_RATIO = 20
"""Verified circuits lie this many times their own cost apart, within the two bounds above."""


class Checkpointer:
    """Now and then gives `keep` the row to store if the trial is lost. `judge` verifies a circuit."""

    def __init__(
        self, keep: Callable[[Row], None], judge: Callable[[Network], Row | None], blank: Row, parent: object
    ) -> None:
        self._keep, self._judge, self.row, self._judged = keep, judge, blank, parent
        self._latest: Network | None = None
        self._circuit_due = self._walk_due = time.monotonic() + FIRST_SECONDS

    def offer(self, network: Network | None) -> None:
        self._latest = network or self._latest
        began = time.monotonic()
        if began < self._circuit_due or self._latest is None or self._latest == self._judged:
            return
        self._judged = self._latest
        if row := self._judge(self._latest):
            self._hand_in(replace(row, walk=self.row.walk))
        cost = time.monotonic() - began
        self._circuit_due = time.monotonic() + min(max(COST_RATIO * cost, LEAST_SECONDS), MOST_SECONDS)

    def offer_walk(self, walk: Callable[[], Walk]) -> None:
        if time.monotonic() >= self._walk_due:
            self._hand_in(replace(self.row, walk=walk().to_text()))
            self._walk_due = time.monotonic() + WALK_SECONDS

    def _hand_in(self, row: Row) -> None:
        self.row = row
        self._keep(row)
