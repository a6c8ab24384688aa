"""Visiting every combination of a strategy's values."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

GOLDEN_SECTION = 0.6180339887


class Grid:
    """Gives each point once before any point twice. To resume, tell a new one the points that were run."""

    def __init__(self, axes: Mapping[str, Sequence[Any]]) -> None:
        self._axes = axes
        self._size = math.prod(map(len, axes.values()))
        # A long stride spreads the first points over all the axes, so a search that ends early is still fair.
        self._stride = round(self._size * GOLDEN_SECTION)
        while math.gcd(self._stride, self._size) != 1:
            self._stride += 1
        self._steps = 0
        self._visits: Counter[int] = Counter()

    def ask(self) -> dict[str, Any]:
        while True:
            lap, step = divmod(self._steps, self._size)
            index = step * self._stride % self._size
            self._steps += 1
            if self._visits[index] <= lap:
                break
        self._visits[index] += 1
        point = {}
        for name, values in self._axes.items():
            index, place = divmod(index, len(values))
            point[name] = values[place]
        return point

    def tell(self, point: Mapping[str, Any]) -> None:
        """Count a point that this grid did not give out."""
        index = 0
        for name, values in reversed(list(self._axes.items())):
            index = index * len(values) + values.index(point[name])
        self._visits[index] += 1
