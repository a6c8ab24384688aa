"""Fitting a way to correct to a machine, and choosing its circuits among several."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar

import stim

from ftsearch.circuits.calibration import RATES
from ftsearch.circuits.device import Device, in_order, qubit_cap
from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.graphs import graph_of
from ftsearch.circuits.placement import placed, placement_of, qubits_and_pairs
from ftsearch.circuits.reuse import reuse_ancillas
from ftsearch.circuits.steps import CNOT
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.errors import FtsearchError
from ftsearch.memories.blocks import bell_pairs, squeezed
from ftsearch.memories.jobs import Job
from ftsearch.memories.teleportation import ANY_SITES, knill, steane
from ftsearch.noise.memory import Correction, Gadget, Memory
from ftsearch.noise.model import Noise
from ftsearch.noise.placing import best_placed
from ftsearch.noise.round_term import round_term

T = TypeVar("T")
_MOST_STEPS = 1_000_000


class Named(NamedTuple, Generic[T]):
    """A circuit or a memory, and where it came from."""

    name: str
    it: T


@dataclass(frozen=True)
class Machine:
    """Each method returns the memory that is expected to fail least. FtsearchError says why none fits."""

    code: CSSCode
    noise: Noise
    p: float
    tries: int
    device: Device | None
    max_qubits: int | None
    preparations: Mapping[Pauli, Wiring]

    def by_round(self, rounds: Sequence[Named[stim.Circuit]]) -> Named[Memory]:
        def rank(memory: Memory) -> tuple[Any, ...]:
            distance = self.code.distance_bounds.upper
            term = round_term(memory, distance, distance)
            return (0, term.at(self.p)) if term else (1, self._exposure(memory))

        return _best([rounds], lambda it: self._memory(self._placed_round(it)), rank)

    def by_steane(self, zeros: Sequence[Named[Wiring]], pluses: Sequence[Named[Wiring]]) -> Named[Memory]:
        def build(zero: Wiring, plus: Wiring) -> Memory:
            return self._memory(steane(self.code, self._block(zero), self._block(plus), self._sites))

        return _best([zeros, pluses], build, self._exposure)

    def by_knill(self, *blocks: Sequence[Named[Wiring]]) -> Named[Memory]:
        """From circuits for Bell pairs, or from zero blocks and plus blocks."""

        def build(*chosen: Wiring) -> Memory:
            bell = chosen[0] if len(chosen) == 1 else bell_pairs(*chosen)
            return self._memory(knill(self.code, self._block(bell), self._sites))

        return _best(blocks, build, self._exposure)

    @property
    def _room(self) -> int | None:
        return qubit_cap(self.device, self.max_qubits)

    @property
    def _sites(self) -> Sequence[int]:
        """The best first."""
        if not (self.device and self.device.calibration):
            return ANY_SITES
        return sorted(self.device.live_sites, key=lambda it: sum(self.noise.site(it)[: len(RATES)]))

    def _exposure(self, memory: Memory) -> float:
        """The failures of a round, but for a factor, if all sets of accepted faults were equally harmful.

        That holds well for fault-tolerant blocks, in which an accepted fault leaves an error on one qubit.
        """
        order = (self.code.distance_bounds.upper + 1) // 2
        jobs = (Job(memory, basis, 1, self.p, None, is_bulk=True) for basis in Pauli)
        return sum(sum(job.faults.accepted.values()) ** order for job in jobs)

    def _block(self, block: Wiring) -> Wiring:
        room, n = self._room, self.code.n
        try:
            return squeezed(block, room and max(room - n, 0))
        except FtsearchError as error:
            raise FtsearchError(f"the data take {n} of the {room} qubits, and for a block {error}") from None

    def _placed_round(self, circuit: stim.Circuit) -> Correction:
        """A round keeps its own sites if they fit."""
        if self._room and circuit.num_qubits > self._room:
            circuit = reuse_ancillas(circuit, self.code.n, self._room, inputs=True).circuit
        own = Memory.of(circuit, self.code).correction
        if not self.device or (placement_of(circuit) and not self._misfit(own.turns[0])):
            return own
        if self.device.calibration:
            circuit = best_placed(circuit, Problem.round(self.code), self.device) or circuit
        else:
            circuit = placed(circuit, _embedding(circuit, self.device))
        return Memory.of(circuit, self.code).correction

    def _memory(self, correction: Correction) -> Memory:
        bare, home = Memory(correction, self.noise, tries=self.tries), list(correction.homes[0])
        if misfit := self._misfit(it for turn in correction.turns for it in turn):
            if len(correction.turns[0]) == 1:
                raise FtsearchError(f"{misfit}. Search for a round with this --device")
            raise FtsearchError(f"its blocks and its transversal CNOTs are not routed, and {misfit}")
        preparations = {}
        for basis, wiring in self.preparations.items():
            wiring = squeezed(wiring, self._room)
            sites = list(dict.fromkeys([*bare.qubits, *self._sites[: len(wiring.qubits)]]))
            is_placed = self.device and list(wiring.sites[: len(home)]) == home
            preparations[basis] = Gadget.on(wiring, wiring.sites if is_placed else sites)
        if misfit := self._misfit(preparations.values()):
            raise FtsearchError(f"--prepare must end on the sites {' '.join(map(str, home))}, where {misfit}")
        memory = replace(bare, preparations=preparations)
        if self._room and len(memory.qubits) > self._room:
            raise FtsearchError(f"with --prepare on its own sites it takes {len(memory.qubits)} qubits")
        return memory

    def _misfit(self, gadgets: Iterable[Gadget]) -> str:
        for wiring in (it.wiring for it in gadgets if self.device):
            sites = [wiring.sites[qubit] for qubit in wiring.qubits]
            pairs = [(sites[a], sites[b]) for kind, a, b in wiring.steps if kind == CNOT]
            if self.device and (misfit := self.device.misfit(dict.fromkeys(sites), pairs)):
                return misfit
        return ""


def _embedding(circuit: stim.Circuit, device: Device) -> Sequence[int]:
    """Sites on which every gate has a coupling. Where none are found, qubit i is on site i."""
    import rustworkx

    qubits = range(circuit.num_qubits)
    if not device.couplings or not device.misfit(*qubits_and_pairs(circuit)):
        return qubits
    graphs = (
        graph_of(device.qubits, device.couplings),
        graph_of(len(qubits), in_order(qubits_and_pairs(circuit)[1])),
    )
    maps = rustworkx.vf2_mapping(
        *graphs, subgraph=True, induced=False, id_order=False, call_limit=_MOST_STEPS
    )
    return next((sorted(found.keys(), key=found.__getitem__) for found in maps), qubits)


def _best(
    lists: Sequence[Sequence[Named[Any]]], build: Callable[..., Memory], rank: Callable[[Memory], Any]
) -> Named[Memory]:
    """One circuit of each list. They hardly affect each other, so each is chosen beside one of the others."""

    @cache
    def built(*places: int) -> Memory | FtsearchError:
        try:
            return build(*(options[place].it for options, place in zip(lists, places, strict=True)))
        except FtsearchError as error:
            return error

    # The circuits on the fewest qubits are the likeliest to fit.
    chosen = tuple(min(range(len(its)), key=lambda place: _qubits(its[place].it)) for its in lists)
    for turn, options in enumerate(lists):
        trials = [(*chosen[:turn], place, *chosen[turn + 1 :]) for place in range(len(options))]
        fitting = {it: memory for it in trials if isinstance(memory := built(*it), Memory)}
        ranks = {it: rank(memory) if len(fitting) > 1 else 0 for it, memory in fitting.items()}
        chosen = min(ranks, key=ranks.__getitem__, default=chosen)
    if isinstance(best := built(*chosen), FtsearchError):
        raise best
    names = (options[place].name for options, place in zip(lists, chosen, strict=True))
    return Named(" and ".join(names), best)


def _qubits(circuit: stim.Circuit | Wiring) -> int:
    return circuit.num_qubits if isinstance(circuit, stim.Circuit) else len(set(circuit.qubits))
