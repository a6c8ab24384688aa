"""One Pauli operator as it is written: a letter for each qubit, or letters with indices."""

import re
from typing import NamedTuple

from ftsearch.codes.formats.matrix import check_size
from ftsearch.errors import InputError

_BRACKETED = re.compile(r"(?<=[IXYZixyz])_?(?:\{ ?([0-9]+) ?\}|\(([0-9]+)\)|\[([0-9]+)\])")
_SIGMA = re.compile(
    r"\\sigma(?:[_^]\{?([xyzXYZ])\}?[_^]\{?\(?([0-9]+)\)?\}?|[_^]\{?([0-9]+)\}?[_^]\{?([xyzXYZ])\}?)"
)
_POWER = re.compile(r"([IXYZ])\^\{(?:\\otimes|⊗) ?([0-9]{1,2})\}")
_PRODUCT = re.compile(r"\\otimes|\\cdot(?!s)|[⊗·*@]")
_FACTOR = re.compile(r"([IXYZixyz])_?([0-9]+)")


class Word(NamedTuple):
    place: str
    negative: bool
    letters: str
    indices: tuple[int, ...] = ()
    """The index of each letter, if they were written with any."""


def is_pauli_start(text: str) -> bool:
    return bool(re.match(r"[-+ ]*(?:[IXYZixyz_.]|\\sigma)", text))


def plain_notation(text: str) -> str:
    """LaTeX and product signs rewritten, so that each factor is like X or X3."""
    text = _SIGMA.sub(lambda found: f"{found[1] or found[4]}{found[2] or found[3]} ", text)
    text = _POWER.sub(lambda found: found[1] * int(found[2]), text)
    text = _BRACKETED.sub(lambda found: f"{found[1] or found[2] or found[3]} ", text)
    return _PRODUCT.sub(" ", text).replace("\\_", "_")


def indices_of(numbers: list[str], place: str) -> tuple[int, ...]:
    check_size(0, 2 * len(numbers))
    indices = tuple(int(number.lstrip("0")[:18] or 0) for number in numbers)
    if len(set(indices)) < len(indices):
        raise InputError(f"{place} names a qubit twice: name each once")
    return indices


def parse_word(text: str, place: str) -> Word:
    text = plain_notation(text).strip()
    negative = text.startswith("-")
    body = text[1:].strip() if text.startswith(("+", "-")) else text
    letters = "".join(body.split())
    if not letters:
        raise InputError(f"{place} is a sign alone: put its Pauli string on the same line")
    # A small i before capitals is a phase. Reading it as the identity would shift every qubit.
    if re.fullmatch(r"i[IXYZ_0-9]+", letters) and re.search("[IXYZ]", letters):
        raise InputError(
            f"{place} has the phase i, which no stabilizer has: remove it, or write I for a qubit"
        )
    if (factors := _FACTOR.findall(body)) and not _FACTOR.sub("", body.removesuffix(".")).strip():
        indices = indices_of([index for _, index in factors], place)
        return Word(place, negative, "".join(letter for letter, _ in factors).upper(), indices)
    if stray := re.search(r"[^IXYZixyz_.]", letters):
        raise InputError(
            f"{place} holds {stray[0]!r}: write each Pauli string like XXII or X0 X1, and start "
            "a comment with #"
        )
    return Word(place, negative, letters.upper())
