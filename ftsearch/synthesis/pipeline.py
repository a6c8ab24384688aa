"""One trial's work: a start, promotion and refinement, as a pure function of its arguments."""

import importlib
import math
import time
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import ThreadpoolController

from ftsearch.circuits.network import Network
from ftsearch.circuits.parities import has_random_results, holds_parities, with_fixed_results
from ftsearch.codes.problem import Problem
from ftsearch.codes.states import State
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.anneal.chain import Chain, TooLarge
from ftsearch.synthesis.anneal.stoppable import Watch
from ftsearch.synthesis.bell import entangled
from ftsearch.synthesis.confined import ConfinedSchedule
from ftsearch.synthesis.placing import PlacingSchedule
from ftsearch.synthesis.routing import routed
from ftsearch.synthesis.schedule import Refinement, Schedule, WalkWatch, setting_out
from ftsearch.synthesis.settings import Goal, Objective, Settings
from ftsearch.synthesis.starts import Start, Workbench
from ftsearch.synthesis.starts.promotion.promote import Round, promote
from ftsearch.synthesis.walk import OverCap, Unfinished, Walk

WEIGHED_SHARE = 0.5
"""An anneal on the error rate gets this share of the effort: the clock leaves out much of the weighing."""
STARTING_SHARE = 1 / 3
"""Of a trial's time. A start that takes longer to build is given up, since it could hardly be annealed."""
MOST_ROUTED_OPS = 20_000
"""The annealer could not hold a circuit much larger."""


@dataclass(frozen=True)
class Outcome:
    network: Network
    encoder_ops: int | None = None
    promoted_ops: int | None = None
    proved_optimal: bool | None = None
    moves: int | None = None
    interrupted: bool = False
    rounds: tuple[Round, ...] = ()
    walk: Walk | None = None
    """Where the anneal stands, if it has not come to its end."""


def _within(goal: Goal, network: Network) -> bool:
    return not goal.excess(network.ops, network.depth)


# A trial owns one core. And BLAS threads deadlock if another thread forks, as a starting Ray does.
@ThreadpoolController().wrap(limits=1, user_api="blas")
def synthesize(
    problem: Problem,
    goal: Goal,
    settings: Settings,
    seed: int,
    parent: Network | Walk | None = None,
    watch: Watch = lambda _: False,
    watch_walk: WalkWatch = lambda _: None,
    seconds: float = math.inf,
) -> Outcome:
    """Build a circuit, from `parent` if there is one. Raises SynthesisError if it ends outside the goal.

    `watch` is shown only circuits that meet the goal. If it stops the trial, the outcome is the last of them.
    An anneal that would take more than `seconds` is hurried, and its outcome counts as interrupted.
    """
    goal = replace(goal, objective=Objective(goal.objective.ranking))
    if settings.polishing and parent:
        ops = parent.first_ops if isinstance(parent, Walk) else parent.ops
        goal = replace(goal, objective=Objective.ERROR, max_ops=ops, max_depth=settings.depth_cap(goal))
    if settings.strict_hooks and problem.has_inputs and isinstance(parent, Network):
        # To flag a parent's harmless hooks would undo its gains.
        settings = replace(settings, strict_hooks=Chain(problem, parent, strict_hooks=True).is_safe)
    rng = np.random.default_rng(seed)
    return _Pipeline(problem, goal, settings, rng, watch, watch_walk, seconds).run(parent)


@dataclass
class _Pipeline:
    problem: Problem
    goal: Goal
    settings: Settings
    rng: np.random.Generator
    watch: Watch
    watch_walk: WalkWatch
    seconds: float = math.inf

    def __post_init__(self) -> None:
        self._began, self._is_hurried = time.monotonic(), False
        self._start_by = math.inf
        self._rounds: list[Round] = []
        self._moves = 0
        self._tolerant_start: Network | None = None
        settings = self.settings
        self._schedule = ConfinedSchedule if settings.confined else Schedule
        may_place = self.goal.coupled and settings.refine_effort * settings.stretch and not settings.confined
        self._is_placing = bool(may_place and settings.first_misfit_cost)

    def run(self, parent: Network | Walk | None) -> Outcome:
        encoder_ops = promoted_ops = None
        if isinstance(parent, Walk):
            walk = parent
        else:
            if not parent:
                self._start_by = self._began + STARTING_SHARE * self.seconds
            start = Start(parent) if parent else self._start()
            network = self._tolerant(start)
            is_new = bool(self._rounds) or parent is None
            encoder_ops = start.encoder_ops
            promoted_ops = network.ops if is_new and self._ends_tolerant(start) else None
            # Weighing errors is slow, so the plain anneal does the shrinking.
            must_shrink = is_new or not _within(self.goal, network) or not self._fits(network)
            network = self._routed(network, is_new)
            walk = setting_out(network, Objective.OPS if must_shrink else self.goal.objective, self.settings)
        final = self._refined(walk)
        if walk.objective is not self.goal.objective and final.network and not final.walk:
            final = self._refined(setting_out(final.network, self.goal.objective, self.settings))
        rounds = tuple(self._rounds)
        optimal = all(record.optimal for record in rounds) if rounds else None
        network, interrupted = self._within_goal(final), final.interrupted or self._is_hurried
        return Outcome(
            network, encoder_ops, promoted_ops, optimal, self._moves, interrupted, rounds, final.walk
        )

    def _within_goal(self, final: Refinement) -> Network:
        if final.network and _within(self.goal, final.network):
            return final.network
        if final.walk:
            raise Unfinished(final.walk, final.interrupted, final.network)
        if not final.network:
            fitting = " that fits the machine" * bool(self.goal.qubit_cap)
            raise SynthesisError(f"its walk met no fault-tolerant circuit{fitting}: give it more time")
        raise OverCap(final.network, final.interrupted or self._is_hurried)

    def _start(self) -> Start:
        if self.problem.blocks == 2:
            (plus, one), (zero, other) = self._block(State.PLUS), self._block(State.ZERO)
            return Start(entangled(plus, zero), is_tolerant=one and other)
        is_round = self.problem.has_inputs
        cap = self.settings.depth_cap(self.goal) if self.settings.confined or is_round else None
        bench = Workbench(
            self.problem, self.settings, self.rng, self._pause, self._promoted, self._shrunk, cap
        )
        kind = "checks.first_round" if is_round else self.settings.start
        start: Start = importlib.import_module(f"ftsearch.synthesis.starts.{kind}").build(bench)
        self._moves += start.moves
        return start

    def _tolerant(self, start: Start) -> Network:
        network = start.network
        if start.is_tolerant:
            self._tolerant_start = network
            return network
        if not (network.inputs or holds_parities(self.problem)) and has_random_results(network):
            network = with_fixed_results(network)
        return self._promoted(network, self.problem.t) if self._ends_tolerant(start) else network

    def _ends_tolerant(self, start: Start) -> bool:
        """False if a confined anneal, and not promotion, is to remove its dangers."""
        settings = self.settings
        return start.is_tolerant or not (settings.confined and settings.refine_effort * settings.stretch)

    def _block(self, state: State) -> tuple[Network, bool]:
        """One half of a Bell pair, and whether it is fault tolerant."""
        problem, settings = replace(self.problem, state=state), self.settings
        if settings.confined and (cap := settings.depth_cap(self.goal)):
            settings = replace(settings, depth_aim=max(cap - 1, 1))  # the CNOTs between the halves take one
        alone = _Pipeline(problem, Goal(), settings, self.rng, self._pause, lambda _: None)
        start = alone._start()
        network = alone._tolerant(start)
        self._rounds += alone._rounds
        self._moves += alone._moves
        return network, alone._ends_tolerant(start)

    def _show(self, network: Network | None) -> bool:
        return self.watch(network if network and _within(self.goal, network) else None)

    def _pause(self, _unfinished: Network | None = None) -> bool:
        if self._show(None):
            raise SynthesisError("stopped before the circuit was fault tolerant")
        if time.monotonic() > self._start_by:
            raise SynthesisError("its start took too long to build: give the search more time")
        return False

    def _promoted(self, network: Network, size: int) -> Network:
        cap = self.goal.reuse_cap
        promotion = promote(self.problem, network, self.settings, self.rng, size, self._pause, cap)
        self._rounds.extend(promotion.rounds)
        return replace(promotion.network, sites=network.sites[: promotion.network.wires])

    def _fits(self, network: Network) -> bool:
        goal = self.goal
        if goal.coupled:
            return goal.coupled.holds(network) and network.wires <= (goal.qubit_cap or 0)
        return (
            not goal.qubit_cap
            or Chain(self.problem, network, 0, (0, 0), max_qubits=goal.qubit_cap).best() is not None
        )

    def _routed(self, network: Network, is_new: bool) -> Network:
        """On the device's couplings, if it has room for that. If not, the walk must find a fit."""
        device, settings = self.goal.coupled, self.settings
        if not device or settings.confined or self._fits(network):
            return network
        if self._fits(as_numbered := replace(network, sites=tuple(range(network.wires)))):
            return as_numbered
        if is_new and settings.refine_effort * settings.interim_effort * settings.stretch:
            network = self._shrunk(network, self.problem.t)
        if self._is_placing:
            return network
        fitting = routed(network, device, self.rng, self._pause)
        return fitting if fitting and fitting.ops <= MOST_ROUTED_OPS else network

    def _shrunk(self, network: Network, size: int) -> Network:
        settings = self.settings
        walk, effort = (
            setting_out(network, Objective.OPS, settings),
            settings.interim_effort * settings.stretch,
        )
        goal = replace(self.goal, device=None, max_qubits=None) if self.goal.coupled else self.goal
        done = self._schedule(self.problem, goal, settings, walk, effort, size, self.rng, self._pause).run()
        self._moves += done.moves
        return done.network or network

    def _refined(self, walk: Walk) -> Refinement:
        problem, settings, share = self.problem, self.settings, 1.0
        if walk.objective.is_weighed:
            share = WEIGHED_SHARE
        if not (effort := settings.refine_effort * settings.stretch * share):
            return Refinement(walk.network if self._fits(walk.network) else None, 0, interrupted=False)
        kind = PlacingSchedule if self._is_placing and walk.objective is Objective.OPS else self._schedule
        is_last, watches = walk.objective is self.goal.objective, (self._show, self.watch_walk)
        deadline = self._began + self.seconds / (1 if is_last else 1 + WEIGHED_SHARE)
        try:
            schedule = kind(
                problem, self.goal, settings, walk, effort, problem.t, self.rng, *watches, deadline
            )
        except TooLarge:
            # A round that is too large to anneal may still be quick to verify.
            if problem.has_inputs and walk.network is self._tolerant_start and self._fits(walk.network):
                return Refinement(walk.network, 0, interrupted=False)
            raise
        done = schedule.run()
        self._is_hurried |= done.hurried
        self._moves += done.moves
        return done
