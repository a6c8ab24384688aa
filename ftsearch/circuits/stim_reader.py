"""Reading the text of a stim file, with the line of whatever is wrong in it."""

import re

import stim

from ftsearch.circuits.cliffords import gates
from ftsearch.circuits.instructions import flat_text, read_instructions
from ftsearch.errors import InputError

MOST_NESTING = 100
"""stim parses nested blocks by recursion, and would overflow its stack."""

_TAG_OR_COMMENT = re.compile(r"\[[^\[\]\n]*\]|#.*")
_BLOCK_MARKS = re.compile(r"^[ \t}]*(?:REPEAT\b[^{\n]*\{)?", re.IGNORECASE | re.MULTILINE)


def read_stim(text: str, any_gate: bool = False) -> stim.Circuit:
    """A circuit whose instructions can all be listed, or with `any_gate` any circuit."""
    depth = 0
    for brace in re.finditer("[{}]", _TAG_OR_COMMENT.sub("", text)) if "{" in text else ():
        if (depth := depth + (1 if brace[0] == "{" else -1)) > MOST_NESTING:
            raise InputError(f"REPEAT blocks are nested more than {MOST_NESTING} deep: write them out")
    try:
        return _checked(text, any_gate)
    except InputError as error:
        line = _line_at_fault(_BLOCK_MARKS.sub("", text).split("\n"), str(error), any_gate)
        raise InputError(f"line {line}: {error}" if line else str(error)) from None


def _checked(text: str, any_gate: bool) -> stim.Circuit:
    try:
        # stim's parser needs the final newline to notice a tag that is never closed.
        circuit = stim.Circuit(text + "\n")
    except (ValueError, IndexError) as error:
        reason = str(error).strip().partition("\n")[0][:200]
        raise InputError(f"this is not a circuit in stim's format or OpenQASM: {reason}") from None
    if not any_gate:
        read_instructions(flat_text(circuit), {*gates(), "RY", "MY", "MRY"})
    return circuit


def _line_at_fault(lines: list[str], message: str, any_gate: bool) -> int | None:
    """stim names no line, so halve the file. None if no single line gives this message."""

    def fails(part: range) -> bool:
        try:
            _checked("\n".join(lines[part.start : part.stop]), any_gate)
        except InputError as error:
            return str(error) == message
        return False

    part = range(len(lines))
    while len(part) > 1:
        first, second = part[: len(part) // 2], part[len(part) // 2 :]
        if not fails(part := first) and not fails(part := second):
            return None
    return part.stop if fails(part) else None
