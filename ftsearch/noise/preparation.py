"""Taking in a circuit whose error rates are wanted."""

import stim

from ftsearch.circuits.network import Network
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.faults.diagnosis import find_defect
from ftsearch.faults.signatures import fault_signatures
from ftsearch.faults.verify import wiring_for


def checked_wiring(circuit: stim.Circuit | Network, problem: Problem) -> Wiring:
    """The circuit without its own noise. It must prepare the state, but need not be fault tolerant."""
    wiring = wiring_for(circuit, problem)
    if defect := find_defect(wiring, problem, fault_signatures(wiring, problem)):
        raise InputError(
            f"the circuit does not prepare the {problem.state} state of {problem.code.name}: {defect[1]}"
        )
    return wiring
