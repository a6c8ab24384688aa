"""Taking in a circuit whose error rates are wanted."""

import stim

from ftsearch.circuits.instructions import flat_text
from ftsearch.circuits.network import Network
from ftsearch.circuits.stim_format import to_stim
from ftsearch.circuits.wiring import Wiring, unroll
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.faults.diagnosis import find_defect
from ftsearch.faults.signatures import fault_signatures


def checked_wiring(circuit: stim.Circuit | Network, problem: Problem) -> Wiring:
    """The circuit without its own noise. It must prepare the state, but need not be fault tolerant."""
    wiring = unroll(flat_text(to_stim(circuit) if isinstance(circuit, Network) else circuit), problem.code.n)
    if defect := find_defect(wiring, problem, fault_signatures(wiring, problem)):
        raise InputError(
            f"the circuit does not prepare the {problem.state} state of {problem.code.name}: {defect[1]}"
        )
    return wiring
