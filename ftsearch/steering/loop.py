"""The search loop of one problem: the chooser picks a leg, a tuner its settings, and the archive keeps it."""

import math
from dataclasses import asdict, replace
from typing import NamedTuple

from ftsearch.codes.problem import Problem
from ftsearch.steering.archive import Archive, Entry
from ftsearch.steering.chooser import ANY_DEPTH, LEAST_EFFORT, Arm, Chooser, Leg, Way, aimed_cost
from ftsearch.steering.run import Run
from ftsearch.steering.size import why_not_weighed
from ftsearch.steering.trial import Parent, Trial
from ftsearch.steering.tuner import Result, Tuner
from ftsearch.store.ranking import rank
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Objective, Settings

FIRST_PACE = 1.2e-3
"""Seconds for a thousand moves, until a leg has been timed."""
TIGHT_HEADROOM = 0.1
FAILURE = 1000.0
"""The loss of a trial with no circuit. TPE would ignore it if it were told as failed."""
POLISHING_SHARE, POLISHING_SECONDS = 0.08, (2.0, 120.0)
"""Of a search's time, and the bounds on one leg's. Shorter ones would gain nothing."""
POLISHING_EFFORT = 128.0


class Asked(NamedTuple):
    leg: Leg
    facts: frozenset[str]
    dose: float
    """The logarithm of the factor by which it raises the effort spent on its parent."""


class Loop:
    """To resume, tell a new one every stored row. Only a timed one goes by seconds, and so cannot repeat."""

    def __init__(self, run: Run, problem: Problem, is_timed: bool) -> None:
        self._run, self._problem, self._is_timed = run, problem, is_timed
        self._archive = Archive(run.goal)
        self._chooser = Chooser(run.goal, self._archive)
        self._tuners: dict[frozenset[str], Tuner] = {}
        self._asked: dict[int, Asked] = {}
        self._stopped: dict[int, Row] = {}
        """The rows whose walks wait to be continued."""
        self._inherited: set[int] = set()
        self._best: Row | None = None
        self._timed = FIRST_PACE * 100, 100.0
        self._whole_seconds = 0.0
        self.begun = 0

    @property
    def _pace(self) -> float:
        return self._timed[0] / self._timed[1]

    def ask(self, number: int, seed: int, seconds_left: float, workers: int, is_last: bool) -> Trial:
        self._whole_seconds = max(self._whole_seconds, seconds_left)
        trial = Trial(number, self._problem, self._run.goal, Settings(), seed, seconds=seconds_left)
        if self._stopped:
            return self._continued(trial, self._stopped.pop(max(self._stopped)))
        if self._best and self._may_polish(self._best):
            reserve = min(POLISHING_SHARE * self._whole_seconds, POLISHING_SECONDS[1])
            if seconds_left <= reserve or (is_last and self.begun > 2):
                return self._polishing(trial, self._best)
            seconds_left = max(seconds_left - reserve, reserve / 2)
        leg = Leg(Arm(self._run.goal.max_depth or ANY_DEPTH, Way.START), None, 0.0)
        if self._run.strategy.ladder:
            leg = self._chooser.choose(max(seconds_left, POLISHING_SECONDS[0]), workers, self._pace)
        asked = self._asking(leg)
        settings = Settings(**self._tuner(asked.facts).ask(seed))
        settings = replace(settings, depth_aim=leg.arm.aim * (leg.arm.aim != self._usual_aim))
        if leg.parent and settings.refine_effort:
            settings = replace(settings, stretch=max(round(leg.effort / settings.refine_effort, 2), 0.01))
        self._begin(number, asked._replace(leg=leg._replace(effort=_effort(settings))))
        start = Parent(self._run.start) if self._run.start else None
        parent = Parent.of(leg.parent.row, is_walk=False) if leg.parent else start
        # Until there is a circuit, a slow start is better than none.
        seconds = math.inf if "first" in asked.facts else leg.seconds
        return replace(trial, settings=settings, parent=parent, seconds=seconds)

    def hand_over(self, lost: int, heir: int) -> None:
        """A new trial goes on from a lost one's checkpoint, so its walk is not to be continued again."""
        self._inherited.add(lost)
        if lost in self._asked:
            self._begin(heir, self._asked[lost])

    def tell(self, row: Row) -> None:
        was_asked = row.trial in self._asked
        self._stopped.pop(row.parent if row.from_walk and row.parent is not None else -1, None)
        if row.walk and row.interrupted and row.trial not in self._inherited:
            self._stopped[row.trial] = row
        if row.ok and (self._best is None or rank(row) < rank(self._best)):
            self._best = row
        if row.settings.get("polishing"):
            return
        if not was_asked:
            self._begin(row.trial, self._asking(self._stored_leg(row)))
        leg, facts, dose = self._asked.pop(row.trial)
        aim, record = leg.arm.aim, self._archive.record(leg.arm.aim)
        entry = self._archive.add(row, leg.parent)
        gain = max(record - entry.cost, 0.0) if entry and entry.depth <= aim else 0.0
        seconds = row.seconds if self._is_timed and row.seconds else self._expected_seconds(leg)
        self._chooser.end(row.trial, leg, seconds, entry, gain)
        if row.interrupted and row.walk:
            return  # it says nothing about its settings or its pace
        if leg.parent and row.seconds and not row.interrupted:
            self._timed = self._timed[0] + row.seconds, self._timed[1] + leg.effort * leg.parent.ops
        loss = aimed_cost(entry, aim) if entry else FAILURE
        if entry and leg.parent:
            loss = (loss - aimed_cost(leg.parent, aim)) / dose
        peers = aim, round(math.log(max(leg.effort, 1)) / 2)
        self._tuner(facts).tell(Result(loss, peers, asdict(Settings()) | dict(row.settings)), was_asked)

    @property
    def _usual_aim(self) -> int:
        return self._run.goal.max_depth or ANY_DEPTH

    def _stored_leg(self, row: Row) -> Leg:
        aim = row.settings.get("depth_aim") or self._usual_aim
        parent = next((entry for entry in self._archive if entry.row.trial == row.parent), None)
        way = Way.START if not parent else Way.DEEP if parent.depth > aim else Way.FITTING
        return Leg(Arm(aim, way), parent, _effort(Settings(**row.settings)))

    def _asking(self, leg: Leg) -> Asked:
        """The facts are the words that a strategy's tables can name."""
        goal, (aim, way) = self._run.goal, leg.arm
        lineage = self._chooser.lineage(leg.parent, aim) if leg.parent else None
        record = min((entry for entry in self._archive if entry.depth <= aim), default=None)
        is_tight = self._chooser.headroom(aim) > TIGHT_HEADROOM or _is_confined(record)
        facts = {
            "start": way is Way.START,
            "first": self.begun % 2 == 0 and not any(self._archive),
            "timed": self._is_timed,
            "deep": way is Way.DEEP,
            "short": bool(lineage and leg.effort <= lineage.longest),
            "tight": aim != ANY_DEPTH and is_tight,
            "couplings": bool(goal.coupled),
            "qubits": bool(goal.reuse_cap),
            "error": goal.objective is Objective.ERROR,
        }
        dose = math.log1p(leg.effort / (lineage.effort + LEAST_EFFORT)) if lineage else 1.0
        named = frozenset(fact for fact, holds in facts.items() if holds) & self._run.strategy.words
        return Asked(leg, named, max(dose, 1e-3))

    def _begin(self, number: int, asked: Asked) -> None:
        self._asked[number] = asked
        self._chooser.begin(number, asked.leg, self._expected_seconds(asked.leg))

    def _expected_seconds(self, leg: Leg) -> float:
        ops = leg.parent.ops if leg.parent else max((entry.ops for entry in self._archive), default=1)
        return max(leg.effort, 1) * max(ops, 1) * (self._pace if self._is_timed else FIRST_PACE)

    def _tuner(self, facts: frozenset[str]) -> Tuner:
        if facts not in self._tuners:
            self._tuners[facts] = Tuner(self._run.strategy, facts)
        return self._tuners[facts]

    def _continued(self, trial: Trial, stopped: Row) -> Trial:
        settings = Settings(**{**stopped.settings, "until": 1.0})
        return replace(trial, settings=settings, parent=Parent.of(stopped, is_walk=True))

    def _may_polish(self, best: Row) -> bool:
        is_wanted = self._run.goal.objective is Objective.OPS and self._run.strategy.ladder
        return bool(is_wanted and best.error_coefficient and not why_not_weighed(self._problem))

    def _polishing(self, trial: Trial, best: Row) -> Trial:
        """Lowers the error rate of the best circuit, at its size."""
        seconds = min(max(trial.seconds, POLISHING_SECONDS[0]), POLISHING_SECONDS[1])
        facts = {"polishing", "tight" * bool(best.settings.get("confined")), "couplings" * bool(trial.goal.coupled)}
        settings = Settings(**self._run.strategy.usual(frozenset(facts)))
        effort = min(2 * seconds / (self._pace * max(best.ops or 0, 1)), POLISHING_EFFORT)
        stretch = round(effort / (settings.refine_effort or 1), 2) if self._is_timed else 16.0
        settings = replace(settings, polishing=True, depth_aim=best.depth or 0, stretch=stretch)
        return replace(trial, settings=settings, parent=Parent.of(best, is_walk=False), seconds=seconds)


def _effort(settings: Settings) -> float:
    return settings.stretch * settings.refine_effort


def _is_confined(entry: Entry | None) -> bool:
    return bool(entry and entry.row.settings.get("confined"))
