"""Faults as the detectors and observables that they flip, and what is known of their distance."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import stim

from ftsearch.codes import gf2

MOST_FAULTS = 1_000_000

_ERROR = re.compile(r"^error(?:\[([^\]]*)\])?\(([^)]*)\)(.*)", re.MULTILINE)


class Effect(NamedTuple):
    """Of one fault."""

    detectors: tuple[int, ...]
    """Ascending."""
    observables: int
    """A mask."""

    def __str__(self) -> str:
        """In stim's notation."""
        return " ".join(
            [*(f"D{it}" for it in self.detectors), *(f"L{it}" for it in gf2.support(self.observables))]
        )


@dataclass(frozen=True)
class FaultModel:
    """A logical set of faults fires no detector and flips some observable. The distance is its least size."""

    effects: Sequence[Effect]
    roots: int
    """Some least logical set holds one of the first `roots` faults."""
    repeats: int = 1
    """The faults recur this often. A least set of s faults lies within the first s repetitions."""
    shift: int = 0
    """What each repetition adds to the numbers of the detectors."""


@dataclass(frozen=True)
class Distance:
    """No logical set is smaller than `lower`, and one of `upper` faults exists. None if none is known."""

    lower: int
    upper: int | None
    faults: tuple[int, ...] = ()
    """A logical set of `upper` faults, unless that bound was known beforehand."""

    @property
    def exact(self) -> int | None:
        return self.lower if self.lower == self.upper else None

    def falls_short_of(self, distance: int) -> bool:
        return self.upper is not None and self.upper < distance

    def or_set(self, faults: Sequence[int]) -> "Distance":
        """With this logical set, if it is one and is smaller."""
        if not faults or self.falls_short_of(len(faults) + 1):
            return self
        return Distance(self.lower, len(faults), tuple(sorted(faults)))


def error_model(effects: Iterable[Effect]) -> stim.DetectorErrorModel:
    return stim.DetectorErrorModel("\n".join(f"error(0.1) {it}" for it in effects))


def errors_in(model: stim.DetectorErrorModel) -> Iterator[tuple[str, float, Effect]]:
    """The tag, chance and effect of each, in a flat model whose errors are not decomposed.

    Its text is far quicker to read than its objects.
    """
    for tag, chance, text in _ERROR.findall(str(model)):
        targets = text.split()
        detectors = sorted(int(it[1:]) for it in targets if it[0] == "D")
        observables = gf2.from_support(int(it[1:]) for it in targets if it[0] == "L")
        yield tag, float(chance), Effect(tuple(detectors), observables)


def effects_in(model: stim.DetectorErrorModel) -> list[Effect]:
    return [effect for _, _, effect in errors_in(model)]
