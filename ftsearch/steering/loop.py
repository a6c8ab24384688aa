"""The search loop of one problem: the chooser picks a leg, a tuner its settings, and the archive keeps it.

Legs are independent. To resample a population of walks, or to exchange their temperatures, ends no lower than
the best of as many legs. Nor can two legs' edits be joined, as even a gentle leg changes most wires.
"""

import math
from dataclasses import replace

from ftsearch.codes.problem import Problem
from ftsearch.steering.archive import Archive, Entry
from ftsearch.steering.chooser import ANY_DEPTH, Arm, Chooser, Leg, Way
from ftsearch.steering.run import Run
from ftsearch.steering.size import why_not_weighed
from ftsearch.steering.trial import Parent, Trial
from ftsearch.steering.tuner import Result, Tuner
from ftsearch.store.ranking import rank
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Objective, Settings, with_present_names

DEFAULTS = vars(Settings())
FIRST_PACE = 1.2e-3
"""Seconds for a thousand moves, until legs have been timed."""
LEAST_SECONDS = 1.0
"""Or a search would end in a flurry of legs that are too short to gain anything."""
DEADLINE_SHARE = 0.95
"""Of the time left. The rest is for verifying the result."""
PATIENCE, USUAL_START_SECONDS = 12, 3.0
"""A start gets this many times its expected seconds. Some kinds would take hours on some problems."""
POLISHING_SHARE, MOST_POLISHING_SECONDS, MOST_POLISHING_STRETCH = 0.08, 120.0, 16.0


class Loop:
    """To resume, tell a new one every stored row. One that is not timed never looks at a row's seconds."""

    def __init__(self, run: Run, problem: Problem, is_timed: bool) -> None:
        self._run, self._problem, self._is_timed = run, problem, is_timed
        self._cap = run.goal.max_depth or ANY_DEPTH
        self._start_effort = _effort(Settings(**run.strategy.usual(frozenset()))) * run.strategy.ladder
        self._archive = Archive(run.goal)
        self._chooser = Chooser(run.goal, self._archive, self._start_effort)
        self._tuners: dict[frozenset[str], Tuner] = {}
        self._asked: dict[int, tuple[Leg, frozenset[str]]] = {}
        self._stopped: dict[int, Row] = {}
        """The rows whose walks wait to be continued."""
        self._inherited: set[int] = set()
        self._best: Row | None = None
        self._timed_seconds, self._timed_work = 100 * FIRST_PACE, 100.0
        self._whole_seconds, self._most_ops = 0.0, 0
        self.begun = 0

    @property
    def _pace(self) -> float:
        return self._timed_seconds / self._timed_work

    @property
    def _is_first(self) -> bool:
        return self.begun % 2 == 0 and not any(self._archive)

    def ask(self, number: int, seed: int, seconds_left: float, workers: int, is_last: bool) -> Trial:
        self._whole_seconds = whole = max(self._whole_seconds, seconds_left, LEAST_SECONDS)
        trial = Trial(number, self._problem, self._run.goal, Settings(), seed)
        if self._stopped:
            row = self._stopped.pop(max(self._stopped))
            settings = Settings(**with_present_names(row.settings))
            return replace(trial, settings=settings, parent=Parent.of(row, is_walk=True))
        if self._best and self._may_polish(self._best):
            reserve = min(POLISHING_SHARE * whole, MOST_POLISHING_SECONDS)
            if seconds_left <= reserve or (is_last and self.begun > 2):
                return self._polishing(trial, self._best, max(seconds_left, LEAST_SECONDS))
            seconds_left -= reserve
        if not self._start_effort:
            return self._tuned(trial, Leg(Arm(self._cap, Way.START)), math.inf)
        if self._is_first:  # until there is a circuit, a slow trial beats none
            is_annealed = _effort(Settings(**self._run.strategy.usual(self._facts(Way.START, False))))
            aim = self._cap if is_annealed else self._chooser.lowest_aim()
            return self._tuned(trial, Leg(Arm(aim, Way.START)), math.inf)
        progress = 1 - seconds_left / whole if whole < math.inf else 0.5
        seconds_left = max(seconds_left, LEAST_SECONDS)
        leg = self._chooser.choose(seconds_left / self._pace, progress, workers)
        if not leg.parent:
            usual = max(self._pace * self._start_effort * self._most_ops, USUAL_START_SECONDS)
            seconds_left = min(seconds_left, PATIENCE * usual)
        return self._tuned(trial, leg, DEADLINE_SHARE * seconds_left)

    def _tuned(self, trial: Trial, leg: Leg, seconds: float) -> Trial:
        aim, way, is_tight = leg.arm
        facts = self._facts(way, is_tight)
        values = self._tuner(facts).ask(trial.seed)
        settings = Settings(**values, depth_aim=0 if aim == self._cap else aim)
        parent = Parent(self._run.start) if self._run.start else None
        if leg.parent:
            parent = Parent.of(leg.parent.row, is_walk=False)
            settings = replace(settings, stretch=_stretch(leg.effort / (settings.refine_effort or math.inf)))
        self._begin(trial.number, leg._replace(effort=_effort(settings)), facts)
        return replace(trial, settings=settings, parent=parent, seconds=seconds)

    def hand_over(self, lost: int, heir: int) -> None:
        """A new trial goes on from a lost one's checkpoint, so that walk is not to be continued again."""
        self._inherited.add(lost)
        if lost in self._asked:
            self._begin(heir, *self._asked[lost])

    def tell(self, row: Row) -> None:
        if row.from_walk and row.parent in self._stopped:
            del self._stopped[row.parent]
        if row.walk and row.interrupted and row.trial not in self._inherited:
            self._stopped[row.trial] = row
        if row.ok and (self._best is None or rank(row) < rank(self._best)):
            self._best = row
        if row.settings.get("polishing"):
            return
        if not (was_asked := row.trial in self._asked):
            self._begin(row.trial, *self._as_asked(row))
        leg, facts = self._asked.pop(row.trial)
        aim, record = leg.arm.aim, self._archive.record(leg.arm.aim, annealed=True)
        entry = self._archive.add(row, leg.parent)
        self._most_ops = max(self._most_ops, row.promoted_ops or 0, entry.ops if entry else 0)
        gain = max(record - entry.cost, 0.0) if entry and entry.depth <= aim and record < math.inf else 0.0
        work = leg.effort * (leg.parent.ops if leg.parent else self._most_ops)
        seconds = row.seconds if self._is_timed and row.seconds else max(work, 1) * self._pace
        self._chooser.end(row.trial, leg, seconds, entry, gain)
        if leg.parent and not row.interrupted:
            self._timed_seconds += seconds
            self._timed_work += work
        if not row.walk:  # or the anneal is yet to end
            self._tuner(facts).tell(_result(row, leg, entry), was_asked)

    def _as_asked(self, row: Row) -> tuple[Leg, frozenset[str]]:
        """What an earlier command would have asked for."""
        values = DEFAULTS | dict(row.settings)
        aim, effort = values["depth_aim"] or self._cap, values["stretch"] * values["refine_effort"]
        parent = next((it for it in self._archive if it.row.trial == row.parent), None)
        arm = Arm(aim, Way.LONG if parent else Way.START, values["confined"])
        if parent and (parent.depth > aim or effort <= self._chooser.longest(parent, arm)):
            arm = arm._replace(way=Way.DEEP if parent.depth > aim else Way.SHORT)
        return Leg(arm, parent, effort), self._facts(arm.way, arm.is_tight)

    def _facts(self, way: str, is_tight: bool) -> frozenset[str]:
        """The words that a strategy's tables can name."""
        goal = self._run.goal
        facts = {
            way: True,
            "first": self._is_first,
            "timed": self._is_timed,
            "tight": is_tight,
            "couplings": goal.coupled,
            "qubits": goal.reuse_cap,
            "error": goal.objective.is_weighed,
            "round": self._problem.has_inputs,
        }
        return frozenset(fact for fact, holds in facts.items() if holds) & self._run.strategy.words

    def _begin(self, number: int, leg: Leg, facts: frozenset[str]) -> None:
        self._asked[number] = leg, facts
        self._chooser.begin(number, leg)

    def _tuner(self, facts: frozenset[str]) -> Tuner:
        if facts not in self._tuners:
            self._tuners[facts] = Tuner(self._run.strategy, facts)
        return self._tuners[facts]

    def _may_polish(self, best: Row) -> bool:
        is_wanted = self._run.goal.objective is Objective.OPS and self._start_effort
        return bool(is_wanted and best.noisy_coefficient and not why_not_weighed(self._problem))

    def _polishing(self, trial: Trial, best: Row, seconds: float) -> Trial:
        """Lowers the error rate of the best circuit, at its size."""
        facts = self._facts("polishing", bool(best.settings.get("confined")))
        settings = Settings(**self._run.strategy.usual(facts), polishing=True, depth_aim=best.depth or 0)
        stretch = min(
            seconds / (self._pace * max((best.ops or 0) * _effort(settings), 1)), MOST_POLISHING_STRETCH
        )
        settings = replace(settings, stretch=_stretch(stretch))
        return replace(trial, settings=settings, parent=Parent.of(best, is_walk=False), seconds=seconds)


def _effort(settings: Settings) -> float:
    return settings.stretch * settings.refine_effort


def _stretch(wanted: float) -> float:
    return min(max(round(wanted, 2), 0.01), 10**6)


def _result(row: Row, leg: Leg, entry: Entry | None) -> Result:
    """A start is judged by its cost, and another leg by its gain on its parent."""
    aim, loss = leg.arm.aim, math.inf
    if entry:
        loss = entry.aimed_cost(aim) - (leg.parent.aimed_cost(aim) if leg.parent else 0)
    length = round(math.log1p(leg.effort)) if leg.parent else 0
    return Result(loss, DEFAULTS | with_present_names(row.settings), length, aim)
