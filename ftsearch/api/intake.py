"""Whatever a caller holds as a circuit, with what it is for, in the form that is judged."""

from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import stim

from ftsearch.api.codes import unwrap
from ftsearch.api.options import NOISE, P, checked_rates, stated_rates
from ftsearch.api.values import NUMBER, PathLike, is_folder, path_in
from ftsearch.circuits.device import Device
from ftsearch.circuits.fitting import Fitted, fit
from ftsearch.circuits.libraries import from_library
from ftsearch.circuits.load import load_source
from ftsearch.circuits.placement import qubits_and_pairs
from ftsearch.circuits.purpose import Purpose, not_a_preparation, shortfall
from ftsearch.circuits.source import Source
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.faults.verdict import Status, Verdict
from ftsearch.noise.model import Noise, noise_on
from ftsearch.reading import Note, warn_of_assumption

OPEN = Purpose()


class _Result(Protocol):
    @property
    def circuit(self) -> stim.Circuit: ...


class _LibraryCircuit(Protocol):
    @property
    def qubits(self) -> Any: ...


class _CirqCircuit(Protocol):
    def all_qubits(self) -> Any: ...


CircuitLike: TypeAlias = stim.Circuit | PathLike | _Result | _LibraryCircuit | _CirqCircuit


@dataclass(frozen=True)
class Taken:
    """A circuit with its purpose settled: what the user stated, then what it carried, then the defaults."""

    source: Source
    """As it was given."""
    problem: Problem
    purpose: Purpose
    stated: Purpose

    @property
    def device(self) -> Device | None:
        return self.purpose.device

    @property
    def noise(self) -> Noise:
        return noise_on(self.device, checked_rates(self.purpose.noise))


@dataclass(frozen=True)
class Preparation(Taken):
    fitted: Fitted

    @property
    def circuit(self) -> stim.Circuit:
        """In CSS form, with the data first and with any placement."""
        return self.fitted.circuit

    @property
    def notes(self) -> tuple[str, ...]:
        return self.fitted.notes

    def refuse_round(self, data: Any = None) -> None:
        """For a circuit that does not prepare the state."""
        from ftsearch.rounds.verify import is_round

        if is_round(self.source, self.problem.code, data):
            raise InputError(not_a_preparation(self.problem.code))

    def verdict(self) -> Verdict:
        from ftsearch.faults.verify import verify

        verdict = verify(self.circuit, self.problem, self.fitted.origin)
        if misfit := misfit_of(self.source, self.device):
            if verdict.fault_tolerant:
                verdict = replace(verdict, status=Status.OFF_DEVICE, cause=misfit)
            else:
                verdict = replace(verdict, notes=(*verdict.notes, misfit))
        claims = caveats(self.source.purpose, self.stated, self.problem)
        return replace(verdict, notes=(*claims, *self.fitted.notes, *verdict.notes))

    def valid(self, note: Note, title: str = "the circuit", on_device: bool = True) -> "Preparation":
        """InputError unless it prepares the state, fault-tolerantly or not, and fits its device."""
        from ftsearch.faults.verify import diagnose

        if on_device and (misfit := misfit_of(self.source, self.device)):
            raise InputError(f"{title} does not fit: {misfit}")
        for message in self.fitted.notes:
            note(message)
        cause, notes = diagnose(self.circuit, self.problem, self.fitted.origin)
        if cause:
            self.refuse_round()
            raise InputError(
                f"{title} does not prepare the {self.problem.state} state of {self.problem.code.name}: "
                + cause
                + "".join(f"\nNote: {message}" for message in notes)
            )
        for message in notes:
            note(message)
        return self


def misfit_of(source: Source, device: Device | None) -> str:
    """Why the device cannot run the circuit, or empty."""
    if not device:
        return ""
    used, pairs = qubits_and_pairs(source.circuit)
    if device.couplings is None and not (source.is_physical or device.is_uneven):
        is_too_large = len(used) > device.qubits
        return f"it has {len(used)} qubits, and {device.name} {device.qubits}" * is_too_large
    sites = {qubit: site for qubit in used if (site := source.site_of(qubit)) is not None}
    if lost := [qubit for qubit in used if qubit not in sites]:
        return f"qubit {source.name_of(lost[0])} is on no numbered site"
    misfit = device.misfit(sites.values(), ((sites[first], sites[second]) for first, second in pairs))
    is_assumed = bool(misfit) and not (source.placement or source.is_physical)
    return misfit + ". The circuit states no placement, so qubit i is on site i" * is_assumed


def stated(code: object, given: Namespace, noise: object = None, p: object = None) -> Purpose:
    """What a code, checked options, a dict of rates and p state. Any of them may be missing."""
    state, t, criterion, device = (getattr(given, it, None) for it in ("state", "t", "criterion", "device"))
    flags = {option.name: getattr(given, option.name, None) for option in NOISE}
    rates = stated_rates(checked_rates(flags) | checked_rates(noise), device)
    is_even = bool(rates) or is_stated(getattr(given, "p", p))
    of_rounds = (getattr(given, it, None) for it in ("task", "distance"))
    return Purpose(
        None if code is None else unwrap(code), state, t, criterion, device, rates, is_even, *of_rounds
    )


def is_stated(p: object) -> bool:
    """The default is told by its identity, as a user may state that very value."""
    return p is not None and p is not P.default


def rates_of(p: object, noise: Noise) -> list[float]:
    """Each p to work at, from the one or the several that a user may state."""
    several = p if isinstance(p, Iterable) and not isinstance(p, str) else [p]
    rates = [NUMBER.check("p", it) for it in several] if is_stated(p) else [noise.usual_p]
    if not rates:
        raise InputError("p is empty: give one rate or more")
    for rate in rates:
        noise.check(rate)
    return rates


def settled(stated: Purpose, carried: Purpose, note: Note) -> Purpose:
    device = stated.device or carried.device
    if stated.is_even and device and device.calibration:
        note(f"p or a multiple of it is stated, so the noise is even, and {device.calibration} is not used")
    return stated.over(carried)


def take(
    circuit: object, stated: Purpose, data: Any = None, note: Note = warn_of_assumption, by: str | None = None
) -> Preparation:
    """`by` ranks the circuits of a run."""
    from ftsearch.faults.verify import prepares_state

    source = source_of(circuit, stated, note, by)
    purpose = settled(replace(stated, task="preparation"), source.purpose, note)
    problem = purpose.problem()
    # Fitting renumbers the qubits, and each must keep the rates of its site.
    is_numbered = purpose.device and purpose.device.is_uneven and not source.placement
    sited = replace(source, placement=range(source.circuit.num_qubits)) if is_numbered else source
    fitted = fit(sited, problem.n, data, lambda candidate: prepares_state(candidate, problem))
    return Preparation(source, problem, Purpose.of(problem, purpose.device, purpose.noise), stated, fitted)


def source_of(
    circuit: object, stated: Purpose = OPEN, note: Note = warn_of_assumption, by: str | None = None
) -> Source:
    """A run's folder stands for its best circuit for the stated code and state."""
    if isinstance(circuit, Source):
        return circuit
    if isinstance(held := getattr(circuit, "circuit", circuit), stim.Circuit):
        return Source.of(held)
    if path := path_in(circuit):
        if not is_folder(path):
            return with_record(load_source(path, note), path)
        from ftsearch.api.found import best_of_run, source_of_found

        return source_of_found(best_of_run(path, stated, by, note))
    if source := from_library(circuit, note):
        return source
    raise InputError(
        f"this {type(circuit).__name__} is not a circuit: give a stim.Circuit, a Result, a circuit of "
        "Qiskit, pytket or Cirq, or the path of a file or a run"
    )


def with_record(source: Source, path: Path) -> Source:
    """A record's file has its code and state in its name."""
    from ftsearch.store.records import read_record

    if source.purpose == OPEN and path.is_file():
        with suppress(InputError, UnicodeError):
            return replace(source, purpose=Purpose.of(read_record(path).problem))
    return source


def caveats(carried: Purpose, stated: Purpose, problem: Problem) -> list[str]:
    """Where a circuit's own word makes the problem easier than the code's default, or was set aside."""
    if carried.code and carried.is_for_another_code(stated.code):
        return [f"the circuit was made for {carried.code.name}, whose stabilizers differ from these"]
    notes = []
    for name, label in (("t", "t = {}"), ("criterion", "the {} criterion"), ("distance", "distance {}")):
        is_carried = getattr(stated, name) is None and getattr(carried, name) is not None
        if is_carried and (default := getattr(shortfall(problem), name)):
            notes.append(
                f"{label.format(getattr(problem, name))} is the circuit's own, and asks less than this "
                f"code's default: --{name} {default} asks for that"
            )
    return notes
