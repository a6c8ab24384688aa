"""The classical side of OpenQASM: what each bit holds, and which parities must be 0."""

from collections.abc import Callable, Sequence

from openqasm3 import ast

from ftsearch.circuits.qasm.syntax import shown
from ftsearch.codes import gf2
from ftsearch.errors import InputError

Parity = int
"""A sum modulo 2, as a mask: bit 0 is the constant 1, and bit i + 1 is the result of measurement i."""

Read = Callable[[ast.QASMNode], list[Parity]]
"""Gives the value of a register, a measurement or a call, bit by bit."""

_LITERALS = ast.IntegerLiteral | ast.BitstringLiteral | ast.BooleanLiteral


def of_result(number: int) -> Parity:
    return 2 << number


def results_in(parity: Parity) -> list[int]:
    return gf2.support(parity >> 1)


def value(node: ast.QASMNode, read: Read, size: int = 1) -> list[Parity]:
    """Of an expression that is a parity in each bit. A constant gets `size` bits."""
    if isinstance(node, _LITERALS):
        if node.value >> size:
            raise InputError(f"{shown(node)} does not fit into {size} bits: correct it")
        return [node.value >> i & 1 for i in range(size)]
    match node:
        case ast.BinaryExpression(op, left, right) if op.name in ("^", "==", "!="):
            first = value(left, read, size if op.name == "^" else 1)
            if len(first) != len(second := value(right, read, len(first))):
                raise InputError(f"{shown(node)} joins registers of different sizes: name single bits")
            if op.name == "^" or len(first) == 1:
                return [a ^ b ^ (op.name == "==") for a, b in zip(first, second, strict=True)]
        case ast.UnaryExpression(op, inner) if op.name == "!":
            if len(first := value(inner, read)) == 1:
                return [first[0] ^ 1]
        case _ if not isinstance(node, ast.BinaryExpression | ast.UnaryExpression):
            return read(node)
    raise InputError(
        f"{shown(node)} does not say which bits must be 0: write a parity like c[0] ^ c[1], and a loop's "
        "condition like c != 0, or c[0] || c[1]"
    )


def zero_on_exit(condition: ast.Expression, read: Read) -> list[Parity]:
    """Parities that are all 0 exactly when a loop's condition is false."""
    match condition:
        case ast.BinaryExpression(op, left, right) if op.name in ("||", "|"):
            return zero_on_exit(left, read) + zero_on_exit(right, read)
        case ast.BinaryExpression(op, left, right) if isinstance(right, _LITERALS) and (
            op.name == "!=" or (op.name == ">" and not right.value)
        ):
            held = value(left, read)
            return [a ^ b for a, b in zip(held, value(right, read, len(held)), strict=True)]
    return value(condition, read)


def to_invert(checks: Sequence[Parity]) -> set[int]:
    """Results whose inversion takes the constant out of every check, since stim's detectors have none."""
    inverted = 1
    if any(check & 1 for check in checks):
        # Each row settles its highest result, which no lower row holds.
        for row in sorted(gf2.Span(checks)):
            if row == 1:
                raise InputError("the checks contradict each other, so no shot is kept: correct their signs")
            inverted |= ((row & inverted).bit_count() & 1) << row.bit_length() - 1
    return set(results_in(inverted))
