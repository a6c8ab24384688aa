"""Telling a user that a finished search has beaten our record."""

from collections.abc import Sequence

from ftsearch.codes.problem import Problem, answers
from ftsearch.noise.model import DEFAULT_NOISE
from ftsearch.store.ranking import error_rank, rank
from ftsearch.store.records import Record
from ftsearch.store.reworking import completed, under_noise
from ftsearch.store.rows import Row
from ftsearch.store.wording import rates
from ftsearch.synthesis.settings import Goal, Objective


def beaten_record(row: Row, problem: Problem, goal: Goal, records: Sequence[Record]) -> str | None:
    """A line that says how `row` beats the best record within the goal's caps, if it does."""
    rivals = [it for it in records if answers(it.problem, problem) or answers(it.problem, problem.dual())]
    if not rivals or goal.qubit_cap or goal.objective is Objective.ANCILLA:
        return None
    news = f"New record for {row.code}, {problem.subject}: {row.ops} ops at depth {row.depth}"
    rivals = [it for it in rivals if it.depth <= (goal.max_depth or it.depth)]
    rivals = [it for it in rivals if it.ops <= (goal.max_ops or it.ops)]
    if not rivals:
        return f"{news}. No circuit that ships with ftsearch meets these caps."
    best = min(rivals, key=lambda it: rank(it, goal.objective.ranking))
    if goal.objective != Objective.ERROR:
        won = (row.ops, row.depth) < (best.ops, best.depth)
        return f"{news}. The one that ships has {best.ops} at depth {best.depth}." if won else None
    row = (completed if goal.noise == DEFAULT_NOISE else under_noise)(row, problem, DEFAULT_NOISE)
    if best.noisy_coefficient is None or error_rank(row) >= error_rank(best):
        return None
    ours, theirs = rates(vars(row)), rates(vars(best))
    return f"{news} and an error rate of {ours}. The one that ships has {theirs}. Noise: {DEFAULT_NOISE}."
