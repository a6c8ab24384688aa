"""Fault tolerance by brute force, apart from ftsearch: stim runs the circuit once for each fault.

`judge` takes circuits without H or CZ, where a fault's type is the Pauli that is written.
"""

from functools import cache, reduce
from itertools import combinations
from operator import xor

import stim

MEASUREMENTS = {"M", "MX", "MR", "MRX"}


def single_operations(circuit):
    """One line of stim text for each operation, with a detector for each measurement if there is none."""
    lines = []
    for instruction in circuit.flattened():
        if instruction.name == "DETECTOR":
            lines.append(str(instruction))
        elif instruction.name != "TICK":
            for group in instruction.target_groups():
                lines.append(str(stim.CircuitInstruction(instruction.name, group)))
                if instruction.name in MEASUREMENTS and not circuit.num_detectors:
                    lines.append("DETECTOR rec[-1]")
    return lines


def flipped(line):
    """A measurement with its result inverted."""
    return line.replace("!", "") if "!" in line else line.replace(" ", " !")


def as_int(bits):
    return sum(int(bit) << index for index, bit in enumerate(bits))


class Experiment:
    """A circuit followed by a perfect measurement of the state's stabilizers."""

    def __init__(self, circuit, problem):
        self.problem, self.lines = problem, single_operations(circuit)
        self.checks = sum(line.startswith("DETECTOR") for line in self.lines)
        self.seeing = {"X": problem.z_stabilizers, "Z": problem.x_stabilizers}
        self.readout = {"X": [], "Z": []}
        for (fault, basis), flips in zip(("XZ", "ZX"), problem.final_paulis, strict=True):
            for row in self.seeing[fault].rows:
                product = "*".join(f"{basis}{q}" for q in range(problem.n) if row >> q & 1)
                self.readout[fault] += [
                    f"MPP {'!' * ((row & flips).bit_count() % 2)}{product}",
                    "DETECTOR rec[-1]",
                ]

    def prepares_state(self):
        """Whether 64 shots without faults all read zero everywhere."""
        circuit = stim.Circuit("\n".join(self.lines + self.readout["X"] + self.readout["Z"]))
        signs, _ = circuit.reference_detector_and_observable_signs()
        return not signs.any() and not circuit.compile_detector_sampler(seed=1).sample(64).any()

    def effect(self, lines, pauli):
        """(checks fired, syndrome) when these lines run in place of the circuit's."""
        circuit = stim.Circuit("\n".join(lines + self.readout[pauli]))
        signs, _ = circuit.reference_detector_and_observable_signs()
        return as_int(signs[: self.checks]), as_int(signs[self.checks :])

    def faulty_versions(self, pauli):
        lines = self.lines
        used = set(range(self.problem.n))
        for index, line in enumerate(lines):
            name, *targets = line.replace("!", "").split()
            if name.startswith("DETECTOR"):
                continue
            used.update(map(int, targets))
            for qubits in {targets[0], targets[-1], " ".join(targets)}:
                yield [*lines[: index + 1], f"{pauli} {qubits}", *lines[index + 1 :]]
            if name in MEASUREMENTS and name.endswith("X") == (pauli == "Z"):
                yield [*lines[:index], flipped(line), *lines[index + 1 :]]
        for qubit in used:
            yield [f"{pauli} {qubit}", *lines]

    def is_dangerous(self, syndrome, pauli, size):
        seeing, n = self.seeing[pauli], self.problem.n
        if syndrome in syndromes_up_to(seeing.rows, n, size, self.problem.blocks):
            return False
        if self.problem.criterion == "strict" or size < self.problem.t:
            return True
        return syndrome % (1 << len(seeing.checks)) in syndromes_up_to(seeing.checks, n, size - 1)

    def fewest_dangerous_faults(self):
        """The size of a smallest dangerous set, or None."""
        effects = {p: {self.effect(lines, p) for lines in self.faulty_versions(p)} for p in "XZ"}
        by_checks = {pauli: {} for pauli in "XZ"}
        for pauli in "XZ":
            for checks, syndrome in effects[pauli]:
                by_checks[pauli].setdefault(checks, []).append(syndrome)
        sums = {pauli: {(0, 0)} for pauli in "XZ"}
        for size in range(1, self.problem.t + 1):
            for pauli in "XZ":
                if size > 1:
                    sums[pauli] |= {(c ^ d, s ^ z) for c, s in sums[pauli] for d, z in effects[pauli]}
                undetected = {s ^ last for c, s in sums[pauli] for last in by_checks[pauli].get(c, ())}
                if any(self.is_dangerous(syndrome, pauli, size) for syndrome in undetected):
                    return size
        return None


def syndrome_of(qubits, rows):
    return as_int(sum(row >> q & 1 for q in qubits) % 2 for row in rows)


@cache
def syndromes_up_to(rows, n, weight, blocks=1):
    """Those of the errors that have at most this weight on each block."""
    found, size = {0}, n // blocks
    for first in range(0, n, size):
        columns = [syndrome_of([q], rows) for q in range(first, first + size)]
        own = {reduce(xor, chosen, 0) for w in range(weight + 1) for chosen in combinations(columns, w)}
        found = {earlier ^ syndrome for earlier in found for syndrome in own}
    return found


def judge(circuit, problem):
    """(whether it prepares the state, the size of a smallest dangerous set or None)."""
    experiment = Experiment(circuit, problem)
    if not experiment.prepares_state():
        return False, None
    return True, experiment.fewest_dangerous_faults()


def is_fault_tolerant(circuit, problem):
    return judge(circuit, problem) == (True, None)


def assert_real(counterexample, circuit, problem):
    """Put the faults where the counterexample says, and see that all it claims comes true."""
    experiment = Experiment(circuit, problem)
    pauli, faults = str(counterexample.pauli), counterexample.faults
    for fault in faults:
        fired, _ = experiment.effect(with_faults(experiment.lines, [fault]), pauli)
        assert fired == sum(1 << check for check in fault.fires)
    fired, syndrome = experiment.effect(with_faults(experiment.lines, faults), pauli)
    assert fired == 0
    for error in (counterexample.error, counterexample.reduced_error):
        assert syndrome == syndrome_of(error, experiment.seeing[pauli].rows)
    assert experiment.is_dangerous(syndrome, pauli, len(faults))


def with_faults(lines, faults):
    """The lines with a counterexample's faults written in."""
    spelled, started = [], set()
    for line in lines:
        name, *qubits = line.replace("!", "").split()
        if not name.startswith("DETECTOR"):
            spelled += [f"R {qubit}" for qubit in qubits if qubit not in started and name[0] != "R"]
            started.update(qubits)
        spelled += [line.replace("R", ""), f"{name[1:]} {qubits[0]}"] if name[:2] == "MR" else [line]
    spelled += [f"R {fault.qubit}" for fault in faults if str(fault.qubit) not in started]

    faulty = list(spelled)
    for fault in faults:
        names = {"gate": ("CX", "CZ"), "measurement": ("M", "MX"), "reset": ("R", "RX")}[fault.kind]
        places = [i for i, line in enumerate(spelled) if line.split()[0] in names]
        if fault.kind == "reset":
            places = [i for i in places if spelled[i].split()[1] == str(fault.qubit)]
        place = places[fault.number - 1]
        assert spelled[place].replace("!", "") == fault.operation
        if fault.pauli:
            faulty[place] += f"\n{fault.pauli} {fault.qubit}"
        else:
            faulty[place] = faulty[place].replace(spelled[place], flipped(spelled[place]), 1)
    return faulty
