"""Sharing a capped search's time between ordinary anneals and those that are confined to the cap.

Where ordinary anneals meet a depth cap, they give the smaller circuits. Where they miss it, a start inside
the cap does, or a circuit that was shrunk with no cap and then pressed. These cannot be ranked against each
other early on, so each kind has a ladder.
"""

import math
from collections import defaultdict
from enum import Enum, auto

from ftsearch.steering.ladder import GROWTH, Ladder
from ftsearch.steering.press_queue import LAYER_PRICE
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Goal, Objective

MISSES_OF_A_TIGHT_CAP = 2
STUCK = 0.95
"""An anneal that keeps this share of its start's ops has hardly left it."""
FINE_AT_THE_CAP, FINE_ABOVE_THE_CAP = 4, 2
"""A press that misses the cap, or a greater depth, counts this many times its seconds against its lane."""
CONFINED_THINNING = 3
"""Such a circuit stays near its start, so it pays to draw more of those."""
NO_CAP = 10**6
"""As a depth aim."""


class Lane(Enum):
    ORDINARY = auto()
    CONFINED = auto()
    PRESSING = auto()
    """Anneals with no cap, and confined ones that bring their circuits down to it."""


WHILE_ORDINARY_LEADS = {Lane.CONFINED: 0.15, Lane.PRESSING: 0.15, Lane.ORDINARY: 0.7}
WHILE_CONFINED_LEADS = {Lane.CONFINED: 0.35, Lane.PRESSING: 0.6, Lane.ORDINARY: 0.05}


class Lanes:
    """One problem's ladders. The rows alone rebuild them."""

    def __init__(self, goal: Goal, growth: float = GROWTH) -> None:
        self._goal = goal
        self.ordinary = Ladder(goal, growth=growth)
        self.confined, self.free = Ladder(goal, CONFINED_THINNING), Ladder(Goal())
        self._seconds: dict[Lane, float] = defaultdict(float)
        self._misses_less_hits = 0
        self._fewest_ops_a_layer_above = math.inf

    @property
    def leader(self) -> Ladder:
        """The ladder with the best circuit."""
        ordinary, confined = self.ordinary.best, self.confined.best
        leads = confined and (not ordinary or self.confined.merit(confined) < self.ordinary.merit(ordinary))
        return self.confined if leads else self.ordinary

    @property
    def may_be_tight(self) -> bool:
        """Whether ordinary anneals mostly miss the cap, however few there have been, or have been beaten."""
        return self._misses_less_hits > 0 or self.leader is self.confined

    def owed(self) -> Lane:
        """The lane that is furthest behind its share of the time."""
        if self._misses_less_hits < MISSES_OF_A_TIGHT_CAP and self.leader is self.ordinary:
            return Lane.ORDINARY
        is_behind = self.leader is self.confined or not (self.confined.best and self.confined.best.ok)
        shares = WHILE_CONFINED_LEADS if is_behind else WHILE_ORDINARY_LEADS
        return min(shares, key=lambda lane: self._seconds[lane] / shares[lane])

    def hand_over(self, lost: int, heir: int) -> None:
        for ladder in (self.ordinary, self.confined, self.free):
            ladder.hand_over(lost, heir)

    def tell(self, row: Row) -> None:
        is_confined, aim = row.settings.get("confined"), row.settings.get("depth_aim")
        if self._goal.objective is Objective.FRONT:
            if not aim:
                self.ordinary.tell(row)
            return
        is_pressing = aim == NO_CAP or (is_confined and aim)
        lane = Lane.PRESSING if is_pressing else Lane.CONFINED if is_confined else Lane.ORDINARY
        if aim == NO_CAP:
            self.free.tell(row)
        if row.ok or not is_pressing:
            (self.confined if is_confined else self.ordinary).tell(row)
        if row.size and row.size[1] - 1 == self._goal.max_depth:
            self._fewest_ops_a_layer_above = min(self._fewest_ops_a_layer_above, row.size[0])
        self._seconds[lane] += self._fine(row) * (row.seconds or 0.0)
        if lane is Lane.ORDINARY:
            self._misses_less_hits += self._missed(row)

    def _fine(self, row: Row) -> int:
        """The last layer gives to few presses, so they go unfined while one success would take the lead."""
        aim, best = row.settings.get("depth_aim"), self.leader.best
        if not (row.settings.get("confined") and aim and row.size and row.size[1] > aim):
            return 1
        if aim != self._goal.max_depth:
            return FINE_ABOVE_THE_CAP
        could_lead = best and best.ops and self._fewest_ops_a_layer_above * LAYER_PRICE < best.ops
        return 1 if could_lead else FINE_AT_THE_CAP

    def _missed(self, row: Row) -> int:
        """1 if an anneal ended too deep or fell back on a start at the cap, -1 if it met the cap, else 0."""
        cap, was_annealed = self._goal.max_depth, row.settings.get("stretch") and not row.walk
        if not (cap and row.size and was_annealed):
            return 0
        if row.size[1] > cap or (
            row.size[1] >= cap - 1 and row.size[0] >= STUCK * (row.promoted_ops or math.inf)
        ):
            return 1
        return -1 if row.parent is None else 0
