"""The comments that open a circuit's file and say what it is for: writing them, and reading them back."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import astuple, replace
from typing import Any

import stim

from ftsearch.circuits import statements
from ftsearch.circuits.device import Device
from ftsearch.circuits.instructions import flat_text
from ftsearch.circuits.placement import numbered_by_site, placement_line, placement_lines, placement_of
from ftsearch.circuits.purpose import Purpose
from ftsearch.circuits.round_notes import round_notes
from ftsearch.circuits.source import Source
from ftsearch.circuits.wiring import unroll
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem
from ftsearch.codes.states import needs_basis, plain_state
from ftsearch.errors import InputError
from ftsearch.reading import quoted
from ftsearch.terminal import printable

_COMMENTS = re.compile(r"(?:#[^\n]*\n)*")
_COMMENT_LINE = re.compile(r"[ \t]*(?:#|//)(.*)")
_TITLE = re.compile(r"The (\S+) state of .*, t = ([0-9]{1,9}), (strict|postselect) criterion\.")
_ROUND_TITLE = re.compile(r"A syndrome round of .*, distance ([0-9]{1,9})\.")
_BY_SITE = "Qubits have the numbers of their sites."
_LIST = re.compile(r"(placement|data|final layout) *: *(.*)", re.IGNORECASE)
_PART = re.compile(r"ftsearch (\w+): *(.*)")


def describe(circuit: stim.Circuit | str, problem: Problem) -> list[str]:
    """The problem, the counts and any logical basis, each on one line."""
    wiring = unroll(flat_text(stim.Circuit(str(circuit))), problem.n)
    (cnots, depth), measurements = wiring.gate_count_and_depth(), len(wiring.measurements)
    return [
        _title(Purpose.of(problem)),
        f"ops {cnots + measurements} (CNOTs {cnots}, measurements {measurements}), depth {depth}, "
        f"qubits {len(set(wiring.qubits))}.",
        *(problem.basis.lines() if problem.basis else ()),
    ]


def headed(
    circuit: stim.Circuit | str,
    problem: Problem,
    physical: bool = False,
    read_out: bool = False,
    device: Device | None = None,
    noise: Mapping[str, float] | None = None,
) -> str:
    """The stim text of a circuit whose data come first, under comments that describe it.

    `physical` numbers the qubits by site, and `read_out` ends with the measurement of the data.
    """
    sites, n = placement_of(circuit), problem.code.n
    lines, body = describe(circuit, problem), str(circuit).rstrip() + "\n"
    if read_out and problem.has_inputs:
        raise InputError("a round has no read-out: --rounds N writes a whole memory, which ends with one")
    if read_out:
        ending, explanation = _read_out(problem)
        body, lines = body + ending, [*lines, *explanation]
    if physical and sites:
        body = numbered_by_site(body)
        lines += [f"{_BY_SITE} The code's qubits are, in order:"]
        lines += [f"data: {' '.join(map(str, sites[: problem.n]))}"]
    else:
        lines += [
            f"The data are qubits 0 to {n - 1}" + f", and {n} to {2 * n - 1}" * (problem.blocks == 2) + "."
        ]
        lines += [placement_line(sites)] * bool(sites)
    if problem.has_inputs:
        lines += round_notes(stim.Circuit(str(circuit)), problem)
    return commented([*lines, *_parts(Purpose.of(problem, device, noise))]) + body


def heading_of(source: Source) -> list[str]:
    """All that is known of any circuit beside its gates."""
    purpose = source.purpose
    lines = [_title(purpose)] if purpose.state or purpose.distance else []
    lines += [_BY_SITE] * (source.is_physical and not source.placement)
    lines += [placement_line(source.placement)] * bool(source.placement)
    lists = {"data": source.data, "final layout": source.layout}
    lines += [f"{label}: {' '.join(map(str, qubits))}" for label, qubits in lists.items() if qubits]
    return lines + _parts(purpose)


def with_heading(source: Source, comments: Iterable[tuple[int, str]]) -> Source:
    """The source with what these comments, each with its line number, say about it."""
    said: dict[str, Any] = {}
    for line, comment in comments:
        try:
            for name, value in _read(comment).items():
                if said.setdefault(name, value) != value:
                    raise InputError(f"this contradicts an earlier comment on the {name}: delete one of them")
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    if "task" in said and "state" in said:
        raise InputError("its comments call it both a round and a preparation: delete one of them")
    placement = said.pop("placement", ())
    if placement and source.placement and placement_lines(source.placement) != placement_lines(placement):
        raise InputError("the placement comment contradicts QUBIT_COORDS[site]: delete one of them")
    if len(set(layout := said.pop("final layout", ()))) < len(layout):
        raise InputError("the final layout names a qubit twice: list each once")
    return replace(
        source,
        placement=source.placement or (() if source.is_physical else placement),
        is_physical=said.pop("is_physical", source.is_physical),
        data=said.pop("data", ()),
        layout=layout,
        purpose=Purpose(**said),
    )


def comments_in(text: str) -> list[tuple[int, str]]:
    """Those on a line of their own, in either format."""
    lines = enumerate(map(_COMMENT_LINE.match, text.split("\n")), 1)
    return [(number, found[1].strip()) for number, found in lines if found]


def commented(lines: Iterable[str]) -> str:
    """No name in a line can end it, and so become an instruction."""
    return "".join(f"# {printable(line)}\n" for line in lines)


def opening_comments(text: str) -> list[str]:
    found = _COMMENTS.match(text)
    return [printable(line[1:].strip()) for line in found[0].split("\n")[:-1]] if found else []


def _title(purpose: Purpose) -> str:
    name = printable(purpose.code.name) if purpose.code else "its code"
    if purpose.distance:
        return f"A syndrome round of {name}, distance {purpose.distance}."
    t, criterion = purpose.t or 0, purpose.criterion or "strict"
    return f"The {purpose.state} state of {name}, t = {t}, {criterion} criterion."


def _parts(purpose: Purpose) -> list[str]:
    parts = {
        "code": purpose.code and statements.of_code(purpose.code, needs_basis(purpose.state or "zero")),
        "device": purpose.device and statements.of_device(purpose.device),
        "noise": dict(purpose.noise),
    }
    return [f"ftsearch {name}: {json.dumps(it, separators=(',', ':'))}" for name, it in parts.items() if it]


def _read(comment: str) -> dict[str, Any]:
    if title := _TITLE.fullmatch(comment):
        # Any circuit for the state passes at t = 0, so a comment cannot ask for that.
        claim = {"t": int(title[2]), "criterion": title[3]} if int(title[2]) else {}
        return {"state": plain_state(title[1]), **claim}
    if title := _ROUND_TITLE.fullmatch(comment):
        # Likewise, any round has distance 1.
        return {"task": "round", **({"distance": int(title[1])} if int(title[1]) > 1 else {})}
    if comment.startswith(_BY_SITE):
        return {"is_physical": True}
    if part := _PART.fullmatch(comment):
        return {part[1]: statements.read(part[1], part[2])}
    if not (found := _LIST.fullmatch(comment)):
        return {}
    label, words = found[1].lower(), re.findall(r"[^\s,\[\]()]+", found[2])
    entry = "[0-9]{1,9}" + "|-" * (label == "placement")
    if words and all(re.fullmatch(entry, word) for word in words):
        return {label: [None if word == "-" else int(word) for word in words]}
    # Prose may open with these words too. Only a placement that went unread could turn a verdict.
    if label == "placement" and re.match(r"[-\[({$0-9]", found[2]):
        raise InputError(
            f"the placement cannot be {quoted(found[2])}: list the site of each qubit, like 4 1 7"
        )
    return {}


def _read_out(problem: Problem) -> tuple[str, list[str]]:
    """In Z, unless only X operators fix the state."""
    in_x = bool(problem.x_stabilizers.logicals and not problem.z_stabilizers.logicals)
    checks, logicals = astuple(problem.x_stabilizers if in_x else problem.z_stabilizers)
    lines = [f"M{'X' * in_x} {' '.join(map(str, range(problem.n)))}"]
    for number, row in enumerate(logicals + checks):
        records = "".join(f" rec[{qubit - problem.n}]" for qubit in gf2.support(row))
        lines.append(f"OBSERVABLE_INCLUDE({number}){records}")
    return "\n".join(lines) + "\n", [
        f"The data are read out in {'ZX'[in_x]}. Observables below {len(logicals)} are the logical values.",
        "The others are the syndrome: decode it, and correct the read-out's bits before taking those values.",
    ]
