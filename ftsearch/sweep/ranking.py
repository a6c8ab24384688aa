"""Which of two verified circuits is the better."""

import math
from collections.abc import Iterable
from typing import Any, TypeVar

Ranked = TypeVar("Ranked")


def rank(row: Any, by: str = "ops") -> tuple[float, ...]:
    """A sort key for an ok row: least is best. Ties go to fewer ops, lower depth, fewer qubits, then age.

    `by` is ops, depth, qubits or error. By error, a higher order in p beats any coefficient, and a row
    with no estimate comes last.
    """
    ties = (row.ops, row.depth, row.qubits, row.trial)
    if by != "error":
        return (getattr(row, by), *ties)
    if row.error_coefficient is None:
        return (math.inf, math.inf, *ties)
    return (-(row.error_order or 0), row.error_coefficient, *ties)


def pareto_front(rows: Iterable[Ranked]) -> list[Ranked]:
    """The rows that no other matches or beats in all of ops, depth and qubits, fewest ops first."""
    front: list[Any] = []
    ordered: list[Any] = sorted(rows, key=rank)
    for row in ordered:
        if not any(kept.depth <= row.depth and kept.qubits <= row.qubits for kept in front):
            front.append(row)
    return front
