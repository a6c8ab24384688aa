"""The text format with one Pauli string a line."""

import re

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.generators import Generator, css_code
from ftsearch.errors import InputError

_MINUS = ("-", "\N{MINUS SIGN}")


def read_pauli_strings(text: str, name: str = "code") -> CSSCode:
    """The code that these generators fix. `#` starts a comment, which is never read.

    >>> read_pauli_strings("XXXX\\n+YYYY  # mixed generators will do").label
    '[[4,2,2]]'
    """
    generators: list[Generator] = []
    n = 0
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        word = "".join(line.partition("#")[0].split())
        if not word:
            continue
        place = f"line {number}"
        letters = _letters(word, place)
        n = n or len(letters)
        if len(letters) != n:
            raise InputError(
                f"{place} has {len(letters)} qubits but {generators[0].place} has {n}: "
                "give every row one letter for each qubit"
            )
        x, z = (
            gf2.from_support(q for q, letter in enumerate(letters) if letter in on) for on in ("XY", "ZY")
        )
        generators.append(Generator(x, z, word.startswith(_MINUS), place))
    if not generators:
        raise InputError("there are no checks: write one Pauli string a line, such as XXXX and ZZZZ")
    return css_code(n, generators, name)


def write_pauli_strings(code: CSSCode) -> list[str]:
    """The X checks and then the Z checks."""
    return [
        "".join(pauli if check >> qubit & 1 else "I" for qubit in range(code.n))
        for pauli, checks in (("X", code.x_checks), ("Z", code.z_checks))
        for check in checks
    ]


def _letters(word: str, place: str) -> str:
    letters = word[1:] if word.startswith(("+", *_MINUS)) else word
    # A small i before capitals is a phase. Reading it as the identity would shift every qubit.
    if re.fullmatch(r"i[IXYZ_]+", letters) and letters[1:].strip("_"):
        raise InputError(
            f"{place} has the phase i, which no stabilizer has: remove it, or write I for a qubit"
        )
    if not letters:
        raise InputError(f"{place} is a sign alone: put its Pauli string on the same line")
    if stray := re.search(r"[^IXYZixyz_.]", letters):
        raise InputError(
            f"{place} holds {stray[0]!r}: write one Pauli string a line, in the letters I, X, Y and Z, "
            "and start a comment with #"
        )
    return letters.upper()
