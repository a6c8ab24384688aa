"""Weighted set cover as an integer linear program: PuLP on HiGHS."""

import contextlib
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np
import pulp
from numpy.typing import NDArray

from ftsearch.errors import BreakdownError

ROWS_A_PASS = 120
MOST_PASSES = 4
AT_NODE_LIMIT = highspy.HighsModelStatus.kSolutionLimit

Flags = NDArray[np.bool_]


class _WarmHiGHS(pulp.HiGHS):
    """PuLP's own class ignores `warmStart`."""

    def __init__(self, start: Flags, node_limit: int) -> None:
        # On covers this small, HiGHS's restarts and sub-MIP heuristics cost far more than they find.
        super().__init__(
            msg=False,
            threads=1,
            mip_max_nodes=node_limit,
            mip_heuristic_effort=0.0,
            mip_allow_restart=False,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_rens=False,
            mip_heuristic_run_root_reduced_cost=False,
            mip_heuristic_run_feasibility_jump=False,
            mip_pscost_minreliable=0,
        )
        self._start = start

    def callSolver(self, lp: Any) -> None:
        solution = highspy.HighsSolution()
        solution.col_value = self._start.astype(float).tolist()
        lp.solverModel.setSolution(solution)
        # HiGHS fixes its number of threads at the first solve on each thread, and then refuses any other.
        # A thread of our own keeps the host program's choice and ours apart.
        with ThreadPoolExecutor(1) as own_thread:
            own_thread.submit(super().callSolver, lp).result()


def _solve(matrix: Flags, costs: NDArray[np.float64], start: Flags, node_limit: int) -> tuple[Flags, bool]:
    program = pulp.LpProblem("cover", pulp.LpMinimize)
    # PuLP 3 orders the columns by name.
    taken = [program.add_variable(f"x{column:06}", 0, 1, pulp.LpInteger) for column in range(len(costs))]
    program += pulp.lpSum(cost * variable for cost, variable in zip(costs.tolist(), taken, strict=True))
    for row in matrix:
        program += pulp.lpSum(taken[column] for column in np.flatnonzero(row).tolist()) >= 1
    with contextlib.suppress(KeyError):  # PuLP 3 has no name for stopping at the node limit
        program.solve(_WarmHiGHS(start, node_limit))
    model = program.solverModel
    status = model.getModelStatus()
    proved = status == highspy.HighsModelStatus.kOptimal
    if not proved and status != AT_NODE_LIMIT:
        raise BreakdownError(
            f"HiGHS {model.version()} failed on a cover, with the status "
            f"{model.modelStatusToString(status)!r}: reinstall highspy, or use the setting cover=greedy"
        )
    return np.array(model.getSolution().col_value) > 0.5, proved


def _undominated_columns(matrix: Flags, costs: NDArray[np.float64]) -> Flags:
    """The columns must be distinct."""
    shared = matrix.T.astype(np.float32) @ matrix.astype(np.float32)
    dominated = (shared == shared.diagonal()[:, None]) & (costs <= costs[:, None])
    return np.asarray(dominated.sum(1) == 1)


def _hardest_rows(matrix: Flags) -> Flags:
    """A few rows with the fewest ways to be covered, none of which another one implies."""
    matrix = matrix[np.argsort(matrix.sum(1), kind="stable")]
    hardest: list[Flags] = []
    while len(matrix) and len(hardest) < ROWS_A_PASS:
        hardest.append(matrix[0])
        matrix = matrix[~matrix[:, matrix[0]].all(1)]
    return np.array(hardest)


def cheapest_cover(
    matrix: Flags, costs: NDArray[np.float64], first: int, node_limit: int
) -> tuple[Flags, bool]:
    """Columns that cover every row, and whether they are proved cheapest. The `first` columns are a cover."""
    best = np.arange(len(costs)) < first
    useful = best | _undominated_columns(matrix, costs)
    rows = _hardest_rows(matrix[:, useful])
    for _ in range(MOST_PASSES):
        taken = np.zeros_like(best)
        taken[useful], proved = _solve(rows, costs[useful], best[useful], node_limit)
        if costs[taken].sum() >= costs[best].sum():
            return best, proved
        missed = ~matrix[:, taken].any(1)
        if not missed.any():
            return taken, proved
        rows = np.vstack([rows, _hardest_rows(matrix[missed][:, useful])])
    return best, False
