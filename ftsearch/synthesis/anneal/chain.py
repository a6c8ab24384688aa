"""The Python face of the annealer's kernels."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.network import Network
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.anneal import draft as layout
from ftsearch.synthesis.anneal.draft import DRAFT, MAX_GATES, MAX_SLOTS, MAX_WIRES, X, Z
from ftsearch.synthesis.anneal.error_weights import correctable_syndromes, judge_syndromes, weight_table
from ftsearch.synthesis.anneal.harm import mean_harm
from ftsearch.synthesis.anneal.ledger import EVERY_GROUP, LEDGER, MAX_T
from ftsearch.synthesis.anneal.metropolis import DECK_SIZE, WALK, advance, begin
from ftsearch.synthesis.anneal.moves import SHARES

LOOKUPS_PER_MOVE = 500


class Stage(NamedTuple):
    """How a stretch of the walk went."""

    mean_lateness: float
    was_sound: bool
    """Whether it stood on a fault-tolerant circuit within the limits."""


class Risk(NamedTuple):
    """Asks a chain to follow the logical error rate, and to rank circuits by it."""

    cross_weight: float
    """What the type of error that leaves the state's own read-out alone counts for."""
    max_ops: int | None = None


class Chain:
    """A walk over circuits that prepare one state. Set the energy's terms in `walk`, then `advance`.

    `largest` bounds the sets of X faults and of Z faults that are looked at: t by default, 0 for none.
    """

    def __init__(
        self,
        problem: Problem,
        network: Network,
        seed: int = 0,
        largest: tuple[int, int] | None = None,
        max_depth: int | None = None,
        size_ratio: float = 2.0,
        risk: Risk | None = None,
    ) -> None:
        if problem.t > MAX_T:
            raise SynthesisError(f"the search handles at most t = {MAX_T}: lower --t")
        self._problem, self._n, self._rng = problem, network.n, np.random.default_rng(seed)
        self._largest = largest or (MAX_T, MAX_T)
        self._cost_by_size = [0, 2, *size_ratio ** -np.arange(MAX_T - 1.0)]
        self._light = [weight_table(problem, kind) for kind in (X, Z)]  # the ledgers point into these
        self._walks = np.zeros(1, WALK)
        self.walk: Any = self._walks[0]
        self.walk["max_depth"] = self.walk["depth_cap"] = MAX_GATES if max_depth is None else max_depth
        self.walk["temperature"] = self.walk["measurement_cost"] = self.walk["danger_cost"] = 1
        self.walk["max_ops"] = risk.max_ops if risk and risk.max_ops else MAX_SLOTS
        self._risk = risk
        self.walk["best_rank"] = math.inf
        self.deal(SHARES)
        self.load(network)

    def load(self, network: Network) -> None:
        """Jump to a circuit. The energy's terms and the best circuit so far stay."""
        if len(network.gates) > MAX_GATES or network.wires > MAX_WIRES:
            raise SynthesisError(
                f"the search holds at most {MAX_GATES} CNOTs and {MAX_WIRES} qubits: lower --t"
            )
        self._drafts, self._ledgers = np.zeros(1, DRAFT), np.zeros(2, LEDGER)
        self._fill_draft(network)
        for ledger, light, size in zip(self._ledgers, self._light, self._largest, strict=True):
            ledger["rule"]["light_address"], ledger["rule"]["light_shift"] = (
                light.cells.ctypes.data,
                light.shift,
            )
            ledger["search"]["reach"] = ledger["rule"]["largest_danger"] = min(light.largest_danger, size)
            ledger["rule"]["lenient_size"] = light.lenient_size
            ledger["faults"]["unseen"][0] = True
            ledger["found"]["cost_by_size"] = self._cost_by_size
        if self._risk:
            self._describe_harm(self._risk.cross_weight)
        begin(self._walks, self._drafts, self._ledgers)

    def _describe_harm(self, cross_weight: float) -> None:
        problem = self._problem
        kind = X if problem.z_stabilizers.logicals else Z
        distance = problem.code.x_distance if kind == X else problem.code.z_distance
        radius = (distance - 1) // 2
        self._decoder = correctable_syndromes(problem, kind, radius)  # the ledger points into it
        own, other = self._ledgers[kind], self._ledgers[1 - kind]
        own["risk"]["order"] = own["risk"]["largest_risk"] = distance - radius
        own["risk"]["data_count"], own["risk"]["columns_address"] = self._n, self._decoder.columns.ctypes.data
        own["risk"]["decoder_address"], own["risk"]["decoder_shift"] = (
            self._decoder.cells.ctypes.data,
            self._decoder.shift,
        )
        # An error of the other type is taken to do what one of this type and the same weight does on average.
        other["risk"]["largest_risk"] = max(min(radius, problem.t), 1)
        rng = np.random.default_rng(0)
        for size in range(1, other["risk"]["largest_risk"] + 1):
            errors = rng.permuted(np.tile(self._decoder.columns, (10 * size**2, 1)), axis=1)[:, :size]
            syndromes = np.bitwise_xor.reduce(errors, axis=1)
            other["risk"]["mean_harm"][size] = cross_weight * mean_harm(self._ledgers[kind:], syndromes, size)

    def _fill_draft(self, network: Network) -> None:
        """Gate i gets slot i, and the end of wire w gets slot G + w."""
        draft, n, gates, count = self._drafts[0], network.n, len(network.gates), network.wires
        problem, rng = self._problem, self._rng

        def random_words(size: int) -> NDArray[np.int64]:
            return rng.integers(-(2**63), 2**63, size, dtype=np.int64)

        draft["random"] = rng.integers(2**63)
        draft["data_count"], draft["gate_count"], draft["wire_count"] = n, gates, count
        draft["gates"][:gates] = [c | t << 16 | slot << 32 for slot, (c, t) in enumerate(network.gates)]
        draft["spare_count"] = MAX_SLOTS - gates - count
        draft["spare"][: draft["spare_count"]] = np.arange(MAX_SLOTS - 1, gates + count - 1, -1)
        draft["wires_edited"] = True

        wires = draft["wires"][:, :count]
        wires[layout.VALUE] = random_words(count) * np.array(network.plus)
        wires[layout.SLOT] = gates + np.arange(count)
        wires[layout.MEASURE_X, n:] = network.measure_x
        for row in problem.z_stabilizers.rows:
            wires[layout.SIGNATURE, gf2.support(row)] ^= random_words(1)
        wires[layout.SIGNATURE, n:] = random_words(count - n) * (1 - wires[layout.MEASURE_X, n:])
        for kind in (X, Z):
            fault = wires[layout.FAULT + 3 * kind :]
            ancillas = n + np.flatnonzero(wires[layout.MEASURE_X, n:] == kind)
            fault[layout.CHECKS, ancillas] = random_words(len(ancillas))
            fault[layout.PIVOTS, ancillas] = 1 << np.arange(len(ancillas)) % 64
            fault[layout.SYNDROME, :n] = self._light[kind].columns

    def deal(self, shares: Mapping[str, float]) -> None:
        """Choose how often each move is tried. A move that is not named is never tried."""
        bounds = np.cumsum([shares.get(name, 0) for name in SHARES])
        self.walk["deck"] = np.searchsorted(bounds / bounds[-1], (np.arange(DECK_SIZE) + 0.5) / DECK_SIZE)

    def advance(self, moves: int) -> Stage:
        """Try some moves at the present settings."""
        self.walk["late_sum"] = self.walk["sound_steps"] = 0
        advance(self._walks, self._drafts, self._ledgers, moves)
        return Stage(float(self.walk["late_sum"]) / moves, bool(self.walk["sound_steps"]))

    def price_singles(self, energy: float) -> None:
        """Fix the energy of a dangerous single fault, whatever `danger_cost` is, but at two pairs or more."""
        self._ledgers["found"]["cost_by_size"][:, 1] = max(energy / self.walk["danger_cost"], 2)

    def bear_grudges(self, growth: float, fading: float) -> None:
        """Make the present dangers dearer, and forgive the others a little."""
        for ledger in self._ledgers:
            grudges, present = (
                ledger["found"]["grudges"],
                ledger["found"]["danger_cell"][: ledger["found"]["danger_count"]],
            )
            grown = grudges[present] + growth
            grudges *= 1 - fading
            grudges[present] = grown

    def dangers(self, kind: int) -> list[NDArray[np.int64]]:
        """The irreducible dangerous sets, or a large sample: for each size from 1, one set of slots a row."""
        ledger = self._ledgers[kind]
        slot_of = np.zeros(ledger["faults"]["faults_made"] + 1, np.int64)
        slot_of[ledger["faults"]["fault_in"]] = np.arange(MAX_SLOTS)
        sets, sizes = (
            ledger["found"][name][: ledger["found"]["danger_count"]] for name in ("dangers", "danger_size")
        )
        return [
            slot_of[sets[sizes == size, :size]] for size in range(1, ledger["rule"]["largest_danger"] + 1)
        ]

    def undetected_slots(self, kind: int) -> NDArray[np.int64]:
        """One slot for each distinct fault that flips no check."""
        ledger = self._ledgers[kind]
        faults, slots = np.unique(ledger["faults"]["fault_in"], return_index=True)
        return slots[(faults > 0) & (ledger["faults"]["unseen"][faults] > 0)]

    def are_dangerous(self, kind: int, sets: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Whether each row of slots, an undetected set, breaks the criterion."""
        ledger = self._ledgers[kind]
        syndromes = np.bitwise_xor.reduce(
            ledger["faults"]["syndrome"][ledger["faults"]["fault_in"][sets]], axis=1
        )
        return judge_syndromes(self._ledgers[kind:], syndromes, sets.shape[1])

    @property
    def move_cost(self) -> float:
        """Roughly how long a move takes here, where 1 is a move that looks at sets of up to three faults."""
        lookups = 0.0
        for ledger in self._ledgers:
            buckets = ledger["groups"]["bucket_size"][:EVERY_GROUP]
            if buckets.any():
                lookups += float(buckets[buckets > 0].mean()) ** int(ledger["rule"]["largest_danger"] - 2)
        return max(1.0, lookups / LOOKUPS_PER_MOVE)

    @property
    def ops(self) -> int:
        return int(self._drafts[0]["gate_count"] + self._drafts[0]["wire_count"]) - self._n

    @property
    def danger_count(self) -> int:
        return int(self._ledgers["found"]["danger_count"].sum())

    @property
    def is_safe(self) -> bool:
        """Whether the current circuit has no dangerous set."""
        return bool(self.walk["danger"] == 0)

    def current(self) -> Network:
        draft = self._drafts[0]
        wires = draft["wires"][:, : draft["wire_count"]]
        return self._network(
            draft["gates"][: draft["gate_count"]], wires[layout.VALUE], wires[layout.MEASURE_X]
        )

    def best(self) -> Network | None:
        """The best circuit met with no dangerous set. It is past `max_depth` if they all were."""
        walk, wires = self.walk, self.walk["best_wire_count"]
        if not wires:
            return None
        gates = walk["best_gates"][: walk["best_gate_count"]]
        return self._network(gates, walk["best_starts"][:wires], walk["best_measure_x"][:wires])

    def _network(
        self, gates: NDArray[np.int64], starts: NDArray[np.int64], bases: NDArray[np.int64]
    ) -> Network:
        pairs = zip((gates & 0xFFFF).tolist(), (gates >> 16 & 0xFFFF).tolist(), strict=True)
        plus, measure_x = (starts != 0).tolist(), (bases[self._n :] != 0).tolist()
        return Network(self._n, tuple(plus), tuple(pairs), tuple(measure_x))
