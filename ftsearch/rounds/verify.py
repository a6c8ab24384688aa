"""The exact check that a round measures a code's stabilizers and keeps its distance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import stim

from ftsearch.circuits.fitting import data_readings
from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.instructions import ignored_noise
from ftsearch.circuits.listing import Listing, listing_of
from ftsearch.circuits.placement import placed
from ftsearch.circuits.source import Source
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.faults.verdict import Verdict
from ftsearch.faults.verify import verify
from ftsearch.rounds.circuit import Round, round_of
from ftsearch.rounds.distance import BUDGET, find_distance
from ftsearch.rounds.flows import Flows, Repetitions
from ftsearch.rounds.model import Distance
from ftsearch.rounds.verdict import RoundVerdict, status_at

Data = str | Iterable[int | str] | None


@dataclass(frozen=True)
class Candidate:
    """A circuit, read as a round of a code."""

    circuit: Round
    code: CSSCode
    flows: Sequence[Flows]
    """Those that X faults flip, then those that Z faults flip."""
    defect: str
    """Why it is no round of the code, or empty."""
    notes: tuple[str, ...]
    source: Source

    def plain(self) -> stim.Circuit:
        """In CSS form, with the data first and a detector for each flag. Results and sites stay."""
        operations, authors = self.circuit.plain()
        is_moved = self.source.placement or authors != list(range(len(authors)))
        readings = (flows.parts(reading) for flows in self.flows for reading in flows.readings)
        flags = [gf2.support(it.results) for it in readings if not it.entering]
        circuit = Listing(operations, set(), flags).to_stim()
        return placed(circuit, list(map(self.source.site_of, authors))) if is_moved else circuit

    def loses_flags(self) -> bool:
        """Whether `plain`, which keeps every result, would tell more than the author's program does."""
        whole = (Flows(replace(self.circuit, lost=()), self.code, it.fault) for it in self.flows)
        return sum(len(it.readings) for it in whole) > sum(len(it.readings) for it in self.flows)


def read_round(source: Source, code: CSSCode, data: Data = None) -> Candidate:
    """Where the data are in doubt, the one reading that makes it a round is taken."""
    listing, noise = listing_of(source.circuit, with_checks=False)
    readings, remarks = data_readings(source, listing, code.n, data)
    candidates, refusals = [], []
    for reading in readings:
        try:
            circuit = round_of(source, listing, reading.data)
        except InputError as error:
            refusals.append(error)
            continue
        flows = [Flows(circuit, code, fault) for fault in Pauli]
        names = list(map(source.name_of, reading.data))
        defect = flows[0].defect(names) or flows[1].defect(names)
        notes = (*remarks, *reading.notes, *circuit.notes, *ignored_noise(noise))
        if circuit.lost:
            notes += (f"{len(circuit.lost)} results are overwritten or kept in no bit, and tell nothing",)
        if defect and data is None and not reading.notes:
            notes += (f"qubits {names[0]} to {names[-1]} were taken as the data: name others with --data",)
        candidates.append(Candidate(circuit, code, flows, defect, notes, source))
        if not defect and reading is readings[0]:
            break
    if not candidates:
        raise refusals[0]
    valid = [it for it in candidates if not it.defect]
    if len(valid) > 1:
        raise InputError(
            f"it is a round on several sets of {code.n} qubits: say with --data which is the data"
        )
    return (valid or candidates)[0]


def read_own(circuit: stim.Circuit, code: CSSCode) -> Candidate:
    """A circuit whose data come first. It need not touch them all."""
    data = range(code.n)
    return read_round(replace(Source.of(circuit), names={qubit: str(qubit) for qubit in data}), code, data)


def is_round(source: Source, code: CSSCode, data: Data = None) -> bool:
    """Whether it measures the code's stabilizers and keeps its logical operators, at any distance."""
    try:
        return bool(code.k) and not read_round(source, code, data).defect
    except InputError:
        return False


def verdict_of(circuit: stim.Circuit, problem: Problem) -> Verdict | RoundVerdict:
    """Whether a circuit whose data come first solves a problem of either task."""
    if not problem.distance:
        return verify(circuit, problem)
    return verify_round(read_own(circuit, problem.code), problem.distance, BUDGET, enough=problem.distance)


def verify_round(candidate: Candidate, required: int, budget: int, enough: int | None = None) -> RoundVerdict:
    """X and Z faults each have the budget. With `enough`, neither distance is proved beyond that."""
    circuit, code, notes = candidate.circuit, candidate.code, list(candidate.notes)
    (cnots, depth), measurements = circuit.gate_count_and_depth(), len(circuit.wiring.measurements)
    verdict = RoundVerdict(
        status="not-a-round",
        required_distance=required,
        code=code.name,
        ops=cnots + measurements,
        cnots=cnots,
        measurements=measurements,
        depth=depth,
        qubits=len(set(circuit.wiring.qubits)),
        cause=candidate.defect,
        notes=candidate.notes,
    )
    if candidate.defect:
        return verdict

    distances, counterexamples = [], []
    for flows, own in zip(candidate.flows, (code.x_distance_bounds, code.z_distance_bounds), strict=True):
        # A logical operator on the inputs is a logical set, so only smaller ones matter.
        repetitions = flows.repeated(max(1, own.upper - 1))
        distance = find_distance(repetitions.model, budget, own.upper, enough)
        assert distance is not None
        distances.append(distance)
        if distance.falls_short_of(required):
            counterexamples.append(_counterexample(flows, repetitions, distance))
        elif distance.falls_short_of(own.lower) and own.lower > code.distance_bounds.upper:
            notes.append(f"the round does not keep the code's greater {flows.fault} distance of {own}")
    if required == code.unproved_distance:
        notes.append(f"the code's stated d = {required} is not proved here")
    x, z = distances
    status = status_at(required, x, z)
    if status != "fault-tolerant" and (unmeasured := circuit.wiring.unmeasured_ancillas()):
        qubits = " ".join(map(str, unmeasured))
        notes.append(f"ancillas that are not measured after their last gate, and so flag nothing: {qubits}")
    return replace(
        verdict,
        status=status,
        x_distance=x.exact,
        z_distance=z.exact,
        x_bounds=(x.lower, x.upper),
        z_bounds=(z.lower, z.upper),
        counterexample=min(counterexamples, key=lambda it: len(it["faults"]), default=None),
        notes=tuple(notes),
    )


def _counterexample(flows: Flows, repetitions: Repetitions, distance: Distance) -> dict[str, Any]:
    chosen = sorted(map(repetitions.origin, distance.faults), key=lambda it: (it[0], max(it[1], ~it[1])))
    faults = []
    for number, place in chosen:
        fault, number = flows.circuit.fault_at(flows.fault, place), number - chosen[0][0] + 1
        told = f"{fault.pauli} on qubit {fault.qubit} as it enters" if fault.kind == "input" else str(fault)
        facts = {name: getattr(fault, name) for name in ("pauli", "qubit", "operation", "kind", "number")}
        faults.append({"round": number, **facts, "description": f"round {number}: {told}"})
    return {
        "pauli": flows.fault,
        "flips": f"a logical {flows.fault.other}",
        "least": bool(distance.exact),
        "faults": faults,
    }
