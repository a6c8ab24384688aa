"""A spreadsheet's columns: in the qubits' order, and without names, weights and remarks."""

import csv
import re
from collections.abc import Sequence

from ftsearch.codes.formats.labels import names_checks, names_logicals, role_of, types_named
from ftsearch.codes.formats.lines import Line, heading_of
from ftsearch.codes.formats.matrix import Row
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_words import parse_word
from ftsearch.codes.formats.settings import check_setting
from ftsearch.codes.formats.tables import lists_qubits
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

LINES_BEFORE_HEADING = 20

_NUMBERED = re.compile(r"([A-Za-z]{1,9})_?([0-9]{1,9})")
_WORDS = re.compile(r"[A-Za-z][\w .()/-]*|")
_BITS = re.compile(r"[01][01 ]*|[01][.,]0*|(?i:true|false)")
_EMPTY = re.compile(r'[,;\t "]*+| *(#|%|//).*')
_SIGN = re.compile(r"[-+\u2212]1?")


def tidy_table(text: str, note: Note) -> str:
    """Any text but a table under a heading is left as it is.

    >>> tidy_table("stabilizer,weight\\nXXXX,4\\nZZII,2", print)
    left out the column 'weight'
    'stabilizer\\nXXXX\\nZZII'
    """
    for start, line in enumerate(text.split("\n", LINES_BEFORE_HEADING)[:LINES_BEFORE_HEADING]):
        separator = max(",;\t", key=line.count)
        if _is_heading(heading := _cells(line, separator)):
            return _trimmed(text, start, separator, heading, note)
    return text


def _cells(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return []


def _is_heading(cells: list[str]) -> bool:
    if len(cells) < 2 or not all(map(_WORDS.fullmatch, cells)):
        return False
    return sum(bool(_NUMBERED.fullmatch(cell)) for cell in cells) > 2 or any(map(names_checks, cells))


def _trimmed(text: str, start: int, separator: str, heading: list[str], note: Note) -> str:
    lines = text.split("\n")
    filled = (index for index, line in enumerate(lines) if not _EMPTY.fullmatch(line))
    rows = {index: _cells(lines[index], separator) for index in filled if index > start}
    if not rows and not any(map(_is_pauli, [*lines[:start], " ".join(heading), " ".join(heading[1:])])):
        raise InputError(f"line {start + 1} is a heading, and no rows follow: add a row for each check")
    if not rows or any(len(cells) != len(heading) for cells in rows.values()):
        return text
    columns = list(zip(heading, *rows.values(), strict=True))
    has_paulis = any(_is_pauli(cell) and not role_of(cell) for cell in next(iter(rows.values())))
    kept = [place for place, (name, *cells) in enumerate(columns) if _matters(name, cells, has_paulis)]
    for name, *cells in columns:
        check_setting(f"the column {quoted(name)} of line {start + 1}", name, " ".join(cells), ReadOptions())
    if not has_paulis and not any(re.fullmatch("[01 ]{3,}|[01]", columns[place][1]) for place in kept):
        kept += [
            place
            for place, (_, *cells) in enumerate(columns)
            if place not in kept and lists_qubits(re.split(r"\W+", cell) for cell in cells)
        ]
    # A row's label comes first.
    kept.sort(key=lambda place: bool(_NUMBERED.fullmatch(heading[place])))
    if not kept or kept == list(range(len(heading))):
        return text
    if others := [quoted(name) for place, name in enumerate(heading) if name and place not in kept]:
        note(f"left out the column{'s' * (len(others) > 1)} {', '.join(others[:6])}")
    for index, cells in {start: heading, **rows}.items():
        lines[index] = separator.join(cells[place] for place in kept)
        if (
            len(kept) == 1
            and index > start
            and re.search("[^\\W0-9]", lines[index])
            and not _BITS.fullmatch(lines[index])
        ):
            # In a table, a cell that is no check is a slip and not prose.
            parse_word(lines[index], f"line {index + 1}")
    return "\n".join(lines)


def sort_by_heading(rows: Sequence[Row], prose: list[Line]) -> bool:
    """Put the columns of a heading such as q1, q0 or z0, x0 in order. Whether it names x and z."""
    headings = [(line, names) for line in prose if rows and (names := heading_of(line))]
    headings = [(line, names) for line, names in headings if not _lists_checks(names)]
    if not headings:
        return False
    line, names = headings[0]
    for other, again in headings:
        if [number for _, number in again] != [number for _, number in names]:
            raise InputError(f"{other.place} names other columns than {line.place}: keep one order")
    kinds = {kind for kind, _ in names}
    if kinds == {"x", "z"} and not len(names) == len(set(names)) == 2 * len({it for _, it in names}):
        raise InputError(f"{line.place} does not fit the columns: name one x and one z for each qubit")
    order = sorted(range(len(names)), key=names.__getitem__)
    for row in rows:
        cells = [it for it in row.cells if it] if row.cells[1:] else [*"".join(row.cells[0].split())]
        signs = [cells.pop(0)] if cells[0] in "+-" else []
        if len(cells) != len(names):
            raise InputError(
                f"{line.place} names {len(names)} columns, but {row.place} has {len(cells)}: fill in "
                "every cell"
            )
        if len(kinds) == 1 or kinds == {"x", "z"}:
            row.cells = signs + [cells[place] for place in order]
    return kinds == {"x", "z"}


def _lists_checks(names: list[tuple[str, int]]) -> bool:
    """Such as S1 S2 S3. Were they columns, they would be in order already."""
    return names == sorted(names) and {kind for kind, _ in names} in ({"s"}, {"g"})


def _matters(name: str, cells: Sequence[str], has_paulis: bool) -> bool:
    """Whether a column holds checks, or tells their type, their sign or which are logical."""
    if _NUMBERED.fullmatch(name) or _is_pauli(name):
        return True
    if any(role_of(cell) or names_logicals(cell) or _SIGN.fullmatch(cell) for cell in cells):
        return True
    if not has_paulis and all(map(types_named, cells)):
        return True
    return any(map(_is_pauli, cells)) or 2 * sum(bool(_BITS.fullmatch(cell)) for cell in cells) >= len(cells)


def _is_pauli(cell: str) -> bool:
    try:
        parse_word(cell, "")
    except InputError:
        return False
    return True
