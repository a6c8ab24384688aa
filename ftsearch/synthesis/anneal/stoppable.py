"""A chain that counts its moves and can be stopped."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ftsearch.circuits.network import Network
from ftsearch.synthesis.anneal.chain import Chain, Stage

Watch = Callable[[Network | None], bool]
"""Hears of the best circuit so far, several times a second. Returning True ends the work."""

MOVES_PER_WATCH = 20_000


@dataclass(frozen=True)
class Refinement:
    network: Network
    moves: int
    interrupted: bool


class _Stopped(Exception):
    """The watcher asked for an end."""


def between(first: float, last: float, progress: float) -> float:
    """A geometric schedule."""
    return float(first * (last / first) ** min(progress, 1))


class StoppableChain:
    def __init__(self, chain: Chain, watch: Watch) -> None:
        self.chain, self.move_cost = chain, chain.move_cost
        self._start, self._moves, self._watch = chain.current(), 0, watch

    def advance(self, moves: int) -> Stage:
        """Long stages are cut up, so that the watcher is heard."""
        pieces = min(math.ceil(moves * self.move_cost / MOVES_PER_WATCH), moves)
        stages = []
        for _ in range(pieces):
            if self._watch(self.chain.best()):
                raise _Stopped
            stages.append(self.chain.advance(moves // pieces))
            self._moves += moves // pieces
        return Stage(sum(s.mean_lateness for s in stages) / pieces, any(s.was_sound for s in stages))

    def follow(self, schedule: Callable[[], None]) -> Refinement:
        """Run a schedule, which calls `advance`, to its end or until the watcher stops it."""
        try:
            schedule()
        except _Stopped:
            return Refinement(self.chain.best() or self._start, self._moves, interrupted=True)
        return Refinement(self.chain.best() or self._start, self._moves, interrupted=False)
