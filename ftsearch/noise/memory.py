"""A memory as a sequence of gadgets: the data are prepared, corrected some times, and read out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import stim

from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.placement import placement_lines, renumbered
from ftsearch.circuits.wiring import Wiring, unroll, wiring_of
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.noise.model import DEFAULT_NOISE, Noise
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.noise.sampler import Sampler
from ftsearch.rounds.flows import Parts
from ftsearch.rounds.verify import Candidate, read_own

TRIES = 20
_ACCEPTANCE_SHOTS = 100_000


@dataclass(frozen=True, eq=False)
class Gadget:
    """A circuit on some sites. One with no inputs is a block, which is made again while its checks fire."""

    wiring: Wiring
    waiting: Sequence[int] = ()
    """The sites of the data that wait for a block."""

    @classmethod
    def on(cls, wiring: Wiring, sites: Sequence[int], waiting: Sequence[int] = ()) -> "Gadget":
        return cls(replace(wiring, sites=sites[: max(wiring.qubits) + 1]), waiting)

    @classmethod
    def transversal(cls, name: str, sites: Sequence[int]) -> "Gadget":
        """A reset or a measurement of each site."""
        text = f"{name} {' '.join(map(str, range(len(sites))))}"
        return cls.on(unroll(text, len(sites), inputs=name[0] == "M"), sites)

    @property
    def checks(self) -> list[list[int]]:
        return [] if self.wiring.inputs else [it for it in self.wiring.checks if it]


@dataclass(frozen=True)
class Correction:
    """A way to correct the data once. Its flows are on the results of all its gadgets, in order."""

    code: CSSCode
    turns: Sequence[Sequence[Gadget]]
    """The rounds take turns, if the data move."""
    homes: Sequence[Sequence[int]]
    """The sites of the data as each turn begins."""
    detectors: Mapping[Pauli, Sequence[tuple[Parts, Parts]]]
    """For the operators of each type: a flow, and the flow of the round before that gives its value."""
    frames: Mapping[Pauli, Sequence[Parts]]
    """The flow of each logical operator."""

    @classmethod
    def by_round(cls, candidate: Candidate) -> "Correction":
        """The round must be valid."""
        wiring = wiring_of(candidate.plain(), candidate.code.n, inputs=True)
        sites = wiring.sites or range(max(wiring.qubits) + 1)
        types = {flows.fault.other: flows for flows in candidate.flows}
        return cls(
            candidate.code,
            [[Gadget.on(wiring, sites)]],
            [sites[: candidate.code.n]],
            {pauli: [(it.parts(a), it.parts(b)) for a, b in it.detectors()] for pauli, it in types.items()},
            {pauli: list(map(it.parts, it.observables())) for pauli, it in types.items()},
        )


class _Written(NamedTuple):
    """Stim text on the memory's qubits."""

    gates: str
    waits: str
    tries: float
    layers: float
    """The time of all tries. Both are means, over the shots that are kept."""


@dataclass(frozen=True)
class Memory:
    correction: Correction
    noise: Noise = DEFAULT_NOISE
    preparations: Mapping[Pauli, Gadget] = field(default_factory=dict)
    """For each basis. Without one, each data qubit is reset in that basis."""
    tries: int = TRIES
    """A shot is discarded if a block's checks fire this many times in a row."""
    tagged: bool = False
    """Whether each channel of a gadget names its `Part`."""
    _texts: dict[tuple[Gadget, float], _Written] = field(default_factory=dict, init=False, compare=False)

    @classmethod
    def of(
        cls, circuit: stim.Circuit, code: CSSCode, noise: Noise = DEFAULT_NOISE, tagged: bool = False
    ) -> "Memory":
        """For a round whose data come first."""
        return cls(Correction.by_round(read_own(circuit, code)), noise, tagged=tagged)

    @cached_property
    def qubits(self) -> dict[int, int]:
        """The number of each site in the circuit."""
        gadgets = [*(it for turn in self.correction.turns for it in turn), *self.preparations.values()]
        sites = [*self.correction.homes[0], *(site for it in gadgets for site in it.wiring.sites)]
        return {site: number for number, site in enumerate(dict.fromkeys(sites))}

    def ends(self, basis: Pauli, rounds: int) -> tuple[Gadget, Gadget]:
        """The preparation and the read-out."""
        homes, in_x = self.correction.homes, "X" * (basis is Pauli.X)
        opening = self.preparations.get(basis) or Gadget.transversal(f"R{in_x}", homes[0])
        return opening, Gadget.transversal(f"M{in_x}", homes[rounds % len(homes)])

    def gadgets(self, basis: Pauli, rounds: int) -> list[Gadget]:
        (opening, closing), turns = self.ends(basis, rounds), self.correction.turns
        return [opening, *(it for number in range(rounds) for it in turns[number % len(turns)]), closing]

    def mean_tries(self, gadget: Gadget, p: float) -> float:
        return self._written(gadget, p).tries

    def layers(self, p: float) -> float:
        """The mean time of a round, in CNOT layers."""
        turns = self.correction.turns
        return sum(self._written(it, p).layers for turn in turns for it in turn) / len(turns)

    def circuit(self, basis: Pauli, rounds: int, p: float) -> stim.Circuit:
        """With the detectors of both types. It has one try of each block, and the data wait for the mean.

        A block's checks have a fourth coordinate. With noise they come three times over, for sinter's sake.
        """
        return self._built(basis, rounds, p, p, [basis, basis.other], 3 if p else 1)

    def seen(self, basis: Pauli, rounds: int, p: float) -> stim.Circuit:
        """With the checks, and only the detectors of this basis.

        A check's first coordinate is its gadget's place in `gadgets`, and so is the tag of the waits for it.
        """
        return self._built(basis, rounds, p, p, [basis], 1)

    def bulk(self, basis: Pauli, rounds: int, p: float) -> stim.Circuit:
        """The same with an ideal preparation and read-out: what the rounds cost."""
        return self._built(basis, rounds, p, 0.0, [basis], 1)

    def _built(
        self, basis: Pauli, rounds: int, p: float, at_ends: float, types: list[Pauli], copies: int
    ) -> stim.Circuit:
        correction, (opening, closing) = self.correction, self.ends(basis, rounds)
        n, turns, frames = correction.code.n, correction.turns, correction.frames[basis]
        count = sum(len(it.wiring.measurements) for it in turns[0])
        detectors = [(pauli, *flows) for pauli in types for flows in correction.detectors[pauli]]
        first, later, last = [], [], []
        for number, (pauli, now, before) in enumerate(detectors):
            later.append(_detector(number, now.results << count | before.results, 2 * count))
            # After a reset, stabilizers of the other type have no value until a round has measured them.
            if pauli is basis or not now.entering or self.preparations:
                first.append(_detector(number, now.results, count))
            if pauli is basis and now.entering:
                last.append(_detector(number, before.leaving << count | before.results, count + n))
        frame = [_observable(number, it.results, count) for number, it in enumerate(frames) if it.results]
        last += [_observable(number, it.leaving, n) for number, it in enumerate(frames)]

        def placed(gadget: Gadget, place: int, rate: float) -> Iterable[str]:
            written, results = self._written(gadget, rate), len(gadget.wiring.measurements)
            yield written.waits.replace("(", f"[wait {place}](")
            yield written.gates
            for check in gadget.checks * copies:
                yield f"DETECTOR({place}, 0, 0, 1){_records(gf2.from_support(check), results)}"

        def corrected(number: int) -> list[str]:
            turn = enumerate(turns[number % len(turns)], 1 + number * len(turns[0]))
            gates = [line for place, gadget in turn for line in placed(gadget, place, p)]
            return [*gates, *frame, *(later if number else first), "SHIFT_COORDS(0, 1)", "TICK"]

        sites = list(self.qubits)
        lines = placement_lines(sites if sites != list(range(len(sites))) else ())
        lines += [*placed(opening, 0, at_ends), "TICK", *corrected(0)]
        if len(turns[0]) == 1 and rounds > 1:
            lines += [f"REPEAT {rounds - 1} {{", *corrected(1), "}"]
        else:
            lines += [line for number in range(1, rounds) for line in corrected(number)]
        return stim.Circuit("\n".join([*lines, self._written(closing, at_ends).gates, *last]))

    def _written(self, gadget: Gadget, p: float) -> _Written:
        if (gadget, p) not in self._texts:
            writer, tries = NoisyWriter(gadget.wiring, p, self.noise, False, self.tagged), 1.0
            gates = self._numbered(writer, gadget.wiring.sites)
            if p and gadget.checks:
                for check in gadget.checks:
                    writer.add_check(check)
                accepted = Sampler(writer.circuit(), 1, 0).sample(_ACCEPTANCE_SHOTS)[0] / _ACCEPTANCE_SHOTS
                rejections = np.arange(self.tries)
                tries += float(np.average(rejections, weights=(1 - accepted) ** rejections))
            layers = tries * writer.timeline.with_resets
            idle = replace(unroll("", len(gadget.waiting), inputs=True), sites=gadget.waiting)
            waits = NoisyWriter(idle, p, self.noise, in_layers=False)
            for qubit in range(len(gadget.waiting)):
                waits.wait(qubit, layers)
            self._texts[gadget, p] = _Written(gates, self._numbered(waits, gadget.waiting), tries, layers)
        return self._texts[gadget, p]

    def _numbered(self, writer: NoisyWriter, sites: Sequence[int]) -> str:
        return renumbered(writer.text(), lambda qubit: self.qubits[sites[qubit]])


def _detector(number: int, results: int, count: int) -> str:
    return f"DETECTOR({number}, 0){_records(results, count)}"


def _observable(number: int, results: int, count: int) -> str:
    return f"OBSERVABLE_INCLUDE({number}){_records(results, count)}"


def _records(results: int, count: int) -> str:
    """For a mask of the last `count` results."""
    return "".join(f" rec[{result - count}]" for result in gf2.support(results))
