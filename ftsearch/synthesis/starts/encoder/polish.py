"""Annealing a bare encoder, with the fault term off."""

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.anneal.chain import Chain
from ftsearch.synthesis.anneal.moves import SHARES
from ftsearch.synthesis.anneal.stoppable import StoppableChain, Watch, between
from ftsearch.synthesis.settings import Settings
from ftsearch.synthesis.starts.encoder.beam import beam_encoder

TEMPERATURES = 0.35, 0.15
STAGES = 100
LATE_COST = 0.4
SHALLOW_LAYER_COST = 1.5


def polish_encoder(
    problem: Problem,
    encoder: Network,
    settings: Settings,
    rng: np.random.Generator,
    watch: Watch,
    layer_cost: float = 0.1,
    max_depth: int | None = None,
) -> tuple[Network, int]:
    """The smallest encoder met within the depth, or else the shallowest, and the moves made."""
    chain = Chain(problem, encoder, int(rng.integers(2**63)), (0, 0), max_depth)
    chain.deal({name: share for name, share in SHARES.items() if "check" not in name})
    chain.walk["layer_cost"], chain.walk["late_cost"] = layer_cost, LATE_COST
    stoppable = StoppableChain(chain, watch)
    stage_effort = 1000 * settings.encoder_effort * encoder.ops / STAGES

    def cool() -> None:
        for stage in range(STAGES if stage_effort else 0):
            chain.walk["temperature"] = between(*TEMPERATURES, stage / STAGES)
            stoppable.advance(stage_effort)

    stoppable.follow(cool)
    return chain.best() or encoder, stoppable.moves


def shallow_encoder(
    problem: Problem, settings: Settings, rng: np.random.Generator, watch: Watch, max_depth: int | None
) -> tuple[Network, int]:
    """A new one, from a greedy search, so that it is quick to draw several."""
    rough = beam_encoder(problem, 1, rng)
    return polish_encoder(problem, rough, settings, rng, watch, SHALLOW_LAYER_COST, max_depth)
