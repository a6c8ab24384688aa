"""Error rates the slow, plain way: stim propagates the faults, and Python enumerates and decodes."""

from collections import defaultdict
from itertools import combinations
from math import factorial

import stim

from ftsearch.codes import gf2
from ftsearch.noise.noisy import noisy_circuit

TINY = 1e-9


def parities(rows, error):
    return sum(((row & error).bit_count() & 1) << bit for bit, row in enumerate(rows))


def lightest(checks, n, radius):
    """Syndrome -> a lightest error."""
    table = {}
    for weight in range(radius + 1):
        for qubits in combinations(range(n), weight):
            table.setdefault(parities(checks, gf2.from_support(qubits)), gf2.from_support(qubits))
    return table


def mechanisms(circuit):
    """(detectors, observables) -> probability / TINY."""
    found = defaultdict(float)
    for error in circuit.detector_error_model():
        if error.type == "error":
            targets = error.targets_copy()
            fired = gf2.from_support(it.val for it in targets if it.is_relative_detector_id())
            flipped = gf2.from_support(it.val for it in targets if it.is_logical_observable_id())
            found[fired, flipped] += error.args_copy()[0] / TINY
    return found


def leading_term(faults, fails):
    """Of the tuples of (checks, effect) faults with no check left and an effect that `fails`."""
    by_checks = defaultdict(list)
    for (checks, effect), share in faults.items():
        by_checks[checks].append((effect, share))
    sums = {(0, 0): 1.0}
    for order in range(1, 5):
        total = sum(
            weight * share
            for (checks, effect), weight in sums.items()
            for last, share in by_checks.get(checks, ())
            if fails(effect ^ last)
        )
        if total:
            return total / factorial(order), order
        longer = defaultdict(float)
        for (checks, effect), weight in sums.items():
            for (more, change), share in faults.items():
                longer[checks ^ more, effect ^ change] += weight * share
        sums = longer
    raise AssertionError("nothing fails")


def _observed(circuit, problem, noise, basis, rows):
    """The faults before read-out, by the checks that they fire and the rows that they flip."""
    lines = str(noisy_circuit(circuit, problem, TINY, noise)).splitlines()
    lines = lines[: max(i for i, line in enumerate(lines) if line.startswith("DETECTOR(")) + 1]
    for number, row in enumerate(rows):
        lines.append(f"OBSERVABLE_INCLUDE({number}) " + " ".join(f"{basis}{q}" for q in gf2.support(row)))
    return mechanisms(stim.Circuit("\n".join(lines)))


def error_term(circuit, problem, noise):
    """For the zero state of a circuit that has a check."""
    code = problem.code
    rows = code.z_checks + code.z_logicals
    faults = _observed(circuit, problem, noise, "Z", rows)
    for qubit in range(code.n):
        faults[0, parities(rows, 1 << qubit)] += noise.measure
    table = lightest(code.z_checks, code.n, (code.x_distance - 1) // 2)
    right = {syndrome: parities(rows, error) for syndrome, error in table.items()}
    return leading_term(
        faults, lambda effect: right.get(effect % (1 << len(code.z_checks)), effect) != effect
    )


def cross_term(circuit, problem, noise):
    code = problem.code
    observed = _observed(circuit, problem, noise, "X", code.x_checks)
    faults = {(checks, syndrome << code.n): share for (checks, syndrome), share in observed.items()}
    faults |= {(0, 1 << qubit): noise.measure for qubit in range(code.n)}
    table = lightest(code.x_checks, code.n, (code.z_distance - 1) // 2)

    def fails(effect):
        if effect >> code.n not in table:
            return False
        error = table[effect >> code.n] ^ effect % (1 << code.n)
        return parities(code.x_logicals, error ^ table.get(parities(code.x_checks, error), error))

    return leading_term(faults, fails)
