"""Whether a circuit without faults prepares the state, and the likely cause when it does not."""

import shlex
from dataclasses import replace

from ftsearch.circuits.flow import Pauli, output_stabilizers
from ftsearch.circuits.source import AS_WRITTEN, STIM, Origin
from ftsearch.circuits.steps import CNOT, PAULI_X, PAULI_Y, PAULI_Z
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem
from ftsearch.codes.states import State
from ftsearch.faults.counterexample import pauli_string
from ftsearch.faults.qubit_order import find_qubit_order
from ftsearch.faults.signatures import Signatures
from ftsearch.faults.verdict import Status


def find_defect(
    wiring: Wiring, problem: Problem, types: list[Signatures], origin: Origin = AS_WRITTEN
) -> tuple[Status, str] | None:
    """A status and its cause, or None if every stabilizer has its sign and no check fires."""
    for signatures in types:
        if signatures.flow.randomizers and (rows := signatures.stabilizers_in(signatures.flow.random)):
            stabilizer = pauli_string(signatures.fault.other, gf2.support(rows[0]))
            cause = f"The output is not fixed by {stabilizer}. {_actual_state(wiring, problem, origin)}"
            return Status.WRONG_STATE, cause
    for signatures in types:
        if checks := signatures.checks_in(signatures.flow.random):
            return Status.RANDOM_CHECK, (
                f"{_check_name(wiring, checks[0], origin)} is random with no fault. Check its gates and its "
                f"basis; if only a parity of results is fixed, declare it {origin.dialect.to_declare_parity}."
            )
    for signatures, flips in zip(types, problem.final_paulis, strict=True):
        for bit, row in enumerate(signatures.stabilizers.rows if flips or signatures.flow.negative else ()):
            if (is_negative := signatures.flow.negative >> bit & 1) != (row & flips).bit_count() % 2:
                stabilizer = pauli_string(signatures.fault.other, gf2.support(row))
                signs = "-1, not +1" if is_negative else "+1, not -1"
                return Status.WRONG_SIGN, f"{stabilizer} has the sign {signs}. Check the Pauli gates."
    by_x, by_z = (set(signatures.checks_in(signatures.flow.negative)) for signatures in types)
    if firing := by_x ^ by_z:
        check = min(firing)
        return Status.CHECK_ALWAYS_FIRES, (
            f"{_check_name(wiring, check, origin)} has the wrong sign: it reads 1 with no fault. "
            f"Check the Pauli gates{_paulis_before(wiring, check, origin)}, or {origin.dialect.to_invert}."
        )
    return None


def likely_slips(wiring: Wiring, prepares_state: bool, origin: Origin = AS_WRITTEN) -> list[str]:
    """Oddities that may explain a failure."""
    n = len(wiring.data)
    read = {result for check in wiring.checks for result in check}
    measured = [wiring.steps[index][1] for index in wiring.measurements]
    slips = {
        "ancillas that are not measured after their last gate, and so flag nothing": (
            wiring.unmeasured_ancillas()
        ),
        f"qubits with a measurement that is in no {origin.dialect.check}, and so flags nothing": sorted(
            {wiring.qubits[wire] for result, wire in enumerate(measured) if result not in read}
        ),
    }
    if not prepares_state:
        gated = {wire for kind, a, b in wiring.steps if kind == CNOT for wire in (a, b)}
        slips[f"data qubits (0 to {n - 1}) that are measured, though they must stay as the output"] = [
            qubit for qubit, wire in enumerate(wiring.data) if wire in measured
        ]
        slips[f"data qubits (0 to {n - 1}) with no gate since their last reset"] = [
            qubit for qubit, wire in enumerate(wiring.data) if wire not in gated
        ]
    return [f"{what}: {' '.join(map(origin.name_of, qubits))}" for what, qubits in slips.items() if qubits]


def _check_name(wiring: Wiring, check: int, origin: Origin) -> str:
    results = ", ".join(_step(wiring, wiring.measurements[it], origin) for it in wiring.checks[check])
    return f"Check D{check} ({results})"


def _paulis_before(wiring: Wiring, check: int, origin: Origin) -> str:
    """Name those on the check's own qubits."""
    ends = {
        wiring.steps[index][1]: index for index in map(wiring.measurements.__getitem__, wiring.checks[check])
    }
    gates = [
        _step(wiring, index, origin)
        for index, (kind, wire, _) in enumerate(wiring.steps)
        if kind in (PAULI_X, PAULI_Y, PAULI_Z) and index < ends.get(wire, 0)
    ]
    return f" (such as {', '.join(gates[-3:])})" if gates else ""


def _step(wiring: Wiring, index: int, origin: Origin) -> str:
    """A measurement or a Pauli gate, as its author would write it."""
    name, qubit = wiring.instruction(index).split()
    if origin.dialect is not STIM:
        name = "measure" if name[0] == "M" else name.lower()
    return f"{name} {origin.name_of(int(qubit))}"


def _actual_state(wiring: Wiring, problem: Problem, origin: Origin) -> str:
    n = problem.n
    x_rows, z_rows = (output_stabilizers(wiring, basis)[0] for basis in Pauli)
    if len(x_rows) + len(z_rows) < n:
        return f"Qubits 0 to {n - 1} are left entangled with an ancilla, or disturbed by a measurement."

    # The output is pure, so its X stabilizers alone tell which state it is, up to signs.
    states = [state for state in (State.ZERO, State.PLUS) if state != problem.state and problem.blocks == 1]
    others = [replace(problem, state=state) for state in states]
    span = gf2.Span(x_rows)
    for other in others:
        other_rows = other.x_stabilizers.rows
        if len(other_rows) == len(x_rows) and all(row in span for row in other_rows):
            return f"The circuit prepares the {other.state} state: use --state {other.state}."
    checks = problem.x_stabilizers.checks, problem.z_stabilizers.checks
    if all(row in own for rows, own in zip(checks, (span, gf2.Span(z_rows)), strict=True) for row in rows):
        return "It is another state of the code: check --state, and the logical operators."
    for candidate in (problem, *others):
        if order := find_qubit_order(x_rows, candidate.x_stabilizers.rows, n):
            data = ",".join(origin.name_of(order.index(qubit)) for qubit in range(n))
            return (
                f"The circuit prepares the {candidate.state} state of this code in another qubit order: its "
                f"qubits 0 to {n - 1} are the code's {' '.join(map(str, order))}. "
                f"Renumber one of the two, or give --data {shlex.quote(data)}"
            )
    wanted = len(problem.x_stabilizers.rows)
    if len(x_rows) == wanted:
        return "It has as many X and Z stabilizers as the state: check the gates and the qubit order."
    return f"It has {len(x_rows)} X stabilizers where the state has {wanted}: check the code and the resets."
