"""The statements, operands and angles of OpenQASM."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from ftsearch.errors import InputError
from ftsearch.reading import quoted

COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)|^[ \t]*(?:#|pragma\b)[^\n]*", re.DOTALL | re.MULTILINE)
"""Lines that start with # are not OpenQASM, but can only be comments or pragmas."""

_OPERAND = re.compile(r"(\w+) ?(?:\[ ?([0-9]{1,18}) ?\])?")
_ATOM = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\w+")
_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


class Statement(NamedTuple):
    line: int
    head: str
    """With single spaces, and without its semicolon or its block."""
    block: "list[Statement] | None" = None


class LineError(InputError):
    """Its message names the line."""


def parse(text: str, most: int) -> list[Statement]:
    """Up to `most` statements."""
    text = COMMENT.sub(lambda found: " " + "\n" * found[0].count("\n"), text)
    blocks: list[list[Statement]] = [[]]
    line = 1
    for count, found in enumerate(re.finditer(r"(\s*)([^;{}]*)([;{}]|\Z)", text)):
        start, head, mark = line + found[1].count("\n"), " ".join(found[2].split()), found[3]
        line = start + found[2].count("\n")
        if count > most:
            raise LineError(f"line {start}: the file passes the limit of {most:,} statements")
        if mark == "{":
            blocks.append([])
            blocks[-2].append(Statement(start, head, blocks[-1]))
        elif head and mark != ";" and (len(blocks) == 1 or not mark):
            raise LineError(f"line {start}: {quoted(head)} is not finished: end it with a semicolon")
        elif head:
            blocks[-1].append(Statement(start, head))
        if mark == "}":
            blocks.pop()
        if not blocks:
            raise LineError(f"line {line}: this brace closes nothing: remove it")
    if len(blocks) > 1:
        raise LineError(f"line {blocks[-2][-1].line}: the block is not finished: close it with a brace")
    return blocks[0]


def pieces(text: str, separator: str = ",") -> Iterator[str]:
    """Cut at a character, but not inside parentheses."""
    depth = start = 0
    for found in re.finditer(f"[(){re.escape(separator)}]", text):
        depth += (found[0] == "(") - (found[0] == ")")
        if found[0] == separator and not depth:
            yield text[start : found.start()].strip()
            start = found.end()
    if start or text.strip():
        yield text[start:].strip()


def operand(text: str, registers: Mapping[str, range]) -> range:
    """The members of a register, or one of them."""
    found = _OPERAND.fullmatch(text.strip())
    if not found or not registers.get(found[1]):
        raise InputError(
            f"{quoted(text)} is not a declared register or a part of one: check it and the semicolons"
        )
    register = registers[found[1]]
    if found[2] is None:
        return register
    if int(found[2]) >= len(register):
        raise InputError(f"{quoted(text)} is out of range: the indices are 0 to {len(register) - 1}")
    return register[int(found[2]) :][:1]


def angle(text: str, parameters: Mapping[str, float]) -> float:
    """The value of an arithmetic expression. Nothing is run.

    >>> angle("-lambda + 2^2*pi/8", {"lambda": math.pi / 2})
    0.0
    """
    known = _CONSTANTS | dict(parameters)

    def value(node: ast.AST) -> float:
        if isinstance(node, ast.BinOp):
            return float(_OPERATORS[type(node.op)](value(node.left), value(node.right)))
        if isinstance(node, ast.UnaryOp):
            return float(_OPERATORS[type(node.op)](value(node.operand)))
        return float(ast.literal_eval(node))

    try:
        if len(text) <= 200 and re.fullmatch(r"[-+*/^()\w. ]+", text):
            plain = _ATOM.sub(lambda it: f"({known[it[0]] if it[0] in known else float(it[0])!r})", text)
            if math.isfinite(result := value(ast.parse(plain.replace("^", "**"), mode="eval").body)):
                return result
    except (ValueError, SyntaxError, KeyError, ArithmeticError, TypeError):
        pass
    raise InputError(f"the angle {quoted(text)} has no value: write it with numbers and pi")
