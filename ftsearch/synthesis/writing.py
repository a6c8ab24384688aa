"""The stim text of a finished network, as its goal asks for it."""

from dataclasses import replace

import stim

from ftsearch.circuits.network import Network
from ftsearch.circuits.reuse import reuse_ancillas
from ftsearch.circuits.stim_format import stim_text
from ftsearch.codes.problem import Problem
from ftsearch.errors import FtsearchError, SynthesisError
from ftsearch.noise.placing import best_placed
from ftsearch.synthesis.settings import Goal


def written(network: Network, problem: Problem, goal: Goal) -> str:
    """SynthesisError unless it fits the machine. On an uneven one it takes the sites where it fails least."""
    text = _fitted(network, problem, goal)
    if goal.device and goal.device.is_uneven:
        if not (circuit := best_placed(stim.Circuit(text), problem, goal.device)):
            raise SynthesisError(f"the circuit does not fit {goal.device.name}")
        return f"{circuit}\n"
    return text


def _fitted(network: Network, problem: Problem, goal: Goal) -> str:
    """Qubits are reused only if there would be too many."""
    if goal.coupled and not (goal.coupled.holds(network) and network.wires <= (goal.qubit_cap or 0)):
        raise SynthesisError(f"the circuit does not fit {goal.coupled.name}")
    text = stim_text(network if goal.coupled else replace(network, sites=()), problem.final_paulis)
    if network.wires <= (goal.qubit_cap or network.wires):
        return text
    try:
        reuse = reuse_ancillas(stim.Circuit(text), problem.n, goal.qubit_cap, inputs=network.inputs)
    except FtsearchError as error:
        raise SynthesisError(str(error)) from None
    return f"{reuse.circuit}\n"
