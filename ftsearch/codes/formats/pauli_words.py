"""One Pauli operator as it is written: a letter for each qubit, or letters with indices."""

import re
from dataclasses import dataclass

from ftsearch.codes import gf2
from ftsearch.codes.formats.matrix import MAX_QUBITS, Matrix, Role, too_large
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.stated import Stated
from ftsearch.errors import InputError
from ftsearch.reading import Note

_BRACKETED = re.compile(r"(?<=[IXYZixyz])_?(?:\{ ?([0-9]+) ?\}|\(([0-9]+)\)|\[([0-9]+)\])")
_SIGMA = re.compile(
    r"\\sigma(?:[_^]\{?([xyzXYZ])\}?[_^]\{?\(?([0-9]+)\)?\}?|[_^]\{?([0-9]+)\}?[_^]\{?([xyzXYZ])\}?)"
)
_POWER = re.compile(r"([IXYZ])\^\{(?:\\otimes|⊗) ?([0-9]{1,2})\}")
_PRODUCT = re.compile(r"\\otimes|\\cdot(?!s)|[⊗·*@]")
_FACTOR = re.compile(r"([IXYZixyz])_?([0-9]+)")


@dataclass(frozen=True)
class Word:
    place: str
    negative: bool
    letters: str
    indices: tuple[int, ...] | None
    """The index of each letter, if they were written with any."""


def plain_notation(text: str) -> str:
    """LaTeX and product signs rewritten, so that each factor is like X or X3."""
    text = _SIGMA.sub(lambda found: f"{found[1] or found[4]}{found[2] or found[3]} ", text)
    text = _POWER.sub(lambda found: found[1] * int(found[2]), text)
    text = _BRACKETED.sub(lambda found: f"{found[1] or found[2] or found[3]} ", text)
    return _PRODUCT.sub(" ", text).replace("\\_", "_")


def parse_word(text: str, place: str) -> Word:
    """From text in plain notation."""
    text = text.strip()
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
        if len(factors) > MAX_QUBITS or any(len(index) > 9 for _, index in factors):
            raise too_large()
        indices = tuple(int(index) for _, index in factors)
        if len(set(indices)) < len(indices):
            raise InputError(f"{place} names a qubit twice: give each qubit one letter")
        return Word(place, negative, "".join(letter for letter, _ in factors).upper(), indices)
    if stray := re.search(r"[^IXYZixyz_.]", letters):
        raise InputError(
            f"{place} holds {stray[0]!r}: write each Pauli string like XXII or X0 X1, and start "
            "a comment with #"
        )
    return Word(place, negative, letters.upper(), None)


def symplectic_matrix(words: list[Word], options: ReadOptions, stated: Stated, note: Note) -> Matrix:
    if not words:
        raise InputError("there are no checks: write one Pauli string a line, such as XXXX and ZZZZ")
    model = words[0]
    for word in words:
        if (word.indices is None) != (model.indices is None):
            raise InputError(f"only one of {model.place} and {word.place} has indices: write both alike")
        if word.indices is None and len(word.letters) != len(model.letters):
            raise InputError(
                f"{word.place} has {len(word.letters)} qubits but {model.place} has {len(model.letters)}: "
                "give every row one letter for each qubit"
            )
    first, n = _numbering(words, options, stated, note) if model.indices else (0, len(model.letters))
    matrix = Matrix(2 * n, Role.SYMPLECTIC, negative=[word.negative for word in words])
    for word in words:
        qubits = word.indices or range(n)
        found = (re.finditer(letters, word.letters) for letters in ("[XY]", "[ZY]"))
        x, z = (gf2.from_support(qubits[it.start()] - first for it in each) for each in found)
        matrix.add(x | z << n, word.place)
    return matrix


def _numbering(words: list[Word], options: ReadOptions, stated: Stated, note: Note) -> tuple[int, int]:
    """The index of the first qubit, and the number of qubits."""
    used = {index for word in words for index in word.indices or ()}
    first = options.first_qubit
    if first is None:
        first = 0 if 0 in used or stated.first_qubit == 0 else 1
    n = options.n or stated.n or max(max(used) + 1 - first, stated.likely_n or 0)
    for word in words:
        if outside := [index for index in word.indices or () if not first <= index < first + n]:
            raise InputError(
                f"{word.place} names qubit {outside[0]}, outside {first} to {first + n - 1}: check "
                "--first-qubit and --n"
            )
    overrides = ["--first-qubit 0"] * (first == 1 and options.first_qubit is None) + ["--n N"] * (
        not options.n and not stated.n
    )
    if overrides:
        idle = f", {n - len(used)} of them in no check" if len(used) < n else ""
        note(f"assumed qubits {first} to {first + n - 1}{idle}. Override with {' or '.join(overrides)}")
    return first, n
