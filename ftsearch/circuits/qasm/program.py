"""Running through the statements of an OpenQASM file, with its definitions written out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from openqasm3 import ast

from ftsearch.circuits.cliffords import Operation
from ftsearch.circuits.instructions import MAX_TARGETS
from ftsearch.circuits.qasm import bits, gates, loops, pragmas
from ftsearch.circuits.qasm.bits import Parity
from ftsearch.circuits.qasm.statements import LineError, Statement
from ftsearch.circuits.qasm.syntax import MOST_NESTING, tree_of
from ftsearch.circuits.qasm.values import angle, operand
from ftsearch.codes import gf2
from ftsearch.errors import InputError
from ftsearch.reading import quoted

_LIBRARIES = {"qelib1.inc", "stdgates.inc", "hqslib1.inc", "hqslib1_dev.inc", "braket_gates.inc"}
_IDLE = re.compile(r"gphase|sleep|delay(_[0-9]+)?")
"""Qiskit numbers the delays of version 2 apart."""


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
    body: list[str]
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
        self.cleared: set[int] = set()
        """The qubits of the registers that are reset before all else."""
        self.noise: set[str] = set()
        """The channels that were left out."""
        self._version = "2"
        self._looped: set[int] = set()
        self._definitions: dict[str, _Definition] = {}
        self._bits = self._work = 0
        self._product: gates.Unitary | None = None
        """While a native gate's definition is multiplied out."""

    def run(self, statements: list[Statement], within: tuple[type, ...] = ()) -> None:
        """`within` are the kinds of the blocks round them."""
        for statement in statements:
            try:
                if statement.block is not None:
                    self._read_block(statement.head, statement.block, within)
                elif ast.WhileLoop in within or not self._restates_start(statement):
                    self._read(statement.head, self.top)
                else:
                    self.cleared.update(self.top.qubits[statement.head.removeprefix("reset ")])
            except LineError:
                raise
            except InputError as error:
                raise LineError(f"line {statement.line}: {error}") from None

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

    def _read_block(self, head: str, block: list[Statement], within: tuple[type, ...]) -> None:
        match tree_of(head, has_block=True):
            case ast.QuantumGateDefinition(name, angles, qubits) if not within:
                self._define(name.name, _Definition(_names(angles), _names(qubits), _heads(block), True))
            case ast.SubroutineDefinition(name, formals) if not within:
                if not all(isinstance(it, ast.QuantumArgument) and not it.size for it in formals):
                    raise InputError(f"{name.name} takes more than single qubits: write its calls out")
                qubits = [it.name for it in formals]
                self._define(name.name, _Definition([], _names(qubits), _heads(block), False))
            case ast.WhileLoop(condition) if ast.WhileLoop not in within:
                self._repeat(condition, block)
            case ast.Box() if len(within) < MOST_NESTING:
                self.run(block, (*within, ast.Box))
            case _:
                raise _unsupported(head, self.top)

    def _define(self, name: str, definition: _Definition) -> None:
        if len({*definition.qubits}) < len(definition.qubits):
            raise InputError(f"the gate {name} names a qubit twice: rename one")
        if self._definitions.setdefault(name, definition) != definition:
            raise InputError(f"the gate {name} is defined in two ways: keep one")

    def _read(self, head: str, scope: Scope) -> None:
        """What version 3's grammar lacks is settled here."""
        self.count()
        if head.endswith("{") or re.match(r"(if|else|while|switch)\b", head):
            raise _unsupported(head, scope)
        if found := re.fullmatch(r"OPENQASM ([23])(\.[0-9])?", head):
            self._version = found[1]
        elif found := pragmas.PRAGMA.fullmatch(head):
            self.noise.update(pragmas.noise_in(found[1], scope.qubits))
        elif head.startswith("opaque "):  # It says nothing of the gate, so only a known one can be called.
            if not tree_of(head.replace("opaque", "gate", 1), has_block=True):
                raise _unsupported(head, scope)
        elif re.match(r"barrier\b", head):
            # A missing semicolon would hide a gate among the operands, which may be thousands.
            self.count(head.count(",") // 64)
            pieces = set(re.sub("[0-9]+", "0", head.removeprefix("barrier")).split(","))
            if not all(tree_of(f"barrier {it}") for it in pieces):
                raise _unsupported(head, scope)
            self.operations.append(("TICK", ()))
        else:
            text = head
            if re.match(r"\w+ ?\([^=]*$", head) and not head.startswith("return"):
                # Angles may have a plus sign, and in version 2 ^ is a power.
                text = re.sub(
                    r"([(,*/^+-]) ?\+", r"\1", head.replace("^", "**" if self._version == "2" else "^")
                )
            self._perform(tree_of(text), head, scope)

    def _perform(self, node: ast.QASMNode | None, head: str, scope: Scope) -> None:
        match node:
            case ast.QuantumGate([], ast.Identifier(name), angles, qubits):
                self._call(name, angles, qubits, head, scope)
            case ast.ExpressionStatement(ast.FunctionCall() as call):
                self._bits_of(call, head, scope)
            case ast.QuantumReset(qubits):
                self._apply("R", [(qubit,) for qubit in self._qubits(qubits, scope)])
            case ast.QuantumMeasurementStatement(source, None):
                self._bits_of(source, head, scope)
            case ast.QuantumMeasurementStatement(source, target) if target:
                self._assign(target, source, head, scope)
            case ast.ClassicalAssignment(target, op, source) if op.name in ("=", "^="):
                both = ast.BinaryExpression(ast.BinaryOperator["^"], target, source)  # type: ignore[arg-type]
                self._assign(target, source if op.name == "=" else both, head, scope)
            case ast.QubitDeclaration(register, size):
                self._declare(scope, True, register.name, size)
            case ast.ClassicalDeclaration(
                ast.BitType() | ast.BoolType() as kind, register
            ) | ast.IODeclaration(_, ast.BitType() | ast.BoolType() as kind, register):
                self._declare(scope, False, register.name, getattr(kind, "size", None))
                if initial := getattr(node, "init_expression", None):
                    self._assign(register, initial, head, scope)
            case ast.DelayInstruction() | ast.ClassicalDeclaration(ast.DurationType() | ast.StretchType()):
                pass
            case ast.ReturnStatement(source) if scope.callers:
                scope.returned = self._value(source, head, scope) if source else []
            case ast.Include(filename):
                if filename not in _LIBRARIES:
                    raise InputError(
                        f"the file {quoted(filename)} is not included: copy its gates into this one"
                    )
            case _:
                raise _unsupported(head, scope)

    def _declare(self, scope: Scope, is_quantum: bool, name: str, given: ast.Expression | None) -> None:
        if not isinstance(given, ast.IntegerLiteral | None):
            raise InputError(f"the size of {quoted(name)} is not a whole number: write it out")
        size = given.value if given else 1
        if name in scope.qubits or name in scope.bits:
            raise InputError(f"the register {quoted(name)} is declared twice: rename one")
        if is_quantum and (self.physical or scope.callers):
            raise InputError("qubits are declared beside physical ones, or in a definition: use one kind")
        start = next(reversed(scope.qubits.values()), range(0)).stop if is_quantum else self._bits
        if start + size > MAX_TARGETS:
            raise InputError(f"the registers pass the limit of {MAX_TARGETS:,}: give the preparation alone")
        (scope.qubits if is_quantum else scope.bits)[name] = range(start, start + size)
        self._bits += size * (not is_quantum)

    def _qubits(self, node: ast.QASMNode, scope: Scope) -> range:
        if not isinstance(node, ast.Identifier) or not re.fullmatch(r"\$[0-9]{1,5}", node.name):
            return operand(node, scope.qubits)
        if self.top.qubits or scope.callers:
            raise InputError(f"the physical qubit {node.name} is used beside declared ones: use one kind")
        self.physical.add(qubit := int(node.name[1:]))
        return range(qubit, qubit + 1)

    def _value(self, node: ast.QASMNode, head: str, scope: Scope, size: int = 1) -> list[Parity]:
        return bits.value(node, lambda part: self._bits_of(part, head, scope), size)

    def _bits_of(self, node: ast.QASMNode, head: str, scope: Scope) -> list[Parity]:
        """Of a measurement, a call or a register."""
        self.count()
        match node:
            case ast.QuantumMeasurement(measured):
                qubits = self._qubits(measured, scope)
                self._apply("M", [(qubit,) for qubit in qubits])
                self.results += len(qubits)
                return [bits.of_result(number) for number in range(self.results - len(qubits), self.results)]
            case ast.FunctionCall(ast.Identifier(name), arguments):
                return self._call(name, arguments, [], head, scope)
        places = operand(node, scope.bits)
        self.count(len(places) // 64)
        return [self.values.get(place, 0) for place in places]

    def _assign(self, target: ast.QASMNode, source: ast.QASMNode, head: str, scope: Scope) -> None:
        places, made = operand(target, scope.bits), self.results
        values = self._value(source, head, scope, len(places))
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

    def _call(
        self, name: str, inside: Sequence[Any], after: Sequence[Any], text: str, scope: Scope
    ) -> list[Parity]:
        """Of a gate or a subroutine, with what stands inside its parentheses and after them."""
        definition = self._definitions.get(name)
        if not definition and _IDLE.fullmatch(name) and len(inside) == 1:
            return []
        if definition and not definition.is_gate:
            inside, after = [], [*inside, *after]
        angles = [angle(node, scope.angles) for node in inside]
        matrix = None if definition else gates.unitary(name, tuple(angles))
        if definition and len(angles) == len(definition.angles):
            wanted = len(definition.qubits)
        elif matrix is not None:
            wanted = len(matrix) // 2
        else:
            raise _unsupported(text, scope)
        operands = [self._qubits(node, scope) for node in after]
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
        assert matrix is not None
        if self._product is not None:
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
        for head in definition.body:
            if scope.returned is None:
                self._read(head, scope)
        return scope.returned or []

    def _repeat(self, condition: ast.Expression, block: list[Statement]) -> None:
        """Keep one attempt, whose checks are the loop's condition."""

        def checks() -> list[Parity]:
            return bits.zero_on_exit(condition, lambda part: self._bits_of(part, "while", self.top))

        before, made, values = list(self.operations), self.results, dict(self.values)
        self.count(len(before) // 16)
        on_entry = checks()
        if len(self.operations) > len(before):
            raise InputError(f"the loop's condition measures: {loops.REMEDY}")
        self.run(block, (ast.WhileLoop,))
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


def _names(identifiers: Iterable[ast.Identifier]) -> list[str]:
    return [it.name for it in identifiers]


def _heads(block: list[Statement]) -> list[str]:
    """A block within a definition keeps its brace, and so is refused if the definition is called."""
    return [it.head + " {" * (it.block is not None) for it in block]


def _inside(scope: Scope) -> str:
    return f" (in the gate {scope.callers[-1]})" if scope.callers else ""


def _unsupported(text: str, scope: Scope) -> InputError:
    name = re.split(r"[ (\[]", text, maxsplit=1)[0]
    if name in ("if", "else", "while", "switch"):
        return InputError(f"`{name}` is feed-forward, which is not supported: only discard shots")
    return InputError(
        f"{quoted(name)}{_inside(scope)} is not supported in this form: check the semicolons, and write "
        "the circuit out with reset, measure, and Clifford gates on one or two qubits"
    )
