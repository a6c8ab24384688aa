"""When a running trial verifies and hands in its best circuit so far."""

import time
from collections.abc import Callable

from ftsearch.circuits.network import Network

FIRST_SECONDS = 15.0
LEAST_SECONDS = 60.0
MOST_SECONDS = 180.0
COST_RATIO = 20
"""Checkpoints lie this many times their own cost apart, within the two bounds above."""


class Checkpointer:
    """Passes a changed circuit to `hand_in` now and then."""

    def __init__(self, hand_in: Callable[[Network], None], parent: Network | None) -> None:
        self._hand_in = hand_in
        self._latest = self._handed = parent
        self._due = time.monotonic() + FIRST_SECONDS

    def offer(self, network: Network | None) -> None:
        self._latest = network or self._latest
        began = time.monotonic()
        if began < self._due or self._latest is None or self._latest == self._handed:
            return
        self._handed = self._latest
        self._hand_in(self._latest)
        cost = time.monotonic() - began
        self._due = time.monotonic() + min(max(COST_RATIO * cost, LEAST_SECONDS), MOST_SECONDS)
