"""Building on a user's circuit, running one strategy, and recycling ancillas."""

from collections.abc import Mapping
from typing import Any

import stim

from ftsearch.circuits.network import Network
from ftsearch.circuits.reuse import Reuse, reuse_ancillas
from ftsearch.circuits.stim_format import stim_text, to_network
from ftsearch.codes.problem import Problem
from ftsearch.errors import FtsearchError, InputError, SynthesisError
from ftsearch.faults.verify import prepares_state, verify
from ftsearch.reading import Note
from ftsearch.synthesis.settings import Goal, Settings


def starting_network(circuit: stim.Circuit, problem: Problem, title: str) -> Network:
    """A user's circuit, fit to build on. It must prepare the state; `title` names it if it does not."""
    if not prepares_state(circuit, problem):
        raise InputError(
            f"{title} does not prepare the {problem.state} state of {problem.code.name}: "
            f"{verify(circuit, problem).cause}"
        )
    return to_network(circuit, problem.code.n)


def promotion_settings(values: Mapping[str, Any]) -> Settings:
    """Nothing is annealed unless `values` asks for it."""
    return Settings.from_values({"refine_effort": 0, **values})


def promote(problem: Problem, settings: Settings, seed: int, encoder: Network | None, note: Note) -> str:
    """The stim text of a verified circuit."""
    from ftsearch.sweep.warm_up import load_kernels
    from ftsearch.synthesis import pipeline

    load_kernels(lambda: note("Compiling the kernels. This happens once."))
    outcome = pipeline.synthesize(problem, Goal(), settings, seed, encoder)
    for record in outcome.rounds:
        note(record.describe())
    verdict = verify(outcome.network, problem)
    if not verdict.fault_tolerant:
        raise SynthesisError("the promoted circuit failed verification: try another --seed")
    note(f"Verified: {verdict.ops} ops, depth {verdict.depth}, {verdict.qubits} qubits.")
    return stim_text(outcome.network)


def reused(text: str, problem: Problem, note: Note, max_qubits: int | None = None) -> Reuse:
    """A verified circuit on the fewest qubits, verified again."""
    circuit = stim.Circuit(text)
    reuse = reuse_ancillas(circuit, problem.code.n, max_qubits)
    if not verify(reuse.circuit, problem).fault_tolerant:
        raise FtsearchError("the circuit failed verification after reuse: write it without --reuse")
    note(
        f"{problem.code.name}: reuse takes {circuit.num_qubits} qubits to {reuse.qubits} "
        f"({'proved least' if reuse.proved_least else 'not proved least'}), at depth {reuse.depth}. Verified."
    )
    return reuse
