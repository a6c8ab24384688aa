"""The exact check that a circuit prepares a state fault-tolerantly."""

import stim

from ftsearch.circuits.instructions import ignored_noise
from ftsearch.circuits.network import Network
from ftsearch.circuits.source import AS_WRITTEN, Origin
from ftsearch.circuits.stim_format import to_stim
from ftsearch.circuits.wiring import Wiring, wiring_of
from ftsearch.codes.problem import Problem
from ftsearch.faults.counterexample import trace
from ftsearch.faults.dangerous import smallest_dangerous_set
from ftsearch.faults.diagnosis import find_defect, likely_slips
from ftsearch.faults.signatures import fault_signatures
from ftsearch.faults.verdict import Status, Verdict


def verify(circuit: stim.Circuit | Network, problem: Problem, origin: Origin = AS_WRITTEN) -> Verdict:
    """Judge a circuit whose data qubits are 0..n-1.

    Raises InputError if the circuit is not CSS, uses feed-forward, or if `problem.t` is too large to check.
    """
    wiring = wiring_for(circuit, problem)
    types = fault_signatures(wiring, problem)
    status, cause, counterexample = Status.FAULT_TOLERANT, "", None
    if defect := find_defect(wiring, problem, types, origin):
        status, cause = defect
    elif dangerous := smallest_dangerous_set(types, problem):
        status, counterexample = Status.NOT_FAULT_TOLERANT, trace(wiring, problem, *dangerous)

    notes = ignored_noise(wiring.noise)
    if status is not Status.FAULT_TOLERANT:
        notes += likely_slips(wiring, not defect, origin)
    cnots, depth = wiring.gate_count_and_depth()
    return Verdict(
        status=status,
        cnots=cnots,
        measurements=len(wiring.measurements),
        depth=depth,
        qubits=len(set(wiring.qubits)),
        code=problem.code.name,
        state=problem.state,
        t=problem.t,
        criterion=problem.criterion,
        counterexample=counterexample,
        cause=cause,
        notes=tuple(notes),
    )


def prepares_state(circuit: stim.Circuit | Network, problem: Problem) -> bool:
    """Whether, with no fault, the circuit gives the state and fires no check. `verify` says why not."""
    wiring = wiring_for(circuit, problem)
    return find_defect(wiring, problem, fault_signatures(wiring, problem)) is None


def diagnose(circuit: stim.Circuit, problem: Problem, origin: Origin) -> tuple[str, list[str]]:
    """The `cause` and `notes` of a verdict, with no search for dangerous faults."""
    wiring = wiring_for(circuit, problem)
    defect = find_defect(wiring, problem, fault_signatures(wiring, problem), origin)
    return defect[1] if defect else "", ignored_noise(wiring.noise) + likely_slips(wiring, not defect, origin)


def wiring_for(circuit: stim.Circuit | Network, problem: Problem) -> Wiring:
    # A network goes through stim, so that what is judged is exactly what gets written.
    written = to_stim(circuit, problem.final_paulis) if isinstance(circuit, Network) else circuit
    return wiring_of(written, problem.n)
