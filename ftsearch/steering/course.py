"""One problem's way through a search: a hurried first trial, the ladder, the race, nudges and polishing."""

import math
from dataclasses import asdict, replace
from typing import Any

from ftsearch.codes.counting import error_count
from ftsearch.codes.problem import Problem
from ftsearch.steering.confinement import TIGHT, ConfinedStarts
from ftsearch.steering.depths import Depths
from ftsearch.steering.ladder import Ladder, Step
from ftsearch.steering.lanes import Lane, Lanes
from ftsearch.steering.nudges import GENTLE, NUDGE_STRETCH, Nudges
from ftsearch.steering.race import LEG_SECONDS, SMALL_OPS, Race, race_heat
from ftsearch.steering.run import Run
from ftsearch.steering.size import why_not_weighed
from ftsearch.steering.strategy import Choices, Strategy
from ftsearch.steering.trial import Parent
from ftsearch.steering.tuner import Tuner
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import AXES, Objective, Settings

MOST_FOR_A_FIRST_ANNEAL = 100
"""Qubits times t. A larger problem's first circuit is stored as it was constructed."""
MOST_ERRORS_TO_PROMOTE = 100_000
"""With more errors of weight up to t, promotion is slow and its circuits are no smaller."""
RACE_STRETCH_PER_OP = 0.5
"""Past this an anneal gains less from its length than from being tried again."""
MOST_RACE_SHARE, MOST_SMALL_RACE_SHARE = 0.85, 0.45
"""A small circuit gains more from the choice among many starts."""
LEAST_RACE_SECONDS = 1.5 * LEG_SECONDS
NUDGING_SHARE = 0.2

POLISHING: dict[str, Any] = {"polishing": True, "free_share": 0.0, "danger_share": 0.02, "late_slack": 0.5}
POLISHING_SHARE, MOST_POLISHING_SECONDS, MOST_POLISHING_STRETCH = 0.08, 120.0, 16.0
FREE_SHARE_OF_A_FRONT = 0.25
"""Of the effort, for the smallest circuit at any depth."""
LONGEST_SHARE_OF_A_FRONT = 0.1

Plan = tuple[Settings, Parent | None]


class Course:
    """Plans the trials of one problem. To resume, tell a new one every stored row."""

    def __init__(self, run: Run, problem: Problem, may_race: bool) -> None:
        self._strategy, self._problem = _narrowed(run.strategy, problem), problem
        self._start = Parent(run.start) if run.start else None
        self._confined_starts = ConfinedStarts(run, problem)
        self._tuner, self._lanes = Tuner(self._strategy, run.goal.objective), Lanes(run.goal)
        self._race, self._may_race = Race(), may_race and run.goal.objective is not Objective.FRONT
        self._goal, self._depths = run.goal, Depths()
        self._nudges = Nudges()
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
        if plan := self._polishing(seconds_left, is_last):
            return plan
        seconds_left = max(seconds_left - self._polishing_seconds(), seconds_left / 10)
        if plan := self._nudging(seconds_left):
            return plan
        seconds_left = max(seconds_left - self._nudging_seconds(), seconds_left / 10)
        step = self._depth_step(seconds_left)
        if not step and not self._strategy.ladder:
            self._depths.begin(number, 0, 1.0)
            return self._tuner.ask(number, seed), self._start
        if not (step := step or self._step(number, seconds_left, workers)):
            return None
        if not step.from_walk:
            self._depths.begin(number, step.depth_aim, step.stretch)
        if step.parent:
            return self._continuing(step.parent, step), Parent.of(step.parent, step.from_walk)
        settings = replace(self._tuner.ask(number, seed), stretch=step.stretch)
        if step.is_tight:
            return self._confined_starts.next(settings, step.depth_aim), self._start
        return settings if self.begun else self._hurried(settings), self._start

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
        is_start = row.parent is None and row.settings.get("stretch", 1) == 1
        is_start &= not row.settings.get("confined")
        self._tuner.tell(row, comparable=is_start or not self._strategy.ladder)
        if row.from_walk:
            self._stopped = {it.trial: it for it in self._stopped.values() if not _overtakes(row, it)}
        if row.walk and row.trial not in self._spoken_for:
            self._stopped[row.trial] = row
        self._spoken_for.discard(row.trial)

    def _to_polish(self) -> Row | None:
        """A search for the fewest ops ends by lowering the error rate of its best circuit, at that size."""
        best, is_due = self._ladder.best, self._goal.objective is Objective.OPS and self._strategy.ladder
        return (
            best
            if is_due and best and best.error_coefficient and not why_not_weighed(self._problem)
            else None
        )

    def _polishing_seconds(self) -> float:
        is_due = math.isfinite(self._most_seconds) and self._to_polish()
        return min(POLISHING_SHARE * self._most_seconds, MOST_POLISHING_SECONDS) if is_due else 0.0

    def _polishing(self, seconds_left: float, is_last: bool) -> Plan | None:
        is_time = seconds_left <= self._polishing_seconds() or (is_last and self.begun > 2)
        if not (is_time and not self._race.is_on and (best := self._to_polish())):
            return None
        stretch = min(max(round(seconds_left / max(self._ladder.pace, 1e-3), 2), 0.1), MOST_POLISHING_STRETCH)
        values = asdict(self._continuing(best, Step(stretch, best, depth_aim=best.depth or 0))) | POLISHING
        return Settings(**values), Parent.of(best, is_walk=False)

    def _nudging_seconds(self) -> float:
        best, goal = self._ladder.best, self._goal
        is_due = goal.objective is Objective.OPS and self._strategy.ladder and not goal.qubit_cap
        is_due &= math.isfinite(self._most_seconds) and self._ladder is self._lanes.ordinary
        return NUDGING_SHARE * self._most_seconds if is_due and best and best.ok and _is_small(best) else 0.0

    def _nudging(self, seconds_left: float) -> Plan | None:
        seconds, pace = self._nudging_seconds(), max(self._ladder.pace, 1e-3)
        if not seconds or seconds_left > seconds + NUDGE_STRETCH * pace or self._race.is_on:
            return None
        parent, changes = self._nudges.ask()
        stretch = min(max(round(seconds_left / pace, 2), 1.0), NUDGE_STRETCH)
        values = asdict(self._continuing(parent, Step(stretch, parent))) | changes
        return Settings(**values), Parent.of(parent, is_walk=False)

    def _continuing(self, parent: Row, step: Step) -> Settings:
        values = {
            **parent.settings,
            "stretch": step.stretch,
            "until": step.until,
            "depth_aim": step.depth_aim,
        }
        for mark, changed in (("polishing", POLISHING), ("nudging", GENTLE)):
            if values.get(mark):
                values |= {name: AXES[name].default for name in changed}
        if self._race.is_on and not step.from_walk:
            heat = race_heat(Settings(**values), parent.ops or 0, self._unrefined_ops)
            values |= {name: value for name, value in heat.items() if self._strategy.offers(name, value)}
        return Settings(**values | TIGHT if step.is_tight or values.get("confined") else values)

    def _depth_step(self, seconds_left: float) -> Step | None:
        """For a front most trials aim at a depth. Under a tight cap, a few do."""
        depths, goal, pace = self._depths, self._goal, max(self._ladder.pace, 1e-3)
        if not depths.front or self._race.is_on:
            return None
        most_stretch = min(0.9 * seconds_left, LONGEST_SHARE_OF_A_FRONT * self._most_seconds) / pace
        if goal.objective is Objective.FRONT:
            is_owed = depths.effort(0) > FREE_SHARE_OF_A_FRONT * depths.total_effort
            may_start = self._confined_starts.has_blocks
            return depths.spread(goal.max_depth, most_stretch, may_start) if is_owed else None
        is_owed = self._strategy.ladder and self._lanes.owed() is Lane.PRESSING
        return depths.press(goal.max_depth, most_stretch) if is_owed and goal.max_depth else None

    def _step(self, number: int, seconds_left: float, workers: int) -> Step | None:
        ladder, race, race_seconds = self._ladder, self._race, self._race_seconds()
        is_due = LEAST_RACE_SECONDS <= seconds_left <= race_seconds + ladder.pace / 2
        is_due &= self._lanes.owed() is Lane.ORDINARY or self._lanes.confined.best is not None
        if race_seconds and is_due and ladder.best and not race.is_on:
            race.begin(ladder.best, ladder.pace, seconds_left)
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
        wanted = self._ladder.pace * RACE_STRETCH_PER_OP * (self._ladder.best.ops or 0)
        share = MOST_SMALL_RACE_SHARE if _is_small(self._ladder.best) else MOST_RACE_SHARE
        seconds = min(wanted, share * self._most_seconds)
        return seconds if seconds >= LEAST_RACE_SECONDS else 0.0

    def _hurried(self, settings: Settings) -> Settings:
        """The first trial takes the quickest way to a circuit, so that there is soon one to hand in."""
        if not self._strategy.offers("start", "constructed"):
            return replace(settings, encoder_effort=settings.encoder_effort / 8, interim_effort=0.0)
        is_small = self._problem.n * self._problem.t <= MOST_FOR_A_FIRST_ANNEAL or bool(self._goal.qubit_cap)
        return replace(settings, start="constructed", stretch=float(is_small))


def _is_small(row: Row) -> bool:
    return (row.ops or 0) <= SMALL_OPS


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
