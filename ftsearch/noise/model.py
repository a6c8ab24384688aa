"""The noise model: a rate for each operation, given its sites. Its probability is p times that rate."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import ClassVar, TypeAlias

from ftsearch.circuits.calibration import MAX_RATE, Calibration, Site
from ftsearch.circuits.device import Device
from ftsearch.errors import InputError


@dataclass(frozen=True)
class NoiseModel:
    """Even noise: all sites are alike, and only CNOTs take time."""

    cnot: float = 1.0
    """Two-qubit depolarising after each CNOT."""
    reset: float = 1.0
    """A flip after each reset."""
    measure: float = 1.0
    """A flip before each measurement, the final read-out too."""
    idle: float = 0.01
    """One-qubit depolarising for each CNOT layer that a live qubit waits through."""

    is_calibrated: ClassVar = False
    usual_p: ClassVar = 1e-3

    def __post_init__(self) -> None:
        for name, share in asdict(self).items():
            if not 0 <= share < math.inf:
                raise InputError(f"the {name} rate cannot be {share} times p: give 0 or more")

    @property
    def multiples(self) -> dict[str, float]:
        return asdict(self)

    def site(self, site: int) -> Site:
        return Site(self.reset, self.measure, idle=self.idle)

    def pair(self, first: int, second: int) -> float:
        return self.cnot

    def heading(self, p: float) -> str:
        return f"p = {p:g}: {self}"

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

Noise: TypeAlias = NoiseModel | Calibration


def noise_on(device: Device | None, multiples: Mapping[str, float]) -> Noise:
    """The device's calibration if it has one."""
    return (device and device.calibration) or NoiseModel(**multiples)
