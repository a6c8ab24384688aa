"""Pauli strings in free text: one a line, in lists, in tables, or pasted from a paper."""

import re
from collections.abc import Iterable

from ftsearch.codes import gf2
from ftsearch.codes.formats.columns import sort_by_heading
from ftsearch.codes.formats.labels import names_checks, names_logicals, role_of, words_of
from ftsearch.codes.formats.lines import Line, Prose
from ftsearch.codes.formats.matrix import Content, Row, Table, check_size
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_words import parse_word, plain_notation
from ftsearch.codes.formats.stated import Stated
from ftsearch.codes.formats.tables import matrices_of
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted
from ftsearch.terminal import silent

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


def read_pauli_text(lines: Iterable[Line], options: ReadOptions, stated: Stated, note: Note) -> Content:
    rows: list[Row] = []
    logical: set[int] = set()
    assumed: dict[str, str] = {}
    prose, problems, heading = Prose(), [], ""
    for line in lines:
        try:
            found = _rows_in(line, assumed)
        except InputError as error:
            found = []
            prose.add(line)
            problems.append(error)
        name = label[0] if (label := _OWN_LABEL.match(line.text)) else heading
        if not found:
            heading = line.text or line.comment or heading
        elif names_logicals(name):
            logical.update(range(len(rows), len(rows) + len(found)))
        elif _NO_CHECKS.fullmatch(" ".join(words_of(name))):
            raise InputError(f"{line.place} stands under {quoted(name)}, so it may be no check: remove one")
        rows += found
        check_size(len(rows), 0)
    first = parse_word(" ".join(rows[0].cells), "") if rows else None
    for line, problem in zip(prose.lines, problems, strict=True):
        if not _is_prose(line.text, len(first.letters) if first and not first.indices else 4):
            raise problem
    if not first:
        raise (problems or [InputError("there are no checks: write one Pauli string a line, such as XXXX")])[
            -1
        ]
    if not first.indices:
        _drop_full_stop(rows, len(first.letters))
        sort_by_heading(rows, prose.lines)
    prose.skip(note)
    for assumption, place in assumed.items():
        note(f"{place}: {assumption}")
    return _parted(rows, logical, options, stated, note)


def _parted(rows: list[Row], logical: set[int], options: ReadOptions, stated: Stated, note: Note) -> Content:
    """Operators called logical are a basis if some anticommute. Otherwise they pick a state of the code."""
    if logical:
        operators = Table([rows[index] for index in sorted(logical)])
        checks = Table([row for index, row in enumerate(rows) if index not in logical])
        [matrix] = matrices_of([operators], options, stated, silent, [checks])
        x_halves = [row & (1 << matrix.width // 2) - 1 for row in matrix.rows]
        if gf2.odd_overlap(x_halves, matrix.mirrored().rows, matrix.width):
            return Content([checks], stated, [operators])
        note(
            f"{operators.rows[0].place}: a logical operator is read as one more check. To keep the logical "
            "qubit, remove it or add its partner"
        )
    return Content([Table(rows)], stated)


def _rows_in(line: Line, assumed: dict[str, str]) -> list[Row]:
    """`assumed` gets each assumption, and where it was first made."""
    if re.fullmatch("[IXYZ_]*", line.text):
        return [Row(line.place, [line.text])] * bool(line.text)
    items = []
    for part in _ASSIGNMENT.sub("\n", line.text).split("\n"):
        for group in _BRACKET.split(plain_notation(_without_label(part, line.place, assumed))):
            items += _items(group, line.place, assumed)
    check_size(len(items), 0)
    rows = [Row(line.place + f" (item {i})" * (len(items) > 1), it) for i, it in enumerate(items, start=1)]
    for row in rows:
        parse_word(" ".join(row.cells), row.place)
    return rows


def _without_label(text: str, place: str, assumed: dict[str, str]) -> str:
    _, *rest = _ARROW.split(text, maxsplit=1)
    if rest:
        assumed.setdefault("what stands before an arrow is taken as a label, not a check", place)
        return rest[0]
    if not (found := _LABEL.match(text)) or re.search("[IXYZ]{3}|[XYZ]_?[0-9].*[XYZ]_?[0-9]", found[0]):
        return text
    if _SIGNED.search(found[0]):
        raise InputError(f"{place} has a minus sign in its label: put any sign before the Pauli string")
    return text[found.end() :]


def _items(group: str, place: str, assumed: dict[str, str]) -> list[list[str]]:
    """The cells of each generator in a list, or of the one generator in a table's row."""
    if group.strip(" ,;\t") == ".":
        return []
    cells = [cell.strip().strip("\"' ") for cell in re.split(r"[,;&|\t]", re.sub("[\"'] [\"']", ",", group))]
    filled = [cell for cell in cells if cell]
    if len(filled) > 1 and all(map(_FACTOR.fullmatch, filled)):
        if not any(map(str.isdigit, filled[-1])):
            return [cells]
        assumed.setdefault("factors such as X1, X2 in a row are read as one generator", place)
        return [[" ".join(filled)]]
    if len(filled) == 1 and re.fullmatch(r"[-+]?[IXYZ_]{3,}( [-+]?[IXYZ_]{3,})+", filled[0]):
        assumed.setdefault("spaces do not end a Pauli string. Separate several with commas", place)
    return [[cell] for cell in filled]


def _is_prose(text: str, n: int) -> bool:
    """Whether a line is surely not a check with a slip in it."""
    if role_of(text) and sum(map(str.isalpha, text)) > 1 and not re.search("[0-9]", text):
        return True
    least = max(2, n - 1)
    run = rf"(?<![A-Za-z])(?:[IXYZixyz_][\s,;&]{{0,3}}){{{least}}}|[01]{{{least}}}"
    run += rf"|(?:\b[01][ ,]{{0,2}}){{{max(4, n)}}}"
    if re.search(rf"{run}|(?<![A-Za-z])[XYZ][_^]?[{{(\[]?[0-9]|\\sigma", text) or _ASSIGNMENT.match(text):
        return False
    if re.match(r"\W*[IXYZ](?:[*^\\]|[^\0-\x7f](?![a-z]{2}))", text):
        return False
    paulis = len(re.findall("[IXYZixyz_]", text))
    return names_checks(text) or sum(map(str.isalpha, text)) > 2 * paulis


def _drop_full_stop(rows: list[Row], n: int) -> None:
    """A dot is the identity, unless it ends the sentence that the list is in."""
    *others, last = (" ".join(row.cells) for row in rows)
    if others and "".join(others).count(".") == 0 and parse_word(last, "").letters.find(".") == n:
        rows[-1].cells = [last.replace(".", "", 1)]
