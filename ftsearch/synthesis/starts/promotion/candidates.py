"""The operators that a round may measure, as the settings have it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.network import Network
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.settings import Settings
from ftsearch.synthesis.starts.promotion.blobs import blob_operators
from ftsearch.synthesis.starts.promotion.matching import matched_operators
from ftsearch.synthesis.starts.promotion.segments import Operator
from ftsearch.synthesis.starts.promotion.stabilizers import layer_operators, output_operators
from ftsearch.synthesis.starts.promotion.targets import NONE, padded

LIGHT_WEIGHT = 3
"""Measuring an operator of at most this weight adds no hook error."""


def _by_weight(operators: Sequence[Operator]) -> list[NDArray[np.int64]]:
    weights = sorted(set(map(len, operators)))
    return [np.array([operator for operator in operators if len(operator) == w]) for w in weights]


def candidates(
    problem: Problem, network: Network, settings: Settings, heavy: bool, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Z-type gauge operators, one padded row of segments each. A closing round gets only light ones."""

    def capped(cap: int) -> int:
        return cap if heavy else min(cap, LIGHT_WEIGHT)

    if settings.candidates == "blobs":
        found = _by_weight(blob_operators(network, capped(settings.gauge_cap), rng))
    else:
        found = matched_operators(network, capped(settings.gauge_cap), rng)
    if heavy and settings.stabilizers != "none" and not network.inputs:
        found += _by_weight(output_operators(network, problem.z_stabilizers.rows, settings.output_cap))
    if heavy and settings.stabilizers == "layers":
        found += _by_weight(layer_operators(network, settings.layer_cap, rng))

    operators = padded(found)
    if settings.closing_limit and not heavy:
        qubit = operators - 2 * len(network.gates)
        operators = operators[((operators != NONE) & (qubit >= 0) & (qubit < network.n)).sum(1) <= 1]
    return operators
