"""The file of a memory circuit made from a round."""

import stim

from ftsearch.api.intake import is_stated, rates_of
from ftsearch.api.tasks import NO_MEMORY, Extraction
from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.heading import commented
from ftsearch.circuits.placement import numbered_by_site, placement_of
from ftsearch.errors import InputError
from ftsearch.noise.memory import Correction, Memory


def memory_circuit(taken: Extraction, rounds: int | None, basis: str | None, p: float) -> stim.Circuit:
    """By default as many rounds as the distance, in Z."""
    memory = Memory(Correction.by_round(taken.candidate), taken.noise)
    return memory.circuit(Pauli(basis or "Z"), rounds or taken.problem.t + 1, p)


def memory_text(
    taken: object, rounds: int | None, basis: str | None, p: object, format: str, physical: bool = False
) -> str:
    """Stim text under a heading. It has noise unless it is to be written as OpenQASM."""
    if not isinstance(taken, Extraction):
        raise InputError(NO_MEMORY)
    if format != "stim" and is_stated(p) and p:
        raise InputError("OpenQASM cannot hold noise: leave out --p, or write stim's format")
    [rate] = rates_of(p, taken.noise) if format == "stim" else [0.0]
    circuit, problem = memory_circuit(taken, rounds, basis, rate), taken.problem
    lines = [
        f"A memory of {problem.code.name} in the {basis or 'Z'} basis: "
        f"{rounds or problem.distance} rounds between a reset and a read-out of the data.",
        f"{taken.noise.heading(rate)}." if rate else "It has no noise.",
        "A detector's coordinates are its number and its round. Each observable is a logical qubit.",
        "Matching decodes it well only if each fault fires at most two detectors of a type.",
    ]
    if physical and placement_of(circuit):
        return commented([*lines, "Qubits are numbered by site."]) + numbered_by_site(circuit)
    return f"{commented(lines)}{circuit}\n"
