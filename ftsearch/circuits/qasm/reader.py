"""Reading the Clifford part of OpenQASM 2 and 3."""

import re

from ftsearch.circuits.instructions import MAX_TARGETS, ignored_noise
from ftsearch.circuits.listing import Listing
from ftsearch.circuits.qasm.statements import statements_in
from ftsearch.circuits.source import QASM, Dialect, Source
from ftsearch.reading import Note


def is_qasm(text: str) -> bool:
    """Whether a line starts as only OpenQASM's do."""
    return bool(re.search(r'^[ \t]*(OPENQASM\b|qreg\b|qubit ?\[|include ?")', text, re.MULTILINE))


def read_qasm(text: str, note: Note, dialect: Dialect = QASM) -> Source:
    """The same circuit in stim. Qubits are numbered through the registers, in the order of declaration."""
    statements = statements_in(text, MAX_TARGETS)
    # The parser is slow to import.
    from ftsearch.circuits.qasm.bits import results_in, to_invert
    from ftsearch.circuits.qasm.program import Program
    from ftsearch.circuits.qasm.rules import rules_of
    from ftsearch.circuits.qasm.syntax import deep_trees

    program = Program()
    with deep_trees():
        program.run(statements)
        checks, observables = rules_of(text, program, note, dialect)
    for message in ignored_noise(sorted(program.noise)):
        note(message)
    listing = Listing(program.operations, to_invert(checks), [results_in(check) for check in checks])
    circuit = listing.to_stim(observables)
    registers = program.top.qubits
    names = {qubit: f"{name}[{i}]" for name, qubits in registers.items() for i, qubit in enumerate(qubits)}
    names |= {qubit: f"${qubit}" for qubit in program.physical}
    kept = [program.values.get(bit, 0) >> 1 for register in program.top.bits.values() for bit in register]
    return Source(circuit, dialect, names, {**registers}, cleared=sorted(program.cleared), kept=kept)
