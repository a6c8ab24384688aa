"""A machine's measured error rates."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median
from typing import Any, ClassVar, NamedTuple

from ftsearch.errors import InputError

MAX_RATE = 0.5
"""A flip that is likelier is worse than a guess, so a part with a higher rate is dead."""

Pair = tuple[int, int]
Column = float | tuple[float, ...]
"""One value for all, or one for each."""

RATES = ("reset", "measure", "idle_x", "idle_z")
DURATIONS = ("measure_layers", "reset_layers")


class Site(NamedTuple):
    """The noise on one qubit. Time is counted in CNOT layers."""

    reset: float
    measure: float
    idle_x: float = 0.0
    """A flip in one layer of waiting, independent of `idle_z`."""
    idle_z: float = 0.0
    measure_layers: float = 0.0
    reset_layers: float = 0.0
    idle: float = 0.0
    """Depolarising in one layer of waiting."""


@dataclass(frozen=True)
class Calibration:
    """A probability for each operation. As a noise model, it holds at p = 1."""

    cnot: Column
    reset: Column
    measure: Column
    idle_x: Column
    idle_z: Column
    measure_layers: Column = 0.0
    reset_layers: Column = 0.0
    pairs: tuple[Pair, ...] = ()
    """Those of a list in `cnot`, the lower site first."""
    name: str = field(default="the device", compare=False)

    is_calibrated: ClassVar = True
    usual_p: ClassVar = 1.0

    @property
    def multiples(self) -> dict[str, float]:
        return {}

    def site(self, site: int) -> Site:
        try:
            return Site(*(it[site] if isinstance(it, tuple) else it for it in self._site_columns))
        except IndexError:
            raise InputError(f"{self} has no site {site}: place the circuit on that device") from None

    def pair(self, first: int, second: int) -> float:
        """The rate of a CNOT, either way."""
        if not isinstance(self.cnot, tuple):
            return self.cnot
        if (rate := self._cnots.get((first, second) if first < second else (second, first))) is None:
            raise InputError(
                f"{self} couples no sites {first} and {second}: place the circuit on that device"
            )
        return rate

    def is_dead(self, site: int) -> bool:
        return max(self.site(site)[: len(RATES)]) > MAX_RATE

    @cached_property
    def is_alike(self) -> bool:
        """Whether the sites make no difference."""
        return not any(isinstance(it, tuple) for it in (self.cnot, *self._site_columns))

    @cached_property
    def typical(self) -> "Calibration":
        """With the median of each rate on every site."""
        columns = self.cnot, *self._site_columns
        return Calibration(*(median(it) if isinstance(it, tuple) else it for it in columns))  # type: ignore[arg-type]

    @cached_property
    def _site_columns(self) -> list[Column]:
        return [getattr(self, name) for name in (*RATES, *DURATIONS)]

    @cached_property
    def _cnots(self) -> dict[Pair, float]:
        return dict(zip(self.pairs, self.cnot, strict=True)) if isinstance(self.cnot, tuple) else {}

    def check(self, p: float) -> None:
        if p not in (0, self.usual_p):
            raise InputError(f"{self} gives probabilities: leave out p")

    def heading(self, p: float) -> str:
        return f"Noise: {self}"

    def to_json(self) -> dict[str, Any]:
        """As the table [calibration] of a device file."""
        columns: Mapping[str, Column] = {name: getattr(self, name) for name in ("cnot", *RATES, *DURATIONS)}
        return {name: list(it) if isinstance(it, tuple) else it for name, it in columns.items()}

    def __str__(self) -> str:
        return f"the calibration of {self.name}"
