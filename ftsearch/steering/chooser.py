"""Choosing the next leg: an arm by a bandit on gain for each second, and then its parent and its length.

An effort is in thousands of moves for each op.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ftsearch.steering.archive import Archive, Entry
from ftsearch.synthesis.settings import Goal, Objective

ANY_DEPTH = 10**6

OPTIMISM, MOST_GAIN = 0.03, 0.1
"""The gain that every arm is credited with, and the most that one leg's counts for."""
FULL_HEADROOM, LEAST_WORTH = 0.2, 0.05
"""An aim is worth more if its depth costs more."""
DEPTHS_WORTH = 1.5
"""However many depths lie between the cap and the smallest circuit, they share the worth of this many."""
LAYERS_FOR_ONE_MORE = 7
SLOPE, BEST_SLOPE = 0.02, 0.06
"""The gain to expect from e times the effort, and to hope for."""
LAYER_COST = 0.2
"""What a layer past the aim counts for."""
MOST_OF_THE_TIME = 0.8
"""What one leg may take of the time left."""


class Way(StrEnum):
    START = "start"
    LONG = "long"
    """Longer than any leg of its parent's family, so it can afford to melt the parent."""
    SHORT = "short"
    DEEP = "deep"
    """From a parent that is deeper than the aim."""

    def worth(self, progress: float) -> float:
        """A start needs time to pay, and what a short leg gains a later long one would melt."""
        return {Way.START: 1.4 * (1 - progress), Way.LONG: 1, Way.SHORT: 5 * progress**4, Way.DEEP: 2}[self]


GROWTH = {Way.LONG: 3.0, Way.SHORT: 1.25, Way.DEEP: 1.4}
"""Of a family's legs, each time that it is chosen again."""


class Arm(NamedTuple):
    aim: int
    way: Way


class Leg(NamedTuple):
    arm: Arm
    parent: Entry | None = None
    effort: float = 0.0


class Outlook(NamedTuple):
    seconds: float
    """That are left."""
    progress: float
    workers: int
    pace: float
    """The seconds that a unit of effort takes for each op."""

    def room(self, entry: Entry, share: float = 1.0) -> float:
        """The effort that fits in a share of all the workers' time."""
        return self.seconds * min(self.workers * share, MOST_OF_THE_TIME) / (self.pace * max(entry.ops, 1))


@dataclass
class Spent:
    """On one family in one way: the effort of all its legs, running ones too, and of the longest."""

    effort: float = 0.0
    longest: float = 0.0


class Chooser:
    def __init__(self, goal: Goal, archive: Archive, least_effort: float) -> None:
        self._goal, self._archive, self._least = goal, archive, least_effort
        self._cap = goal.max_depth or ANY_DEPTH
        self._spent: dict[tuple[int, Way, int], Spent] = defaultdict(Spent)
        self._running: dict[int, tuple[Arm, float, float]] = {}
        self._tried: set[int] = set()
        # Each term is weighed by the clock at its end, so the past fades at the same rate in any budget.
        self._clock, self._ended = 0.0, 0
        self._gains: dict[Arm, float] = defaultdict(float)
        self._seconds: dict[Arm, float] = defaultdict(float)

    def choose(self, outlook: Outlook) -> Leg:
        parents = dict(self._arms(outlook))
        arm, share = self._play(list(parents), outlook)
        if arm.way is Way.START:
            return Leg(arm)

        def room(entry: Entry) -> float:
            return min(max(outlook.room(entry, share), self._least), outlook.room(entry))

        slope = BEST_SLOPE if arm.way is Way.DEEP else SLOPE  # the smallest is often the most stubborn
        parent = min(parents[arm], key=lambda entry: self._expected(entry, arm, room(entry), slope))
        longest, growth = self.spent(parent, arm).longest, GROWTH[arm.way]
        effort = max(growth * longest, self._least)
        if arm.way is Way.LONG and longest and (1 + growth) * effort > room(parent):
            effort *= 2  # no longer leg can follow
        return Leg(arm, parent, min(effort, room(parent)))

    def spent(self, entry: Entry, arm: Arm) -> Spent:
        return self._spent[entry.family, arm.way, arm.aim * (arm.way is Way.DEEP)]

    def headroom(self, aim: int) -> float:
        """By how much the record within an aim, or within the cap, is above the record at any depth."""
        depth = self._lowest_aim() if aim == ANY_DEPTH else min(aim, self._cap)
        smallest = self._archive.record(ANY_DEPTH)
        return self._archive.record(depth) - smallest if smallest < math.inf else 0.0

    def begin(self, number: int, leg: Leg, seconds: float) -> None:
        self._running[number] = leg.arm, seconds, self._clock
        self._tried.add(leg.arm.aim)
        if leg.parent:
            self.spent(leg.parent, leg.arm).effort += leg.effort

    def end(self, number: int, leg: Leg, seconds: float, result: Entry | None, gain: float) -> None:
        del self._running[number]
        self._clock, self._ended = self._clock + seconds, self._ended + 1
        self._seconds[leg.arm] += self._clock * seconds
        self._gains[leg.arm] += self._clock * min(gain, MOST_GAIN) * (leg.arm.aim <= self._cap)
        if leg.parent:
            spent = self.spent(leg.parent, leg.arm)
            spent.longest = max(spent.longest, leg.effort)
        if result and result.family == number:
            self._spent[number, Way.LONG, 0] = Spent(leg.effort, leg.effort)

    def _play(self, arms: list[Arm], outlook: Outlook) -> tuple[Arm, float]:
        """The arm with the most gain for its seconds, and the share of the time that it is due."""
        clock = self._clock or 1.0
        usual = clock / max(self._ended, 1)
        spent = defaultdict(float, {arm: self._seconds[arm] / clock + usual for arm in arms})
        for arm, seconds, began in self._running.values():
            # To charge a long leg in advance would keep all other workers off its arm until it ends.
            spent[arm] += min(seconds, usual + (self._clock - began) / outlook.workers)
        gains = {
            arm: self._worth(arm, outlook.progress) * (OPTIMISM + self._gains[arm] / clock) for arm in arms
        }
        between = [arm for arm in arms if arm.aim not in (self._cap, ANY_DEPTH)]
        for arm in between:
            gains[arm] *= min(DEPTHS_WORTH / sum(it.way is arm.way for it in between), 1)
        arm = max(arms, key=lambda arm: gains[arm] / spent[arm])
        return arm, gains[arm] / (sum(gains.values()) or 1)

    def _expected(self, entry: Entry, arm: Arm, effort: float, slope: float) -> float:
        """Its cost after so much more effort. The less a family has had, the more it has to gain."""
        before = self.spent(entry, arm).effort + self._least / 2
        return aimed_cost(entry, arm.aim) - slope * math.log1p(min(effort, 10**9) / before)

    def _smallest_depth(self) -> int:
        """That of the best circuit at any depth."""
        return min(((entry.cost, entry.depth) for entry in self._archive), default=(0, 0))[1]

    def _lowest_aim(self) -> int:
        if self._goal.objective is not Objective.FRONT:
            return self._cap
        return max(min((entry.depth - 1 for entry in self._archive), default=ANY_DEPTH), 1)

    def _arms(self, outlook: Outlook) -> Iterator[tuple[Arm, list[Entry]]]:
        """Those that can be played, each with its parents."""
        # To go on from a circuit that has had no anneal is to start anew.
        entries, lowest = [it for it in self._archive if it.is_annealed], self._lowest_aim()
        for aim in dict.fromkeys([lowest, ANY_DEPTH, *range(lowest, self._smallest_depth())]):
            if aim in (lowest, lowest + 1, ANY_DEPTH):
                yield Arm(aim, Way.START), []
            fitting = [it for it in entries if it.depth <= aim]
            if fitting and (aim in (lowest, ANY_DEPTH) or min(fitting).depth == aim):
                yield Arm(aim, Way.SHORT), fitting
                if hopes := self._hopes(fitting, Arm(aim, Way.LONG), outlook):
                    yield Arm(aim, Way.LONG), hopes
            # One that cannot be the best here may still give way further than the best does.
            to_beat = self._archive.record(max(aim - 1, lowest))
            if deeper := [it for it in entries if aim < it.depth <= aim + _reach(aim) and it.cost < to_beat]:
                yield Arm(aim, Way.DEEP), deeper

    def _hopes(self, entries: list[Entry], arm: Arm, outlook: Outlook) -> list[Entry]:
        """Those with time for a longer leg than they have had, which could set a record."""
        record = self._archive.record(arm.aim)
        growing = (it for it in entries if self.spent(it, arm).longest < outlook.room(it))
        return [it for it in growing if self._expected(it, arm, outlook.room(it), BEST_SLOPE) < record]

    def _worth(self, arm: Arm, progress: float) -> float:
        """What a gain there counts for."""
        aim, worth = arm.aim, arm.way.worth(progress)
        if aim == self._cap and self._goal.objective is not Objective.FRONT:
            return worth
        if aim == ANY_DEPTH and aim not in self._tried:  # beside an anneal within the cap, it shows the cost
            return worth * (
                self._cap == ANY_DEPTH or self._archive.record(ANY_DEPTH, annealed=True) < math.inf
            )
        if aim > self._cap:  # its circuits have yet to come down
            legs_down = max(min(aim, self._smallest_depth()) - self._cap, 0) / _reach(self._cap)
            worth *= 0 if arm.way is Way.SHORT else 2 * (1 - progress) / (1 + legs_down / 2)
        return worth * min(max(self.headroom(aim) / FULL_HEADROOM, LEAST_WORTH), 1.0)


def aimed_cost(entry: Entry, aim: int) -> float:
    return entry.cost + LAYER_COST * max(entry.depth - aim, 0)


def _reach(aim: int) -> int:
    """The most layers that one leg takes off."""
    return 1 + aim // LAYERS_FOR_ONE_MORE
