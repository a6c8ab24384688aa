"""Seeded circuits in every style that `verify` reads, many of them close to fault tolerant."""

import oracle
import stim

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Criterion, Problem
from ftsearch.codes.states import State

STEANE = CSSCode(7, (0b1010101, 0b1100110, 0b1111000), (0b1010101, 0b1100110, 0b1111000), "steane")


def cat_code(n):
    """Its only state is the cat state, where up to n // 2 faults can matter."""
    return CSSCode(n, ((1 << n) - 1,), tuple(0b11 << q for q in range(n - 1)))


def random_code(rng):
    n = rng.randint(6, 11)
    x_checks = gf2.independent(rng.getrandbits(n) for _ in range(rng.randint(1, 3)))
    allowed = gf2.null_space(x_checks, n)
    return CSSCode(n, tuple(x_checks), tuple(allowed[rng.randint(0, 3) :]))


def random_problem(rng):
    if rng.random() < 0.4:
        return Problem(cat_code(rng.randint(8, 11)), State.ZERO, rng.randint(3, 4), Criterion.STRICT)
    code = random_code(rng)
    state = State.ZERO if rng.random() < 0.8 else State.PLUS
    return Problem(code, state, rng.randint(1, 3), rng.choice(list(Criterion)))


def encoder(problem, rng):
    n = problem.n
    rows = gf2.standard_form(problem.x_stabilizers.rows, rng.sample(range(n), n))
    lines = [f"RX {q}" if q in rows else f"R {q}" for q in range(n) if q in rows or rng.random() < 0.5]
    gates = [f"CX {pivot} {q}" for pivot, row in rows.items() for q in gf2.support(row) if q != pivot]
    return lines + rng.sample(gates, len(gates))


def check(problem, rng, ancilla):
    """Measure a light stabilizer: with a reset before, after, or none, or by the parity of a Bell pair."""
    in_x = rng.random() < 0.1
    rows = (problem.x_stabilizers if in_x else problem.z_stabilizers).rows
    if not rows:
        return []
    rows = list(gf2.standard_form(rows, rng.sample(range(problem.n), problem.n)).values())
    qubits = gf2.support(rng.choice(rows))
    x, a, b = "X" * in_x, ancilla, ancilla + 1

    def gate(control, target):
        return f"CX {target} {control}" if in_x else f"CX {control} {target}"

    style = rng.randrange(4)
    if style == 0:
        pair = [f"R{x} {a}", f"R{'X' * (not in_x)} {b}", gate(b, a)]
        gates = [gate(q, rng.choice((a, b))) for q in qubits]
        return [*pair, *gates, f"MR{x} {a}", f"MR{x} {b}", "DETECTOR rec[-1] rec[-2]", f"R {a}"]
    reset = [f"R{x} {a}"] if in_x or style == 1 else []
    measure = f"M{'R' * (style == 2)}{x} {a}"
    return [*reset, *(gate(q, a) for q in qubits), measure, "DETECTOR rec[-1]", *[f"R {a}"] * in_x]


def checked_encoder(problem, rng):
    lines = encoder(problem, rng)
    for _ in range(rng.randint(0, 16)):
        lines += check(problem, rng, problem.n + 3 * rng.randrange(6))
    return lines


def mutate(lines, rng):
    """One small edit, which may break the state, the fault tolerance or nothing."""
    lines = list(lines)
    i = rng.randrange(len(lines))
    name, *targets = lines[i].replace("!", "").split()
    edit = rng.randrange(5)
    if edit == 0 and name[0] != "M":
        del lines[i]
    elif edit == 1 and name == "CX":
        lines.insert(max(0, i + rng.randint(-6, 6)), lines.pop(i))
    elif edit == 2 and name != "DETECTOR":
        lines.insert(i + 1, f"{rng.choice('XYZ')} {targets[0]}")
    elif edit == 3 and name[0] == "M":
        lines[i] = oracle.flipped(lines[i])
    elif edit == 3 and name == "CX":
        lines[i:i] = [lines[i]] * 2
    elif detectors := [j for j, line in enumerate(lines) if line.startswith("DETECTOR")]:
        del lines[rng.choice(detectors)]
    return lines


def with_hadamards(lines, rng):
    """The same circuit, fault for fault, with qubits passing in and out of the H frame."""
    exchanged, written = set(), []
    other = {"R": "RX", "M": "MX", "MR": "MRX", "X": "Z"}
    other |= {value: key for key, value in other.items()}

    def turn(qubit, wanted):
        if (qubit in exchanged) != wanted:
            exchanged.symmetric_difference_update({qubit})
            written.append(f"H {qubit}")

    for line in lines:
        name, *qubits = line.replace("!", "").split()
        if name == "DETECTOR":
            written.append(line)
        elif name == "CX":
            control, target = qubits
            style = rng.randrange(3)
            turn(control, style == 1)
            turn(target, style > 0)
            written.append((line, f"CX {target} {control}", f"CZ {control} {target}")[style])
        else:
            turn(qubits[0], rng.random() < 0.5)
            written.append(line.replace(name, other.get(name, name)) if qubits[0] in exchanged else line)
    for qubit in sorted(exchanged):
        turn(qubit, False)
    return written


def circuit_of(lines):
    return stim.Circuit("\n".join(lines))
