"""One trial's work: encoder, promotion and refinement, as a pure function of its arguments."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from threadpoolctl import ThreadpoolController

from ftsearch.circuits.network import Network
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.jit import cache_folder
from ftsearch.synthesis.anneal.chain import Chain
from ftsearch.synthesis.anneal.moves import SHARES
from ftsearch.synthesis.encoder import beam_encoder
from ftsearch.synthesis.promotion.promote import Round, promote
from ftsearch.synthesis.settings import Goal, Settings

Watch = Callable[[Network | None], bool]


@dataclass(frozen=True)
class Outcome:
    network: Network
    encoder_ops: int | None
    promoted_ops: int | None
    proved_optimal: bool | None
    moves: int
    interrupted: bool
    rounds: tuple[Round, ...] = ()


# A trial owns one core. And BLAS threads deadlock if another thread forks, as a starting Ray does.
@ThreadpoolController().wrap(limits=1, user_api="blas")
def synthesize(
    problem: Problem,
    goal: Goal,
    settings: Settings,
    seed: int,
    parent: Network | None = None,
    watch: Watch | None = None,
) -> Outcome:
    def pause() -> None:
        if watch and watch(None):
            raise SynthesisError("stopped before the circuit was fault tolerant")

    rng = np.random.default_rng(seed)
    encoder, moves = parent, 0
    if encoder is None:
        encoder = beam_encoder(problem, settings.beam_width, rng)
        chain = Chain(problem, encoder, seed, largest=(0, 0))
        chain.deal({name: share for name, share in SHARES.items() if "check" not in name})
        step = int(settings.encoder_effort * 1000 * encoder.ops) // 20
        for temperature in np.geomspace(0.35, 0.15, 20 if step else 0):
            pause()
            chain.walk["temperature"] = temperature
            chain.advance(step)
            moves += step
        encoder = chain.best() or encoder
    promotion = promote(problem, encoder, settings, rng, pause=pause)
    network = promotion.network
    if network.depth > (goal.max_depth or network.depth) or network.ops > (goal.max_ops or network.ops):
        raise SynthesisError(f"its circuit has {network.ops} ops at depth {network.depth}, past the limit")
    optimal = all(record.optimal for record in promotion.rounds) if promotion.rounds else None
    return Outcome(
        network, None if parent else encoder.ops, network.ops, optimal, moves, False, promotion.rounds
    )


def is_compiled() -> bool:
    folders = (cache_folder(Path(__file__).parent / name) for name in ("anneal", "promotion"))
    return all(folder and any(folder.rglob("*.nbc")) for folder in folders)


def warm_up() -> None:
    checks = (0b1111, 0b11110000, 0b00111100, 0b01010101)
    problem = Problem.create(CSSCode(8, checks, checks), t=2, criterion="strict")
    synthesize(problem, Goal(), Settings(schedule="one-step", cover="greedy", encoder_effort=0.1), 0)
