"""Reading the CSS part of OpenQASM 2, and the same statements in OpenQASM 3."""

import re
from collections.abc import Iterator

import stim

from ftsearch.circuits.instructions import MAX_TARGETS
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

_GATES = {"h": "H", "x": "X", "y": "Y", "z": "Z", "id": "I", "reset": "R", "cx": "CX", "CX": "CX", "cz": "CZ"}
_LIBRARIES = {'"qelib1.inc"', '"stdgates.inc"', '"hqslib1.inc"'}

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_RULE = re.compile(r"// *(?:check D[0-9]+|observable L([0-9]{1,4})) *:(.*)")
_STATEMENT = re.compile(r"[^;{]*(?:;|\{[^}]*\}?|\Z)")
_OPERAND = re.compile(r"(\w+) ?(?:\[ ?([0-9]{1,18}) ?\])?")

Operation = tuple[str, tuple[int, ...]]
"""A stim gate and its qubits."""


def is_qasm(text: str) -> bool:
    """Whether a line starts as only OpenQASM's do."""
    return bool(re.search(r"^[ \t]*(OPENQASM|qreg)\b", text, re.MULTILINE))


def read_qasm(text: str, note: Note) -> stim.Circuit:
    """The same circuit in stim. Qubits are numbered through the registers, in the order of declaration."""
    program = _Program()
    line = 1
    for statement in _STATEMENT.findall(_COMMENT.sub(lambda found: " " + "\n" * found[0].count("\n"), text)):
        start = line + statement.count("\n", 0, len(statement) - len(statement.lstrip()))
        line += statement.count("\n")
        try:
            program.read(" ".join(statement.split()))
        except InputError as error:
            raise InputError(f"line {start}: {error}") from None
    rules = list(_rules(text, program))
    stated = any(rule.startswith("DETECTOR") for rule in rules)
    if len(program.qubits) > 1:
        first = next(iter(program.qubits))
        note(f"qubits are numbered through the registers as declared, so the data must start at {first}[0]")
    if program.results and not stated:
        note("no rule is stated, so every bit must read 0. State parities like `// check D0: c[0] ^ c[1]`")
    if lost := program.results - len(program.held):
        note(f"{lost} results are overwritten in their bits, and flag nothing: give each a bit of its own")
        if not stated:
            rules += [f"DETECTOR rec[{result - program.results}]" for result in sorted(program.held.values())]
    lines = [" ".join([name, *map(str, qubits)]) for name, qubits in program.operations]
    return stim.Circuit("\n".join(lines + rules))


def _rules(text: str, program: "_Program") -> Iterator[str]:
    """The detectors and observables that `qasm_text` states in comments."""
    targets = 0
    for comment in _COMMENT.finditer(text):
        if not (rule := _RULE.fullmatch(comment[0])):
            continue
        try:
            terms = [term for term in rule[2].split("^") if term.strip() != "0"]
            bits = [bit for term in terms for bit in _operand(term, program.bits, single=True)]
            if not all(bit in program.held for bit in bits):
                raise InputError("the rule reads a bit that no measurement writes: correct its index")
            _require_short(targets := targets + len(bits))
        except InputError as error:
            line = text.count("\n", 0, comment.start()) + 1
            raise InputError(f"line {line}: {error}") from None
        name = "DETECTOR" if rule[1] is None else f"OBSERVABLE_INCLUDE({rule[1]})"
        yield " ".join([name, *(f"rec[{program.held[bit] - program.results}]" for bit in bits)])


class _Program:
    """The statements read so far."""

    def __init__(self) -> None:
        self.qubits: dict[str, range] = {}
        self.bits: dict[str, range] = {}
        self.operations: list[Operation] = []
        self.results = 0
        self.held: dict[int, int] = {}
        """The measurement that last wrote each bit."""
        self._definitions: dict[str, tuple[list[str], str]] = {}
        self._calls = 0

    def read(self, statement: str) -> None:
        if statement and not statement.endswith((";", "}")):
            raise InputError(f"{quoted(statement)} is not finished: end it with a semicolon")
        statement = statement.removesuffix(";").strip()
        if not statement or re.fullmatch(r"OPENQASM [23](\.[0-9])?|opaque .*", statement):
            return
        if found := re.fullmatch(r'include ?(".*")', statement):
            if found[1] not in _LIBRARIES:
                raise InputError(f"the file {quoted(found[1])} is not included: copy its gates into this one")
        elif found := re.fullmatch(r"([qc])reg (\w+) ?\[ ?([0-9]{1,18}) ?\]", statement):
            self._declare(self.qubits if found[1] == "q" else self.bits, found[2], int(found[3]))
        elif found := re.fullmatch(r"(qu)?bit(?: ?\[ ?([0-9]{1,18}) ?\] ?| )(\w+)", statement):
            self._declare(self.qubits if found[1] else self.bits, found[3], int(found[2] or 1))
        elif found := re.fullmatch(r"gate (\w+)\b ?(?:\([^)]*\))?([^{(]*)\{(.*)\}", statement):
            self._definitions[found[1]] = [name.strip() for name in found[2].split(",")], found[3]
        elif found := re.fullmatch(r"measure ([^-]*)->(.*)", statement):
            self._measure(found[1], found[2])
        elif found := re.fullmatch(r"([^=(]*)= ?measure (.*)", statement):
            self._measure(found[2], found[1])
        else:
            self._call(statement, self.qubits, ())

    def _declare(self, registers: dict[str, range], name: str, size: int) -> None:
        if name in self.qubits or name in self.bits:
            raise InputError(f"the register {quoted(name)} is declared twice: rename one")
        start = next(reversed(registers.values()), range(0)).stop
        if start + size > MAX_TARGETS:
            raise InputError(f"the registers pass the limit of {MAX_TARGETS:,}: give the preparation alone")
        registers[name] = range(start, start + size)

    def _measure(self, source: str, destination: str) -> None:
        qubits, bits = _operand(source, self.qubits), _operand(destination, self.bits)
        if len(qubits) != len(bits):
            raise InputError(f"{len(qubits)} qubits are measured into {len(bits)} bits: give each qubit one")
        for qubit, bit in zip(qubits, bits, strict=True):
            self._count()
            self.operations.append(("M", (qubit,)))
            self.held[bit] = self.results
            self.results += 1

    def _call(self, statement: str, scope: dict[str, range], callers: tuple[str, ...]) -> None:
        name = re.split(r"[ (\[]", statement, maxsplit=1)[0]
        if name == "barrier":
            self._count()
            self.operations.append(("TICK", ()))
            return
        if name in ("if", "while", "switch"):
            raise InputError(f"`{name}` is feed-forward, which is not supported: only discard shots")
        if name not in _GATES and name not in self._definitions:
            inside = f" (in the gate {callers[-1]})" if callers else ""
            raise InputError(
                f"{quoted(name)}{inside} is not supported: write the circuit with the CSS operations "
                "reset, cx and measure, and with h, cz, x, y and z"
            )
        arguments = statement[len(name) :]
        if name in self._definitions:
            # No supported gate has a parameter, so a defined gate cannot depend on its own.
            arguments = arguments.rpartition(")")[2]
            wanted = len(self._definitions[name][0])
        else:
            wanted = 2 if _GATES[name] in ("CX", "CZ") else 1
        operands = [_operand(argument, scope) for argument in arguments.split(",")]
        sizes = {len(operand) for operand in operands} - {1}
        if len(operands) != wanted or len(sizes) > 1:
            raise InputError(f"{quoted(statement)} does not fit: give {name} {wanted} operands of one size")
        for index in range(max(sizes, default=1)):
            self._apply(name, tuple(operand[index % len(operand)] for operand in operands), callers)

    def _apply(self, name: str, qubits: tuple[int, ...], callers: tuple[str, ...]) -> None:
        self._count()
        if len(set(qubits)) < len(qubits):
            raise InputError(f"{name} is given the same qubit twice: correct its operands")
        if name not in self._definitions:
            self.operations.append((_GATES[name], qubits))
            return
        if name in callers or len(callers) > 50:
            raise InputError(f"the gate {name} calls itself, or is nested too deeply: write it out")
        formals, body = self._definitions[name]
        scope = {formal: range(qubit, qubit + 1) for formal, qubit in zip(formals, qubits, strict=True)}
        for statement in filter(None, map(str.strip, body.split(";"))):
            self._call(statement, scope, (*callers, name))

    def _count(self) -> None:
        self._calls += 1
        _require_short(self._calls)


def _require_short(operations: int) -> None:
    if operations > MAX_TARGETS:
        raise InputError(
            f"the circuit passes the limit of {MAX_TARGETS:,} operations: give the preparation alone"
        )


def _operand(text: str, registers: dict[str, range], single: bool = False) -> range:
    found = _OPERAND.fullmatch(text.strip())
    if not found or not registers.get(found[1]):
        raise InputError(
            f"{quoted(text)} is not a declared register or a part of one: check it and the semicolons"
        )
    register = registers[found[1]]
    if found[2] is None:
        if single and len(register) > 1:
            raise InputError(f"{quoted(text)} is a whole register: name one bit of it")
        return register
    if int(found[2]) >= len(register):
        raise InputError(f"{quoted(text)} is out of range: the indices are 0 to {len(register) - 1}")
    return register[int(found[2]) :][:1]
