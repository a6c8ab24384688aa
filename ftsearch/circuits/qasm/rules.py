"""Which results of a program are its checks and its observables."""

import re
from collections.abc import Iterator

from openqasm3 import ast

from ftsearch.circuits.qasm.bits import Parity, of_result, results_in
from ftsearch.circuits.qasm.program import Program
from ftsearch.circuits.qasm.statements import COMMENT
from ftsearch.circuits.qasm.syntax import tree_of
from ftsearch.circuits.qasm.values import operand
from ftsearch.circuits.source import QASM, Dialect
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

_RULE = re.compile(r"(?://|[ \t]*#)\s*(?:check\s+D[0-9]+|observable\s+L([0-9]{1,4}))\s*:(.*)", re.IGNORECASE)


def rules_of(
    text: str, program: Program, note: Note, dialect: Dialect
) -> tuple[list[Parity], dict[int, list[int]]]:
    """The checks, or none if each measurement is one, and the results in each observable."""
    checks: list[Parity] = []
    observables: dict[int, list[int]] = {}
    for number, parity in _commented(text, program):
        if number is None:
            checks.append(parity)
        else:
            observables.setdefault(number, []).extend(results_in(parity))
    # These two names are stim's.
    registers, values = dict(program.top.bits), program.values
    if "dets" in registers or "rec" in registers:
        for number, bit in enumerate(registers.pop("obs", ())):
            observables.setdefault(number, []).extend(results_in(values.get(bit, 0)))
    checks += [values[bit] for bit in registers.get("dets", ()) if bit in program.computed]
    if program.loop_checks:
        note("the loop repeats until success, so one attempt is read, and its condition gives the checks")
    checks += program.loop_checks
    if checks or not program.results:
        return checks, observables

    written = [bit for register in registers.values() for bit in register if values.get(bit, 0) > 1]
    if computed := [values[bit] for bit in written if bit in program.computed]:
        note("took the bits that are computed from others as the checks, which must read 0")
        return computed, observables
    if dialect is QASM:  # A tool may have dropped the file's comments.
        note("no rule is stated, so every bit must read 0. State parities like `// check D0: c[0] ^ c[1]`")
    if lost := program.results - len(written):
        note(
            f"{lost} results are overwritten or kept in no bit, and flag nothing: give each a bit of its own"
        )
    held = sorted(values[bit] for bit in written)
    # A check that is always 0 keeps the measurements from being checks.
    return [] if held == list(map(of_result, range(program.results))) else held or [0], observables


def _commented(text: str, program: Program) -> Iterator[tuple[int | None, Parity]]:
    """The rules that `qasm_text` states in comments, each with its number if it is an observable."""
    for comment in COMMENT.finditer(text):
        if not (rule := _RULE.fullmatch(comment[0])):
            continue
        parity = 0
        try:
            for term in map(str.strip, rule[2].split("^")):
                program.count()
                parity ^= int(term) if term in ("0", "1") else _measured_bit(term, program)
        except InputError as error:
            line = text.count("\n", 0, comment.start()) + 1
            raise InputError(f"line {line}: {error}") from None
        yield None if rule[1] is None else int(rule[1]), parity


def _measured_bit(text: str, program: Program) -> Parity:
    if not isinstance(tree := tree_of(f"({text})"), ast.ExpressionStatement):
        raise InputError(f"{quoted(text)} is not a bit: write the rule like c[0] ^ c[1]")
    bit, *others = operand(tree.expression, program.top.bits)
    if others:
        raise InputError(f"{quoted(text)} is a whole register: name one bit of it")
    if program.values.get(bit, 0) < 2:
        raise InputError("the rule reads a bit that no measurement writes: correct its index")
    return program.values[bit]
