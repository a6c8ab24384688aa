"""A memory circuit: the data are reset, kept through some rounds, and read out, all in one basis."""

import stim

from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.placement import placement_lines, sites_of
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.noise.model import DEFAULT_NOISE, Noise
from ftsearch.noise.noisy import noisy_gadget
from ftsearch.rounds.verify import Candidate, read_own


class Memory:
    """The memory circuits of a valid round."""

    def __init__(self, candidate: Candidate, noise: Noise = DEFAULT_NOISE, tagged: bool = False) -> None:
        self._is_tagged = tagged
        self._round, self._n, self.noise = candidate.plain(), candidate.code.n, noise
        self._flows = {flows.fault.other: flows for flows in candidate.flows}
        self._results = self._round.num_measurements

    @classmethod
    def of(
        cls, circuit: stim.Circuit, code: CSSCode, noise: Noise = DEFAULT_NOISE, tagged: bool = False
    ) -> "Memory":
        """For a round whose data come first."""
        return cls(read_own(circuit, code), noise, tagged)

    def circuit(self, basis: Pauli, rounds: int, p: float) -> stim.Circuit:
        """The whole experiment, with noise throughout and the detectors of both types."""
        sites = dict(enumerate(sites_of(self._round)))
        rates = [
            self.noise.site(qubit if (it := sites.get(qubit)) is None else it) for qubit in range(self._n)
        ]
        opening, closing = (
            [
                f"{basis.other}_ERROR({p * rate:.12g}) {qubit}"
                for qubit, site in enumerate(rates)
                if p * (rate := getattr(site, name))
            ]
            for name in ("reset", "measure")
        )
        return self._built(basis, rounds, p, [basis, basis.other], opening, closing)

    def bulk(self, basis: Pauli, rounds: int, p: float) -> stim.Circuit:
        """With an ideal reset and read-out, and only the detectors of this basis: what the rounds cost."""
        return self._built(basis, rounds, p, [basis], [], [])

    def _built(
        self, basis: Pauli, rounds: int, p: float, types: list[Pauli], opening: list[str], closing: list[str]
    ) -> stim.Circuit:
        n, count, flows = self._n, self._results, self._flows[basis]
        detectors = [
            (pauli, self._flows[pauli].parts(now), self._flows[pauli].parts(before))
            for pauli in types
            for now, before in self._flows[pauli].detectors()
        ]
        frames = list(map(flows.parts, flows.observables()))
        gates = [str(noisy_gadget(self._round, n, p, self.noise, True, self._is_tagged))]
        gates += [_observable(number, it.results, count) for number, it in enumerate(frames) if it.results]

        first, later, last = list(gates), [*gates, "SHIFT_COORDS(0, 1)"], ["SHIFT_COORDS(0, 1)"]
        for number, (pauli, now, before) in enumerate(detectors):
            later.append(_detector(number, now.results << count | before.results, 2 * count))
            # Stabilizers of the other type have no value until the first round has measured them.
            if pauli is basis or not now.entering:
                first.append(_detector(number, now.results, count))
            if pauli is basis and now.entering:
                last.append(_detector(number, before.leaving << count | before.results, count + n))
        last += [_observable(number, it.leaving, n) for number, it in enumerate(frames)]

        data, in_x = " ".join(map(str, range(n))), "X" * (basis is Pauli.X)
        lines = [*placement_lines(sites_of(self._round)), f"R{in_x} {data}", *opening, "TICK", *first, "TICK"]
        lines += [f"REPEAT {rounds - 1} {{", *later, "TICK", "}"] * (rounds > 1)
        return stim.Circuit("\n".join([*lines, *closing, f"M{in_x} {data}", *last]))


def _detector(number: int, results: int, count: int) -> str:
    return f"DETECTOR({number}, 0){_records(results, count)}"


def _observable(number: int, results: int, count: int) -> str:
    return f"OBSERVABLE_INCLUDE({number}){_records(results, count)}"


def _records(results: int, count: int) -> str:
    """For a mask of the last `count` results."""
    return "".join(f" rec[{result - count}]" for result in gf2.support(results))
