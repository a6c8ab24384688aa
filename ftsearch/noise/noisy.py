"""Writing a circuit with its noise, for stim."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import stim

from ftsearch.circuits import steps
from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.network import Network
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem
from ftsearch.noise.model import DEFAULT_NOISE, Noise
from ftsearch.noise.preparation import checked_wiring
from ftsearch.noise.readout import harmful_types, seeing
from ftsearch.noise.timeline import IDLE, TICK, Part, Timeline

_PAULIS = {steps.PAULI_X: "X", steps.PAULI_Y: "Y", steps.PAULI_Z: "Z"}


class NoisyWriter:
    """Stim text that begins with a wiring's timeline, its noise and a detector for each check.

    Unless `in_layers`, the steps and the results keep their order, and no detector is added. If it is
    `tagged`, each channel names its `Part`, which stim's error model then keeps apart.
    """

    def __init__(
        self, wiring: Wiring, p: float, noise: Noise, in_layers: bool = True, tagged: bool = False
    ) -> None:
        noise.check(p)
        self._p, self.timeline = p, (timeline := Timeline(wiring, noise))
        self._rates = dict(zip(wiring.qubits, timeline.rates, strict=True))
        self._checks, self._detectors, self._is_tagged = wiring.checks, 0, tagged
        self._lines: list[str] = []
        self._places: dict[int, int] = {}
        self._inverted, self._qubits = set(wiring.inverted), wiring.qubits
        ordered = timeline.in_layers() if in_layers else timeline.steps
        for is_layer, run in groupby(ordered, lambda step: in_layers and step[0] == steps.CNOT):
            for group in [list(run)] if is_layer else ([step] for step in run):
                self._write(group)
        for check in wiring.checks if in_layers else ():
            self.add_check(check)

    def _write(self, group: list[steps.Step]) -> None:
        """One step, or the gates of a layer. stim joins the lines that it can."""
        kind, wire, number = group[0]
        timeline, qubit = self.timeline, self._qubits[wire]
        if kind == steps.CNOT:
            pairs = [(self._qubits[a], self._qubits[b]) for _, a, b in group]
            self.add("CX", (qubit for pair in pairs for qubit in pair))
            for (_, a, b), pair in zip(group, pairs, strict=True):
                self.add_noise("DEPOLARIZE2", self._p * timeline.cnot(a, b), pair, "cnot")
        elif kind == TICK:
            self.add("TICK")
        elif kind == IDLE:
            self.wait(qubit, timeline.waits[number])
        elif kind in _PAULIS:
            self.add(_PAULIS[kind], [qubit])
        elif kind in (steps.MEASURE_X, steps.MEASURE_Z):
            self.measure(qubit, kind == steps.MEASURE_X, number, number in self._inverted)
        else:
            self.add("RX" if kind == steps.PREPARE_X else "R", [qubit])
            self._add_flip(kind == steps.PREPARE_X, "reset", qubit)

    def add_check(self, results: Iterable[int]) -> None:
        # sinter post-selects on a fourth coordinate.
        self._add_detector("", 1, self.records(results))

    def triple_checks(self) -> None:
        """Add two more detectors for each check.

        sinter hands its decoder the faults that post-selection removes too, and splits them into edges that
        no accepted shot has. Once each fires three detectors they cannot be split, and matching skips them.
        """
        for check in self._checks * 2:
            self.add_check(check)

    def add_syndrome(self, parities: Iterable[Sequence[str]]) -> None:
        for parity in parities:
            self._add_detector("[syndrome]", 0, parity)

    def _add_detector(self, tag: str, rejects: int, records: Sequence[str]) -> None:
        self.add(f"DETECTOR{tag}({self._detectors}, 0, 0, {rejects})", records)
        self._detectors += 1

    def add(self, name: str, targets: Iterable[object] = ()) -> None:
        self._lines.append(" ".join([name, *map(str, targets)]))

    def add_noise(self, name: str, probability: float, qubits: Sequence[int], rate: str = "idle") -> None:
        if probability and qubits:
            tag = f"[{Part(rate, tuple(sorted(set(qubits)))).tag}]" if self._is_tagged else ""
            self.add(f"{name}{tag}({probability:.12g})", qubits)

    def _add_flip(self, in_x: bool, rate: str, qubit: int) -> None:
        probability = getattr(self._rates[qubit], rate) * self._p
        self.add_noise("Z_ERROR" if in_x else "X_ERROR", probability, [qubit], rate)

    def wait(self, qubit: int, layers: float) -> None:
        site = self._rates[qubit]
        whole, part = divmod(round(layers, 9), 1)
        self.add_noise("DEPOLARIZE1", site.idle * self._p, [qubit] * int(whole))
        self.add_noise("DEPOLARIZE1", 0.75 * (1 - (1 - site.idle * self._p / 0.75) ** part), [qubit])
        for name, rate in (("X_ERROR", "idle_x"), ("Z_ERROR", "idle_z")):
            # The chance of an odd number of flips.
            self.add_noise(name, (1 - (1 - 2 * getattr(site, rate) * self._p) ** layers) / 2, [qubit], rate)

    def add_read_out_flips(self, in_x: bool, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            self._add_flip(in_x, "measure", qubit)

    def measure(self, qubit: int, in_x: bool, result: int, inverted: bool = False) -> None:
        """Measure noisily. `result` is the number by which `records` knows the outcome."""
        self.add_read_out_flips(in_x, [qubit])
        self.add("MX" if in_x else "M", [f"!{qubit}" if inverted else qubit])
        self._places[result] = len(self._places)

    def records(self, results: Iterable[int]) -> list[str]:
        return [f"rec[{self._places[result] - len(self._places)}]" for result in results]

    def text(self) -> str:
        return "\n".join(self._lines)

    def circuit(self) -> stim.Circuit:
        return stim.Circuit(self.text())


def noisy_circuit(
    circuit: stim.Circuit | Network, problem: Problem, p: float, noise: Noise = DEFAULT_NOISE
) -> stim.Circuit:
    """The preparation and its read-out, with noise.

    The detectors are the circuit's checks three times over, then the code's, tagged `syndrome`. The
    observables are the logical operators that fix the state. If those are of both types, each qubit takes
    both flips of a read-out, and the operators are then measured perfectly.
    """
    wiring = checked_wiring(circuit, problem)
    writer, errors = NoisyWriter(wiring, p, noise), harmful_types(problem)
    writer.triple_checks()
    data, first = range(problem.n), len(wiring.measurements)
    for error in errors:
        if len(errors) == 2:
            writer.add_read_out_flips(error is Pauli.Z, data)
        else:
            for qubit in data:
                writer.measure(qubit, error is Pauli.Z, first + qubit)

    def parity(error: Pauli, row: int) -> list[str]:
        if len(errors) == 1:
            return writer.records(gf2.support(row << first))
        writer.add("MPP", ["*".join(f"{error.other}{qubit}" for qubit in gf2.support(row))])
        return ["rec[-1]"]

    writer.add_syndrome(parity(error, row) for error in errors for row in seeing(problem, error).checks)
    logicals = [(error, row) for error in errors for row in seeing(problem, error).logicals]
    for number, (error, row) in enumerate(logicals):
        writer.add(f"OBSERVABLE_INCLUDE({number})", parity(error, row))
    return writer.circuit()
