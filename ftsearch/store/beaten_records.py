"""Telling a user that a finished search has beaten our record."""

from collections.abc import Sequence
from dataclasses import replace

from ftsearch.codes.problem import Problem, answers
from ftsearch.store.ranking import error_rank, rank
from ftsearch.store.records import Record
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Goal, Objective


def beaten_record(row: Row, problem: Problem, goal: Goal, records: Sequence[Record]) -> str | None:
    """A line that says how `row` beats the best record within the goal's caps, if it does."""
    rivals = [it for it in records if answers(it.problem, problem) or answers(it.problem, problem.dual())]
    if not rivals or goal.qubit_cap:
        return None
    row = replace(row, noisy_coefficient=None)
    news = f"New record for {row.code}, {row.state} state: {row.ops} ops at depth {row.depth}"
    rivals = [it for it in rivals if it.depth <= (goal.max_depth or it.depth)]
    rivals = [it for it in rivals if it.ops <= (goal.max_ops or it.ops)]
    if not rivals:
        return f"{news}. No circuit that ships with ftsearch meets these caps."
    best = min(rivals, key=lambda it: rank(it, goal.objective.ranking))
    if goal.objective != Objective.ERROR:
        won = (row.ops, row.depth) < (best.ops, best.depth)
        return f"{news}. The one that ships has {best.ops} at depth {best.depth}." if won else None
    if best.error_coefficient is None or error_rank(row) >= error_rank(best):
        return None
    ours, theirs = (f"{it.error_coefficient:.4g} p^{it.error_order}" for it in (row, best))
    return f"{news} and an error rate of {ours}. The one that ships has {theirs}."
