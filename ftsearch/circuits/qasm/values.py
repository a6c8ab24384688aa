"""What an operand or an angle stands for."""

import math
import operator
from collections.abc import Callable, Mapping

from openqasm3 import ast

from ftsearch.circuits.qasm.syntax import shown
from ftsearch.errors import InputError

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
}


def operand(node: ast.QASMNode, registers: Mapping[str, range]) -> range:
    """The members of a register, or one of them."""
    match node:
        case ast.Identifier(name) if registers.get(name):
            return registers[name]
        case ast.IndexedIdentifier(ast.Identifier(name), [[ast.IntegerLiteral(index)]]) | ast.IndexExpression(
            ast.Identifier(name), [ast.IntegerLiteral(index)]
        ) if registers.get(name):
            if index >= len(register := registers[name]):
                raise InputError(f"{shown(node)} is out of range: the indices are 0 to {len(register) - 1}")
            return register[index : index + 1]
    raise InputError(
        f"{shown(node)} is not a declared register or one member of it: check its name and index"
    )


def angle(node: ast.Expression, parameters: Mapping[str, float]) -> float:
    def value(part: ast.Expression) -> float:
        match part:
            case ast.IntegerLiteral(number) | ast.FloatLiteral(number):
                return float(number)
            case ast.Identifier(name):
                return parameters[name] if name in parameters else _CONSTANTS[name]
            case ast.UnaryExpression(op, inner) if op.name == "-":
                return -value(inner)
            case ast.BinaryExpression(op, left, right):
                return _OPERATORS[op.name](value(left), value(right))
        return math.nan

    try:
        if math.isfinite(result := value(node)):
            return result
    except (ValueError, KeyError, ArithmeticError):
        pass
    raise InputError(f"the angle {shown(node)} has no value: write it with numbers and pi")
