"""The one controller of every soft limit. A limit is a term of the energy that counts its violations."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

STRAY_VIOLATIONS = 0.02
"""A mean level that counts as none."""


@dataclass
class Prices:
    """The price of one violation of each limit, by the name of its term."""

    values: dict[str, float]
    bounds: Mapping[str, tuple[float, float]]
    step: float
    """The most that the logarithm of a price changes in a stage."""

    def steer(self, levels: Mapping[str, float], aims: Mapping[str, float]) -> None:
        """Raise a price while the violations are above their aim, and lower it while they are below."""
        for term, aim in aims.items():
            level, wanted, (low, high) = levels[term], aim + STRAY_VIOLATIONS, self.bounds[term]
            price = self.values[term] * math.exp(self.step * (level - wanted) / (level + wanted))
            self.values[term] = min(max(price, low), high)

    def charge(self, terms: Any) -> None:
        for term, price in self.values.items():
            terms[term] = price
