"""A standard form of the state whose qubits' degrees cost little, by annealing over changes of pivot."""

import math

import numpy as np
from numpy.typing import NDArray

from ftsearch.jit import kernel, subkernel

Numbers = NDArray[np.int64]


@subkernel
def _exchange(edges: NDArray[np.uint8], degrees: Numbers, row: int, column: int, listed: Numbers) -> None:
    """Change the pivot across an edge. Doing it twice undoes it."""
    rows, count = len(edges), 0
    for other in range(edges.shape[1]):
        listed[count] = other
        count += edges[row, other] & (other != column)
    for changed in range(rows):
        if edges[changed, column] and changed != row:
            for index in range(count):
                other = listed[index]
                step = 1 - 2 * np.int64(edges[changed, other])
                edges[changed, other] ^= 1
                degrees[changed] += step
                degrees[rows + other] += step


@subkernel
def _cost(degrees: Numbers, prices: NDArray[np.float64]) -> float:
    total = 0.0
    for degree in degrees:
        total += prices[degree]
    return total


@kernel
def change_pivots(
    edges: NDArray[np.uint8],
    qubits: Numbers,
    prices: NDArray[np.float64],
    temperature: float,
    moves: int,
    seed: int,
) -> float:
    """Walk in place, and return the cost reached. `qubits` names the rows of `edges`, then its columns."""
    np.random.seed(seed)
    rows, columns = edges.shape
    degrees, listed = np.zeros(rows + columns, np.int64), np.zeros(columns + 1, np.int64)
    for row in range(rows):
        for column in range(columns):
            degrees[row] += edges[row, column]
            degrees[rows + column] += edges[row, column]
    cost = _cost(degrees, prices)
    for _ in range(moves if cost else 0):
        row, column = np.random.randint(rows), np.random.randint(columns)
        while not edges[row, column]:
            row, column = np.random.randint(rows), np.random.randint(columns)
        _exchange(edges, degrees, row, column, listed)
        after = _cost(degrees, prices)
        if after <= cost - temperature * math.log(1 - np.random.random()):
            cost = after
            qubits[row], qubits[rows + column] = qubits[rows + column], qubits[row]
        else:
            _exchange(edges, degrees, row, column, listed)
    return cost
