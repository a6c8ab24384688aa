"""Choosing the next leg: an arm by a bandit on gain for each second, and then its parent and its length.

An effort is in thousands of moves for each op.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import NamedTuple

from ftsearch.steering.archive import Archive, Entry
from ftsearch.synthesis.settings import Goal

ANY_DEPTH = 10**6

OPTIMISM, MOST_GAIN = 0.03, 0.1
"""The gain that every arm is credited with, and the most that one leg's counts for."""
TIGHT_HEADROOM, FULL_HEADROOM, LEAST_WORTH = 0.1, 0.2, 0.05
"""An aim is worth more if its depth costs more."""
DEPTHS_WORTH = 1.5
"""However many depths lie between the cap and the smallest circuit, they share the worth of this many."""
LAYERS_FOR_ONE_MORE = 7
"""A leg takes off one layer, and one more for so many."""
SLOPE, BEST_SLOPE = 0.02, 0.06
"""The gain to expect from e times the effort, and to hope for."""
MOST_OF_THE_TIME = 0.8
"""What one leg may take of the time left."""


class Way(StrEnum):
    START = "start"
    LONG = "long"
    """Longer than any leg of its parent's family."""
    SHORT = "short"
    DEEP = "deep"
    """From a parent that is deeper than the aim."""


WORTH: dict[Way, Callable[[float], float]] = {
    Way.START: lambda progress: 2 * (1 - progress),
    Way.LONG: lambda _: 1,
    Way.SHORT: lambda progress: 1.5 * progress**4,
    Way.DEEP: lambda _: 2,
}
"""A start needs time to pay, and a later long leg would find what a short one gains."""
GROWTH = {Way.LONG: 3.0, Way.DEEP: 1.4}
"""Of a family's legs, each time that it is chosen again."""
SHORT_STRETCH = 4


class Arm(NamedTuple):
    aim: int
    way: Way
    is_tight: bool = False
    """Its legs get other settings then, so what it gained before says nothing."""


class Leg(NamedTuple):
    arm: Arm
    parent: Entry | None = None
    effort: float = 0.0


class Chooser:
    def __init__(self, goal: Goal, archive: Archive, start_effort: float) -> None:
        self._archive, self._start_effort = archive, start_effort
        self._cap, self._is_front = goal.max_depth or ANY_DEPTH, goal.objective.tries_each_depth
        self._efforts: dict[tuple[int, Arm], float] = defaultdict(float)
        """Of a family's legs on an arm, running ones too."""
        self._longest: dict[tuple[int, Arm], float] = defaultdict(lambda: start_effort)
        self._gains: dict[Arm, float] = defaultdict(float)
        """Each times the clock when it came, so that early ones fade."""
        self._seconds: dict[Arm, float] = defaultdict(float)
        self._running: dict[int, tuple[Arm, float]] = {}
        self._clock, self._ended = 0.0, 0

    def choose(self, work_left: float, progress: float, workers: int) -> Leg:
        """`work_left` is the effort, times the ops, that one worker has time for."""
        parents = dict(self._arms(MOST_OF_THE_TIME * work_left))
        arm, share = self._play(list(parents), progress, workers)
        if arm.way is Way.START:
            return Leg(arm)
        slope = BEST_SLOPE if arm.way is Way.DEEP else SLOPE  # the smallest is often the most stubborn
        parent = min(parents[arm], key=lambda it: it.aimed_cost(arm.aim) + slope * self._wear(it, arm))
        effort = SHORT_STRETCH * self._start_effort
        if growth := GROWTH.get(arm.way, 0):
            effort = growth * self.longest(parent, arm)
        whole = work_left / max(parent.ops, 1)
        room = min(max(workers * share * whole, 2 * self._start_effort), MOST_OF_THE_TIME * whole)
        if arm.way is Way.LONG and (1 + growth) * effort > room:
            effort *= 2  # no longer leg can follow
        return Leg(arm, parent, min(effort, room))

    def longest(self, entry: Entry, arm: Arm) -> float:
        return self._longest[entry.family, arm]

    def lowest_aim(self) -> int:
        depths = (entry.depth - 1 for entry in self._archive)
        return max(min(depths, default=1), 1) if self._is_front else self._cap

    def _headroom(self, aim: int) -> float:
        """By how much the record within an aim, or within the cap, is above the record at any depth."""
        depth = self.lowest_aim() if aim == ANY_DEPTH else min(aim, self._cap)
        smallest = self._archive.record(ANY_DEPTH)
        return self._archive.record(depth) - smallest if smallest < math.inf else 0.0

    def begin(self, number: int, leg: Leg) -> None:
        self._running[number] = leg.arm, self._clock
        if leg.parent:
            self._efforts[leg.parent.family, leg.arm] += leg.effort

    def end(self, number: int, leg: Leg, seconds: float, result: Entry | None, gain: float) -> None:
        del self._running[number]
        self._clock, self._ended = self._clock + seconds, self._ended + 1
        self._seconds[leg.arm] += seconds
        self._gains[leg.arm] += min(gain, MOST_GAIN) * (leg.arm.aim <= self._cap) * self._clock
        if leg.parent:
            self._longest[leg.parent.family, leg.arm] = max(self.longest(leg.parent, leg.arm), leg.effort)
        if result and result.family == number:
            self._longest[number, leg.arm._replace(way=Way.LONG)] = max(leg.effort, self._start_effort)

    def _play(self, arms: list[Arm], progress: float, workers: int) -> tuple[Arm, float]:
        """The arm with the most gain for its seconds, and the share of the time that it is due."""
        usual = self._clock / self._ended if self._clock else 1.0
        spent = defaultdict(float, {arm: self._seconds[arm] + usual for arm in arms})
        for arm, began in self._running.values():
            # To charge a long leg in advance would keep all other workers off its arm until it ends.
            spent[arm] += usual + (self._clock - began) / workers
        hopes = {arm: OPTIMISM + self._gains[arm] / (self._clock or 1) for arm in arms}
        gains = {arm: self._worth(arm, progress) * hopes[arm] for arm in arms}
        between = [arm for arm in arms if arm.aim not in (self._cap, ANY_DEPTH)]
        for arm in between:
            gains[arm] *= min(DEPTHS_WORTH / sum(it.way is arm.way for it in between), 1)
        arm = max(arms, key=lambda arm: gains[arm] / spent[arm])
        return arm, gains[arm] / (sum(gains.values()) or 1)

    def _worth(self, arm: Arm, progress: float) -> float:
        """What a gain there counts for."""
        aim, worth = arm.aim, WORTH[arm.way](progress)
        if aim == self._cap:
            return worth
        if aim > self._cap:  # its circuits have yet to come down
            worth *= 1 - progress
        is_tried = self._seconds[arm] or any(it == arm for it, _ in self._running.values())
        # Beside an anneal within the cap, it shows what the cap costs.
        if arm == Arm(ANY_DEPTH, Way.START) and not is_tried:
            return worth * any(it.is_annealed for it in self._archive)
        return worth * min(max(self._headroom(aim) / FULL_HEADROOM, LEAST_WORTH), 1.0)

    def _wear(self, entry: Entry, arm: Arm) -> float:
        """The less effort a family has had, the more it has to gain."""
        return math.log(self._efforts[entry.family, arm] + 2 * self._start_effort)

    def _arms(self, work: float) -> Iterator[tuple[Arm, list[Entry]]]:
        """Those that can be played, each with its parents."""
        # To go on from a circuit that has had no anneal is to start anew.
        entries, lowest = [it for it in self._archive if it.is_annealed], self.lowest_aim()
        for aim in dict.fromkeys([lowest, ANY_DEPTH, *range(lowest, min(entries).depth if entries else 0)]):
            fitting = [it for it in entries if it.depth <= aim]
            leader = min(fitting, default=None)
            is_confined = bool(leader and leader.row.settings.get("confined"))
            is_tight = aim != ANY_DEPTH and (is_confined or self._headroom(aim) > TIGHT_HEADROOM)
            start, long, short, deep = (Arm(aim, way, is_tight) for way in Way)
            if aim in (lowest, lowest + 1, ANY_DEPTH):
                yield start, []
            if leader and (aim in (lowest, ANY_DEPTH) or leader.depth == aim):
                yield short, fitting
                if hopes := [it for it in fitting if self._could_lead(it, long, work, leader)]:
                    yield long, hopes
            # One that cannot be the best here may still give way further than the best does.
            to_beat = self._archive.record(max(aim - 1, lowest))
            deepest = aim + 1 + aim // LAYERS_FOR_ONE_MORE
            if deeper := [it for it in entries if aim < it.depth <= deepest and it.cost < to_beat]:
                yield deep, deeper

    def _could_lead(self, entry: Entry, arm: Arm, work: float, leader: Entry) -> bool:
        """Whether there is time for a leg so much longer than it has had that it could set a record."""
        lengthening = work / max(entry.ops, 1) / self.longest(entry, arm)
        return lengthening > 1 and entry.cost - BEST_SLOPE * math.log(lengthening) < leader.cost
