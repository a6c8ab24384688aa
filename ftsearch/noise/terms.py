"""The exact leading terms that stand beside a simulation."""

from typing import NamedTuple

import stim

from ftsearch.codes.problem import Problem
from ftsearch.noise.coefficient import DEFAULT_BUDGET, LeadingTerm, cross_term, error_term, heralded_term
from ftsearch.noise.model import Noise


class Terms(NamedTuple):
    """Those of the bounded-distance decoder. None stands for unknown."""

    error: LeadingTerm | None
    heralded: LeadingTerm | None
    cross: LeadingTerm | None

    def columns(self) -> dict[str, float | None]:
        return {
            f"{name}_{part}": getattr(term, part, None)
            for name, term in self._asdict().items()
            for part in ("coefficient", "order")
        }


def leading_terms(circuit: stim.Circuit, problem: Problem, noise: Noise, effort: int) -> Terms:
    question = circuit, problem, noise, min(effort, 10**9) * DEFAULT_BUDGET
    error = error_term(*question)
    return Terms(error, error and heralded_term(*question), cross_term(*question))
