"""Building one circuit in this process, and recycling its ancillas."""

from collections.abc import Mapping
from typing import Any

import stim

from ftsearch.api.codes import CodeLike, posed, unwrap
from ftsearch.api.intake import CircuitLike, preparation_for, stated, take
from ftsearch.api.options import (
    DATA,
    DEVICE,
    ENCODER,
    MAX_QUBITS,
    PROBLEM,
    SEED,
    STATE,
    Criterion,
    Data,
    DeviceLike,
    State,
)
from ftsearch.api.values import checked
from ftsearch.circuits import reuse as recycling
from ftsearch.circuits.device import Device
from ftsearch.circuits.network import Network
from ftsearch.circuits.stim_format import to_network
from ftsearch.codes.problem import Problem
from ftsearch.errors import FtsearchError, InputError, SynthesisError
from ftsearch.faults.verify import verify
from ftsearch.reading import Note, warn_of_assumption
from ftsearch.steering.size import check_goal
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.synthesis.writing import written
from ftsearch.terminal import silent, warn

FITTING_EFFORT = 200


def promote(
    code: CodeLike,
    *,
    state: State = STATE.default,
    t: int | None = None,
    criterion: Criterion | None = None,
    encoder: CircuitLike | None = None,
    data: Data | None = None,
    device: DeviceLike = None,
    settings: Mapping[str, Any] | None = None,
    seed: int = SEED.default,
    progress: bool = False,
) -> stim.Circuit:
    """Make an encoder, ours or yours, fault tolerant by one strategy in this process. The result is verified.

    `settings` gives values to axes. Without `refine_effort` or a `device`, nothing is annealed.

    >>> import ftsearch
    >>> circuit = promote("steane", settings={"encoder_effort": 1, "order": "z-first"})
    >>> ftsearch.verify(circuit, "steane").fault_tolerant
    True
    """
    given = checked((*PROBLEM, ENCODER, DATA, DEVICE, SEED), locals())
    chosen = promotion_settings(settings, given.device)
    problem = posed(unwrap(code), given)
    start = starting_network(given.encoder, problem, "the encoder", given.data)
    return stim.Circuit(
        promoted(problem, chosen, given.seed, start, warn if progress else silent, given.device)
    )


def reuse_ancillas(
    circuit: CircuitLike,
    code: CodeLike,
    *,
    state: State = STATE.default,
    t: int | None = None,
    criterion: Criterion | None = None,
    max_qubits: int | None = None,
    data: Data | None = None,
) -> stim.Circuit:
    """A fault-tolerant circuit on the fewest qubits found, or on up to `max_qubits`. It is verified again.

    >>> circuit = promote("carbon", settings={"encoder_effort": 1, "cover": "greedy"})
    >>> reuse_ancillas(circuit, "carbon").num_qubits < circuit.num_qubits
    True
    """
    given = checked((*PROBLEM, MAX_QUBITS, DATA), locals())
    taken = take(circuit, stated(code, given), given.data)
    if not (verdict := taken.verdict()).fault_tolerant:
        raise InputError(f"give a fault-tolerant circuit, or the t that this one meets. {verdict}")
    return reused(str(taken.circuit), taken.problem, silent, given.max_qubits).circuit


def starting_network(
    source: object, problem: Problem, title: str, data: Data | None, note: Note = warn_of_assumption
) -> Network | None:
    """A user's circuit, if any, fit to build on. `title` names it if it does not prepare the state."""
    if source is None:
        return None
    return to_network(preparation_for(source, problem, data, note, title), problem.n)


def promotion_settings(values: object, device: Device | None = None) -> Settings:
    """Nothing is annealed unless `values` asks for it, or the circuit must be fitted to a device."""
    if not isinstance(values, Mapping | None):
        raise InputError(f"settings cannot be {values!r}: give a dict from axes to values")
    return Settings.from_values({"refine_effort": FITTING_EFFORT if device else 0, **(values or {})})


def promoted(
    problem: Problem,
    settings: Settings,
    seed: int,
    encoder: Network | None,
    note: Note,
    device: Device | None = None,
) -> str:
    """The stim text of a verified circuit."""
    from ftsearch.synthesis import pipeline
    from ftsearch.workers.warm_up import load_kernels

    check_goal(problem, goal := Goal(device=device))
    load_kernels(lambda: note("Compiling the kernels. This happens once."))
    outcome = pipeline.synthesize(problem, goal, settings, seed, encoder)
    for record in outcome.rounds:
        note(record.describe())
    text = written(outcome.network, problem, goal)
    verdict = verify(stim.Circuit(text), problem)
    if not verdict.fault_tolerant:
        raise SynthesisError("the promoted circuit failed verification: try another --seed")
    note(f"Verified: {verdict.ops} ops, depth {verdict.depth}, {verdict.qubits} qubits.")
    return text


def reused(text: str, problem: Problem, note: Note, max_qubits: int | None = None) -> recycling.Reuse:
    """A verified circuit on the fewest qubits, verified again."""
    circuit = stim.Circuit(text)
    reuse = recycling.reuse_ancillas(circuit, problem.n, max_qubits)
    if not verify(reuse.circuit, problem).fault_tolerant:
        raise FtsearchError("the circuit failed verification after reuse: write it without --reuse")
    note(
        f"{problem.code.name}: reuse takes {circuit.num_qubits} qubits to {reuse.qubits} "
        f"({'proved least' if reuse.proved_least else 'not proved least'}), at depth {reuse.depth}. Verified."
    )
    return reuse
