"""The ways to correct that a user gives, or else those that our records allow, each fitted to the machine."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from typing import Any

import stim

from ftsearch.api.correction import block_of, shared_machine
from ftsearch.api.intake import Taken, rates_of, settled
from ftsearch.api.tasks import Extraction, take_for_task
from ftsearch.api.values import is_folder, path_in
from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.purpose import Purpose, shortfall
from ftsearch.circuits.wiring import Wiring, wiring_of
from ftsearch.codes.code import CSSCode
from ftsearch.errors import FtsearchError, InputError
from ftsearch.memories.blocks import mirrored, no_mirror
from ftsearch.memories.choosing import Machine, Named
from ftsearch.memories.comparison import Method
from ftsearch.reading import Note
from ftsearch.store.records import read_records

Options = list[Named[Any]]
"""The circuits that may fill one place: a file's, some of a run's, or the records."""
Held = dict[str, list[Options]]
"""For each state, and for rounds, those of each file or run."""
Plan = tuple[str, Sequence[Options]]
"""A method, and the options for each of its places."""

_RANKINGS = (None, "ancilla", "error", "ops", "depth", "qubits")


def methods_for(stated: Purpose, given: Namespace, note: Note) -> tuple[list[Method], list[float]]:
    """Those that fit, and each p. A note says why another does not, and FtsearchError that none does."""
    assert stated.code
    code, note = stated.code, cache(note)
    if not code.k:
        raise InputError(f"{code.name} has no logical qubit to keep: give a code with k >= 1")
    settled(stated, Purpose(), note)
    reader = _Reader(stated, given, note)
    rounds = reader.held(given.round, "round")["round"]
    steane, knill = (
        reader.held(given.steane, "zero", "plus"),
        reader.held(given.knill, "bell", "zero", "plus"),
    )
    plans: list[Plan] = [("round", [it]) for it in rounds]
    plans += [("steane", pair) for pair in _pairs(steane, code)]
    plans += [("knill", its) for its in (*zip(knill["bell"]), *_pairs(knill, code))]
    openings = _pairs(reader.held(given.prepare, "zero", "plus"), code)
    if len(openings) > 1:
        raise InputError("--prepare takes one circuit for the zero state, one for the plus state, or both")

    device, noise = shared_machine(reader.taken, stated, given.max_qubits)
    rates = list(dict.fromkeys(rates_of(given.p, noise)))
    preparations = {
        basis: it[0].it for pair in openings for basis, it in zip((Pauli.Z, Pauli.X), pair, strict=True)
    }
    p = min(filter(None, rates), default=noise.usual_p)
    machine = Machine(code, noise, p, given.tries, device, given.max_qubits, preparations)
    plans = plans or _from_records(code, note)
    methods, kinds = [], [kind for kind, _ in plans]
    build: dict[str, Any] = {
        "round": machine.by_round,
        "steane": machine.by_steane,
        "knill": machine.by_knill,
    }
    for number, (kind, places) in enumerate(plans):
        name = f"{kind} {kinds[: number + 1].count(kind)}" if kinds.count(kind) > 1 else kind
        try:
            methods.append(Method(kind, name, *build[kind](*places)))
        except FtsearchError as error:
            note(f"{name} does not fit: {error}")
    if not methods:
        raise FtsearchError(f"no method fits {code.name}" + (f" on {device.name}" if device else ""))
    return methods, rates


def _from_records(code: CSSCode, note: Note) -> list[Plan]:
    held: dict[str, Options] = {"round": [], "zero": [], "plus": []}
    for record in read_records():
        problem = record.problem
        if problem.code.content_hash == code.content_hash and shortfall(problem) == Purpose():
            circuit = stim.Circuit(record.circuit)
            it = circuit if problem.has_inputs else wiring_of(circuit, code.n)
            held[problem.state].append(Named(f"the record {record.stem}", it))
    if not any(held.values()):
        raise FtsearchError(
            f"we have no record for {code.name}: search for a round or a preparation, and give the run to "
            "--round, --steane or --knill"
        )
    zeros, pluses = (held[a] + _mirrored(held[b], code) for a, b in (("zero", "plus"), ("plus", "zero")))
    plans: list[Plan] = [("round", [held["round"]])] * bool(held["round"])
    if not plans:
        note(f"round is left out: we have no record of a round for {code.name}. Search with --task round")
    if zeros and pluses:
        return [*plans, ("steane", [zeros, pluses]), ("knill", [zeros, pluses])]
    state = "plus" if zeros else "zero"
    note(f"steane and knill are left out: we have no record for the {state} state of {code.name}")
    return plans


def _mirrored(blocks: Options, code: CSSCode) -> Options:
    return [Named(f"the dual of {name}", it) for name, block in blocks if (it := mirrored(block, code))]


def _pairs(held: Held, code: CSSCode) -> list[tuple[Options, Options]]:
    """The first zero state goes with the first plus state, and so on. One that is left over is mirrored."""
    pairs = []
    for zeros, pluses in zip_longest(held["zero"], held["plus"]):
        pairs.append((zeros or _mirrored(pluses, code), pluses or _mirrored(zeros, code)))
        if not all(pairs[-1]):
            raise no_mirror(code, "plus" if zeros else "zero")
    return pairs


class _Reader:
    def __init__(self, stated: Purpose, given: Namespace, note: Note) -> None:
        self._stated, self._given, self._note = stated, given, note
        self.taken: list[Taken] = []

    def held(self, circuits: Sequence[object] | None, *states: str) -> Held:
        """A file counts for the first of these that it is, and a run for all that it holds."""
        held: Held = {state: [] for state in states}
        for circuit in circuits or ():
            refusals = []
            for state in states:
                try:
                    held[state].append(self._options(circuit, state))
                except InputError as error:
                    refusals.append(error)
                else:
                    if not is_folder(circuit):
                        break
            if len(refusals) == len(states):
                raise refusals[0]
        return held

    def _options(self, circuit: object, state: str) -> Options:
        given, heard, options = self._given, list[str](), dict[str, Named[Any]]()
        name = str(circuit) if path_in(circuit) else "the given circuit"
        for by in _RANKINGS if is_folder(circuit) and not given.by else [given.by]:
            try:
                taken, it = self._take(circuit, state, by, name, heard.append)
            except FtsearchError:
                # A run may have no error figures to rank by.
                if not options:
                    raise
                continue
            cnots, depth = wiring_of(taken.circuit, taken.problem.n).gate_count_and_depth()
            size = f" ({cnots + taken.circuit.num_measurements} ops at depth {depth})" * is_folder(circuit)
            options.setdefault(str(taken.circuit), Named(name + size, it))
        self.taken.append(taken)
        for message in heard:
            self._note(message)
        return list(options.values())

    def _take(
        self, circuit: object, state: str, by: str | None, name: str, note: Note
    ) -> tuple[Any, stim.Circuit | Wiring]:
        stated, data = self._stated, None if state == "bell" else self._given.data
        if state == "round":
            taken = take_for_task(circuit, replace(stated, task="round"), data, note, by)
            if isinstance(taken, Extraction) and not taken.candidate.defect and taken.candidate.loses_flags():
                raise InputError(
                    f"{name} overwrites a flag's result, or keeps it in no bit: give each its own bit"
                )
            return taken.valid(note, name, on_device=False), taken.circuit
        block = block_of(circuit, replace(stated, state=state), data, note, by)
        return block.valid(note, name, on_device=False), wiring_of(block.circuit, block.problem.n)
