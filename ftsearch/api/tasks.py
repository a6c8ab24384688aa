"""Judging a circuit for its task, and refusing one that was made for another."""

import os
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from typing import Any

import stim

from ftsearch.api.intake import Preparation, misfit_of, source_of, take
from ftsearch.api.values import PATH
from ftsearch.circuits.listing import RESETS, listing_of
from ftsearch.circuits.load import load_any_circuit
from ftsearch.circuits.purpose import Purpose
from ftsearch.circuits.source import Source
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.faults.verdict import Verdict
from ftsearch.reading import Note, warn_of_assumption
from ftsearch.rounds.verdict import MemoryVerdict, RoundVerdict
from ftsearch.terminal import silent

_TASKS_OF = {
    "code": ("preparation", "round"),
    "state": ("preparation",),
    "t": ("preparation",),
    "criterion": ("preparation",),
    "distance": ("round", "memory"),
    "effort": ("round", "memory"),
    "data": ("preparation", "round"),
    "device": ("preparation", "round"),
}


def refuse_strays(given: Namespace, code: object) -> None:
    """An option that the task does not read would be a question that goes unanswered."""
    values = vars(given) | {"code": code}
    for name, tasks in _TASKS_OF.items():
        if values[name] is not None and given.task not in tasks:
            what = "a code" if name == "code" else f"--{name}"
            raise InputError(
                f"{what} is for --task {' or '.join(tasks)}, not {given.task}: change one of them"
            )


def preparation_verdict(taken: Preparation, data: Any) -> Verdict:
    from ftsearch.rounds.verify import is_round

    verdict, code = taken.verdict(), taken.problem.code
    if not verdict.prepares_state and is_round(taken.source, code, data):
        raise InputError(
            f"the circuit is a syndrome round of {code.name}, not a preparation: give --task round"
        )
    return verdict


def repeated_verdict(
    circuit: object, stated: Purpose, given: Namespace, note: Note = warn_of_assumption
) -> RoundVerdict | MemoryVerdict:
    """For the tasks round and memory."""
    from ftsearch.rounds import distance
    from ftsearch.rounds.memory import verify_memory

    budget = distance.BUDGET * (given.effort or 1)
    if given.task == "memory":
        return verify_memory(_any_circuit(circuit, note), given.distance, budget)
    # What the readers assume is about a circuit's checks, and a round's are found afresh.
    return _round_verdict(source_of(circuit, stated, silent), stated, given, budget)


def _any_circuit(circuit: object, note: Note) -> stim.Circuit:
    if isinstance(circuit, stim.Circuit):
        return circuit
    is_path = isinstance(circuit, str | os.PathLike) and "\n" not in str(circuit)
    if is_path and not os.path.isdir(path := PATH.check("path", circuit)):
        return load_any_circuit(path, note)
    return source_of(circuit, note=note).circuit


def _round_verdict(source: Source, stated: Purpose, given: Namespace, budget: int) -> RoundVerdict:
    from ftsearch.rounds.verify import read_round, verify_round

    purpose = stated.over(source.purpose)
    if (code := purpose.code) is None:
        raise InputError("the circuit does not say which code it is for: give the code too")
    required = Problem.round(code, given.distance).t + 1
    try:
        candidate = read_round(source, code, given.data)
    except InputError:
        _refuse_other_tasks(source, code, given.data)
        raise
    if candidate.defect:
        _refuse_other_tasks(source, code, given.data)
    verdict = verify_round(candidate, required, budget)
    if not (misfit := misfit_of(source, purpose.device)):
        return verdict
    if verdict.fault_tolerant:
        return replace(verdict, status="off-device", cause=misfit)
    return replace(verdict, notes=(*verdict.notes, misfit))


def _refuse_other_tasks(source: Source, code: CSSCode, data: Any) -> None:
    """For a circuit that is no round of the code."""
    operations = listing_of(source.circuit, with_checks=False)[0].operations
    firsts = {qubit: name for name, qubits in reversed(operations) for qubit in qubits}
    firsts |= dict.fromkeys(source.cleared, "R")
    has_no_input = len(firsts) >= code.n and all(name in RESETS for name in firsts.values())
    if has_no_input and source.circuit.num_observables and not source.purpose.state:
        raise InputError(
            "the circuit resets every qubit and has observables, so it is a whole memory and not one round: "
            "give --task memory and no code"
        )
    if source.purpose.state or has_no_input or _prepares(source, code, data):
        raise InputError(
            "the circuit is a preparation, not a round: it resets its data or makes them from |0>, where a "
            "round takes them in. Leave out --task round"
        )


def _prepares(source: Source, code: CSSCode, data: Any) -> bool:
    """Whether it makes a basis state of the code from |0>. With no X check, so does a circuit of no gates."""
    for state in ("zero", "plus") if code.x_checks else ():
        with suppress(InputError):
            take(source, Purpose(code, state, 0, "strict"), data, silent).valid(silent, on_device=False)
            return True
    return False
