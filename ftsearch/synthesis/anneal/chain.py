"""The Python face of the annealer's kernels."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.device import Device
from ftsearch.circuits.network import Network
from ftsearch.circuits.parities import holds_parities
from ftsearch.codes.problem import Criterion, Problem
from ftsearch.errors import SynthesisError
from ftsearch.noise.model import NO_IDLE, Noise, NoiseModel
from ftsearch.synthesis.anneal.dangers import MEMBERS, SIZE
from ftsearch.synthesis.anneal.draft import DRAFT, GATES, HIDDEN_MASK, MAX_NODES, NODES, SEAT, WIRES, X, Z
from ftsearch.synthesis.anneal.ends import Ends, exact_ends, state_ends, strict_ends
from ftsearch.synthesis.anneal.error_weights import Scale, scale_for
from ftsearch.synthesis.anneal.harm import mean_harm
from ftsearch.synthesis.anneal.intrinsics import untouched
from ftsearch.synthesis.anneal.ledger import FLIP, LEDGER, MAX_CHECKS, MAX_HASH_CELLS, MAX_T
from ftsearch.synthesis.anneal.listing import fill_draft, network_of, segment_numbers
from ftsearch.synthesis.anneal.machine import MAX_SEATS
from ftsearch.synthesis.anneal.metropolis import DECK_SIZE, WALK, advance, begin, judge_sets, list_current
from ftsearch.synthesis.anneal.moves import SHARES
from ftsearch.synthesis.anneal.penalties import COPIES_EXPONENT, Floors, Penalties, danger_rows
from ftsearch.synthesis.anneal.rating import describe_rates, unit_of
from ftsearch.synthesis.anneal.seating import describe_device, seats_for, sites_for
from ftsearch.synthesis.anneal.work import MOVE_WORK

HASH_CELLS_PER_NODE = 24
MOST_LOGICAL_BITS = 28
"""Of a round's syndrome word. The rest is for hidden stabilizers."""
MOST_LOADING_WORK = 10**10
"""For each fault type of a round. A walk whose first audit takes longer could hardly move."""
LEAST_WEIGHED = 4
"""A round's risk counts the sets of as many faults as its distance, or this many: those are quick to list."""


class TooLarge(SynthesisError):
    """The annealer cannot hold a circuit."""


class Stage(NamedTuple):
    """How a stretch of the walk went."""

    moves: int
    mean_lateness: float
    mean_misfit: float
    was_sound: bool
    """Whether it stood on a fault-tolerant circuit within the limits."""


class Risk(NamedTuple):
    """Asks a chain to follow the logical error rate, and to rank circuits by it."""

    cross_weight: float
    """What the type of error that leaves the state's own read-out alone counts for."""
    max_ops: int | None = None
    noise: Noise = NO_IDLE
    """Under a calibration, a shot on which the decoder gives up counts as failed."""
    as_ancilla: bool = False
    """Follow in its place the errors that the block brings to the data, as `data_errors` counts them."""


class Chain:
    """A walk over circuits that do one job. Set the energy's terms in `walk`, then `advance`.

    `largest` bounds the sets of X faults and of Z faults that are looked at: t by default, 0 for none.
    With `strict_hooks` a round is judged as a state is: no s faults that fire no flag may leave more than s
    errors. That is enough for its distance and far quicker to tell, but it forbids harmless hooks too.
    """

    def __init__(
        self,
        problem: Problem,
        network: Network,
        seed: int = 0,
        largest: tuple[int, int] | None = None,
        max_depth: int | None = None,
        risk: Risk | None = None,
        floors: Floors = (),
        device: Device | None = None,
        max_qubits: int | None = None,
        strict_hooks: bool = False,
    ) -> None:
        if problem.t > MAX_T:
            raise TooLarge(f"the search handles at most t = {MAX_T}: lower --t")
        self._problem, self._n, self._rng = problem, network.n, np.random.default_rng(seed)
        self._largest = largest or (MAX_T, MAX_T)
        self._repeats = problem.has_inputs and not (strict_hooks and holds_parities(problem) and not risk)
        self._scales: list[Scale] = []  # the ledgers point into these
        self._walks = untouched(WALK, 1)
        self.walk: Any = self._walks[0]
        self.walk["max_depth"] = self.walk["depth_cap"] = MAX_NODES if max_depth is None else max_depth
        self.walk["temperature"] = self.walk["measurement_cost"] = self.walk["danger_cost"] = 1
        self.walk["max_ops"] = risk.max_ops if risk and risk.max_ops else MAX_NODES
        self._risk, self._device = risk, device
        self.walk["machine"]["max_qubits"] = max_qubits or (device.room if device else 0)
        self.walk["best_rank"] = self._best_rank = math.inf
        self._best: Network | None = None
        self.penalties = Penalties(floors)
        self.deal(SHARES)
        self._single_chances: Any = 0.0
        self.load(network)
        if risk and risk.noise.is_calibrated and not self._repeats:
            self._measure_single_chances()
            self.walk["best_rank"] = math.inf
            self.load(network)

    def load(self, network: Network) -> None:
        """Jump to a circuit. The energy's terms and the best circuit so far stay."""
        nodes = len(network.gates) + 2 * network.wires
        too_large = TooLarge(
            f"the search holds at most {MAX_CHECKS:,} sparse checks, and {MAX_NODES:,} CNOTs less two for "
            f"each qubit, or {MAX_SEATS:,} qubits if it is to fit a machine: lower --t"
        )
        if nodes > MAX_NODES or len(network.measure_x) > MAX_CHECKS:
            raise too_large
        self._loaded, self._drafts, self._ledgers = network, untouched(DRAFT, 1), untouched(LEDGER, 2)
        self._scales.clear()
        draft = self._drafts[0]
        draft["random"] = self._rng.integers(2**63)
        describe = self._describe_round if self._repeats else self._describe_state
        self._ends = [describe(kind, network.dual() if kind else network) for kind in (X, Z)]
        if self._ledgers["buckets"]["words"].max() > MAX_CHECKS // 64:
            raise too_large
        for ledger, ends in zip(self._ledgers, self._ends, strict=True):
            ledger["given"], ledger["given_count"] = ends.bits.ctypes.data, len(ends.bits)
            ledger["faults"]["unseen"][0] = True
            ledger["groups"]["hash_mask"] = (
                min(1 << (HASH_CELLS_PER_NODE * nodes).bit_length(), MAX_HASH_CELLS) - 1
            )
        self._ledgers["dangers"]["penalties"] = self.penalties.floor
        self.weigh_dangers(single=0.0, ratio=2.0)
        fill_draft(draft, network, self._ends)
        if self._device:
            describe_device(self.walk["machine"], self._device, network.wires)
            seats = seats_for(self._device, network.sites, network.wires)
            draft["cells"][SEAT : 16 * network.wires : 16] = seats
        if self._risk:
            self._describe_noise(self._risk.noise)
            if self._risk.as_ancilla:
                self._describe_ancilla(self._risk.noise)
            elif not self._repeats:
                self._describe_harm(self._risk)
        if begin(self._walks, self._drafts, self._ledgers):
            return
        if self._repeats and self._ledgers["search"]["work"].max() > MOST_LOADING_WORK:
            raise TooLarge("the round has too many sets of faults to anneal: lower --distance")
        raise too_large

    def _scale(self, kind: int, weight: int, code_only: bool = False, tabled: bool = False) -> Scale:
        self._scales.append(scale_for(self._problem, kind, weight, code_only, tabled))
        return self._scales[-1]

    def _describe_round(self, kind: int, network: Network) -> Ends:
        problem, ledger, draft = (
            self._problem.dual() if kind else self._problem,
            self._ledgers[kind],
            self._drafts[0],
        )
        ledger["repeats"], ledger["search"]["most_work"] = True, MOST_LOADING_WORK
        ledger["rule"]["largest_danger"] = min(problem.t, self._largest[kind])
        if self._risk:
            risk, order = ledger["risk"], min(problem.t + 1, MAX_T)
            risk["order"], risk["largest"] = order, max(order, LEAST_WEIGHED)
            risk["fault_factor"] = 2 * math.sqrt(unit_of(self._risk.noise))
        # A fingerprint must have room to shift through every round of a set.
        largest = max(*np.minimum(self._largest, problem.t), ledger["risk"]["largest"], 1)
        check_mask = draft["check_mask"] = (1 << 64 - 2 * int(largest)) - 1
        hidden_mask = draft["hidden_mask"] = -1 << min(problem.code.k, MOST_LOGICAL_BITS)
        ledger["logical_mask"] = ~hidden_mask
        ends, buckets = exact_ends(problem, network, check_mask, hidden_mask, self._rng), ledger["buckets"]
        buckets["words"], buckets["first_flag"] = ends.bits.shape[1], len(problem.z_stabilizers.checks)
        buckets["last_flag"] = 32 * buckets["words"] - 1
        return ends

    def _describe_state(self, kind: int, network: Network) -> Ends:
        problem, state = self._problem, self._scale(kind, self._problem.t)
        ledger, draft = self._ledgers[kind], self._drafts[0]
        self._describe_rule(ledger["rule"], kind, state)
        ledger["faults"]["words"] = ledger["rule"]["state"]["words"]
        hidden_mask = HIDDEN_MASK if holds_parities(problem) else 0
        draft["check_mask"], draft["hidden_mask"] = -1, hidden_mask
        if problem.has_inputs:
            return strict_ends(problem.dual() if kind else problem, network, state, hidden_mask, self._rng)
        return state_ends(network, state, hidden_mask, self._rng)

    def _describe_rule(self, rule: Any, kind: int, state: Scale) -> None:
        problem = self._problem
        rule["state"], largest = state.record, min(problem.t, state.heaviest - 1, self._largest[kind])
        if problem.criterion is Criterion.POSTSELECT and problem.t:
            rule["code"], rule["lenient_size"] = self._scale(kind, problem.t - 1, True).record, problem.t
            if not (problem.z_stabilizers if kind == X else problem.x_stabilizers).logicals:
                largest = min(largest, problem.t - 1)  # a heavier error has a syndrome that is discarded
        rule["largest_danger"] = max(largest, 0)

    def _describe_noise(self, noise: Noise) -> None:
        seats = self.walk["machine"]["seats"]
        describe_rates(self.walk["rates"], noise, self._device, seats, not self._problem.has_inputs)
        if isinstance(noise, NoiseModel):
            # Typically: the read-out's flip, and the faults of a qubit's last few gates and waits.
            self._single_chances = noise.measure + noise.cnot / 4 + 2 * noise.idle
        self._ledgers["risk"]["single_chance"] = self._single_chances

    def _measure_single_chances(self) -> None:
        """Those of the loaded circuit. They then stay, so that the risks of one walk can be compared."""
        ledgers, faults = self._ledgers, slice(1, self._ledgers["faults"]["made"].max() + 1)
        unseen = ledgers["risk"]["weight"][:, faults] * ledgers["faults"]["unseen"][:, faults]
        self._single_chances = unseen.sum(axis=1) / self._n

    def _describe_ancilla(self, noise: Noise) -> None:
        """Each single error of either type counts alike."""
        risk, rates = self._ledgers["risk"], self.walk["rates"]
        risk["largest"], risk["mean_harm"][:, 1] = 1, 1.0
        rates["read_out"], rates["rejection"] = 0, unit_of(noise) / FLIP
        rates["waiting_share"] = 1 / self._problem.blocks

    def _describe_harm(self, risk: Risk) -> None:
        problem = self._problem
        seeing = problem.z_stabilizers, problem.x_stabilizers
        harmful = [kind for kind in (X, Z) if seeing[kind].logicals]
        for kind in harmful:
            distance = problem.code.x_distance if kind == X else problem.code.z_distance
            radius = (distance - 1) // 2
            state, code = (self._scale(kind, radius, code_only, tabled=True) for code_only in (False, True))
            own = self._ledgers[kind]["risk"]
            own["order"] = own["largest"] = distance - radius
            own["data_count"], own["state"], own["code"] = self._n, state.record, code.record
            if risk.noise.is_calibrated:
                # With every syndrome taken for 0, the decoder never gives up, and errs beyond its radius.
                own["order"], own["largest"], own["code"]["mask"] = radius + 1, radius + 1, 0
        if len(harmful) == 2:
            return
        other = self._ledgers[1 - kind]["risk"]
        # An error of the other type is taken to do what one of this type and the same weight does on average.
        other["largest"] = max(min(radius, problem.t), 1)
        rng = np.random.default_rng(0)
        for size in range(1, other["largest"] + 1):
            errors = rng.permuted(np.tile(state.arrays["columns"], (10 * size**2, 1)), axis=1)[:, :size]
            syndromes = np.bitwise_xor.reduce(errors, axis=1)
            other["mean_harm"][size] = risk.cross_weight * mean_harm(self._ledgers[kind:], syndromes, size)

    def deal(self, shares: Mapping[str, float]) -> None:
        """Choose how often each move is tried. A move that is not named is never tried."""
        bounds = np.cumsum([shares.get(name, 0) for name in SHARES])
        self.walk["deck"] = np.searchsorted(bounds / bounds[-1], (np.arange(DECK_SIZE) + 0.5) / DECK_SIZE)

    def advance(self, effort: float) -> Stage:
        """Try moves at the present settings: `effort` of them if they are quick, and fewer slow ones."""
        self.walk["moves"] = self.walk["late_sum"] = self.walk["misfit_sum"] = self.walk["sound_steps"] = 0
        advance(self._walks, self._drafts, self._ledgers, math.ceil(effort * MOVE_WORK))
        moves = int(self.walk["moves"])
        means = float(self.walk["late_sum"]) / moves, float(self.walk["misfit_sum"]) / moves
        return Stage(moves, *means, bool(self.walk["sound_steps"]))

    def weigh_dangers(self, single: float, ratio: float) -> None:
        """An excess of one costs `danger_cost`, and each further one multiplies that. A single is dearest."""
        by_excess = ratio ** np.arange(float(MAX_T))
        alone = max(single / self.walk["danger_cost"], 2 * by_excess[max(self._problem.t - 2, 0)])
        self._ledgers["dangers"]["cost_by_excess"] = [alone, *by_excess]

    def update_penalties(self, growth: float, decay: float, exponent: float = COPIES_EXPONENT) -> None:
        """Make the present dangers dearer, and forgive the others a little."""
        self.penalties.update(self._ledgers, growth, decay, exponent)
        seats, self.walk["misfit_penalty_growth"] = self.walk["machine"]["seats"], growth
        self.walk["machine"]["penalties"][:seats, :seats] *= 1 - decay
        self.walk["late_penalties"][: self._drafts[0]["cells"][NODES]] *= 1 - decay

    def raise_floors(self, amount: float) -> None:
        """Make the present dangers dearer for good, from the next `update_penalties` or `load`."""
        self.penalties.raise_floors(self._ledgers, amount)

    def dangers(self, kind: int) -> list[NDArray[np.int64]]:
        """The irreducible dangerous sets, or a large sample: for each size from 1, a set in each row."""
        rows = danger_rows(self._ledgers[kind]).astype(np.int64)
        sizes = range(1, self._ledgers[kind]["rule"]["largest_danger"] + 1)
        return [rows[rows[:, SIZE] == size, MEMBERS : MEMBERS + size] for size in sizes]

    def faults_by_segment(self, kind: int) -> NDArray[np.int64]:
        """Before any move: the fault on each segment of the network, as `dangers` names it, or 0 if none."""
        numbers, wires = segment_numbers(self._loaded), self._loaded.wires
        ports = np.r_[: 2 * wires : 2, 4 * wires : len(numbers)]
        faults = np.zeros(len(ports), np.int64)
        faults[numbers[ports]] = self._ledgers[kind]["faults"]["at"][ports]
        return self._ledgers[kind]["faults"]["group"][faults].astype(np.int64) if self._repeats else faults

    def undetected_faults(self, kind: int) -> NDArray[np.int64]:
        """Before any move: those that flip no check."""
        faults = self._ledgers[kind]["faults"]
        return np.flatnonzero(faults["unseen"][: faults["made"] + 1])[1:]

    def are_dangerous(self, kind: int, sets: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Whether each row of faults, an undetected set, breaks the criterion."""
        return judge_sets(self._ledgers[kind:], np.ascontiguousarray(sets))

    @property
    def ops(self) -> int:
        return int(self._drafts[0]["cells"][[GATES, WIRES]].sum()) - self._n

    @property
    def danger_count(self) -> int:
        return int(self._ledgers["dangers"]["count"].sum())

    @property
    def is_safe(self) -> bool:
        """Whether the current circuit has no dangerous set."""
        return self.danger_count == 0

    def current(self) -> Network:
        list_current(self._walks, self._drafts)
        return self._listed(self.walk["current"])

    def _listed(self, listing: Any) -> Network:
        network = network_of(listing, self._n, self._problem.has_inputs)
        if not self._device:
            return network
        return replace(network, sites=sites_for(self._device, listing["seats"][: network.wires].tolist()))

    def best(self) -> Network | None:
        """The best circuit met that fits and has no danger. It is past `max_depth` if they all were."""
        if self.walk["best_rank"] != self._best_rank:
            self._best_rank, self._best = self.walk["best_rank"], self._listed(self.walk["best"])
        return self._best
