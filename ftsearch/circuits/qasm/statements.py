"""A file cut at its semicolons and braces, so that its size is known before anything is parsed."""

import re
from typing import NamedTuple

from ftsearch.errors import InputError
from ftsearch.reading import quoted

COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)|^[ \t]*(?:#|pragma\b)[^\n]*", re.DOTALL | re.MULTILINE)
"""With pragmas, and other lines that start with #, which people take for comments."""

_DIRECTIVE = re.compile(r'\s*(#?pragma\b|#include *["<]|#define \w|#ifn?def \w|#if [01])')


class Statement(NamedTuple):
    line: int
    head: str
    """With single spaces, and without its semicolon or its block."""
    block: "list[Statement] | None" = None


class LineError(InputError):
    """Its message names the line."""


def statements_in(text: str, most: int) -> list[Statement]:
    """Up to `most` of them."""
    text = COMMENT.sub(_in_place_of, text)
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


def _in_place_of(comment: re.Match[str]) -> str:
    """Its line ends, or for a directive, which can act on the circuit, a statement of its own."""
    if _DIRECTIVE.match(comment[0]):
        return re.sub("[;{}]", " ", comment[0].partition("//")[0]).replace("#include", "include") + ";"
    if comment[0].startswith("/*") and not comment[0].endswith("*/", 2):
        line = comment.string.count("\n", 0, comment.start()) + 1
        raise LineError(f"line {line}: this comment hides the rest of the file: close it with */")
    return " " + "\n" * comment[0].count("\n")
