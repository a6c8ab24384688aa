"""Taking a circuit for its task, and refusing one that was made for another."""

from argparse import Namespace
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import stim

from ftsearch.api.intake import Preparation, Taken, caveats, misfit_of, settled, source_of, take
from ftsearch.api.options import DECODER
from ftsearch.api.values import is_folder, path_in
from ftsearch.circuits.listing import RESETS, listing_of
from ftsearch.circuits.load import load_source
from ftsearch.circuits.purpose import NOT_A_ROUND, Purpose
from ftsearch.circuits.source import Source
from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError
from ftsearch.faults.verdict import Verdict
from ftsearch.reading import Note, warn_of_assumption
from ftsearch.rounds.verdict import MemoryVerdict, RoundVerdict
from ftsearch.terminal import silent

if TYPE_CHECKING:
    from ftsearch.rounds.verify import Candidate

NO_MEMORY = "--rounds and --basis make a memory of a round, and this circuit is a preparation"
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


@dataclass(frozen=True)
class Extraction(Taken):
    """A round of syndrome extraction."""

    candidate: "Candidate"

    @property
    def circuit(self) -> stim.Circuit:
        """In CSS form, with the data first and with any placement."""
        return self.candidate.plain()

    @property
    def notes(self) -> tuple[str, ...]:
        return self.candidate.notes

    def verdict(self, effort: int | None = None) -> RoundVerdict:
        from ftsearch.rounds import distance
        from ftsearch.rounds.verify import verify_round

        verdict = verify_round(self.candidate, self.problem.t + 1, distance.BUDGET * (effort or 1))
        notes = (*caveats(self.source.purpose, self.stated, self.problem), *verdict.notes)
        if not (misfit := misfit_of(self.source, self.device)):
            return replace(verdict, notes=notes)
        if verdict.fault_tolerant:
            return replace(verdict, status="off-device", cause=misfit, notes=notes)
        return replace(verdict, notes=(*notes, misfit))

    def valid(self, note: Note, title: str = "the circuit", on_device: bool = True) -> "Extraction":
        """InputError unless it is a round of the code, at any distance, and fits its device."""
        if on_device and (misfit := misfit_of(self.source, self.device)):
            raise InputError(f"{title} does not fit: {misfit}")
        if self.candidate.defect:
            raise InputError(
                f"{title} is no round of {self.problem.code.name}. {self.candidate.defect}"
                + "".join(f"\nNote: {message}" for message in self.notes)
            )
        for message in self.notes:
            note(message)
        return self


def source_for_task(circuit: object, stated: Purpose, note: Note, by: str | None = None) -> Source:
    """What the readers assume of a file is about its checks, and a round's are found afresh."""
    heard: list[str] = []
    source = source_of(circuit, stated, heard.append, by)
    for message in heard if is_folder(circuit) or not stated.means_round(source.purpose) else ():
        note(message)
    return source


def take_for_task(
    circuit: object, stated: Purpose, data: Any = None, note: Note = warn_of_assumption, by: str | None = None
) -> Preparation | Extraction:
    """The task is the stated one, then the circuit's own, and then a preparation."""
    source = source_for_task(circuit, stated, note, by)
    is_round = stated.means_round(source.purpose)
    return take_round(source, stated, data, note) if is_round else take(source, stated, data, note)


def take_round(
    source: Source, stated: Purpose, data: Any = None, note: Note = warn_of_assumption
) -> Extraction:
    from ftsearch.rounds.verify import read_round

    purpose = settled(replace(stated, task="round"), source.purpose, note)
    problem = purpose.problem()
    try:
        candidate = read_round(source, problem.code, data)
    except InputError:
        _refuse_other_tasks(source, problem.code, data)
        raise
    if candidate.defect:
        _refuse_other_tasks(source, problem.code, data)
    return Extraction(source, problem, Purpose.of(problem, purpose.device, purpose.noise), stated, candidate)


def take_to_verify(
    circuit: object, stated: Purpose, given: Namespace, note: Note = warn_of_assumption
) -> Preparation | Extraction:
    source = source_for_task(circuit, stated, note)
    refuse_strays(given, None, "round" if stated.means_round(source.purpose) else "preparation")
    return take_for_task(source, stated, given.data, note)


def refuse_strays(given: Namespace, code: object, task: str | None) -> None:
    """For `verify`. An option that the task does not read would be a question that goes unanswered."""
    values = vars(given) | {"code": code}
    for name, tasks in _TASKS_OF.items():
        if task and values[name] is not None and task not in tasks:
            what = "a code" if name == "code" else f"--{name}"
            raise InputError(f"{what} is for --task {' or '.join(tasks)}, not {task}: change one of them")


def refuse_memory_options(given: Namespace) -> None:
    """For a preparation."""
    if given.rounds or getattr(given, "basis", None):
        raise InputError(NO_MEMORY)


def preparation_decoder(given: Namespace) -> str:
    refuse_memory_options(given)
    if given.decoder == "tesseract":
        raise InputError(
            "--decoder tesseract is for a round, and this circuit is a preparation: choose another"
        )
    return str(given.decoder or DECODER.default)


def preparation_verdict(taken: Preparation, data: Any) -> Verdict:
    verdict = taken.verdict()
    if not verdict.prepares_state:
        taken.refuse_round(data)
    return verdict


def memory_verdict(circuit: object, given: Namespace, note: Note = warn_of_assumption) -> MemoryVerdict:
    from ftsearch.rounds import distance
    from ftsearch.rounds.memory import verify_memory

    return verify_memory(_any_circuit(circuit, note), given.distance, distance.BUDGET * (given.effort or 1))


def _any_circuit(circuit: object, note: Note) -> stim.Circuit:
    if (path := path_in(circuit)) and not is_folder(path):
        return load_source(path, note, any_gate=True).circuit
    return source_of(circuit, note=note).circuit


def _refuse_other_tasks(source: Source, code: CSSCode, data: Any) -> None:
    """For a circuit that is no round of the code."""
    operations = listing_of(source.circuit, with_checks=False)[0].operations
    firsts = {qubit: name for name, qubits in reversed(operations) for qubit in qubits}
    firsts |= dict.fromkeys(source.cleared, "R")
    has_no_input = len(firsts) >= code.n and all(name in RESETS for name in firsts.values())
    if has_no_input and source.circuit.num_observables:
        raise InputError(
            "the circuit resets every qubit and has observables, so it is a whole memory and not one round: "
            "give --task memory and no code"
        )
    if has_no_input or _prepares(source, code, data):
        raise InputError(NOT_A_ROUND)


def _prepares(source: Source, code: CSSCode, data: Any) -> bool:
    """Whether it makes a basis state of the code from |0>. With no X check, so does a circuit of no gates."""
    for state in ("zero", "plus") if code.x_checks else ():
        with suppress(InputError):
            take(source, Purpose(code, state, 0, "strict"), data, silent).valid(silent, on_device=False)
            return True
    return False
