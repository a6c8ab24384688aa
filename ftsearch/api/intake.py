"""Whatever a caller holds as a circuit, in the form that is judged."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import stim

from ftsearch.api.values import PATH, PathLike
from ftsearch.circuits.fitting import Fitted, fit
from ftsearch.circuits.libraries import from_library
from ftsearch.circuits.load import load_source
from ftsearch.circuits.source import Source
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.faults.verdict import Verdict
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
    if isinstance(held := getattr(circuit, "circuit", circuit), stim.Circuit):
        return Source(held)
    if isinstance(circuit, str | os.PathLike) and "\n" not in str(circuit):
        path = PATH.check("path", circuit)
        return Source(_best_of(path, problem, note)) if os.path.isdir(path) else load_source(path, note)
    if source := from_library(circuit, note):
        return source
    raise InputError(
        f"this {type(circuit).__name__} is not a circuit: give a stim.Circuit, a Result, a circuit of Qiskit "
        "or pytket, or the path of a file or a run"
    )


def verdict_on(circuit: object, problem: Problem, data: Any, note: Note = warn_of_assumption) -> Verdict:
    from ftsearch.faults.verify import verify

    fitted = _fitted(circuit, problem, data, note)
    verdict = verify(fitted.circuit, problem, fitted.origin)
    return replace(verdict, notes=fitted.notes + verdict.notes)


def circuit_for(circuit: object, problem: Problem, data: Any, note: Note = warn_of_assumption) -> Fitted:
    """`note` hears what was assumed or changed."""
    fitted = _fitted(circuit, problem, data, note)
    for message in fitted.notes:
        note(message)
    return fitted


def preparation_for(
    circuit: object, problem: Problem, data: Any, note: Note = warn_of_assumption, title: str = "the circuit"
) -> stim.Circuit:
    """One that prepares the state, fault-tolerantly or not. `note` also hears the notes of `verify`."""
    from ftsearch.faults.verify import diagnose

    fitted = circuit_for(circuit, problem, data, note)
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
