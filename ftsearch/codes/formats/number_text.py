"""Rows of numbers in free text, in any brackets: plain, CSV, LaTeX, or as a program prints them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, tee

from ftsearch.codes.formats.columns import sort_by_heading
from ftsearch.codes.formats.labels import logical_role, names_checks, names_logicals, role_of, types_named
from ftsearch.codes.formats.lines import TITLE, Line, Prose, heading_of
from ftsearch.codes.formats.matrix import Content, Remark, Role, Row, Table, check_size
from ftsearch.codes.formats.tables import digits_apart, trim
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

_NAME = r"([A-Za-z\\][^:=,;\[]{0,60}|[0-9]{1,9}(?=:(?![0-9])))&? ?(?::=|[:=])"
_LABEL, _LIST_LABEL = (
    re.compile(_NAME + r'|(?:\| ?|")?([A-Za-z]\w{0,20})"?(?=[\s,;&|]{1,3}"?' + start + ")")
    for start in ("[01[]", r"[0-9[({]|(?<=\b[XZ])[\[({] ?[0-9]+[, ]+[0-9]")
)
_NO_LABEL = re.compile(r"(?i)nan|inf|infinity|na|null|none|true|false|.*(?:[01]{3}|[01] [01]).*")
_ENTRY = re.compile(r"(?i)[-+]?[0-9][0-9.]*(?:e[-+]?[0-9]+)?|true|false|0x0[01]")
_TOKEN = re.compile(r"[^\s,;&|\[\](){}\"']+")
_CHANGE = re.compile(r"([\w, ]{1,40}?)(\[.{0,40}\])? ?[-+*^:.]?=(?!=)(.*)")
_COPY = re.compile(r"[ (]*(?:[\w.]*(?:copy|array|matrix)\()?\w+(?:\.copy\(\))?[ ),;]*")
_TRANSPOSED = re.compile(r"^[^']*[\])]\.?'[ ;]*$|^\w{1,9}(?:\^\{?(?:T|\\top)\}?|') ?=")


@dataclass
class _Row(Row):
    block: int
    label: str
    barred: bool
    remarks: list[Remark]


def looks_like_bits(text: str) -> bool:
    """Whether a line holds mostly zeros and ones."""
    tokens = _TOKEN.findall(_split_label(text[:400])[1].lower())
    return 2 * sum(bool(re.fullmatch(r"(0x)?[01]+(\.0*(e\+0+)?)?|true|false", it)) for it in tokens) > len(
        tokens
    )


def numbers_in(text: str) -> list[list[str]]:
    """The rows of a line that holds nothing but whole numbers and a label, unless it sets one number."""
    label, body = _split_label(text if len(text) < 400 else text[:400].rstrip("0123456789"), True)
    body = re.sub(r"(?<=[0-9])\.0*\b(?!\.)", "", body)
    tokens = _TOKEN.findall(body)
    if not all(map(str.isdecimal, tokens)) or (label and len(tokens) == 1 and not role_of(label)):
        return []
    return [row for piece in re.split(r"[\])}\n]|(?<=[0-9]) ?; ", body) if (row := _TOKEN.findall(piece))]


def read_number_text(lines: Iterable[Line], note: Note, is_listed: bool = False) -> Content:
    """A blank line, a ruler, a label or a closing `]]` ends a table. `is_listed`: the numbers are qubits."""
    scanner, prose = _Scanner(is_listed), Prose()
    lines, ahead = tee(lines)
    widths = (len(_bits_in(line.text[:1_000_000])) for line in ahead if looks_like_bits(line.text))
    width = next((width for width in widths if width), 0)
    for line in lines:
        if _TRANSPOSED.search(line.text):
            raise InputError(f"{line.place} transposes a matrix: remove that mark, and give --transpose")
        label, body = _split_label(line.text, is_listed)
        if not line.text:
            scanner.remarks += [Remark(line.place, f"#{line.comment}")] * bool(line.comment)
            is_label = role_of(line.comment) or names_logicals(line.comment)
            scanner.start_block(line.comment if is_label else None, line.is_gap)
        elif _is_no_list(line.text[:500]) if is_listed else _is_prose(label, body, width):
            scanner.remarks.append(Remark(line.place, f"{line.text} {line.comment}".strip()))
            is_label = role_of(line.text) or names_logicals(line.text) or names_checks(line.text)
            scanner.start_block(line.text if is_label else None)
            if not is_label or heading_of(line):
                prose.add(line)
        else:
            if types_named(label) or names_logicals(label) or (label and not re.search("[0-9]", label)):
                scanner.start_block(label)
            elif names_logicals(line.comment) and not names_logicals(scanner.label):
                raise InputError(f"{line.place} is called logical, among checks: put it under Lx or Lz")
            scanner.remarks += [Remark(line.place, text) for text in (line.comment, label) if text]
            scanner.scan(body, line.place)
    rows = scanner.finish()
    _refuse_changes([remark for row in rows[1:] or rows for remark in row.remarks])
    prose.skip(note)
    checks, logicals = ([row for row in rows if names_logicals(row.label) == it] for it in (False, True))
    if logicals:
        note(f"took the rows from {logicals[0].place} as logical operators, not checks")
    if not is_listed:
        trim(checks)
        trim(logicals)
        _apply_headings(checks, prose, note)
    _join_spaced_rows(checks)
    _join_spaced_rows(logicals)
    return Content(_tables(checks), logicals=_tables(logicals))


def _join_spaced_rows(rows: list[_Row]) -> None:
    """If a blank line follows every row, it takes a wider gap to end a table."""
    gaps = [row.block - last.block for last, row in pairwise(rows)]
    if len(gaps) > 1 and (least := min(gaps)):
        for (last, row), gap in zip(pairwise(rows), gaps, strict=True):
            if gap == least and not types_named(row.label):
                row.block, row.label = last.block, last.label


def _apply_headings(rows: list[_Row], prose: Prose, note: Note) -> None:
    firsts = [row.cells[0] for row in rows]
    if len(rows) > 2 and firsts in ([str(first + place) for place in range(len(rows))] for first in (0, 1)):
        note("took the first column, which counts the rows, as labels")
        for row in rows:
            del row.cells[0]
    if sort_by_heading(rows, prose.lines):
        for row in rows:
            row.barred, row.remarks = True, []


def _tables(rows: list[_Row]) -> list[Table]:
    tables: dict[Role | int, Table] = {}
    for row in rows:
        role = (logical_role if names_logicals(row.label) else role_of)(row.label)
        role = Role.SYMPLECTIC if row.barred else role
        table = tables.setdefault(role or row.block, Table(role=role))
        table.rows.append(row)
        table.remarks += row.remarks
    return list(tables.values())


def _refuse_changes(remarks: list[Remark]) -> None:
    """A program may go on to change the matrices that it has written out."""
    for place, text, follows in remarks:
        found = _CHANGE.fullmatch(text)
        if not found or not all(map(role_of, found[1].split(","))):
            continue
        if found[2] or (follows and types_named(found[3]) and not _COPY.fullmatch(found[3])):
            raise InputError(
                f"{place} changes a matrix, and nothing is run: write out the result of {quoted(text)}"
            )


def _split_label(text: str, is_listed: bool = False) -> tuple[str, str]:
    found = (_LIST_LABEL if is_listed else _LABEL).match(text)
    if not found or _NO_LABEL.fullmatch(label := found[1] or found[2]):
        return "", text
    return label, text[found.end() :]


def _bits_in(text: str) -> str:
    """The zeros and ones of a line's first row, leaving out those in names such as q10."""
    tokens = _TOKEN.findall(re.split(r"(?<=[01])[\]\n]", text, maxsplit=1)[0])
    return "".join(
        re.sub("[^01]", "", token.partition(".")[0])
        for token in tokens
        if not re.fullmatch(r"[A-Za-z_]+[0-9]{1,3}|.*[2-9].*", token)
    )


def _is_no_list(text: str) -> bool:
    """Whether a line is surely not a list of qubits, even with a slip in it."""
    tokens = _TOKEN.findall(_split_label(text, True)[1])
    # The numbers of a title such as [[9,1,3]] are no qubits.
    numbers = sum(map(str.isdecimal, tokens)) - 3 * len(TITLE.findall(text))
    has_words = bool(tokens and re.search(r"[^\W0-9]", text))
    return has_words and not numbers_in(text) and numbers < max(2, len(tokens) / 2)


def _is_prose(label: str, body: str, width: int) -> bool:
    """Whether a line is surely not a row with a slip in it."""
    if len(body) > 60 and not label and not body.strip("01,; \t[]"):
        return False
    tokens = _TOKEN.findall(body)
    if re.search("[XYZ]{2}|[IXYZ]{3}", body) and all(re.fullmatch("[-+]?[IXYZ_]+", it) for it in tokens):
        return False
    if len(tokens) == 1 and not label and re.match("[01]{2}[^\\W0-9]", tokens[0]):
        return False
    has_words = any(not _ENTRY.fullmatch(token) and any(map(str.isalpha, token)) for token in set(tokens))
    is_setting = label.strip().lower() in ("n", "k", "d", "distance") and len(tokens) == 1
    is_date = bool(re.fullmatch(r" ?[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}[0-9: ,;]*", body))
    may_be_prose = has_words or (bool(label) and len(tokens) == 1)
    return is_setting or is_date or (may_be_prose and len(_bits_in(body)) < max(2, width / 2))


class _Scanner:
    """Cuts text into rows. Inside nested brackets a row may run over several lines, as numpy's do."""

    def __init__(self, is_listed: bool) -> None:
        self.label = ""
        self.remarks: list[Remark] = []
        """Those since the last row."""
        self._rows: list[_Row] = []
        self._is_listed, self._block = is_listed, 0
        self._open = ""
        self._pending, self._place = "", ""

    def start_block(self, label: str | None, gap: bool = True) -> None:
        if label is None and (not gap or len(self._open) > 1):
            return
        self._end_row()
        # A label outlasts blank lines before its rows, but not after them.
        if label is not None or (self._rows and self._rows[-1].block == self._block):
            self.label = label or ""
        self._block += 1

    def scan(self, text: str, place: str) -> None:
        closed = False
        for piece in re.split(r"([\[\](){}\n])", text):
            if piece in ("[", "(", "{", "]", ")", "}", "\n"):
                self._end_row()
                self._open = self._open[:-1] if piece in "])}" else (self._open + piece.strip())[-9:]
                if closed and piece in "])}":
                    self.start_block(None)
                closed = piece in "])}"
            elif self._pending or piece.strip(" ,;&\t\"'"):
                self._place = self._place if self._pending else place
                self._pending += piece + " "
                closed = False
        # In a call such as sparse([1 1 0, a line is still a row.
        if len(self._open) < 2 or (self._open.endswith("([") and not self._pending.rstrip().endswith(",")):
            self._end_row()

    def finish(self) -> list[_Row]:
        self._end_row()
        for row in self._rows[-1:]:
            row.remarks += [remark._replace(follows=True) for remark in self.remarks]
        return self._rows

    def _end_row(self) -> None:
        text, self._pending = self._pending, ""
        rows = [text]
        if (self._open or self._is_listed) and re.search(r"[0-9e] ?[ ,] ?[0-9tf]", text):
            rows = text.split(";")
        if not self._is_listed and all(re.fullmatch("[01]{2,}", token[0]) for token in _TOKEN.finditer(text)):
            rows = re.split("[,;]|[\"'] [\"']", text)
        for row in filter(_TOKEN.search, rows):
            halves = [_TOKEN.findall(row)] if self._is_listed else self._halves(row)
            cells = [cell for half in halves for cell in half]
            self._rows.append(
                _Row(self._place, cells, self._block, self.label, len(halves) == 2, self.remarks)
            )
            self.remarks = []
            check_size(len(self._rows), len(cells))

    def _halves(self, text: str) -> list[list[str]]:
        """The cells on each side of the bar, if there is one."""
        halves = re.sub("[\"']", "", text).strip("| ").split("|")
        if len(halves) != 2:
            return [_cells(",".join(halves))]
        x, z = (digits_apart(_cells(half.strip(",;&\t "))) for half in halves)
        if len(x) != len(z):
            raise InputError(
                f"{self._place} has {len(x)} entries before the bar and {len(z)} after it: give each half "
                "one for each qubit"
            )
        return [x, z]


def _cells(text: str) -> list[str]:
    """Empty ones are kept, as a spreadsheet may have left out a value."""
    inner = text.rstrip(",;&\t ").lstrip(" ")
    separator = next((mark for mark in ";&," if mark in inner), "\t" if " " not in inner else " ")
    cells = inner.split() if separator == " " else list(map(str.strip, inner.split(separator)))
    return cells + [""] * len(text.lstrip(" ")[len(inner) :].replace(" ", ""))
