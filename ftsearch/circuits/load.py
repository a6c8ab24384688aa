"""Reading a circuit from a file."""

from dataclasses import replace
from pathlib import Path

from ftsearch.circuits.heading import comments_in, with_heading
from ftsearch.circuits.qasm.reader import is_qasm, read_qasm
from ftsearch.circuits.source import Circuit, Source
from ftsearch.circuits.stim_reader import read_stim
from ftsearch.errors import InputError
from ftsearch.reading import Note, decode, read_file, warn_of_assumption


def load_source(path: str | Path, note: Note = warn_of_assumption, any_gate: bool = False) -> Source:
    """The circuit in a stim or OpenQASM file, told apart by content. `note` hears what was assumed."""
    content = read_file(path)
    try:
        text = decode(content)
        if is_qasm(text):
            source = read_qasm(text, lambda line: note(f"{path}: {line}"))
            source = replace(source, is_physical=any(name[0] == "$" for name in source.names.values()))
        else:
            source = Source.of(read_stim(text, any_gate))
        source = with_heading(source, comments_in(text))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not source.circuit.num_qubits:
        raise InputError(f"{path} holds no gate: give a circuit in stim's format or OpenQASM")
    return source


def load_circuit(path: str | Path, note: Note = warn_of_assumption) -> Circuit:
    """The same as a stim circuit."""
    source = load_source(path, note)
    if len(source.registers) > 1:
        note(f"{path}: qubits are numbered through the registers as declared, from {source.name_of(0)}")
    return source.handed_over()
