"""Whatever a caller holds as a circuit, in the form that is judged."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import stim

from ftsearch.api.values import PATH, PathLike
from ftsearch.circuits.device import Device
from ftsearch.circuits.fitting import Fitted, fit
from ftsearch.circuits.libraries import from_library
from ftsearch.circuits.load import load_source
from ftsearch.circuits.placement import placement_of, qubits_and_pairs
from ftsearch.circuits.source import Source
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.faults.verdict import Status, Verdict
from ftsearch.reading import Note, warn_of_assumption


class _Result(Protocol):
    @property
    def circuit(self) -> stim.Circuit: ...


class _LibraryCircuit(Protocol):
    @property
    def qubits(self) -> Any: ...


CircuitLike: TypeAlias = stim.Circuit | PathLike | _Result | _LibraryCircuit


def source_of(circuit: object, problem: Problem | None = None, note: Note = warn_of_assumption) -> Source:
    """A run's folder stands for its best circuit for the code and state of `problem`."""
    if isinstance(circuit, Source):
        return circuit
    if isinstance(held := getattr(circuit, "circuit", circuit), stim.Circuit):
        return _placed(held)
    if isinstance(circuit, str | os.PathLike) and "\n" not in str(circuit):
        path = PATH.check("path", circuit)
        return _placed(_best_of(path, problem, note)) if os.path.isdir(path) else load_source(path, note)
    if source := from_library(circuit, note):
        return source
    raise InputError(
        f"this {type(circuit).__name__} is not a circuit: give a stim.Circuit, a Result, a circuit of Qiskit "
        "or pytket, or the path of a file or a run"
    )


def verdict_on(
    circuit: object,
    problem: Problem,
    data: Any,
    note: Note = warn_of_assumption,
    device: Device | None = None,
) -> Verdict:
    from ftsearch.faults.verify import verify

    source = source_of(circuit, problem, note)
    fitted = _fitted(source, problem, data, note)
    verdict = verify(fitted.circuit, problem, fitted.origin)
    if device and (misfit := _misfit(source, device)):
        if verdict.fault_tolerant:
            verdict = replace(verdict, status=Status.OFF_DEVICE, cause=misfit)
        else:
            verdict = replace(verdict, notes=(*verdict.notes, misfit))
    return replace(verdict, notes=fitted.notes + verdict.notes)


def circuit_for(circuit: object, problem: Problem, data: Any, note: Note = warn_of_assumption) -> Fitted:
    """`note` hears what was assumed or changed."""
    fitted = _fitted(circuit, problem, data, note)
    for message in fitted.notes:
        note(message)
    return fitted


def preparation_for(
    circuit: object,
    problem: Problem,
    data: Any,
    note: Note = warn_of_assumption,
    title: str = "the circuit",
    device: Device | None = None,
) -> stim.Circuit:
    """One that prepares the state, fault-tolerantly or not. `note` also hears the notes of `verify`."""
    from ftsearch.faults.verify import diagnose

    source = source_of(circuit, problem, note)
    if device and (misfit := _misfit(source, device)):
        raise InputError(f"{title} does not fit: {misfit}")
    fitted = circuit_for(source, problem, data, note)
    cause, notes = diagnose(fitted.circuit, problem, fitted.origin)
    if cause:
        raise InputError(
            f"{title} does not prepare the {problem.state} state of {problem.code.name}: {cause}"
            + "".join(f"\nNote: {message}" for message in notes)
        )
    for message in notes:
        note(message)
    return fitted.circuit


def block_for(
    circuit: object, code: CSSCode, state: str, data: Any, note: Note = warn_of_assumption
) -> stim.Circuit:
    """The same where t plays no part."""
    return preparation_for(circuit, Problem.create(code, state, 0, "strict"), data, note)


def _placed(circuit: stim.Circuit) -> Source:
    return Source(circuit, placement=placement_of(circuit))


def _misfit(source: Source, device: Device) -> str:
    """Qubit i is on site i, unless the circuit has a placement."""
    used, pairs = qubits_and_pairs(source.circuit)
    if device.couplings is None:
        return f"it has {len(used)} qubits, and {device.name} {device.qubits}" * (len(used) > device.qubits)
    is_placed = len(source.placement) > max(used, default=0)
    sites = source.placement if is_placed else range(source.circuit.num_qubits)
    misfit = device.misfit((sites[it] for it in used), ((sites[a], sites[b]) for a, b in pairs))
    return misfit and misfit + ". The circuit states no placement, so qubit i is on site i" * (not is_placed)


def _fitted(circuit: object, problem: Problem, data: Any, note: Note) -> Fitted:
    from ftsearch.faults.verify import prepares_state

    source = source_of(circuit, problem, note)
    return fit(source, problem.n, data, lambda candidate: prepares_state(candidate, problem))


def _best_of(run: Path, problem: Problem | None, note: Note) -> stim.Circuit:
    from ftsearch.store.queries import best_of_problem, stored_problems

    held = list(stored_problems(run).values())
    if problem:
        same_state = [it for it in held if it.target == problem.target]
        held = [it for it in held if it.key == problem.key] or same_state
    return stim.Circuit(best_of_problem(run, held, None, note, "pick a circuit with `best`")["circuit"])
