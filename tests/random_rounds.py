"""Rounds of many styles, good and damaged, and a slow judge of them that knows no detector.

A round is a list of (name, qubits), with the names R, RX, CX, M and MX.
"""

from itertools import combinations, count

import stim

from ftsearch.codes import gf2

EXCHANGED = {"R": "RX", "RX": "R", "M": "MX", "MX": "M", "CX": "CX"}


def to_stim(gates):
    return stim.Circuit("\n".join(f"{name} {' '.join(map(str, qubits))}" for name, qubits in gates))


def dual(gates):
    return [(EXCHANGED[name], qubits[::-1]) for name, qubits in gates]


def z_gadget(members, fresh, style, draws):
    """Measures Z on the members, in their order."""
    if style == "cat":
        cat = [next(fresh) for _ in range(min(len(members), draws.randint(2, 4)))]
        gates = [("R", (cat[0],)), *(("RX", (it,)) for it in cat[1:])]
        gates += [("CX", (it, cat[draws.randrange(place)])) for place, it in enumerate(cat) if place]
        gates += [("CX", (qubit, cat[place % len(cat)])) for place, qubit in enumerate(members)]
        return gates + [("M", (it,)) for it in cat]
    ancilla, size = next(fresh), len(members)
    spans = [(1, size - 1)] if style != "bare" and size > 2 else []
    if style == "flags":
        spans += [sorted(draws.sample(range(size + 1), 2)) for _ in range(draws.randint(1, 3))]
    flags = {next(fresh): span for span in spans}
    gates = [("R", (ancilla,)), *(("RX", (flag,)) for flag in flags)]
    for place in range(size + 1):
        gates += [("CX", (flag, ancilla)) for flag, span in flags.items() if place in span]
        gates += [("CX", (qubit, ancilla)) for qubit in members[place : place + 1]]
    return [*gates, ("M", (ancilla,)), *(("MX", (flag,)) for flag in flags)]


def random_round(code, draws, styles=("bare", "flag", "flags", "cat")):
    """Each check in turn, some of them twice or times another, on fresh or reused ancillas."""
    styles = draws.sample(styles, draws.randint(1, min(2, len(styles))))
    checks = []
    for is_x, rows in ((False, list(code.z_checks)), (True, list(code.x_checks))):
        if len(rows) > 1 and draws.random() < 0.3:
            first, second = draws.sample(range(len(rows)), 2)
            rows[first] ^= rows[second]
        checks += [(is_x, row) for row in rows + rows[: draws.choice((0, 0, 1))] if row]
    draws.shuffle(checks)
    gates, fresh, reuses = [], count(code.n), draws.random() < 0.3
    for is_x, row in checks:
        members = draws.sample(gf2.support(row), row.bit_count())
        gadget = z_gadget(members, count(code.n) if reuses else fresh, draws.choice(styles), draws)
        if draws.random() < 0.1:
            # A last CNOT from a measured wire moves the Pauli frame.
            last = next(place for place, (name, _) in enumerate(gadget) if name == "M")
            gadget.insert(last, ("CX", (gadget[last][1][0], draws.randrange(code.n))))
        gates += dual(gadget) if is_x else gadget
    return gates


def damaged(gates, draws):
    """With a gate dropped, moved or added, or a measurement dropped."""
    gates = list(gates)
    qubits = sorted({qubit for _, members in gates for qubit in members})
    place = draws.choice([place for place, (name, _) in enumerate(gates) if name[0] != "R"])
    harm = draws.choice(("drop", "move", "add", "add twice"))
    if harm == "drop":
        del gates[place]
    elif harm == "move":
        gates.insert(max(0, place + draws.randint(-3, 3)), gates.pop(place))
    else:
        gates[place:place] = [("CX", tuple(draws.sample(qubits, 2)))] * len(harm.split())
    return gates


def with_resets(gates, n):
    return [("R", (qubit,)) for qubit in sorted({q for _, qubits in gates for q in qubits if q >= n})] + gates


def is_valid(gates, code):
    flows = []
    for basis, checks, logicals in (
        ("X", code.x_checks, code.x_logicals),
        ("Z", code.z_checks, code.z_logicals),
    ):
        for row in (*checks, *logicals):
            operator = stim.PauliString([basis if row >> qubit & 1 else "I" for qubit in range(code.n)])
            flows += [stim.Flow(input=operator, output=operator)] + [stim.Flow(input=operator)] * (
                row in checks
            )
    return None not in to_stim(with_resets(gates, code.n)).solve_flow_measurements(flows)


class Histories:
    """What X errors do to the Z results of some rounds and to a last read-out of the data.

    Faults are undetected and logical if their history is one that a logical X gives with no fault.
    """

    def __init__(self, gates, code, rounds):
        self.n, self.gates = code.n, with_resets(gates, code.n) * rounds
        ends = [
            (place + 1, qubits[0]) for place, (name, qubits) in enumerate(self.gates) if name in ("RX", "MX")
        ]
        free = [self.of(place, 1 << qubit) for place, qubit in ends] + [
            self.of(0, it) for it in code.x_checks
        ]
        self.harmless = gf2.Span(free)
        self.unseen = gf2.Span(free + [self.of(0, it) for it in code.x_logicals])

    def of(self, start, error):
        """Of an error just before this gate."""
        history = 0
        for place, (name, qubits) in enumerate(self.gates[start:], start):
            hit = error >> qubits[0] & 1
            if name == "CX":
                error ^= hit << qubits[1]
            elif name == "M":
                history |= hit << self.n + place
            else:
                error &= ~(1 << qubits[0]) if name != "MX" else -1
        return history | error & (1 << self.n) - 1

    def is_logical(self, history):
        return history in self.unseen and history not in self.harmless

    def fewest(self, most):
        """The least size of a logical set, or most + 1. It joins halves of up to two faults."""
        faults = {self.of(0, 1 << qubit) for qubit in range(self.n)}
        for place, (name, qubits) in enumerate(self.gates):
            faults |= {self.of(place + 1, gf2.from_support(it)) for it in (qubits, qubits[:1], qubits[1:])}
            faults |= {1 << self.n + place} if name == "M" else set()
        bases = [sorted(it, reverse=True) for it in (self.unseen, self.harmless)]
        faults = {tuple(_remainder(fault, basis) for basis in bases) for fault in faults}
        sums = [{(0, 0)}, faults]
        sums += [{(a ^ c, b ^ d) for (a, b), (c, d) in combinations(faults, 2)}] if most > 2 else []
        for size in range(1, most + 1):
            classes = {}
            for seen, kept in sums[size // 2]:
                classes.setdefault(seen, set()).add(kept)
            if any(classes.get(seen, set()) - {kept} for seen, kept in sums[size - size // 2]):
                return size
        return most + 1


def _remainder(vector, basis):
    for row in basis:
        vector = min(vector, vector ^ row)
    return vector


def slow_distances(gates, code):
    """X and Z, for a code of distance 5 or less."""
    sides = ((gates, code), (dual(gates), code.dual()))
    return tuple(
        Histories(it, own, max(1, own.x_distance - 1)).fewest(own.x_distance - 1) for it, own in sides
    )
