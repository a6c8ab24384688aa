"""Pauli strings in free text: one a line, in lists, in tables, or pasted from a paper."""

import re
from collections.abc import Iterable
from dataclasses import replace

from ftsearch.codes import gf2
from ftsearch.codes.formats.labels import names_checks, names_logicals, role_of, words_of
from ftsearch.codes.formats.lines import Line, column_names, limit_prose, skip_prose
from ftsearch.codes.formats.matrix import GivenLogicals, Matrix, check_size
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_words import Word, parse_word, plain_notation, symplectic_matrix
from ftsearch.codes.formats.stated import Stated
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

_ARROW = re.compile(r"\\(?:rightarrow|to|mapsto)\b|→|->")
_NAME = r"[A-HJ-Wa-hj-w][A-Za-z]{0,12}(?:[_^ ]?(?:\{[\w()]{1,9}\}|\([\w]{1,9}\)|[0-9]{1,9}|(?<=[_^])\w)){1,2}"
_ASSIGNMENT = re.compile(rf"(?<![^\s,;&])(?:{_NAME})[ &]{{0,3}}(?::=|[:=])")
_LABEL = re.compile(
    rf"[^:=,;]{{0,60}}(?::=|[:=])|[\s|&\"]{{0,4}}(?:{_NAME}(?=[\s,;&|\"])|\(?[0-9]{{1,9}}[.)](?=\s)"
    r"|[0-9]{1,9}(?=[\s,;&|\"]{1,3}[-+]?[IXYZixyz_]{2}))"
)
_OWN_LABEL = re.compile(r"[^:=,;]{1,60}(?=[:=])|[A-HJ-Wa-hj-w][^\s,;&|]{0,20}")
_SIGNED = re.compile(r"(?<![\w-])-(?:1\b|[A-Za-z]|\s*[:=)])")
_NO_CHECKS = re.compile(r"(?:\w+ )?(?:error|destabili[sz]er|syndrome|witness|correction)s?(?: operators?)?")
_BRACKET = re.compile(r"\\[lr]angle|\\[{}]|[\[\](){}<>⟨⟩]")
_FACTOR = re.compile(r"[-+]? ?[IXYZixyz_.](?:_?[0-9]+)?|[-+]")


def read_pauli_text(
    lines: Iterable[Line], options: ReadOptions, stated: Stated, note: Note
) -> tuple[list[Matrix], GivenLogicals]:
    """The checks, and the logical operators."""
    words: list[Word] = []
    unread: list[tuple[Line, InputError]] = []
    reader, logical, heading = _Reader(), list[int](), ""
    for line in lines:
        before = len(words)
        try:
            words += reader.words(line)
        except InputError as error:
            unread.append((line, error))
            limit_prose(len(unread), line)
        label = _OWN_LABEL.match(line.text)
        if len(words) == before:
            heading = line.text or line.comment or heading
        elif names_logicals(label[0] if label else "") or (names_logicals(heading) and not label):
            logical += range(before, len(words))
        elif _NO_CHECKS.fullmatch(" ".join(words_of(name := label[0] if label else heading))):
            raise InputError(
                f"{line.place} stands under {quoted(name)}, so it may be no check: remove one of them"
            )
        check_size(len(words), 0)
    n = len(words[0].letters) if words and not words[0].indices else 4
    for line, problem in unread:
        if not _is_prose(line.text, n):
            raise problem
    if unread and not words:
        raise unread[-1][1]
    if words and not words[0].indices:
        column_names([line for line, _ in unread], n)
    skip_prose([line for line, _ in unread], note)
    for remark, place in reader.remarks.items():
        note(f"{place}: {remark}")
    if len(reader.indents) > 1:
        first, second, *_ = reader.indents.values()
        raise InputError(f"{first} and {second} start in different columns: write I in each empty cell")
    return _parted(symplectic_matrix(_without_full_stop(words), options, stated, note), logical, note)


def _parted(matrix: Matrix, logical: list[int], note: Note) -> tuple[list[Matrix], GivenLogicals]:
    """Operators called logical are a basis if some anticommute. Otherwise they pick a state of the code."""
    if not logical:
        return [matrix], []
    n, operators = matrix.width // 2, _rows_of(matrix, logical)
    if not gf2.odd_overlap([row % 2**n for row in operators.rows], [row >> n for row in operators.rows], n):
        note(
            f"{operators.places[0]}: a logical operator is read as one more check. To keep the logical "
            "qubit, remove it or add its partner"
        )
        return [matrix], []
    return [_rows_of(matrix, sorted(set(range(len(matrix.rows))) - set(logical)))], [operators]


def _rows_of(matrix: Matrix, chosen: list[int]) -> Matrix:
    signs = matrix.negative and [matrix.negative[index] for index in chosen]
    rows, places = [matrix.rows[index] for index in chosen], [matrix.places[index] for index in chosen]
    return replace(matrix, rows=rows, places=places, negative=signs)


class _Reader:
    def __init__(self) -> None:
        self.remarks: dict[str, str] = {}
        """Each assumption, and where it was first made."""
        self.indents: dict[int, str] = {}
        """For rows with a cell for each qubit: each count of leading empty cells, and where it was seen."""

    def words(self, line: Line) -> list[Word]:
        if not line.text:
            return []
        if re.fullmatch("[IXYZ_]+", line.text):
            return [Word(line.place, False, line.text, None)]
        items = []
        for row in _ASSIGNMENT.sub("\n", line.text).split("\n"):
            body = plain_notation(self._without_label(row, line.place))
            for group in _BRACKET.split(body):
                items += self._items(group, line.place)
        check_size(len(items), 0)
        if len(items) == 1:
            return [parse_word(items[0], line.place)]
        return [parse_word(item, f"{line.place} (item {i})") for i, item in enumerate(items, start=1)]

    def _without_label(self, row: str, place: str) -> str:
        _, *rest = _ARROW.split(row, maxsplit=1)
        if rest:
            self.remarks.setdefault("what stands before an arrow is taken as a label, not a check", place)
            return rest[0]
        if not (found := _LABEL.match(row)) or re.search("[IXYZ]{3}|[XYZ]_?[0-9].*[XYZ]_?[0-9]", found[0]):
            return row
        if _SIGNED.search(found[0]):
            raise InputError(f"{place} has a minus sign in its label: put any sign before the Pauli string")
        return row[found.end() :]

    def _items(self, group: str, place: str) -> list[str]:
        """The generators in a list, or the one generator in a table's row."""
        if group.strip() == ".":
            return []
        cells = [cell.strip() for cell in re.split(r"[,;&|\t]", re.sub("[\"'] [\"']", ",", group))]
        cells = [cell.strip("\"' ") for cell in cells]
        filled = [cell for cell in cells if cell]
        if len(filled) > 1 and all(map(_FACTOR.fullmatch, filled)):
            indent = cells.index(filled[0])
            if any(character.isdigit() for character in filled[-1]):
                self.remarks.setdefault("factors such as X1, X2 in a row are read as one generator", place)
            elif "" in cells[indent : indent + len(filled)]:
                raise InputError(f"{place} has an empty cell: write I in it")
            else:
                self.indents.setdefault(indent, place)
            return [" ".join(filled)]
        if len(filled) == 1 and re.fullmatch(r"[-+]?[IXYZ_]{3,}( [-+]?[IXYZ_]{3,})+", filled[0]):
            self.remarks.setdefault("spaces do not end a Pauli string. Separate several with commas", place)
        return filled


def _is_prose(text: str, n: int) -> bool:
    """Whether a line is surely not a check with a slip in it."""
    if role_of(text) and sum(map(str.isalpha, text)) > 1 and not re.search("[0-9]", text):
        return True
    least = max(2, n - 1)
    run = rf"(?<![A-Za-z])(?:[IXYZixyz_][\s,;&]{{0,3}}){{{least}}}|[01]{{{least}}}"
    run += rf"|(?:\b[01][ ,]{{0,2}}){{{max(4, n)}}}"
    if re.search(rf"{run}|(?<![A-Za-z])[XYZ][_^]?[{{(\[]?[0-9]|\\sigma", text) or _ASSIGNMENT.match(text):
        return False
    paulis = len(re.findall("[IXYZixyz_]", text))
    return names_checks(text) or sum(map(str.isalpha, text)) > 2 * paulis


def _without_full_stop(words: list[Word]) -> list[Word]:
    """A dot is the identity, unless it ends the sentence that the list is in."""
    if len(words) > 1 and words[-1].letters[len(words[0].letters) :] == ".":
        last = words[-1]
        if not any("." in word.letters for word in words[:-1]) and last.letters.count(".") == 1:
            return [*words[:-1], Word(last.place, last.negative, last.letters[:-1], None)]
    return words
