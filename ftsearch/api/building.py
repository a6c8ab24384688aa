"""Building one circuit in this process, and recycling its ancillas."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import stim

from ftsearch.api.codes import CodeLike, tell_problem
from ftsearch.api.found import best_of_run, source_of_found
from ftsearch.api.intake import CircuitLike, Preparation, stated
from ftsearch.api.options import (
    DATA,
    DEVICE,
    DISTANCE,
    MAX_DEPTH,
    MAX_QUBITS,
    PROBLEM,
    SEED,
    TASK,
    Criterion,
    Data,
    DeviceLike,
    SearchedTask,
    State,
)
from ftsearch.api.tasks import Extraction, source_for_task, take_for_task
from ftsearch.api.values import PATH, checked, is_folder
from ftsearch.circuits import reuse as recycling
from ftsearch.circuits.device import Device
from ftsearch.circuits.network import Network
from ftsearch.circuits.purpose import Purpose, shortfall
from ftsearch.circuits.source import Source
from ftsearch.circuits.stim_format import to_network
from ftsearch.codes.problem import Problem
from ftsearch.errors import BreakdownError, FtsearchError, InputError
from ftsearch.reading import Note, warn_of_assumption
from ftsearch.rounds.verify import verdict_of
from ftsearch.steering.size import check_goal, check_problem
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.synthesis.writing import written
from ftsearch.terminal import silent, warn

FITTING_EFFORT = 200


def promote(
    code: CodeLike,
    *,
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    task: SearchedTask | None = None,
    distance: int | None = None,
    encoder: CircuitLike | None = None,
    data: Data | None = None,
    device: DeviceLike = None,
    settings: Mapping[str, Any] | None = None,
    seed: int = SEED.default,
    progress: bool = False,
) -> stim.Circuit:
    """Make an encoder, ours or yours, fault tolerant by one strategy in this process. The result is verified.

    What is not stated is the encoder's own, but t and the criterion never ask less than the code's defaults.
    `settings` gives values to axes. Without `refine_effort` or a `device`, nothing is annealed.
    With `task="round"` it adds flags to a round, and `encoder` is yours.

    >>> import ftsearch
    >>> circuit = promote("steane", settings={"encoder_effort": 1, "order": "z-first"})
    >>> ftsearch.verify(circuit, "steane").fault_tolerant
    True
    """
    given = checked((*PROBLEM, TASK, DISTANCE, DATA, DEVICE, SEED), locals())
    tell = warn if progress else silent
    return promoted(stated(code, given), encoder, given.data, settings, given.seed, tell).handed_over()


def reuse_ancillas(
    circuit: CircuitLike,
    code: CodeLike | None = None,
    *,
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    task: SearchedTask | None = None,
    distance: int | None = None,
    max_qubits: int | None = None,
    max_depth: int | None = None,
    data: Data | None = None,
) -> stim.Circuit:
    """A fault-tolerant circuit on the fewest qubits found, or on up to `max_qubits`. It is verified again.

    `max_depth` limits the depth that reuse may cost.

    >>> circuit = promote("carbon", settings={"encoder_effort": 1, "cover": "greedy"})
    >>> reuse_ancillas(circuit, "carbon").num_qubits < circuit.num_qubits
    True
    """
    given = checked((*PROBLEM, TASK, DISTANCE, MAX_QUBITS, MAX_DEPTH, DATA), locals())
    taken = take_for_task(circuit, stated(code, given), given.data)
    for message in taken.notes:
        warn_of_assumption(message)
    purpose = taken.purpose
    if not (verdict := replace(taken, purpose=replace(purpose, device=None)).verdict()).fault_tolerant:
        demand = "distance" if taken.problem.has_inputs else "t"
        raise InputError(f"give a fault-tolerant circuit, or the {demand} that this one meets. {verdict}")
    if taken.device and taken.device.couplings is not None:
        warn_of_assumption(f"reuse undoes the placement, so the circuit is no longer for {taken.device.name}")
        purpose = replace(purpose, device=None)
    reuse = reused(taken.circuit, taken.problem, silent, given.max_qubits, given.max_depth)
    return Source.of(reuse.circuit, purpose).handed_over()


def start_from(
    circuit: object, asked: Purpose, data: Data | None, note: Note, by: str | None = None
) -> Preparation | Extraction:
    """A circuit to search on from. One for t = 0 is a bare encoder, and sets neither t nor the criterion."""
    if is_folder(circuit) and asked.device and asked.device.calibration and not asked.is_even:
        # If none of the run's circuits has a place there, the search must make one fit.
        with suppress(FtsearchError):
            circuit = source_of_found(best_of_run(PATH.check("run", circuit), asked, by, note, asked.device))
    source = source_for_task(circuit, asked, note)
    if source.purpose.t == 0:
        source = replace(source, purpose=replace(source.purpose, t=None, criterion=None))
    return take_for_task(source, asked, data, note)


def network_of(start: Preparation | Extraction, title: str, note: Note) -> Network:
    """`title` names the circuit if it does not do its task."""
    problem = start.problem
    return to_network(start.valid(note, title, on_device=False).circuit, problem.n, problem.has_inputs)


def promotion_settings(values: object, device: Device | None = None) -> Settings:
    """Nothing is annealed unless `values` asks for it, or the circuit must be fitted to a device."""
    if not isinstance(values, Mapping | None):
        raise InputError(f"settings cannot be {values!r}: give a dict from axes to values")
    return Settings.from_values({"refine_effort": FITTING_EFFORT if device else 0, **(values or {})})


def promoted(
    asked: Purpose,
    encoder: object,
    data: Data | None,
    values: object,
    seed: int,
    tell: Note,
    note: Note = warn_of_assumption,
    title: str = "the encoder",
) -> Source:
    """A verified circuit. `tell` hears the progress, and `note` what was assumed about the encoder."""
    from ftsearch.synthesis import pipeline
    from ftsearch.workers.warm_up import load_kernels

    start = None if encoder is None else start_from(encoder, asked, data, note)
    purpose = asked
    if start:
        # Promotion is there to add fault tolerance, so the encoder's own word cannot lower the aim.
        purpose = asked.over(shortfall(start.problem).over(start.purpose))
    problem = purpose.problem()
    settings = promotion_settings(values, purpose.device)
    tell_problem(problem, tell, asked.t is None)
    network = network_of(start, title, note) if start else None
    if problem.has_inputs:
        check_problem(problem)
    check_goal(problem, goal := Goal(device=purpose.device))
    load_kernels(lambda: tell("Compiling the kernels. This happens once."))
    outcome = pipeline.synthesize(problem, goal, settings, seed, network)
    for record in outcome.rounds:
        tell(record.describe())
    circuit = stim.Circuit(written(outcome.network, problem, goal))
    if not (verdict := verdict_of(circuit, problem)).fault_tolerant:
        raise BreakdownError("the promoted circuit failed verification: try another --seed")
    tell(f"Verified: {verdict.ops} ops, depth {verdict.depth}, {verdict.qubits} qubits.")
    return Source.of(circuit, Purpose.of(problem, purpose.device, purpose.noise))


def reused(
    circuit: stim.Circuit,
    problem: Problem,
    note: Note,
    max_qubits: int | None = None,
    max_depth: int | None = None,
) -> recycling.Reuse:
    """A verified circuit on the fewest qubits, verified again."""
    reuse = recycling.reuse_ancillas(circuit, problem.n, max_qubits, max_depth, problem.has_inputs)
    if not verdict_of(reuse.circuit, problem).fault_tolerant:
        raise BreakdownError("the circuit failed verification after reuse: write it without --reuse")
    note(
        f"{problem.code.name}: reuse takes {circuit.num_qubits} qubits to {reuse.qubits} "
        f"({'proved least' if reuse.proved_least else 'not proved least'}), at depth {reuse.depth}. Verified."
    )
    return reuse
