"""Refusing at once what would eat the machine."""

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.counting import error_count
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.synthesis.settings import Goal, Objective

MOST_QUBITS = 1000
MOST_FITTED_QUBITS = 256
MOST_FAULTS = 12
MOST_FAULTS_AT_ANY_SIZE = 7
"""The gadget table ends here, and each further fault makes verification some ten times as slow."""
MOST_LIGHT_ERRORS = 30_000_000
"""Bounds the codes that go past that t, and the decoder's table."""
MOST_DISTANCE, MOST_MATCHED_DISTANCE = 9, 13
"""Of a round. The second holds if no qubit is in more than two checks of a type, as in a surface code."""
MOST_WEIGHED_DISTANCE = 6
LARGEST_PAIRED_BLOCK = 72
MOST_PAIRED_ERRORS = error_count(LARGEST_PAIRED_BLOCK, 2) ** 2
"""The annealer tables every error with up to two qubits in each block."""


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
    if problem.has_inputs:
        return _check_round(problem)
    if problem.error_count(min(t, 2)) > MOST_PAIRED_ERRORS:
        raise InputError(
            f"Bell pairs of {problem.code.name} are too large to search: past t = 1, a block can have "
            f"{LARGEST_PAIRED_BLOCK} qubits. Search --state both, and join the two by transversal CNOTs"
        )
    small = (w for w in range(MOST_FAULTS + 1) if error_count(n, w) <= MOST_LIGHT_ERRORS)
    if t > (most := max(MOST_FAULTS_AT_ANY_SIZE, *small)):
        raise InputError(
            f"{problem.code.name} at t = {t} is too large to search: the cost of verifying a circuit grows "
            f"exponentially with t, and for {n:,} qubits the limit is t = {most}. Give --t {most} or less"
        )


def _check_round(problem: Problem) -> None:
    code = problem.code
    columns = (it for checks in (code.x_checks, code.z_checks) for it in gf2.transpose(checks, code.n))
    most = MOST_MATCHED_DISTANCE if all(it.bit_count() <= 2 for it in columns) else MOST_DISTANCE
    if problem.t >= most:
        raise InputError(
            f"a round of {code.name} at distance {problem.distance} is too large to search: the cost of "
            f"proving a distance grows exponentially with it, and the limit is {most}. Give "
            f"--distance {most} or less"
        )


def check_goal(problem: Problem, goal: Goal) -> None:
    if goal.objective is Objective.ERROR and (reason := why_not_weighed(problem)):
        raise InputError(f"{reason}: use --objective ops")
    if goal.objective is Objective.ANCILLA and problem.has_inputs:
        raise InputError("--objective ancilla is for a preparation: for a round, use --objective error")
    if goal.qubit_cap is None:
        return
    needs_ancilla = problem.has_inputs and any(problem.code.x_checks + problem.code.z_checks)
    if goal.qubit_cap < problem.n + needs_ancilla:
        limit = f"--max-qubits is {goal.max_qubits}"
        if goal.device and goal.device.room == goal.qubit_cap:
            part = "the largest connected part of " * (goal.device.room < goal.device.qubits)
            limit = f"{part}{goal.device.name} has {goal.device.room} sites"
        take = f"take {problem.n}" + ", with none left for a round's ancilla" * needs_ancilla
        raise InputError(f"{limit}, and the data of {problem.code.name} {take}: allow more qubits")
    if problem.n > MOST_FITTED_QUBITS:
        raise InputError(
            f"at most {MOST_FITTED_QUBITS} data qubits can be fitted to a machine: use a smaller code"
        )


def why_not_weighed(problem: Problem) -> str:
    """Annealing on the error rate needs the decoder's whole table, and its exact distance."""
    code, seeing = problem.code, {"x": problem.z_stabilizers, "z": problem.x_stabilizers}
    if not code.k:
        return f"{code.name} encodes no qubit, so it has no logical error rate"
    if problem.has_inputs:
        is_too_large = problem.t >= MOST_WEIGHED_DISTANCE
        return f"a round's failures are weighed only up to distance {MOST_WEIGHED_DISTANCE}" * is_too_large
    for bounds in (getattr(code, f"{it}_distance_bounds") for it in seeing if seeing[it].logicals):
        radius = (bounds.lower - 1) // 2
        if not bounds.exact or radius + 2 > MOST_FAULTS or problem.error_count(radius) > MOST_LIGHT_ERRORS:
            return f"the decoder of {code.name} is too large to anneal on"
    return ""
