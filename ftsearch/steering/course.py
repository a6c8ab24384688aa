"""One problem's way through a search: a hurried first trial, the ladder, the race, nudges and polishing."""

import math
from dataclasses import replace

from ftsearch.codes.counting import error_count
from ftsearch.codes.problem import Problem
from ftsearch.steering.confinement import SHRINKING, confined_axes
from ftsearch.steering.depths import Depths
from ftsearch.steering.finishing import Nudging, Phase, Polishing, passing_axes
from ftsearch.steering.ladder import Ladder, Step
from ftsearch.steering.lanes import NO_CAP, Lane, Lanes
from ftsearch.steering.nudges import Nudges
from ftsearch.steering.race import LEG_SECONDS, Race, is_small, race_axes
from ftsearch.steering.resettling import SLOW_GROWTH, resettling_axes, settles_quickly
from ftsearch.steering.run import Run
from ftsearch.steering.shallow_starts import ShallowStarts
from ftsearch.steering.strategy import Choices, Strategy
from ftsearch.steering.trial import Parent
from ftsearch.steering.tuner import Tuner
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Objective, Settings

MOST_FOR_A_FIRST_ANNEAL = 100
"""Qubits times t. A larger problem's first circuit is stored as it was constructed."""
MOST_ERRORS_TO_PROMOTE = 100_000
"""With more errors of weight up to t, promotion is slow and its circuits are no smaller."""
LONGEST_RACE, LONGEST_SMALL_RACE = (2.0, 0.85), (0.5, 0.45)
"""Its stretch for each op, and its share of the search. A small circuit gains more from many starts."""
LEAST_RACE_SECONDS = 1.5 * LEG_SECONDS
LONGEST_SHARE_OF_A_FRONT = 0.1
ROUTED_STRETCH = 0.25
"""Effort goes by the ops, which routing multiplies."""

Plan = tuple[Settings, Parent | None]


class Course:
    """Plans the trials of one problem. To resume, tell a new one every stored row."""

    def __init__(self, run: Run, problem: Problem, may_race: bool) -> None:
        self._strategy, self._problem = _narrowed(run.strategy, problem), problem
        self._start = Parent(run.start) if run.start else None
        self._shallow_starts = ShallowStarts(self._strategy, problem, run.goal.max_depth, bool(run.start))
        self._tuner = Tuner(self._strategy, run.goal.objective)
        self._is_placing = bool(run.goal.coupled and self._strategy.usual("first_misfit_cost"))
        favours_starts = self._is_placing and settles_quickly(problem)
        self._lanes = Lanes(run.goal, SLOW_GROWTH) if favours_starts else Lanes(run.goal)
        self._race = Race()
        self._may_race = may_race and run.goal.objective is not Objective.FRONT and not self._is_placing
        self._goal, self._depths = run.goal, Depths(0 if run.goal.objective is Objective.FRONT else NO_CAP)
        self._nudges = Nudges()
        self._phases: list[Phase] = []
        """The last comes first."""
        if run.goal.objective is Objective.OPS and self._strategy.ladder:
            self._phases.append(Polishing(self._lanes, problem))
            if not favours_starts:
                self._phases.append(Nudging(self._lanes, self._nudges))
        self._stopped: dict[int, Row] = {}
        """The rows whose walks wait to be continued."""
        self._spoken_for: set[int] = set()
        """Running trials whose walks another will continue."""
        self._most_seconds = 0.0
        self._unrefined_ops = 0
        self.begun = 0

    @property
    def _ladder(self) -> Ladder:
        return self._lanes.leader

    def ask(self, number: int, seed: int, seconds_left: float, workers: int, is_last: bool) -> Plan | None:
        """None if a worker should wait for the others."""
        self._most_seconds = max(self._most_seconds, seconds_left)
        if self._stopped:
            row = self._stopped.pop(max(self._stopped))
            return Settings(**{**row.settings, "until": 1.0}), Parent.of(row, is_walk=True)
        is_last &= self.begun > 2
        for phase in self._phases:
            step = None if self._race.is_on else phase.ask(seconds_left, self._most_seconds, is_last)
            if step and step.parent:
                return self._continuing(step.parent, step, seed), Parent.of(step.parent, is_walk=False)
            seconds_left = max(seconds_left - phase.seconds(self._most_seconds), seconds_left / 10)
        step = self._depth_step(number, seconds_left)
        if not step and not self._strategy.ladder:
            self._depths.begin(number, 0, 1.0, None)
            return self._tuner.ask(number, seed), self._start
        if not (step := step or self._step(number, seconds_left, workers)):
            return None
        if not step.from_walk:
            parent = step.parent.trial if step.parent else None
            self._depths.begin(number, step.depth_aim, step.stretch, parent)
        if step.parent:
            return self._continuing(step.parent, step, seed), Parent.of(step.parent, step.from_walk)
        settings = replace(self._tuner.ask(number, seed), stretch=step.stretch, depth_aim=step.depth_aim)
        if step.is_tight:
            return replace(self._shallow_starts.ask(number, settings), **step.changes), self._start
        if not self.begun:
            settings = self._hurried(settings)
        if self._is_placing and self._needs_routing():
            settings = replace(settings, first_misfit_cost=0.0, stretch=ROUTED_STRETCH)
        return settings, self._start

    def _needs_routing(self) -> bool:
        """Routing is the surer way to a first circuit, so it has every other start until there is one."""
        return not self._ladder.best and self.begun % 2 == 0

    def hand_over(self, lost: int, heir: int) -> None:
        self._lanes.hand_over(lost, heir)
        self._race.hand_over(lost, heir)
        self._spoken_for |= {lost, heir} if lost in self._spoken_for else {lost}

    def tell(self, row: Row) -> None:
        self._unrefined_ops = max(self._unrefined_ops, row.promoted_ops or 0)
        self._depths.tell(row)
        self._lanes.tell(row)
        self._race.tell(row)
        self._nudges.tell(row)
        self._shallow_starts.tell(row)
        is_start = row.parent is None and row.settings.get("stretch", 1) == 1
        is_start &= not (row.settings.get("confined") or row.settings.get("depth_aim"))
        self._tuner.tell(row, comparable=is_start or not self._strategy.ladder)
        if row.from_walk:
            self._stopped = {it.trial: it for it in self._stopped.values() if not _overtakes(row, it)}
        if row.walk and row.trial not in self._spoken_for:
            self._stopped[row.trial] = row
        self._spoken_for.discard(row.trial)

    def _continuing(self, parent: Row, step: Step, seed: int) -> Settings:
        values = {
            **parent.settings,
            "stretch": step.stretch,
            "until": step.until,
            "depth_aim": step.depth_aim,
        }
        values |= {name: self._strategy.usual(name) for name in passing_axes(values)}
        if (step.is_tight or values.get("confined")) and not step.from_walk:
            cap = step.depth_aim or self._goal.max_depth
            is_gentle = step.changes.get("polishing") or step.changes.get("nudging")
            values |= SHRINKING if is_gentle else confined_axes(parent, cap, seed)
        values |= step.changes
        if self._is_placing and not (values.get("confined") or values.get("polishing")):
            values |= resettling_axes(self._goal.objective, step.stretch, seed)
        return Settings(**values)

    def _depth_step(self, number: int, seconds_left: float) -> Step | None:
        """For a front most trials aim at a depth. Under a tight cap, those of the pressing lane do."""
        depths, goal, pace = self._depths, self._goal, max(self._ladder.pace, 1e-3)
        if not depths.front or self._race.is_on:
            return None
        most_stretch = min(0.9 * seconds_left, LONGEST_SHARE_OF_A_FRONT * self._most_seconds) / pace
        is_timed = 0 < self._most_seconds < math.inf
        is_free_owed = depths.is_free_owed(1 - seconds_left / self._most_seconds if is_timed else 1.0)
        may_start = self._shallow_starts.is_open
        if goal.objective is Objective.FRONT:
            return None if is_free_owed else depths.spread(goal.max_depth, most_stretch, may_start)
        if not (goal.max_depth and self._strategy.ladder and self._lanes.owed() is Lane.PRESSING):
            return None
        if not is_free_owed and (step := depths.press(goal.max_depth, most_stretch, may_start)):
            return step
        # It must end in time to be pressed.
        return self._lanes.free.ask(number, seconds_left / 3)._replace(depth_aim=NO_CAP)

    def _step(self, number: int, seconds_left: float, workers: int) -> Step | None:
        ladder, race, race_seconds = self._ladder, self._race, self._race_seconds()
        is_due = LEAST_RACE_SECONDS <= seconds_left <= race_seconds + ladder.pace / 2
        is_due &= not self._lanes.may_be_tight or self._lanes.confined.best is not None
        if race_seconds and is_due and ladder.best and not race.is_on:
            halves = [self._strategy.allowed(it) for it in race_axes(ladder.best, self._unrefined_ops)]
            race.begin(ladder.best, ladder.pace, seconds_left, halves)
        if not race.is_on:
            is_tight = self._lanes.owed() is not Lane.ORDINARY
            ladder = self._lanes.confined if is_tight else self._lanes.ordinary
            step = ladder.ask(number, seconds_left - race_seconds * (seconds_left > race_seconds))
            return step._replace(is_tight=is_tight)
        if leg := race.ask(number, seconds_left, workers):
            self._spoken_for.add(number)
        return leg

    def _race_seconds(self) -> float:
        if not (
            self._may_race
            and self._ladder.best
            and self._ladder.best.ok
            and math.isfinite(self._most_seconds)
        ):
            return 0.0
        if self._lanes.may_be_tight and is_small(self._depths.front[0]):
            return 0.0  # pressing gains more
        stretch_per_op, share = LONGEST_SMALL_RACE if is_small(self._ladder.best) else LONGEST_RACE
        wanted = self._ladder.pace * stretch_per_op * (self._ladder.best.ops or 0)
        seconds = min(wanted, share * self._most_seconds)
        return seconds if seconds >= LEAST_RACE_SECONDS else 0.0

    def _hurried(self, settings: Settings) -> Settings:
        """The first trial takes the quickest way to a circuit, so that there is soon one to hand in."""
        if self._goal.reuse_cap and self._strategy.offers("start", "promoted"):
            return replace(settings, start="promoted")  # a construction has most of its wires alive at once
        if not self._strategy.offers("start", "constructed"):
            return replace(settings, encoder_effort=settings.encoder_effort / 8, interim_effort=0.0)
        is_small = self._problem.n * self._problem.t <= MOST_FOR_A_FIRST_ANNEAL or bool(self._goal.qubit_cap)
        return replace(settings, start="constructed", stretch=float(is_small))


def _narrowed(strategy: Strategy, problem: Problem) -> Strategy:
    """The ladder needs short starts, which on a large problem promotion cannot give."""
    starts = strategy.axes.get("start")
    is_large = error_count(problem.n, problem.t) > MOST_ERRORS_TO_PROMOTE
    if not (strategy.ladder and is_large and isinstance(starts, Choices) and len(starts.values) > 1):
        return strategy
    quick = Choices(tuple(kind for kind in starts.values if kind != "promoted"))
    return replace(strategy, axes={**strategy.axes, "start": quick})


def _overtakes(row: Row, stopped: Row) -> bool:
    """Whether a row continues a stopped walk, or comes from a later leg of its race."""
    is_later_leg = row.trial > stopped.trial and row.settings["until"] > stopped.settings["until"]
    return bool(row.parent == stopped.trial or is_later_leg)
