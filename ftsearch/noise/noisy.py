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
from ftsearch.noise.model import DEFAULT_NOISE, NoiseModel
from ftsearch.noise.preparation import checked_wiring
from ftsearch.noise.readout import harmful_types, seeing
from ftsearch.noise.timeline import IDLE, TICK, timeline

_GATES = {steps.PAULI_X: "X", steps.PAULI_Y: "Y", steps.PAULI_Z: "Z", steps.CNOT: "CX"}


class NoisyWriter:
    """Stim text that begins with a wiring's timeline, its noise and a detector for each check."""

    def __init__(self, wiring: Wiring, p: float, noise: NoiseModel) -> None:
        noise.check(p)
        self._p, self._noise = p, noise
        self._checks, self._detectors = wiring.checks, 0
        self._lines: list[str] = []
        self._places: dict[int, int] = {}
        inverted = set(wiring.inverted)
        for kind, run in groupby(timeline(wiring), lambda step: step[0]):
            group = list(run)
            if kind == TICK:
                self.add("TICK")
                continue
            qubits = [wiring.qubits[w] for _, a, b in group for w in ((a, b) if kind == steps.CNOT else (a,))]
            if kind == IDLE:
                self.add_noise("DEPOLARIZE1", noise.idle, qubits)
            elif kind in _GATES:
                self.add(_GATES[kind], qubits)
                self.add_noise("DEPOLARIZE2", noise.cnot * (kind == steps.CNOT), qubits)
            else:
                # One at a time, as a qubit can come twice in a run. stim joins what it can.
                for qubit, (_, _, result) in zip(qubits, group, strict=True):
                    if kind in (steps.MEASURE_X, steps.MEASURE_Z):
                        self.measure(qubit, kind == steps.MEASURE_X, result, result in inverted)
                    else:
                        self.add("RX" if kind == steps.PREPARE_X else "R", [qubit])
                        self.add_flips(kind == steps.PREPARE_X, noise.reset, [qubit])
        for check in wiring.checks:
            self.add_check(check)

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

    def add_noise(self, name: str, share: float, qubits: Sequence[int]) -> None:
        if share * self._p:
            self.add(f"{name}({share * self._p:.12g})", qubits)

    def add_flips(self, in_x: bool, share: float, qubits: Sequence[int]) -> None:
        self.add_noise("Z_ERROR" if in_x else "X_ERROR", share, qubits)

    def measure(self, qubit: int, in_x: bool, result: int, inverted: bool = False) -> None:
        """Measure noisily. `result` is the number by which `records` knows the outcome."""
        self.add_flips(in_x, self._noise.measure, [qubit])
        self.add("MX" if in_x else "M", [f"!{qubit}" if inverted else qubit])
        self._places[result] = len(self._places)

    def records(self, results: Iterable[int]) -> list[str]:
        return [f"rec[{self._places[result] - len(self._places)}]" for result in results]

    def circuit(self) -> stim.Circuit:
        return stim.Circuit("\n".join(self._lines))


def noisy_circuit(
    circuit: stim.Circuit | Network, problem: Problem, p: float, noise: NoiseModel = DEFAULT_NOISE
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
            writer.add_flips(error is Pauli.Z, noise.measure, data)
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
