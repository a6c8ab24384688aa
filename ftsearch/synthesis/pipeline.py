"""One trial's work: encoder, promotion and refinement, as a pure function of its arguments."""

from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import ThreadpoolController

from ftsearch.circuits.network import Network
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.anneal.stoppable import Refinement, Watch
from ftsearch.synthesis.schedule import refine
from ftsearch.synthesis.settings import Goal, Objective, Settings
from ftsearch.synthesis.starts import Start, Workbench, promoted
from ftsearch.synthesis.starts.promotion.promote import Round, promote

WEIGHED_SHARE = 0.25
"""An anneal on the error rate makes this share of the moves, since each takes several times as long."""


@dataclass(frozen=True)
class Outcome:
    network: Network
    encoder_ops: int | None
    promoted_ops: int | None
    proved_optimal: bool | None
    moves: int
    interrupted: bool
    rounds: tuple[Round, ...] = ()


def _within(goal: Goal, network: Network) -> bool:
    return network.depth <= (goal.max_depth or network.depth) and network.ops <= (goal.max_ops or network.ops)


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
    """Build a circuit, from `parent` if there is one. Raises SynthesisError if it ends outside the goal.

    `watch` is shown only circuits that meet the goal. If it stops the trial, the outcome is the last of them.
    """

    def show(network: Network | None) -> bool:
        return watch is not None and watch(network if network and _within(goal, network) else None)

    def pause(_unfinished: Network | None = None) -> bool:
        if show(None):
            raise SynthesisError("stopped before the circuit was fault tolerant")
        return False

    def anneal(
        aim: Goal, network: Network, effort: float, listen: Watch, size: int = problem.t
    ) -> Refinement:
        moves = int(1000 * effort * settings.stretch * network.ops)
        anneals.append(refine(problem, aim, network, settings, moves, rng, listen, size))
        return anneals[-1]

    def promoted_to(network: Network, size: int) -> Network:
        promotion = promote(problem, network, settings, rng, size, pause)
        rounds.extend(promotion.rounds)
        return promotion.network

    def shrunk(network: Network, size: int) -> Network:
        return anneal(smallest, network, settings.interim_effort, pause, size).network

    rng = np.random.default_rng(seed)
    smallest = replace(goal, objective=Objective.OPS)
    anneals: list[Refinement] = []
    rounds: list[Round] = []
    bench = Workbench(problem, settings, rng, pause, promoted_to, shrunk)
    start = Start(parent) if parent else promoted.build(bench)
    network = tolerant = promoted_to(start.network, problem.t)
    if goal != smallest and (parent is None or rounds or not _within(goal, network)):
        # Weighing errors is slow, so the plain anneal does the shrinking.
        network = anneal(smallest, network, settings.refine_effort, show).network
    final = anneal(goal, network, settings.refine_effort * (1 if goal == smallest else WEIGHED_SHARE), show)
    if not _within(goal, final.network):
        raise SynthesisError(
            f"its best circuit has {final.network.ops} ops at depth {final.network.depth}: "
            "give it more time, or raise --max-depth or --max-ops"
        )
    return Outcome(
        final.network,
        start.encoder_ops,
        tolerant.ops if rounds or parent is None else None,
        all(record.optimal for record in rounds) if rounds else None,
        start.moves + sum(done.moves for done in anneals),
        final.interrupted,
        tuple(rounds),
    )


def warm_up() -> None:
    """Call every kernel once, which compiles it or loads it from the disk cache."""
    checks = (0b1010101, 0b1100110, 0b1111000)
    problem = Problem.create(CSSCode(7, checks, checks), t=2, criterion="strict")
    settings = Settings(schedule="one-step", cover="greedy", encoder_effort=0.1, refine_effort=0.1)
    synthesize(problem, Goal(Objective.ERROR), settings, 0)
