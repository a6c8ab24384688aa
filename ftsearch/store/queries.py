"""Picking the best circuits from runs or from the records."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ftsearch.circuits.calibrating import stored_device
from ftsearch.circuits.device import Device
from ftsearch.circuits.purpose import Purpose
from ftsearch.codes.catalogue import built_in
from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Criterion, Problem, answers, summary_of
from ftsearch.codes.states import State
from ftsearch.errors import FtsearchError, InputError
from ftsearch.noise.model import noise_on
from ftsearch.reading import Note
from ftsearch.store.estimates import estimated
from ftsearch.store.folder import device_of, is_run, ranking_of, read_manifest, stored_problems
from ftsearch.store.placing_again import in_turns, placed_again
from ftsearch.store.ranking import best_among, chosen
from ftsearch.store.records import Record, read_records

if TYPE_CHECKING:
    from ftsearch.store.results import Entry

Candidate = TypeVar("Candidate", "Entry", Record)

Found = dict[str, Any]
"""A circuit with its counts, as `best --json` prints it."""


@dataclass(frozen=True)
class Query:
    """The options of `best`. None stands for any, or for the default."""

    code: str | CSSCode | None = None
    """The name of one of the runs' codes, or else any code. Codes match by their stabilizers."""
    state: str | None = None
    t: int | None = None
    criterion: str | None = None
    by: str | None = None
    max_depth: int | None = None
    device: Device | None = None
    front: bool = False
    task: str | None = None
    distance: int | None = None


def best_of_runs(folders: Sequence[Path], query: Query, note: Note) -> list[Found]:
    """For each problem, its best circuit or its front."""
    # It loads pyarrow, which the records can do without.
    from ftsearch.store.results import by_problem, choose, read_entries, under_one_noise, with_rescued

    folders = list(dict.fromkeys(folders))
    own = [it for it in folders if not query.device or device_of(read_manifest(it)) == query.device]
    is_new = query.device and query.device.calibration and own != folders
    if query.device and not is_new:
        folders = own
        if not folders:
            raise InputError(
                f"no run was made for {query.device.name}: search with --device, or give a calibration to "
                "place the circuits again"
            )
    by = query.by or default_ranking(folders)
    entries = [entry for it in folders for entry in with_rescued(it, list(read_entries(it, note)), note)]
    entries = [entry for entry in _asked_for(entries, query, note) if entry.status == "ok"]
    if not entries:
        raise FtsearchError("no verified circuit yet: `ftsearch status` says why, and `resume` searches on")
    if is_new:
        groups = sorted(by_problem(_shallow(entries, query)), key=lambda it: it[0].code)
        runs = ([[it for it in group if it.folder == run] for run in folders] for group in groups)
        return [found for group in runs for found in _placed_again(group, replace(query, by=by))]
    entries = under_one_noise(_shallow(entries, query), by, query.front, note)
    return [entry.describe() for entry in choose(_rankable(entries, query), by, query.front)]


def default_ranking(folders: Sequence[Path]) -> str:
    objectives = {ranking_of(read_manifest(folder)) for folder in folders}
    return objectives.pop() if len(objectives) == 1 else "ops"


def best_of_records(query: Query, note: Note) -> list[Found]:
    """The same from the records. A code stands for one problem, with the defaults of `search`."""
    if query.device and not (query.device.calibration and query.code):
        raise FtsearchError("the records are not placed on any device: search with --device")
    is_round = query.task == "round" or (query.task is None and query.distance is not None)
    asked = Purpose(state=query.state, t=query.t, criterion=query.criterion, distance=query.distance)
    replace(asked, task="round" if is_round else None).refuse_strays()
    records = [it for it in read_records() if it.problem.has_inputs == is_round]
    if query.code is not None:
        code = query.code if isinstance(query.code, CSSCode) else load_code(query.code, note=note)
        records = [it for it in records if it.problem.code.content_hash == code.content_hash]
    if query.state == State.PLUS:
        records += [
            it.dual() for it in records if it.problem.state == State.ZERO and _is_self_dual(it.problem.code)
        ]
    groups = [
        [it for it in records if answers(it.problem, problem)]
        for problem in (_recorded_rounds if is_round else _recorded_problems)(records, query)
    ]
    if not any(groups):
        held = sorted({it.problem.summary.replace(" state,", ",") for it in records})
        others = f" (there are for: {'; '.join(held)})" if held and query.code else ""
        raise FtsearchError(f"there is no record for this problem{others}: `ftsearch search` finds a circuit")
    shallow = _shallow([it for group in groups for it in group], query)
    eligible = {it.path for it in _rankable(shallow, query)}
    found = []
    for group in groups:
        group = [it for it in group if it.path in eligible]
        if query.device:
            found += _placed_again([group], query) if group else []
        else:
            found += [it.describe() for it in best_among(group, query.by or "ops", query.front)]
    return found


def _placed_again(runs: list[list[Candidate]], query: Query) -> list[Found]:
    """The circuits of one problem, by their runs."""
    assert query.device
    first, by = next(it for run in runs for it in run).describe(), query.by or "ops"
    described = (it.describe() for it in in_turns(runs, by, query.front))
    if not (found := placed_again(described, problem_of(first), query.device, query.front)):
        raise FtsearchError(
            f"no circuit for {first['code']} has a place on the live parts of {query.device.name}: "
            "`search --device` makes one, and can go on from a run with --start"
        )
    return chosen(found, by, query.front)


def with_rates(found: Found, p: float | None = None) -> Found:
    """With its failure rate and acceptance at this p, or else at the usual one."""
    if p is None and found["run"] is None and found["noise"]:
        return found  # The records are listed with no kernel.
    return estimated(found, problem_of(found), noise_on(device_for(found), found["noise"]), p)


def device_for(found: Found) -> Device | None:
    """The one that it is placed on, with a calibration only if its figures are for that."""
    if "device" in found:
        return stored_device(found["device"])
    device = device_of(read_manifest(Path(found["run"]))) if found["run"] else None
    return replace(device, calibration=None) if device and found["noise"] else device


def names_a_code(argument: str | os.PathLike[str]) -> bool:
    """Whether what stands in the place of a run is a code. A run of that name wins."""
    path = Path(os.path.expanduser(argument))
    return not is_run(path) and (os.path.isfile(path) or bool(built_in(os.fspath(argument))))


def problem_of(found: Found) -> Problem:
    if found["run"] is None and found["distance"]:
        return Problem.round(load_code(found["code"]), found["distance"])
    if found["run"] is None:
        return Problem.create(load_code(found["code"]), found["state"], found["t"], found["criterion"])
    return stored_problems(Path(found["run"]))[found["problem"]]


def _is_self_dual(code: CSSCode) -> bool:
    return code.content_hash == code.dual().content_hash


def _asked_for(entries: list["Entry"], query: Query, note: Note) -> list["Entry"]:
    if query.code is not None and entries:
        stored = [it for run in {entry.folder for entry in entries} for it in stored_problems(run).values()]
        named = {entry.problem for entry in entries if entry.code == query.code}
        codes = [it.code for it in stored if it.key in named]
        if isinstance(query.code, CSSCode):
            codes = [query.code]
        elif not named and names_a_code(query.code):
            codes = [load_code(query.code, note=note)]
        meant = {code.content_hash for code in codes}
        keys = named | {it.key for it in stored if it.code.content_hash in meant}
        choices = ", ".join(map(repr, sorted({entry.code for entry in entries})))
        if not (entries := [entry for entry in entries if entry.problem in keys]):
            asked = f"the code {query.code!r}" if isinstance(query.code, str) else "that code"
            raise InputError(f"no trial is for {asked}: choose from {choices}")
    names = ("state", "t", "criterion", "task", "distance")
    wanted = {name: value for name in names if (value := getattr(query, name)) is not None}
    if not wanted or not entries:
        return entries
    rows = [entry.row() for entry in {entry.problem: entry for entry in entries}.values()]
    keys = {row.problem for row in rows if all(getattr(row, name) == wanted[name] for name in wanted)}
    if not keys:
        held = "; ".join(f"{row.code}, {summary_of(vars(row))}" for row in rows)
        asked = "task and distance" if query.task or query.distance else "state, t and criterion"
        raise InputError(f"no trial is for that {asked}: choose from {held}")
    return [entry for entry in entries if entry.problem in keys]


def _recorded_problems(records: list[Record], query: Query) -> list[Problem]:
    """One for each code and state. The default t is the highest that has a record."""
    state = query.state or ("zero" if query.code else None)
    groups: dict[tuple[str, str], list[Problem]] = {}
    for problem in (record.problem for record in records):
        if state in (None, problem.state) and query.t in (None, problem.t):
            groups.setdefault((problem.code.name, problem.state), []).append(problem)
    problems = []
    for group in groups.values():
        # The default criterion needs the distance, which is slow, and moot if every record is strict.
        moot = all(problem.criterion is Criterion.STRICT for problem in group)
        criterion = query.criterion or (Criterion.STRICT if moot else None)
        problems.append(Problem.create(group[0].code, group[0].state, max(it.t for it in group), criterion))
    return problems


def _recorded_rounds(records: list[Record], query: Query) -> list[Problem]:
    """One for each code. The default distance is the greatest that has a record."""
    problems = sorted((it.problem for it in records), key=lambda it: (it.code.name, it.t))
    return list({it.code.name: it for it in problems if query.distance in (None, it.distance)}.values())


def _shallow(candidates: list[Candidate], query: Query) -> list[Candidate]:
    if query.max_depth is not None:
        least = min(it.depth for it in candidates)
        candidates = [it for it in candidates if it.depth <= query.max_depth]
        if not candidates:
            raise FtsearchError(
                f"no circuit has depth {query.max_depth} or less; the shallowest has {least}. "
                f"Search with --max-depth {query.max_depth}"
            )
    return candidates


def _rankable(candidates: list[Candidate], query: Query) -> list[Candidate]:
    if query.by == "error":
        candidates = [it for it in candidates if it.noisy_coefficient is not None]
        if not candidates:
            raise FtsearchError("no circuit has an estimate of its error rate: rank by ops, depth or qubits")
    if query.by == "ancilla" and all(getattr(it, "data_errors", None) is None for it in candidates):
        raise FtsearchError(
            "no circuit has its figure as an ancilla: search with --objective ancilla, or let "
            "`ftsearch memory` choose"
        )
    return candidates
