"""Sampled rates and their confidence intervals."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

Z_95 = 1.959964
_ENDS = ("", "_low", "_high")


@dataclass(frozen=True)
class Rate:
    """`count` events in `shots` shots.

    >>> print(Rate(50, 1000))
    0.05 [0.0381, 0.0653]
    """

    count: int
    shots: int

    @property
    def value(self) -> float:
        """NaN if there was no shot."""
        return self.count / self.shots if self.shots else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95% score interval, which also holds for a count of 0."""
        if not self.shots:
            return 0.0, 1.0
        from scipy.stats import binomtest

        low, high = binomtest(self.count, self.shots).proportion_ci(method="wilson")
        return float(low), float(high)

    @property
    def with_interval(self) -> tuple[float, float, float]:
        return self.value, *self.interval

    def ratio_to(self, other: "Rate") -> tuple[float, float, float]:
        """(ratio, low, high) for independent samples, by the normal law of the logarithm, at 95%."""
        if not (self.count and other.count):
            return math.nan, 0.0, math.inf
        ratio = self.value / other.value
        factor = math.exp(Z_95 * math.sqrt(sum(1 / rate.count - 1 / rate.shots for rate in (self, other))))
        return ratio, ratio / factor, ratio * factor

    def to_json(self) -> dict[str, Any]:
        low, high = self.interval
        value = self.value if self.shots else None
        return {"count": self.count, "shots": self.shots, "rate": value, "low": low, "high": high}

    def __str__(self) -> str:
        low, high = self.interval
        digits = 4 if self.value > 0.1 else 3
        return f"{self.value:.{digits}g} [{low:.{digits}g}, {high:.{digits}g}]" if self.shots else "-"


def rate_columns(name: str, with_interval: Sequence[float]) -> dict[str, Any]:
    """A rate and the ends of its interval, or None for each."""
    return dict(zip_longest((name + end for end in _ENDS), with_interval))


def rate_in(row: Mapping[str, Any], name: str) -> list[Any]:
    return [row[name + end] for end in _ENDS]
