"""The kinds of first circuit, a module each with `build(workbench) -> Start`. Packages hold their parts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.settings import Settings


class Workbench(NamedTuple):
    problem: Problem
    settings: Settings
    rng: np.random.Generator
    pause: Callable[..., bool]
    """Call it several times a second. It raises if the trial must stop."""
    promote: Callable[[Network, int], Network]
    """Makes a circuit tolerate this many faults."""
    shrink: Callable[[Network, int], Network]
    """Anneals a circuit that tolerates this many faults, for `interim_effort`."""
    depth_cap: int | None = None
    """The depth to stay within, if the start can."""


class Start(NamedTuple):
    network: Network
    """It prepares the state. Whatever it lacks in fault tolerance, promotion adds."""
    encoder_ops: int | None = None
    moves: int = 0
    is_tolerant: bool = False
    """Spares it promotion's search for dangerous sets. The verifier still has the last word."""
