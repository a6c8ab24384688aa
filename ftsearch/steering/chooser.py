"""Choosing the next leg: an arm by a bandit on gain for each second, then its parent and its length.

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

HOPE, MOST_GAIN = 0.02, 0.1
"""The gain that every arm is credited with, and the most that one leg's counts for."""
FULL_HEADROOM, LEAST_WORTH = 0.2, 0.05
"""An aim's worth goes by how much its depth costs, between these bounds."""
REACH = 7
"""A leg takes off one layer, and one more for each this many."""
SLOPE = 0.03
"""The gain to expect from e times the effort."""
LAYER_COST = 0.2
"""What a layer past the aim counts for."""
LEAST_EFFORT, MOST_EFFORT_PER_OP = 16, 8
SHORT_SHARE = 1 / 8
"""Of a family's longest leg, once there is no room for a longer one."""
MOST_OF_THE_TIME = 0.8
"""What one leg may take of the time left. The rest goes to short legs from its result."""


class Way(StrEnum):
    START = "start"
    FITTING = "fitting"
    DEEP = "deep"
    """From a parent that is deeper than the aim."""


WORTH = {Way.START: 0.7, Way.FITTING: 1.0, Way.DEEP: 2.0}
GROWTH = {Way.FITTING: 3.0, Way.DEEP: 1.5}
"""One circuit gives up a layer at once and another never, so short tries of many do best."""


class Arm(NamedTuple):
    aim: int
    way: Way


class Leg(NamedTuple):
    arm: Arm
    parent: Entry | None
    effort: float
    seconds: float = math.inf
    """The most that it may take."""


@dataclass
class Lineage:
    """What has been spent on a family: in all, running legs included, and in its longest leg."""

    effort: float = 0.0
    longest: float = 0.0


class Chooser:
    def __init__(self, goal: Goal, archive: Archive) -> None:
        self._goal, self._archive = goal, archive
        self._lineages: dict[tuple[int, int], Lineage] = defaultdict(Lineage)
        self._running: dict[int, tuple[Arm, float, float]] = {}
        # Each term is weighed by the clock at its end, so the past fades at the same rate in any budget.
        self._clock, self._ended = 0.0, 0
        self._gains: dict[Arm, float] = defaultdict(float)
        self._seconds: dict[Arm, float] = defaultdict(float)

    def choose(self, seconds_left: float, workers: int, pace: float) -> Leg:
        """`pace` is the seconds that a unit of effort takes for each op."""
        parents = dict(self._arms())
        arm, share = self._play(list(parents), workers)
        most_seconds = MOST_OF_THE_TIME * seconds_left
        if arm.way is Way.START:
            return Leg(arm, None, 0.0, most_seconds)

        def room(entry: Entry) -> float:
            """The effort that the arm's share of the time allows."""
            unit = pace * max(entry.ops, 1)
            return min(max(seconds_left * workers * share / unit, LEAST_EFFORT), most_seconds / unit)

        def outlook(entry: Entry) -> float:
            """The cost to expect once that effort is spent, less what all the parents have in common."""
            effort = self.lineage(entry, arm.aim).effort + LEAST_EFFORT / 2
            return aimed_cost(entry, arm.aim) - SLOPE * math.log(1 / effort + 1 / room(entry))

        parent = min(parents[arm], key=outlook)
        longest, growth = self.lineage(parent, arm.aim).longest, GROWTH[arm.way]
        effort = _length(longest, growth, min(room(parent), MOST_EFFORT_PER_OP * parent.ops + LEAST_EFFORT))
        return Leg(arm, parent, effort, (most_seconds + seconds_left) / 2)

    def _play(self, arms: list[Arm], workers: int) -> tuple[Arm, float]:
        """The arm with the most gain for its seconds, and the share of the time that it is due."""
        clock = self._clock or 1.0
        usual = clock / max(self._ended, 1)
        weights = {it: WORTH[it.way] * self._worth(it.aim) * (HOPE + self._gains[it] / clock) for it in arms}
        spent = defaultdict(float, {it: self._seconds[it] / clock + usual / 4 for it in arms})
        for arm, seconds, began in self._running.values():
            # To charge a long leg in advance would keep all other workers off its arm until it ends.
            spent[arm] += min(seconds, usual + (self._clock - began) / workers)
        arm = min(arms, key=lambda it: spent[it] / weights[it])
        return arm, weights[arm] / sum(weights.values())

    def lineage(self, entry: Entry, aim: int) -> Lineage:
        """To shrink a circuit does little to make it shallow, so each lesser depth has its own."""
        return self._lineages[entry.family, aim if entry.depth > aim else ANY_DEPTH]

    def headroom(self, aim: int) -> float:
        """By how much the record within an aim, or within the cap, is above the record at any depth."""
        depth = self._lowest_aim() if aim == ANY_DEPTH else min(aim, self._goal.max_depth or aim)
        smallest = self._archive.record(ANY_DEPTH)
        return self._archive.record(depth) - smallest if smallest < math.inf else 0.0

    def begin(self, number: int, leg: Leg, seconds: float) -> None:
        self._running[number] = leg.arm, seconds, self._clock
        if leg.parent:
            self.lineage(leg.parent, leg.arm.aim).effort += leg.effort

    def end(self, number: int, leg: Leg, seconds: float, result: Entry | None, gain: float) -> None:
        self._running.pop(number, None)
        self._clock += seconds
        self._ended += 1
        self._seconds[leg.arm] += self._clock * seconds
        self._gains[leg.arm] += self._clock * min(gain, MOST_GAIN)
        if leg.parent:
            lineage = self.lineage(leg.parent, leg.arm.aim)
            lineage.longest = max(lineage.longest, leg.effort)
        if result and result.family == number:
            self._lineages[number, ANY_DEPTH] = Lineage(leg.effort, leg.effort)

    def _lowest_aim(self) -> int:
        if self._goal.objective is not Objective.FRONT:
            return self._goal.max_depth or ANY_DEPTH
        return max(min((entry.depth - 1 for entry in self._archive), default=ANY_DEPTH), 1)

    def _arms(self) -> Iterator[tuple[Arm, list[Entry]]]:
        """Those that can be played, each with its parents."""
        entries, lowest = list(self._archive), self._lowest_aim()
        smallest = min(entries).depth if entries else 0
        for aim in dict.fromkeys([lowest, ANY_DEPTH, *range(lowest, smallest)]):
            record, reach = self._archive.record(aim), aim + 1 + aim // REACH
            if aim in (lowest, lowest + 1, ANY_DEPTH):
                yield Arm(aim, Way.START), []
            fitting = [it for it in entries if it.depth <= aim]
            if fitting and (aim in (lowest, ANY_DEPTH) or min(fitting).depth == aim):
                yield Arm(aim, Way.FITTING), fitting
            if deeper := [it for it in entries if aim < it.depth <= reach and it.cost < record]:
                yield Arm(aim, Way.DEEP), deeper

    def _worth(self, aim: int) -> float:
        cap = self._goal.max_depth
        if aim == ANY_DEPTH and not self._seconds[Arm(aim, Way.START)]:
            return 1.0  # only a try shows what the cap costs
        if aim == cap and self._goal.objective is not Objective.FRONT:
            return 1.0
        excess = max(aim - cap, 0) if cap and aim != ANY_DEPTH else 0
        return min(max(self.headroom(aim) / FULL_HEADROOM, LEAST_WORTH), 1.0) / (1 + excess)


def aimed_cost(entry: Entry, aim: int) -> float:
    return entry.cost + LAYER_COST * max(entry.depth - aim, 0)


def _length(longest: float, growth: float, room: float) -> float:
    """Successive halving: a family's legs grow as long as it is chosen again, and while there is room."""
    wanted = max(growth * longest, LEAST_EFFORT)
    if longest and wanted * (1 + growth) > room:
        wanted *= 2  # no longer one can follow
    if min(wanted, room) > longest:
        return min(wanted, room)
    return min(max(SHORT_SHARE * longest, LEAST_EFFORT), room)
