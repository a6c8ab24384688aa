"""Writing a circuit to a file, in the format that its name or the caller asks for."""

import os
from pathlib import Path

import stim

from ftsearch.atomic import write_atomically
from ftsearch.circuits.heading import opening_comments
from ftsearch.circuits.qasm.writer import qasm_text
from ftsearch.errors import InputError

SUFFIXES = {"stim": ".stim", "qasm2": ".qasm", "qasm3": ".qasm3"}
"""Each format, and the suffix that its files get."""

_FORMATS = {".stim": "stim", ".qasm": "qasm2", ".qasm2": "qasm2", ".qasm3": "qasm3"}


def save_circuit(
    circuit: stim.Circuit | str,
    path: str | os.PathLike[str],
    format: str | None = None,
    is_decoded: bool = False,
) -> None:
    """Write `stim`, `qasm2` or `qasm3`, by default as the suffix says. A failure leaves an old file whole."""
    save_text(circuit_text(circuit, format_for(path, format), is_decoded), path)


def save_text(text: str, path: str | os.PathLike[str]) -> None:
    content, target = text.encode(), Path(path).expanduser()
    if os.path.isdir(target):
        raise InputError(f"cannot write {path}: it is a folder. Give the name of a file")
    if os.path.exists(target) and not os.path.isfile(target):
        # Renaming would replace a pipe or a device instead of feeding it.
        try:
            target.write_bytes(content)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}. Give another path") from None
    else:
        write_atomically(target.resolve() if os.path.islink(target) else target, content)


def format_for(path: str | os.PathLike[str], format: str | None = None) -> str:
    """The format that `save_circuit` would write. Call it early, to refuse a bad name before long work.

    >>> format_for("a.qasm"), format_for("a.qasm", "qasm3")
    ('qasm2', 'qasm3')
    """
    by_suffix = _FORMATS.get(Path(path).suffix.lower())
    if format is None:
        if by_suffix is None:
            raise InputError(
                f"the name {path} does not tell the format: end it in .stim, .qasm (OpenQASM 2) or .qasm3, "
                "or give --format stim, qasm2 or qasm3"
            )
        return by_suffix
    _require_known(format)
    if by_suffix and (by_suffix == "stim") != (format == "stim"):
        raise InputError(f"{path} would hold {format} text: give a name that ends in {SUFFIXES[format]}")
    return format


def circuit_text(circuit: stim.Circuit | str, format: str = "stim", is_decoded: bool = False) -> str:
    """The content of the circuit's file. A string is stim text: its opening comments last in any format."""
    _require_known(format)
    text = str(circuit)
    if format == "stim":
        return text.rstrip() + "\n"
    return qasm_text(stim.Circuit(text), int(format[-1]), opening_comments(text), is_decoded)


def _require_known(format: str) -> None:
    if format not in SUFFIXES:
        raise InputError(f"there is no circuit format {format!r}: choose stim, qasm2 or qasm3")
