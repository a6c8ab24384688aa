"""A chain that counts its moves and can be stopped."""

import math
from collections.abc import Callable

from ftsearch.circuits.network import Network
from ftsearch.synthesis.anneal.chain import Chain, Stage

Watch = Callable[[Network | None], bool]
"""Hears of the best circuit so far, several times a second. Returning True ends the work."""

EFFORT_PER_WATCH = 50_000


class _Stopped(Exception):
    """The watcher asked for an end."""


def between(first: float, last: float, progress: float) -> float:
    """A geometric schedule."""
    return float(first * (last / first) ** min(max(progress, 0), 1))


class StoppableChain:
    def __init__(self, chain: Chain, watch: Watch) -> None:
        self.chain, self.moves, self._watch = chain, 0, watch

    def advance(self, effort: float) -> Stage:
        """Long stages are cut up, so that the watcher is heard."""
        pieces, stages = math.ceil(effort / EFFORT_PER_WATCH), []
        for _ in range(pieces):
            if self._watch(self.chain.best()):
                raise _Stopped
            stages.append(self.chain.advance(effort / pieces))
            self.moves += stages[-1].moves
        moves, lateness, misfit, sound = zip(*stages, strict=True)
        return Stage(sum(moves), sum(lateness) / pieces, sum(misfit) / pieces, any(sound))

    def follow(self, schedule: Callable[[], None]) -> bool:
        """Run a schedule, which calls `advance`. False if the watcher stopped it."""
        try:
            schedule()
        except _Stopped:
            return False
        return True
