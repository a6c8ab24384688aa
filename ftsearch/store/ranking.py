"""Which of two verified circuits is the better."""

import math
from collections.abc import Iterable, Sequence
from types import SimpleNamespace
from typing import Any, TypeVar

Ranked = TypeVar("Ranked")

_UNMET = (math.inf, math.inf)
_ROUNDING = 1 + 1e-9
"""Equal coefficients can differ in their last bits, with the order of summation."""


def rank(row: Any, by: str = "ops") -> tuple[float, ...]:
    """A sort key for an ok row: least is best. Ties go by ops, depth, error rate, qubits, then age.

    `by` is ops, depth, qubits, error or ancilla. By error, a higher order in p beats any coefficient. A row
    with no estimate comes last.
    """
    # The first release's rows, which have no acceptance, keep the order that it gave them.
    error = _UNMET if row.acceptance is None else error_rank(row)
    ties = (row.ops, row.depth, *error, row.qubits, row.trial)
    if by == "ancilla":
        return (math.inf if row.data_errors is None else row.data_errors, *ties)
    return (*error_rank(row), *ties) if by == "error" else (getattr(row, by), *ties)


def error_rank(row: Any) -> tuple[float, float]:
    """A sort key for the logical error rate alone. It compares only rows whose figures share a noise."""
    if row.noisy_coefficient is None:
        return (math.inf, math.inf)
    return (-(row.noisy_order or 0), row.noisy_coefficient)


def best_among(rows: Iterable[Ranked], by: str, front: bool) -> list[Ranked]:
    """Of one problem's rows, the best or the whole front, best first."""
    ranked = sorted(pareto_front(rows) if front else rows, key=lambda it: rank(it, by))
    return ranked if front else ranked[:1]


def chosen(described: Sequence[dict[str, Any]], by: str, front: bool) -> list[dict[str, Any]]:
    """For each problem, the best or the front. Of two that tie, the earlier wins."""
    groups: dict[str, list[SimpleNamespace]] = {}
    for place, record in enumerate(described):
        groups.setdefault(record["problem"], []).append(SimpleNamespace(**record | {"trial": place}))
    return [described[it.trial] for group in groups.values() for it in best_among(group, by, front)]


def depth_front(rows: Iterable[Any]) -> list[Any]:
    """The rows whose circuits no other matches or beats in both ops and depth, deepest first."""
    front: list[Any] = []
    for row in sorted(rows, key=lambda row: (*row.size, *error_rank(row), row.trial)):
        if not front or row.size[1] < front[-1].size[1]:
            front.append(row)
    return front


def pareto_front(rows: Iterable[Ranked]) -> list[Ranked]:
    """The rows that no other matches or beats in all of ops, depth, qubits and error, fewest ops first."""
    ordered: list[Any] = list(rows)
    ordered.sort(key=lambda row: (row.ops, row.depth, row.qubits, error_rank(row), row.trial))
    front: list[Any] = []
    # For each depth and number of qubits, the least error so far at that size or below.
    least: dict[tuple[int, int], tuple[float, float]] = {}
    for row in ordered:
        size, (order, coefficient) = (row.depth, row.qubits), error_rank(row)
        if size not in least:
            smaller = (kept for kept in front if kept.depth <= row.depth and kept.qubits <= row.qubits)
            least[size] = min(map(error_rank, smaller), default=_UNMET)
        if least[size] is _UNMET or (order, coefficient * _ROUNDING) < least[size]:
            front.append(row)
            for other, error in least.items():
                if other[0] >= row.depth and other[1] >= row.qubits:
                    least[other] = min((order, coefficient), error)
    return front
