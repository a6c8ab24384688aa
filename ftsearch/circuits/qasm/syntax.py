"""A statement's tree, by openqasm3's parser.

That takes 5 ms for one gate, so each shape of statement is parsed once, with numbers in place of its words.
This also lets version 2 use names, such as `in` and `ctrl`, that version 3 reserves.
"""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from functools import lru_cache
from itertools import accumulate
from typing import Any

import openqasm3
from openqasm3 import ast
from openqasm3.parser import QASM3ParsingError

from ftsearch.errors import InputError
from ftsearch.reading import quoted

MOST_WORDS = 2000
MOST_NESTING = 30

_WORD = re.compile(
    r'("[^"]*"|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?: ?(?:dt|[nuµμm]?s)\b)?|\$?\w+)'
)
_OPENS_BLOCK = re.compile(r"(?:gate|def|while|box)\b")
_OPENS_STATEMENT = re.compile(
    r"(?:(?:output )?(?:qubit|bit|bool)|[qc]reg|include|reset|barrier|stretch|duration|return"
    r"|delay(?= ?\[))\b"
)
_KEYWORDS = frozenset({"measure", "true", "false"})


@lru_cache(maxsize=1024)
def tree_of(head: str, has_block: bool = False) -> Any:
    """Of a statement, with its block left empty. None if it is not valid. Do not change the tree."""
    keyword = (_OPENS_BLOCK if has_block else _OPENS_STATEMENT).match(head)
    start = keyword[0] if keyword else ""
    parts = _WORD.split(head[len(start) :], MOST_WORDS + 1)
    if len(words := parts[1::2]) > MOST_WORDS or sum(map(len, parts[::2])) > 5 * MOST_WORDS:
        raise InputError(f"{quoted(head)} passes the limit of {MOST_WORDS:,} names and numbers: split it")
    kept = _KEYWORDS | {"qubit", "bit"} if start == "def" else _KEYWORDS
    parts[1::2] = [
        word if word in kept or word[0] == '"' else f" {'_' * (word[0] not in '.0123456789')}{place} "
        for place, word in enumerate(words, 1)
    ]
    return _filled(_parsed(start + "".join(parts) + ("{}" if has_block else ";")), ["", *words])


@lru_cache(maxsize=1024)
def _parsed(shape: str) -> Any:
    if max(accumulate((mark in "([") - (mark in ")]") for mark in shape)) > MOST_NESTING:
        raise InputError(f"brackets are nested more than {MOST_NESTING} deep: write the expression out")
    is_return = shape.startswith("return")  # which is valid only in a subroutine
    try:
        with redirect_stderr(io.StringIO()):  # ANTLR also prints what it raises
            (tree,) = openqasm3.parse(f"def f() {{{shape}}}" if is_return else shape).statements
    except (QASM3ParsingError, ValueError):
        return None
    return tree.body[0] if is_return and isinstance(tree, ast.SubroutineDefinition) else tree


def _filled(node: Any, words: list[str]) -> Any:
    """A copy with the words put back."""
    kind = type(node)
    if kind is ast.Identifier:
        return ast.Identifier(words[int(node.name[1:])])
    if kind is ast.IntegerLiteral:
        word = words[node.value]
        if word.isdigit() and len(word) <= 30:
            return ast.IntegerLiteral(int(word))
        return ast.Identifier(word) if word[-1].isalpha() else ast.FloatLiteral(float(word))
    if kind is list:
        return [_filled(item, words) for item in node]
    if not isinstance(node, ast.QASMNode):
        return node
    copy = object.__new__(kind)
    copy.__dict__ = {key: it and _filled(it, words) for key, it in vars(node).items() if key != "span"}
    return copy


@contextmanager
def deep_trees() -> Iterator[None]:
    """Room on the stack for a long parity, which is a tree as deep as it is long."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + 3 * MOST_WORDS)
    try:
        yield
    except RecursionError:
        raise InputError("an expression is nested too deeply: write it out") from None
    finally:
        sys.setrecursionlimit(limit)


def shown(node: ast.QASMNode) -> str:
    return quoted(openqasm3.dumps(node))
