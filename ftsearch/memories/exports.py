"""Writing a memory to a file, in the language that the file's name asks for."""

from collections.abc import Callable
from pathlib import Path

from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.heading import commented
from ftsearch.circuits.placement import placement_line
from ftsearch.circuits.save import save_text
from ftsearch.errors import InputError
from ftsearch.memories.comparison import Method
from ftsearch.memories.programs import guppy_program, qasm_program
from ftsearch.terminal import printable

_PROGRAMS = {".qasm": qasm_program, ".qasm3": qasm_program, ".py": guppy_program}


def exporter_for(path: Path) -> Callable[[Method, Pauli, int, float], None]:
    """Call it early, to refuse a bad name before long work. Only stim's format takes the noise."""
    program = _PROGRAMS.get(path.suffix.lower())
    if not program and path.suffix.lower() != ".stim":
        raise InputError(
            f"the name {path} does not tell the language: end it in .stim, .qasm or .qasm3 (OpenQASM 3), or "
            ".py (Guppy)"
        )

    def write(method: Method, basis: Pauli, rounds: int, p: float) -> None:
        memory, sites = method.memory, list(method.memory.qubits)
        lines = [
            f"A memory of {memory.correction.code.name} in the {basis} basis, with {rounds} rounds.",
            f"The method is {method.kind}, from {method.circuits}.",
            "To decode its shots, repeat the command that wrote it with --results in place of --export.",
        ]
        is_retried = any(it.checks for it in memory.gadgets(basis, 1))
        if program:
            limit = f"A block is tried up to {memory.tries} times. If the last try fails too,"
            lines += [limit, "the program goes on, and the decoder discards the shot."] * is_retried
            lines += [placement_line(sites)] * (sites != list(range(len(sites))))
            text = program(memory, basis, rounds, list(map(printable, lines)))
        else:
            lines.append(f"{memory.noise.heading(p)}." if p else "It has no noise.")
            lines += [
                "Post-select on the detectors with a fourth coordinate, which stand for retries."
            ] * is_retried
            text = f"{commented(lines)}{memory.circuit(basis, rounds, p)}\n"
        save_text(text, path)

    return write
