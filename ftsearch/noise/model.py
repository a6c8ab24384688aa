"""The noise model."""

import math
from dataclasses import asdict, dataclass

from ftsearch.errors import InputError

MAX_RATE = 0.5


@dataclass(frozen=True)
class NoiseModel:
    """Each rate as a multiple of the physical error rate p."""

    cnot: float = 1.0
    """Two-qubit depolarising after each CNOT."""
    reset: float = 1.0
    """A flip after each reset."""
    measure: float = 1.0
    """A flip before each measurement, the final read-out too."""
    idle: float = 0.01
    """One-qubit depolarising for each CNOT layer that a live qubit waits through."""

    def __post_init__(self) -> None:
        for name, share in asdict(self).items():
            if not 0 <= share < math.inf:
                raise InputError(f"the {name} rate cannot be {share} times p: give 0 or more")

    def check(self, p: float) -> None:
        """Raise unless every rate is a usable probability at this p."""
        if not 0 <= p <= MAX_RATE:
            raise InputError(f"p cannot be {p}: give a probability from 0 to {MAX_RATE}")
        for name, share in asdict(self).items():
            if share * p > MAX_RATE:
                raise InputError(f"the {name} rate is {share * p:g} at p = {p:g}: keep it within {MAX_RATE}")

    def __str__(self) -> str:
        """
        >>> print(NoiseModel())
        cnot p, reset p, measure p, idle 0.01 p
        """
        return ", ".join(f"{name} {'' if x == 1 else f'{x:g} '}p" for name, x in asdict(self).items())


DEFAULT_NOISE = NoiseModel()
NO_IDLE = NoiseModel(idle=0.0)
