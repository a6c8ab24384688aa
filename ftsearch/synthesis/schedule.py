"""The schedule for annealing a whole fault-tolerant circuit.

A walk shrinks a circuit best while it is hot, deep and carries dangerous sets, but then it never stands on a
circuit that can be kept. So the depth cap comes in late, and most laps end in a short, cold landing at high
prices. A landing also clears the stubborn sets, in which the walk hides checks that it owes.
"""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.circuits.stim_format import to_stim
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.noise.placing import likely_placements
from ftsearch.synthesis.anneal.chain import Chain, Risk, Stage
from ftsearch.synthesis.anneal.draft import MAX_NODES
from ftsearch.synthesis.anneal.moves import DEVICE_SHARES, PARITY_SHARES, SHARES
from ftsearch.synthesis.anneal.stoppable import StoppableChain, Watch, between
from ftsearch.synthesis.prices import Prices
from ftsearch.synthesis.settings import Goal, Objective, Settings
from ftsearch.synthesis.starts.promotion.promote import promote
from ftsearch.synthesis.walk import Walk

# A stage is a stretch of moves at fixed settings.
ROAMING_STAGES, LANDING_STAGES, FLATTENING_STAGES = 100, 24, 12
LEAST_STAGE_EFFORT = 100

DANGER, LATE, MISFIT = "danger_cost", "late_cost", "misfit_cost"
"""The terms of the soft limits: dangerous sets, layers past the cap, and missing couplings or qubits."""
FIRST_DANGER_COST, FIRST_CONFINED_COST = 0.5, 4.0
LAST_MISFIT = 0.7
DEVICE_SHARE = 0.3
MELTING_LAPS = 6
"""A shorter run has no time to clear as many dangers, so it starts with as few as half."""
SETTLED_LAPS = 120
"""A run this long is soon done with melting, so its dangers fall evenly. A shorter one keeps them longer."""
TIGHTENING = 0.25
"""The share of a run in which the cap falls from the walk's own depth to the goal's."""

PATIENT_DANGER_COST, LANDING_DANGER_COST = 3.5, 10.0
LANDING_FOCUS = 50
FLOOR_GROWTH = 0.5
"""The lasting penalty that a danger earns in each stage of a landing that it outlasts."""
REPAIR_EVERY = 12
"""Landing stages that the moves get to remove the dangers, before promotion does it."""
REPAIRS = [Settings(cover="greedy", heavy_rounds=rounds, prune=False) for rounds in (0, 1)]
"""One heavy check can catch what takes dozens of light ones, but it may bring hook errors."""

FLATTENING_TEMPERATURE, FLATTENING_LATE_COST = 0.1, 0.06

WalkWatch = Callable[[Callable[[], Walk]], None]
"""Is offered the walk after each stage, and makes the call if it wants it."""


@dataclass(frozen=True)
class Refinement:
    network: Network | None
    """The best fault-tolerant circuit met. It may be past the goal's limits."""
    moves: int
    interrupted: bool
    walk: Walk | None = None
    """Where it stands, unless it came to the schedule's end."""
    hurried: bool = False
    """It made fewer moves than its effort, to end in time."""


def setting_out(network: Network, objective: Objective, settings: Settings) -> Walk:
    danger_cost = FIRST_CONFINED_COST if settings.confined else FIRST_DANGER_COST
    return Walk(network, objective, 0.0, network.ops, danger_cost, settings.late_cost, 0)


def move_shares(settings: Settings, goal: Goal) -> dict[str, float]:
    shares: dict[str, float] = dict(SHARES)
    for name in ("merge", "exchange"):
        shares[name] *= settings.exchange_weight
    for moves, part in (
        (PARITY_SHARES, settings.parity_share),
        (DEVICE_SHARES, DEVICE_SHARE * bool(goal.coupled)),
    ):
        shares |= {name: share * part / (1 - part) * sum(shares.values()) for name, share in moves.items()}
    return shares


@dataclass
class Schedule:
    """Anneals a circuit against sets of `up_to` faults, for `effort` thousand moves an op in all."""

    problem: Problem
    goal: Goal
    settings: Settings
    start: Walk
    effort: float
    up_to: int
    rng: np.random.Generator
    watch: Watch
    watch_walk: WalkWatch = lambda _: None
    deadline: float = math.inf
    """On the monotonic clock. An anneal that is cut off has not cooled, so a slow one shortens its stages."""

    _first_landing = 0.15
    _price_step = 0.06
    _price_bounds: ClassVar = {DANGER: (0.03, 8.0), LATE: (0.02, 30.0), MISFIT: (0.3, 12.0)}

    def __post_init__(self) -> None:
        settings, start, sizes = self.settings, self.start, (self.up_to, self.up_to)
        goal, seed = self.goal, int(self.rng.integers(2**63))
        risk = (
            Risk(settings.cross_weight, goal.max_ops, goal.noise, start.objective is Objective.ANCILLA)
            if start.objective.is_weighed
            else None
        )
        cap, machine = settings.depth_cap(goal), (goal.coupled, goal.qubit_cap, settings.strict_hooks)
        self._chain = Chain(self.problem, start.network, seed, sizes, cap, risk, start.floors, *machine)
        self._stoppable, self._terms = StoppableChain(self._chain, self.watch), self._chain.walk
        self._heat = settings.error_heat if risk else 1.0
        self._laps = max(1, round(self.effort / settings.lap_effort))
        self._stages = self._laps * ROAMING_STAGES
        self._stage_effort = 1000 * self.effort * max(start.first_ops, 1) / self._stages_in_all()
        self._done = round(start.progress * self._stages)
        self._free_depth = start.free_depth
        prices = {term: getattr(start, term) for term in self._price_bounds}
        self._prices = Prices(prices, self._price_bounds, self._price_step)
        self._began, self._effort_made, self._is_hurried = time.monotonic(), 0.0, False

    def run(self) -> Refinement:
        arrived = self._stoppable.follow(self._walk_to_end)
        walk = None if arrived else self._walk()
        return Refinement(self._chain.best(), self._stoppable.moves, not arrived, walk, self._is_hurried)

    def _stages_in_all(self) -> int:
        return self._stages + LANDING_STAGES * math.ceil(self._laps * (1 - self._first_landing))

    def _walk(self) -> Walk:
        return replace(
            self.start,
            network=self._chain.current(),
            progress=self._done / self._stages,
            danger_cost=self._prices.values[DANGER],
            late_cost=self._prices.values[LATE],
            misfit_cost=self._prices.values[MISFIT],
            free_depth=self._free_depth,
            floors=self._chain.penalties.floors,
        )

    def _walk_to_end(self) -> None:
        self._terms["measurement_cost"] = self.settings.ancilla_cost
        self._terms["density_cost"] = self.settings.density_cost
        self._terms["late_penalty_growth"] = self.settings.late_penalty_growth
        self._terms["critical_weight"] = self.settings.critical_weight
        self._chain.deal(move_shares(self.settings, self.goal))
        self._relocate()
        while self._done < self._stages:
            self._roam(self._done / self._stages)
            self._done += 1
            self.watch_walk(self._walk)
            if self._done % ROAMING_STAGES == 0 and self._first_landing < self._done / self._stages < 1:
                self._land(overtime=0)
                self._relocate()
        self._land(overtime=3 * LANDING_STAGES)
        self._flatten()

    def _flattening_stages(self) -> int:
        return FLATTENING_STAGES * math.isqrt(self._laps)

    def _affordable_effort(self) -> float:
        """For one stage, at the pace so far."""
        now, ahead = time.monotonic(), 1 - self._done / self._stages
        stages = ahead * self._stages_in_all() + LANDING_STAGES + self._flattening_stages()
        if not self._effort_made or now <= self._began:
            return self._stage_effort
        return max(
            (self.deadline - now) / stages * self._effort_made / (now - self._began), LEAST_STAGE_EFFORT
        )

    def _stage(self) -> Stage:
        effort = min(self._stage_effort, self._affordable_effort())
        self._is_hurried |= effort < self._stage_effort
        self._effort_made += effort
        self._chain.weigh_dangers(self.settings.single_cost, self.settings.size_ratio)
        # Pricing the risk, if the chain follows it, by its own size makes the term a logarithm.
        self._terms["risk_cost"] = self.settings.error_cost / max(self._terms["risk"], 1.0)
        return self._stoppable.advance(effort)

    def _set_prices(self, focus: int) -> None:
        self._prices.charge(self._terms)
        self._terms["layer_cost"], self._terms["focus"] = self.settings.layer_cost, focus

    def _steer(self, stage: Stage, aims: dict[str, float]) -> None:
        levels = {DANGER: self._chain.danger_count, LATE: stage.mean_lateness, MISFIT: stage.mean_misfit}
        self._prices.steer(levels, aims)

    def _set_terms(self, progress: float) -> None:
        terms, settings = self._terms, self.settings
        self._set_prices(focus=0)
        terms["temperature"] = self._heat * between(
            settings.first_temperature, settings.last_temperature, progress
        )
        if progress < settings.free_share:
            terms["depth_cap"] = MAX_NODES
        else:
            cap = int(terms["max_depth"])
            self._free_depth = self._free_depth or max(self._chain.current().depth, cap)
            tightened = 1 if progress == 1 else (progress - settings.free_share) / TIGHTENING
            terms["depth_cap"] = round(between(self._free_depth, cap, tightened))

    def _roam(self, progress: float) -> None:
        chain, settings = self._chain, self.settings
        self._set_terms(progress)
        stage = self._stage()
        chain.update_penalties(settings.penalty_growth, settings.penalty_decay)
        first_share = between(settings.danger_share / 2, settings.danger_share, self._laps / MELTING_LAPS)
        delayed = progress ** between(2, 1, self._laps / SETTLED_LAPS)
        aims = {
            DANGER: between(first_share, settings.last_danger_share, delayed) * max(chain.ops, 1),
            MISFIT: between(settings.misfit_share * max(chain.ops, 1), LAST_MISFIT, progress),
        }
        self._steer(stage, aims | ({LATE: settings.late_slack} if self._free_depth else {}))

    def _land(self, overtime: int) -> None:
        """Up to `overtime` more stages are spent if the walk has hardly stood on a sound circuit."""
        terms, sound_stages = self._terms, 0
        self._set_terms(self._done / self._stages)
        terms["focus"] = LANDING_FOCUS
        temperature = float(terms["temperature"])
        coldest = min(temperature, self._heat * self.settings.landing_temperature)
        for index in range(1, LANDING_STAGES + overtime + 1):
            if index > LANDING_STAGES and sound_stages >= REPAIR_EVERY // 2:
                break
            terms["temperature"] = between(temperature, coldest, index / LANDING_STAGES)
            # Before the first repair a danger is not worth a new check: promotion covers several with one.
            least = PATIENT_DANGER_COST if index <= REPAIR_EVERY else self._forbidding_price()
            terms["danger_cost"] = max(self._prices.values[DANGER], least)
            stage = self._stage()
            sound_stages += stage.was_sound
            if REPAIR_EVERY // 3 < index <= REPAIR_EVERY:
                self._chain.raise_floors(FLOOR_GROWTH)
            if stage.mean_lateness >= 1:
                terms["late_cost"] = min(terms["late_cost"] * 1.15, self._price_bounds[LATE][1])
            if stage.mean_misfit >= 0.5:
                terms["misfit_cost"] = min(terms["misfit_cost"] * 1.15, self._price_bounds[MISFIT][1])
            if index % REPAIR_EVERY == 0 and not self._chain.is_safe:
                self._repair()

    def _relocate(self) -> None:
        """Shift, turn or bend the whole placement, if the risk is lower there."""
        chain, device = self._chain, self.goal.coupled
        if not (device and device.is_uneven and self.start.objective is Objective.ERROR and chain.is_safe):
            return
        network, risks = chain.current(), {}
        if device.holds(network):
            risks[network.sites] = float(self._terms["risk"])
            circuit = to_stim(network, self.problem.final_paulis)
            for sites in map(tuple, likely_placements(circuit, self.problem, device)):
                chain.load(replace(network, sites=sites))
                risks[sites] = float(self._terms["risk"])
            chain.load(replace(network, sites=min(risks, key=risks.__getitem__)))

    def _forbidding_price(self) -> float:
        """So that not even the largest set is worth a check, or a few late gates."""
        terms = self._terms
        return max(LANDING_DANGER_COST, 2 * float(terms["late_cost"] * terms["late"]))

    def _repair(self) -> None:
        flawed, mended, cap = self._chain.current(), [], self.goal.reuse_cap
        # A round has no stabilizers at its output, which are the heavy checks.
        for repair in REPAIRS[: 1 if self.problem.has_inputs else None]:
            settings = replace(repair, strict_hooks=self.settings.strict_hooks)
            with contextlib.suppress(SynthesisError):
                promotion = promote(self.problem, flawed, settings, self.rng, self.up_to, max_qubits=cap)
                mended.append(promotion.network)
        if mended:
            with contextlib.suppress(SynthesisError):
                self._chain.load(replace(min(mended, key=lambda network: network.ops), sites=flawed.sites))

    def _flatten(self) -> None:
        """Heat makes circuits deep for nothing, so the best one is flattened, too cold to change size."""
        if not (best := self._chain.best()):
            return
        self._chain.load(best)
        terms = self._terms
        terms["temperature"] = FLATTENING_TEMPERATURE
        terms["late_cost"], terms["misfit_cost"] = FLATTENING_LATE_COST, self._price_bounds[MISFIT][1]
        terms["danger_cost"] = self._forbidding_price()
        for _ in range(self._flattening_stages()):
            terms["depth_cap"] = min(terms["depth"] - 3, terms["depth_cap"] + 1, terms["max_depth"])
            self._stage()
