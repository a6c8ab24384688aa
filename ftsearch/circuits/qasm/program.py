"""Running through the statements of an OpenQASM file, with its definitions written out."""

import re
from dataclasses import dataclass, field

import numpy as np

from ftsearch.circuits.cliffords import Operation
from ftsearch.circuits.instructions import MAX_TARGETS
from ftsearch.circuits.qasm import bits, gates, loops
from ftsearch.circuits.qasm.bits import Parity
from ftsearch.circuits.qasm.syntax import LineError, Statement, angle, operand, pieces
from ftsearch.codes import gf2
from ftsearch.errors import InputError
from ftsearch.reading import quoted

MOST_NESTING = 30

_LIBRARIES = {'"qelib1.inc"', '"stdgates.inc"', '"hqslib1.inc"', '"hqslib1_dev.inc"'}
_IDLE = re.compile(r"OPENQASM [23](\.[0-9])?|opaque .*|gphase ?\(.*\)|delay ?[\[(].*")
_REGISTER = re.compile(r"([qc])reg (\w+) ?(?:\[ ?([0-9]{1,18}) ?\])?")
_VARIABLE = re.compile(r"(?:output )?(qubit|bit|bool)(?: ?\[ ?([0-9]{1,18}) ?\] ?| )(\w+)(?: ?= ?(.*))?")
_CALL = re.compile(r"(\w+) ?(?:\((.*)\))? ?([^()]*)")


@dataclass
class Scope:
    """The names in the file, or in one call of a definition."""

    qubits: dict[str, range] = field(default_factory=dict)
    bits: dict[str, range] = field(default_factory=dict)
    angles: dict[str, float] = field(default_factory=dict)
    callers: tuple[str, ...] = ()
    returned: list[Parity] | None = None


@dataclass(frozen=True)
class _Definition:
    angles: list[str]
    qubits: list[str]
    body: list[Statement]
    is_gate: bool


class Program:
    """The statements read so far."""

    def __init__(self) -> None:
        self.top = Scope()
        self.operations: list[Operation] = []
        self.results = 0
        self.values: dict[int, Parity] = {}
        """What each bit holds, if it was written."""
        self.computed: set[int] = set()
        """The bits that were last set to a parity of other bits."""
        self.loop_checks: list[Parity] = []
        self.physical: set[int] = set()
        self._looped: set[int] = set()
        self._definitions: dict[str, _Definition] = {}
        self._bits = self._work = 0
        self._product: gates.Unitary | None = None
        """While a native gate's definition is multiplied out."""

    def run(self, statements: list[Statement], in_loop: bool = False) -> None:
        for statement in statements:
            try:
                if not in_loop and statement.block is not None:
                    self._read_block(statement.head, statement.block)
                elif in_loop or not self._restates_start(statement):
                    self._read(statement, self.top)
            except LineError:
                raise
            except InputError as error:
                raise LineError(f"line {statement.line}: {error}") from None

    def value(self, text: str, scope: Scope, size: int = 1, depth: int = 0) -> list[Parity]:
        """Of bits, constants, measurements and calls that are joined by ^. A constant gets `size` bits."""
        total: list[Parity] = []
        for term in pieces(text, "^"):
            self.count()
            if (number := bits.literal(term)) is not None and not number >> size:
                value = [number >> i & 1 for i in range(size)]
            elif term.startswith("(") and term.endswith(")") and depth < MOST_NESTING:
                value = self.value(term[1:-1], scope, size, depth + 1)
            elif found := re.fullmatch(r"measure\b ?(.*)", term):
                value = self._measure(found[1], scope)
            elif (found := _CALL.fullmatch(term)) and found[1] in self._definitions and found[2] is not None:
                value = self._call(term, scope)
            else:
                value = bits.held_in(term, scope.bits, self.values)
                self.count(len(value) // 64)
            if total and len(total) != len(value):
                raise InputError(f"{quoted(text)} joins registers of different sizes: name single bits")
            total = [a ^ b for a, b in zip(total, value, strict=True)] if total else value
        return total

    def count(self, work: int = 1) -> None:
        self._work += work
        if self._work > 3 * MAX_TARGETS or len(self.operations) > MAX_TARGETS:
            raise InputError(
                f"the circuit passes the limit of {MAX_TARGETS:,} operations: give the preparation alone"
            )

    def _restates_start(self, statement: Statement) -> bool:
        """Resetting a register before all else only gives it the |0> that is assumed, and uses no qubit."""
        name, _, register = statement.head.partition(" ")
        return name == "reset" and register in self.top.qubits and not self.operations

    def _read_block(self, head: str, block: list[Statement]) -> None:
        if found := re.fullmatch(r"gate (\w+)\b ?(?:\(([^)]*)\))?([^(]*)", head):
            angles, qubits = (list(pieces(names or "")) for names in found.group(2, 3))
            self._definitions[found[1]] = _Definition(angles, qubits, block, True)
        elif found := re.fullmatch(r"def (\w+) ?\(([^()]*)\)(?: ?-> ?bit)?", head):
            if not all(re.fullmatch(r"qubit \w+", formal) for formal in pieces(found[2])):
                raise InputError(f"{found[1]} takes more than single qubits: write its calls out")
            qubits = [formal.split()[1] for formal in pieces(found[2])]
            self._definitions[found[1]] = _Definition([], qubits, block, False)
        elif found := re.fullmatch(r"while ?\((.*)\)", head):
            self._repeat(found[1], block)
        else:
            raise _unsupported(head, self.top)

    def _read(self, statement: Statement, scope: Scope) -> None:
        head = statement.head
        self.count()
        if statement.block is not None or re.match(r"(if|while)\b", head):
            raise _unsupported(head, scope)
        if _IDLE.fullmatch(head):
            return
        if found := re.fullmatch(r'include ?(".*")', head):
            if found[1] not in _LIBRARIES:
                raise InputError(f"the file {quoted(found[1])} is not included: copy its gates into this one")
        elif found := _REGISTER.fullmatch(head):
            self._declare(scope, found[1] == "q", found[2], int(found[3] or 1))
        elif found := _VARIABLE.fullmatch(head):
            self._declare(scope, found[1] == "qubit", found[3], int(found[2] or 1))
            if found[4]:
                self._assign(found[3], found[4], scope)
        elif found := re.fullmatch(r"(measure\b[^-]*)->(.*)", head):
            self._assign(found[2].strip(), found[1], scope)
        elif found := re.fullmatch(r"([\w\[\] ]*?) ?(\^?)=(.*)", head):
            self._assign(found[1], f"{found[1]} ^ {found[3]}" if found[2] else found[3], scope)
        elif scope.callers and (found := re.fullmatch(r"return\b(.*)", head)):
            scope.returned = self.value(found[1], scope)
        elif re.match(r"measure\b", head):
            self.value(head, scope)
        elif re.match(r"barrier\b", head):
            self.operations.append(("TICK", ()))
        else:
            self._call(head, scope)

    def _declare(self, scope: Scope, is_quantum: bool, name: str, size: int) -> None:
        if name in scope.qubits or name in scope.bits:
            raise InputError(f"the register {quoted(name)} is declared twice: rename one")
        if is_quantum and (self.physical or scope.callers):
            raise InputError("qubits are declared beside physical ones, or in a definition: use one kind")
        start = next(reversed(scope.qubits.values()), range(0)).stop if is_quantum else self._bits
        if start + size > MAX_TARGETS:
            raise InputError(f"the registers pass the limit of {MAX_TARGETS:,}: give the preparation alone")
        (scope.qubits if is_quantum else scope.bits)[name] = range(start, start + size)
        self._bits += size * (not is_quantum)

    def _qubits(self, text: str, scope: Scope) -> range:
        if not (found := re.fullmatch(r"\$([0-9]{1,5})", text.strip())):
            return operand(text, scope.qubits)
        if self.top.qubits or scope.callers:
            raise InputError(f"the physical qubit {found[0]} is used beside declared ones: use one kind")
        self.physical.add(qubit := int(found[1]))
        return range(qubit, qubit + 1)

    def _measure(self, text: str, scope: Scope) -> list[Parity]:
        qubits = self._qubits(text, scope)
        self._apply("M", [(qubit,) for qubit in qubits])
        self.results += len(qubits)
        return [bits.of_result(number) for number in range(self.results - len(qubits), self.results)]

    def _assign(self, target: str, expression: str, scope: Scope) -> None:
        places, made = operand(target, scope.bits), self.results
        values = self.value(expression, scope, len(places))
        if len(values) != len(places):
            what = "qubits are measured" if self.results > made else "bits are put"
            raise InputError(f"{len(values)} {what} into {len(places)} bits: give each one of its own")
        self.count(len(places) // 64)
        for place, value in zip(places, values, strict=True):
            # Inverting a result leaves it a result.
            if value ^ self.values.get(place, 0) != 1:
                is_computed = self.results == made and value > 1
                (self.computed.add if is_computed else self.computed.discard)(place)
            self.values[place] = value

    def _call(self, text: str, scope: Scope) -> list[Parity]:
        if not (found := _CALL.fullmatch(text)) or "@" in text:
            raise _unsupported(text, scope)
        name, inside, after = found[1], found[2] or "", found[3]
        definition = self._definitions.get(name)
        if definition and not definition.is_gate:
            inside, after = "", inside + after
        angles = [angle(piece, scope.angles) for piece in pieces(inside)]
        matrix = None if definition else gates.unitary(name, tuple(angles))
        if definition and len(angles) == len(definition.angles):
            wanted = len(definition.qubits)
        elif matrix is not None or (name == "reset" and not angles):
            wanted = 1 if matrix is None else len(matrix) // 2
        else:
            raise _unsupported(text, scope)
        operands = [self._qubits(piece, scope) for piece in pieces(after)]
        sizes = {len(each) for each in operands} - {1}
        if len(operands) != wanted or len(sizes) > 1:
            raise InputError(f"{quoted(text)} does not fit: give {name} {wanted} operands of one size")
        groups = [tuple(each[i % len(each)] for each in operands) for i in range(max(sizes, default=1))]
        if any(len(set(qubits)) < len(qubits) for qubits in groups):
            raise InputError(f"{name} is given the same qubit twice: correct its operands")

        if definition and name.lower() in gates.NATIVE_PAIRS and wanted == 2 and self._product is None:
            self._product = np.eye(4, dtype=complex)
            self._expand(name, angles, (0, 1), scope)
            matrix, self._product = self._product, None
        elif definition:
            return [bit for qubits in groups for bit in self._expand(name, angles, qubits, scope)]
        if matrix is None:
            self._apply("R", groups)
        elif self._product is not None:
            self._product = gates.on_pair(matrix, groups[0]) @ self._product
        elif spelling := gates.clifford(matrix):
            for gate, places in spelling:
                self._apply(gate, [tuple(qubits[place] for place in places) for qubits in groups])
        else:
            raise InputError(
                f"{quoted(text)}{_inside(scope)} is not a Clifford gate, so its faults cannot be judged: "
                "give angles that are multiples of pi/2, or compile with less optimisation"
            )
        return []

    def _apply(self, gate: str, groups: list[tuple[int, ...]]) -> None:
        if self._product is not None:
            raise InputError("a gate's definition resets or measures: use only gates in it")
        self.operations += [(gate, qubits) for qubits in groups]
        self.count(0)

    def _expand(self, name: str, angles: list[float], qubits: tuple[int, ...], caller: Scope) -> list[Parity]:
        if name in caller.callers or len(caller.callers) > MOST_NESTING:
            raise InputError(f"the gate {name} calls itself, or is nested too deeply: write it out")
        self.count()
        definition = self._definitions[name]
        scope = Scope(
            {formal: range(q, q + 1) for formal, q in zip(definition.qubits, qubits, strict=True)},
            angles=dict(zip(definition.angles, angles, strict=True)),
            callers=(*caller.callers, name),
        )
        for statement in definition.body:
            if scope.returned is None:
                self._read(statement, scope)
        return scope.returned or []

    def _repeat(self, condition: str, block: list[Statement]) -> None:
        """Keep one attempt, whose checks are the loop's condition."""

        def checks() -> list[Parity]:
            return bits.zero_on_exit(condition, lambda text: self.value(text, self.top))

        before, made, values = list(self.operations), self.results, dict(self.values)
        self.count(len(before) // 16)
        on_entry = checks()
        if len(self.operations) > len(before):
            raise InputError(f"the loop's condition measures: {loops.REMEDY}")
        self.run(block, in_loop=True)
        body, on_exit = self.operations[len(before) :], checks()
        loops.require_fresh_start(body)
        qubits = loops.histories(body).keys()
        if not self._looped.isdisjoint(qubits):
            raise InputError(f"two loops repeat the same qubits: {loops.REMEDY}")
        self._looped |= qubits
        if 1 in on_entry and loops.is_untouched(before, body):
            is_same = all(result >= made for check in on_exit for result in bits.results_in(check))
            self.loop_checks += on_exit
        else:
            earlier = loops.earlier_results(before, body)

            def as_before(parity: Parity) -> Parity:
                results = (earlier[it - made] if it >= made else it for it in bits.results_in(parity))
                return gf2.from_support(results) << 1 | parity & 1

            names = [bit for register in self.top.bits.values() for bit in register]
            is_same = all(as_before(self.values.get(bit, 0)) == values.get(bit, 0) for bit in names) and all(
                result >= made for check in on_exit for result in bits.results_in(check)
            )
            self.operations, self.results, self.values = before, made, values
            self.loop_checks += on_entry
        if not is_same:
            raise InputError(f"the loop does not measure the bits of its condition anew: {loops.REMEDY}")


def _inside(scope: Scope) -> str:
    return f" (in the gate {scope.callers[-1]})" if scope.callers else ""


def _unsupported(text: str, scope: Scope) -> InputError:
    name = re.split(r"[ (\[]", text, maxsplit=1)[0]
    if name in ("if", "else", "while", "switch"):
        return InputError(f"`{name}` is feed-forward, which is not supported: only discard shots")
    return InputError(
        f"{quoted(name)}{_inside(scope)} is not supported in this form: write the circuit out with reset, "
        "measure, and Clifford gates on one or two qubits"
    )
