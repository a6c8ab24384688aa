"""The length and settings of trials that continue from a circuit on a device, and loosen its placement."""

from typing import Any

from ftsearch.codes.problem import Problem
from ftsearch.synthesis.settings import Objective

FIRM: dict[str, Any] = {
    "first_misfit_cost": 2.0,
    "first_temperature": 0.7,
    "danger_share": 0.05,
    "ancilla_cost": 2.5,
}
LOOSE = FIRM | {"first_misfit_cost": 1.3, "danger_share": 0.1, "ancilla_cost": 1.2}
MOLTEN = FIRM | {
    "first_misfit_cost": 1.0,
    "first_temperature": 0.85,
    "danger_share": 0.25,
    "ancilla_cost": 1.5,
}
"""Next to nothing of the parent is left, which only a long anneal makes up for."""
LEAST_MOLTEN_STRETCH = 10
MOST_TO_SETTLE_QUICKLY = 30
"""Qubits times t."""
SLOW_GROWTH = 1.5
"""The ladder's, from rung to rung, for such a problem. The lower it is, the more starts get their turn."""


def settles_quickly(problem: Problem) -> bool:
    """Whether a short anneal gains all that its parent has to give, so that the start decides."""
    return problem.n * problem.t <= MOST_TO_SETTLE_QUICKLY


def resettling_axes(objective: Objective, stretch: float, seed: int) -> dict[str, Any]:
    """No one kind suits every circuit, so the seed draws one."""
    if objective is Objective.ERROR:
        return FIRM  # that anneal keeps the placement, and a check that it sheds is hard to fit in again
    kinds = (FIRM, LOOSE, MOLTEN if stretch >= LEAST_MOLTEN_STRETCH else FIRM)
    return kinds[seed % len(kinds)]
