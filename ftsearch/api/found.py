"""A circuit of a run or of the records, with what it was made for."""

from collections.abc import Callable
from pathlib import Path

import stim

from ftsearch.circuits.device import Device
from ftsearch.circuits.purpose import Purpose, shortfall
from ftsearch.circuits.source import Source
from ftsearch.codes.problem import Problem
from ftsearch.codes.states import State
from ftsearch.errors import FtsearchError, InputError
from ftsearch.reading import Note
from ftsearch.store.folder import stored_problems
from ftsearch.store.queries import Found, Query, best_of_runs, device_for, problem_of


def source_of_found(found: Found) -> Source:
    """Its noise is the one that its figures are for."""
    purpose = Purpose.of(problem_of(found), device_for(found), found["noise"])
    return Source.of(stim.Circuit(found["circuit"]), purpose)


def best_of_run(
    run: Path, stated: Purpose, by: str | None, note: Note, device: Device | None = None
) -> Found:
    """For the run's one problem with the stated code and state. Among several, the defaults decide.

    With a calibrated `device`, the circuits are placed again.
    """
    stored = stored_problems(run).values()
    held = [
        it
        for it in stored
        if not Purpose.of(it).is_for_another_code(stated.code)
        and stated.state in (None, it.state)
        and stated.task in (None, it.task)
    ]
    preferences: list[Callable[[Problem], bool]] = [
        lambda it: it.has_inputs if stated.distance else it.state == State.ZERO,
        lambda it: it.distance == stated.distance if stated.distance else not shortfall(it).distance,
        lambda it: not (stated.code and it.basis) or it.basis == stated.code.basis,
        lambda it: shortfall(it).t is None if stated.t is None else it.t == stated.t,
        lambda it: (
            it.has_inputs
            or it.criterion == (stated.criterion or Problem.create(it.code, it.state, it.t).criterion)
        ),
    ]
    for is_preferred in preferences:
        if len(held) > 1 and len({it.code.content_hash for it in held}) == 1:
            held = list(filter(is_preferred, held)) or held
    if len(held) != 1:
        listed = ", ".join(f"{it.code.name!r} ({it.state})" for it in stored)
        if held:
            remedy = "name one as CODE, or pick a circuit with `best`"
        elif all(Purpose.of(it).is_for_another_code(stated.code) for it in stored):
            remedy = "the given code has other stabilizers, so name one of these, or give another run"
        else:
            remedy = (
                f"give a run for the {stated.state} state"
                if stated.state
                else f"give a run for a {stated.task}"
            )
        raise InputError(f"the run {run} is for {listed}: {remedy}")
    [it] = held
    try:
        return best_of_runs([run], Query(it.code, **it.columns, by=by, device=device), note)[0]
    except FtsearchError as error:
        # For `best` that is a negative answer. Here it leaves the question about the circuit unanswered.
        raise InputError(f"{run}: {error}") from None
