"""The planner on a simulated clock, with legs whose results follow a rule that the test gives."""

import heapq
import math
import random
from dataclasses import replace

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.steering.planner import Planner
from ftsearch.steering.run import Run
from ftsearch.steering.strategy import Sampler, load_strategy
from ftsearch.store.rows import Status
from ftsearch.synthesis.settings import Goal

PROBLEM = Problem.create(load_code("steane"))


def planner(goal=None, strategy=None, is_timed=True, **changes):
    strategy = strategy or replace(load_strategy("default"), sampler=Sampler.RANDOM)
    return Planner(Run((PROBLEM,), goal or Goal(), strategy, **changes), is_timed=is_timed)


def effort(settings):
    return settings["stretch"] * settings["refine_effort"]


def learning_curve(slope, noise=0.01, ops=400):
    """An anneal forgets its parent, and e times the effort gains `slope`."""

    def rule(settings, parent, rng):
        new = round(ops * (1 + effort(settings)) ** -slope * math.exp(rng.gauss(0, noise)))
        return min(new, parent[0] if parent else new), 10

    return rule


def performed(trial, rule):
    """A stand-in circuit is its ops and depth."""
    parent = trial.parent and tuple(map(int, trial.parent.text.split()))
    row = trial.row(Status.OK)
    seconds = 0.1 + 1e-3 * effort(row.settings) * (parent[0] if parent else 400)
    row = replace(row, seconds=min(seconds, trial.seconds), interrupted=seconds > trial.seconds)
    if not (size := rule(row.settings, parent, random.Random(trial.seed))):
        return replace(row, status=str(Status.NO_CIRCUIT))
    (ops, depth), text = size, "{} {}".format(*size)
    if trial.goal.excess(ops, depth):
        return replace(
            row, status=str(Status.OVER_CAP), nearest_circuit=text, nearest_ops=ops, nearest_depth=depth
        )
    return replace(row, circuit=text, ops=ops, depth=depth, qubits=9)


def simulate(plan, rule, seconds, workers=2, trials=math.inf):
    now, running, rows = 0.0, [], []
    while True:
        while len(running) < workers:
            row = performed(plan.ask(seconds - now, workers), rule)
            heapq.heappush(running, (now + row.seconds, row.trial, row))
        now, _, row = heapq.heappop(running)
        if now >= seconds or len(rows) >= trials:
            return rows
        rows.append(replace(row, elapsed=now))
        plan.tell(rows[-1])


def share(rows, holds):
    """Of the seconds."""
    return sum(row.seconds for row in rows if holds(row)) / sum(row.seconds for row in rows)


def fewest(rows, depth=math.inf):
    return min(row.ops for row in rows if row.ok and row.depth <= depth)
