"""A search's last and longest anneal, which all the workers of one problem run together.

It is cut into legs. Every worker runs each leg from the same walk, with a seed of its own, and the next leg
starts from the most promising result. A leg's length is set from the pace of the one before, so that the
anneal cools just as the time ends.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ftsearch.steering.ladder import Step
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import AXES
from ftsearch.synthesis.walk import Walk

LEG_SECONDS = 20.0
MOST_LEGS = 30
SPARE_SECONDS = 3.0
FINALE = 0.025
"""What the last landing's overtime and the flattening add, as a share of the whole anneal."""
QUORUM = 0.75
"""The share of a leg's runners that the next leg waits for."""
LATE_ENTRY = 0.2
"""A worker may join a leg until this share of its time has passed."""

HEAT = ("first_temperature", "last_temperature", "danger_share")
ENDING = {
    "last_temperature": 0.36,
    "last_danger_share": 0.0015,
    "ancilla_cost": 2.0,
    "grudge": 0.22,
    "lap_effort": 25.0,
}
"""From half way on, a hot race cools further and lands less often."""
COOL = {"first_temperature": 0.6, "last_temperature": 0.32, "danger_share": 0.14, "ancilla_cost": 2.3}
SMALL_OPS = 250
STIFF_OPS, STIFF_SHRINKAGE = 500, 0.1

Axes = Mapping[str, float]


def is_small(row: Row) -> bool:
    return not row.size or row.size[0] <= SMALL_OPS


def race_axes(parent: Row, unrefined_ops: int) -> tuple[Axes, Axes]:
    """What a race changes in each half. Short trials favour a cold walk, but a long one does better hot.

    Not so for a large circuit that the ladder could hardly shrink: heat only swells that. A small one has
    had its hot anneals on the ladder, and a lucky structure, once melted, may not form again.
    """
    if parent.settings.get("confined"):
        return {}, {}
    if is_small(parent) or (parent.ops or 0) > max(STIFF_OPS, (1 - STIFF_SHRINKAGE) * unrefined_ops):
        return COOL, {}
    return {name: max(parent.settings.get(name, 0), AXES[name].default) for name in HEAT}, ENDING


@dataclass
class _Leg:
    step: Step
    begins: float
    """Its place in the schedule."""
    closes: float
    """The seconds left when the last runner may join."""
    runners: set[int] = field(default_factory=set)
    ended: int = 0
    arrivals: list[Row] = field(default_factory=list)
    """The rows whose walks came to the leg's end."""


class Race:
    """One problem's race, within one command."""

    def __init__(self) -> None:
        self._leg: _Leg | None = None
        self._halves: Sequence[Axes] = ({}, {})

    @property
    def is_on(self) -> bool:
        leg = self._leg
        return bool(leg and (leg.runners or leg.arrivals or not leg.ended))

    def begin(self, parent: Row, pace: float, seconds_left: float, halves: Sequence[Axes]) -> None:
        """`pace` is the seconds that a whole anneal takes for each unit of stretch."""
        self._halves = halves
        self._open(parent, 0.0, pace, seconds_left)

    def ask(self, number: int, seconds_left: float, most_runners: int) -> Step | None:
        """A leg to run, or None if the worker should wait for the others."""
        assert self._leg
        leg, walks = self._leg, self._leg.arrivals
        if walks and leg.ended >= QUORUM * (leg.ended + len(leg.runners)):
            seconds = sorted(row.seconds or 0.0 for row in walks)[math.ceil(QUORUM * len(walks)) - 1]
            pace = seconds / (leg.step.stretch * (leg.step.until - leg.begins))
            leader = min(walks, key=lambda row: Walk.from_text(row.walk or "").energy)
            leg = self._open(leader, leg.step.until, pace, seconds_left)
        elif leg.ended or len(leg.runners) >= most_runners or seconds_left < leg.closes:
            return None
        leg.runners.add(number)
        return leg.step

    def hand_over(self, lost: int, heir: int) -> None:
        if self._leg and lost in self._leg.runners:
            self._leg.runners ^= {lost, heir}

    def tell(self, row: Row) -> None:
        leg = self._leg
        if leg and row.trial in leg.runners:
            leg.runners.remove(row.trial)
            leg.ended += 1
            if row.walk and not row.interrupted:
                leg.arrivals.append(row)

    def _open(self, parent: Row, begins: float, pace: float, seconds_left: float) -> _Leg:
        seconds = max(seconds_left - SPARE_SECONDS, seconds_left / 2)
        legs = max(1, round(min(seconds / LEG_SECONDS, MOST_LEGS * (1 - begins))))
        stretch = min(max(round(seconds / (max(pace, 1e-3) * (1 - begins + FINALE)), 2), 0.01), 10**6)
        until = 1.0 if legs == 1 else begins + (1 - begins) / legs
        step = Step(stretch, parent, until, from_walk=begins > 0, changes=self._halves[begins >= 0.5])
        self._leg = _Leg(step, begins, seconds_left - LATE_ENTRY * seconds / legs)
        return self._leg
