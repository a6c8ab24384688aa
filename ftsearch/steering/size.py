"""Refusing at once what would eat the machine."""

import math

from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem, State
from ftsearch.errors import InputError
from ftsearch.synthesis.settings import Objective

MOST_QUBITS = 1000
"""Of the annealer's 2,008 wires, this leaves half to the ancillas."""
MOST_FAULTS = 12
MOST_LIGHT_ERRORS = 30_000_000
BYTES_PER_LIGHT_ERROR = 80
"""A word in a list and about four in a hash table, for each of the two fault types."""


def check_code(code: CSSCode) -> None:
    """This needs no distance, which is slow to find for a large code."""
    if code.n > MOST_QUBITS:
        raise InputError(
            f"{code.name} has {code.n:,} qubits, and the limit is {MOST_QUBITS:,}: its circuit would have "
            f"some {4 * code.n:,} CNOTs or more, on about {2 * code.n:,} qubits. Search a smaller code"
        )


def check_problem(problem: Problem) -> None:
    check_code(problem.code)
    n, t = problem.code.n, problem.t
    most = max(w for w in range(MOST_FAULTS + 1) if light_errors(n, w) <= MOST_LIGHT_ERRORS)
    if t > most:
        errors = light_errors(n, t)
        limit = f"{MOST_LIGHT_ERRORS:.0e} errors" if errors > MOST_LIGHT_ERRORS else f"t = {MOST_FAULTS}"
        raise InputError(
            f"{problem.code.name} at t = {t} is too large to search: each worker would tabulate {errors:.2g} "
            f"errors of weight up to t, in about {_amount(errors * BYTES_PER_LIGHT_ERROR)}, and the limit is "
            f"{limit}. Give --t {most} or less"
        )


def check_objective(problem: Problem, objective: Objective) -> None:
    """Annealing on the error rate needs the decoder's whole table, and its exact distance."""
    if objective is not Objective.ERROR:
        return
    code = problem.code
    if not code.k:
        raise InputError(
            f"{code.name} encodes no qubit, so it has no logical error rate: use --objective ops"
        )
    bounds = code.x_distance_bounds if problem.state is State.ZERO else code.z_distance_bounds
    radius = (bounds.lower - 1) // 2
    if not bounds.exact or radius + 2 > MOST_FAULTS or light_errors(code.n, radius) > MOST_LIGHT_ERRORS:
        raise InputError(f"the decoder of {code.name} is too large to anneal on: use --objective ops")


def light_errors(n: int, t: int) -> int:
    """
    >>> light_errors(47, 5)
    1729648
    """
    return sum(math.comb(n, weight) for weight in range(min(t, n) + 1))


def _amount(size: int) -> str:
    if size < 1 << 30:
        return f"{math.ceil(size / 2**20):,} MB"
    return f"{size / 2**30:,.1f} GB" if size < 1 << 50 else f"{size / 2**30:.1e} GB"
