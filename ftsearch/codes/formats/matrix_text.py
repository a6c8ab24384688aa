"""0/1 matrices in free text: plain rows, CSV, LaTeX, and what numpy, MATLAB, Magma or Sage print."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import tee

from ftsearch.codes import gf2
from ftsearch.codes.formats.labels import logical_role, names_checks, names_logicals, role_of, types_named
from ftsearch.codes.formats.lines import Line, column_names, limit_prose, skip_prose
from ftsearch.codes.formats.matrix import GivenLogicals, Matrix, Remark, Role, attempted, check_size
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

_LABEL = re.compile(
    r"([A-Za-z\\][^:=,;\[]{0,60})&? ?(?::=|[:=])|\"?([A-Za-z]\w{0,20})\"?(?=[\s,;&]{1,3}\"?[01\[])"
)
_ENTRY = re.compile(r"[-+]?[0-9][0-9.]*(?:e[-+]?[0-9]+)?|true|false", re.IGNORECASE)
_CHANGE = re.compile(r"([\w, ]{1,40}?)(\[.{0,40}\])? ?[-+*^:.]?=(?!=)(.*)")
_TRANSPOSED = re.compile(r"^[^']*[\])]\.?'[ ;]*$|^\w{1,9}(?:\^\{?(?:T|\\top)\}?|') ?=")
_TOKEN = re.compile(r"[^\s,;&|\[\](){}\"']+")


@dataclass
class _Row:
    place: str
    cells: list[str]
    block: int
    label: str
    indent: int
    barred: bool
    empty_at_end: int
    remarks: list[Remark]


def looks_like_bits(text: str) -> bool:
    """Whether a line holds mostly zeros and ones."""
    tokens = _TOKEN.findall(_split_label(text[:400])[1])
    bits = sum(bool(re.fullmatch(r"[01]+(\.0*(e\+0+)?)?|true|false", token.lower())) for token in tokens)
    return 2 * bits > len(tokens)


def read_matrix_text(lines: Iterable[Line], note: Note) -> tuple[list[Matrix], GivenLogicals]:
    """A blank line, a ruler, a label or a closing `]]` ends a matrix. Gives the checks and the logicals."""
    scanner, prose = _Scanner(), []
    lines, ahead = tee(lines)
    widths = (len(_bits_in(line.text)) for line in ahead if looks_like_bits(line.text))
    width = next((width for width in widths if width), 0)
    for line in lines:
        label, body = _split_label(line.text)
        if _TRANSPOSED.search(line.text):
            raise InputError(f"{line.place} transposes a matrix: remove that mark, and give --transpose")
        if not line.text:
            scanner.remarks += [Remark(line.place, f"#{line.comment}")] * bool(line.comment)
            named = role_of(line.comment) or names_logicals(line.comment)
            scanner.start_block(line.comment if named else None, line.is_gap)
        elif _is_prose(label, body, width):
            scanner.remarks.append(Remark(line.place, f"{line.text} {line.comment}"))
            if role_of(line.text) or names_logicals(line.text) or names_checks(line.text):
                scanner.start_block(line.text)
            else:
                scanner.start_block(None, gap=True)
                prose.append(line)
                limit_prose(len(prose), line)
        else:
            if types_named(label) or names_logicals(label) or (label and not re.search("[0-9]", label)):
                scanner.start_block(label)
            elif names_logicals(line.comment) and not names_logicals(scanner.label):
                raise InputError(f"{line.place} is called logical, among checks: put it under Lx or Lz")
            scanner.remarks += [Remark(line.place, text) for text in (line.comment, label) if text]
            scanner.scan(body, line.place)
    scanner.end_row()
    for row in scanner.rows[-1:]:
        row.remarks += [replace(remark, follows=True) for remark in scanner.remarks]
    _refuse_changes([remark for row in scanner.rows[1:] or scanner.rows for remark in row.remarks])
    skip_prose(prose, note)
    logical: dict[Role | None, list[_Row]] = {}
    for row in (row for row in scanner.rows if names_logicals(row.label)):
        logical.setdefault(Role.SYMPLECTIC if row.barred else logical_role(row.label), []).append(row)
    if logical:
        note(f"took the rows from {next(iter(logical.values()))[0].place} as logical operators, not checks")
    matrices = _matrices([row for row in scanner.rows if not names_logicals(row.label)], note)
    if matrices and (names := column_names(prose, matrices[0].width)):
        matrices = [_by_name(matrix, names) for matrix in matrices]
    return matrices, attempted(lambda: [_matrix(rows, role) for role, rows in logical.items()])


def _refuse_changes(remarks: list[Remark]) -> None:
    """A program may go on to change the matrices that it has written out."""
    for remark in remarks:
        if not (found := _CHANGE.fullmatch(remark.text.rstrip())) or not all(
            map(role_of, found[1].split(","))
        ):
            continue
        is_copy = re.fullmatch(
            r"[ (]*(?:[\w.]*(?:copy|array|matrix|sparse)\()?\w+(?:\.copy\(\))?[ ),;]*", found[3]
        )
        if found[2] or (types_named(found[3]) and remark.follows and not is_copy):
            raise InputError(
                f"{remark.place} changes a matrix with {quoted(remark.text)}, which is never run: write out "
                "the result"
            )


def _by_name(matrix: Matrix, names: list[tuple[str, int]]) -> Matrix:
    """A symplectic matrix from columns named x0, z0, x1 and so on, in any order."""
    ordered = sorted(set(names))
    qubits = sorted({qubit for _, qubit in names})
    if not len(names) == len(ordered) == 2 * len(qubits) == matrix.width:
        raise InputError("the heading does not fit the columns: name one x and one z for each qubit")
    position = {name: index for index, name in enumerate(ordered)}
    rows = [gf2.from_support(position[names[column]] for column in gf2.support(row)) for row in matrix.rows]
    return replace(matrix, role=Role.SYMPLECTIC, rows=rows, remarks=[])


def _split_label(text: str) -> tuple[str, str]:
    found = _LABEL.match(text)
    if not found or _ENTRY.fullmatch(label := found[1] or found[2]) or re.search("[01]{3}|[01] [01]", label):
        return "", text
    if label.lower() in ("nan", "inf", "infinity", "na", "null", "none"):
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


def _is_prose(label: str, body: str, width: int) -> bool:
    """Whether a line is surely not a row with a slip in it."""
    if len(body) > 60 and not label and not body.strip("01,; \t[]"):
        return False
    tokens = _TOKEN.findall(body)
    if re.search("[XYZ]{2}|[IXYZ]{3}", body) and all(
        re.fullmatch("[-+]?[IXYZ_]+", token) for token in tokens
    ):
        return False
    words = [token for token in set(tokens) if not _ENTRY.fullmatch(token) and any(map(str.isalpha, token))]
    is_setting = label.strip().lower() in ("n", "k", "d", "distance") and len(tokens) == 1
    is_date = bool(re.fullmatch(r" ?[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}[0-9: ,;]*", body))
    few_bits = bool(words or label) and len(_bits_in(body)) < max(2, width / 2)
    return (
        is_setting or is_date or (bool(words) and few_bits) or (bool(label) and few_bits and len(tokens) == 1)
    )


class _Scanner:
    """Cuts text into rows. Inside nested brackets a row may run over several lines, as numpy's do."""

    def __init__(self) -> None:
        self.rows: list[_Row] = []
        self._block, self.label, self._depth = 0, "", 0
        self._pending, self._place = "", ""
        self.remarks: list[Remark] = []
        """Those since the last row."""

    def start_block(self, label: str | None, gap: bool = True) -> None:
        if label is None and (not gap or self._depth > 1):
            return
        self.end_row()
        # A label outlasts blank lines before its rows, but not after them.
        if label is not None or (self.rows and self.rows[-1].block == self._block):
            self.label = label or ""
        self._block += 1

    def scan(self, text: str, place: str) -> None:
        closed = False
        for piece in re.split(r"([\[\](){}\n])", text):
            if piece in ("[", "(", "{", "]", ")", "}", "\n"):
                self.end_row()
                if piece in "])}":
                    self._depth = max(0, self._depth - 1)
                    if closed:
                        self.start_block(None)
                elif piece != "\n":
                    self._depth += 1
                closed = piece in "])}"
            elif self._pending or piece.strip(" ,;&\t\"'"):
                self._place = self._place if self._pending else place
                self._pending += piece + " "
                closed = False
        if self._depth < 2:
            self.end_row()

    def end_row(self) -> None:
        text, self._pending = self._pending, ""
        rows = [text]
        if self._depth and re.search(r"[01] ?[ ,] ?[01]", text):
            rows = text.split(";")
        if all(re.fullmatch("[01]{2,}", token[0]) for token in _TOKEN.finditer(text)):
            rows = re.split("[,;]|[\"'] [\"']", text)
        for row in rows:
            if _TOKEN.search(row):
                self._add(row)

    def _add(self, text: str) -> None:
        text = re.sub("[\"']", "", text).strip(" ")
        halves = text.strip("| ").split("|")
        if len(halves) > 2:
            halves = [",".join(halves)]
        parts = [_cells(half) for half in halves]
        indent = next((index for index, cell in enumerate(parts[0]) if cell), 0)
        parts[0] = parts[0][indent:]
        if len(parts) == 2:
            parts[1] = parts[1][parts[1][:1] == [""] :]
            if len(parts[0]) != len(parts[1]):
                raise InputError(
                    f"{self._place} has {len(parts[0])} entries before the bar and {len(parts[1])} after it: "
                    "give each half one for each qubit"
                )
        cells = [cell for part in parts for cell in part]
        empty = len(text[len(text.rstrip(",;&\t ")) :].replace(" ", ""))
        remarks, self.remarks = self.remarks, []
        self.rows.append(
            _Row(self._place, cells, self._block, self.label, indent, len(parts) == 2, empty, remarks)
        )
        check_size(len(self.rows), len(cells))


def _cells(text: str) -> list[str]:
    """Empty cells are kept, except at the end."""
    text = text.rstrip(",;&\t ").lstrip(" ")
    separator = next((mark for mark in ";&," if mark in text), "\t" if " " not in text else " ")
    cells = text.split() if separator == " " else list(map(str.strip, text.split(separator)))
    return list(cells[0]) if len(cells) == 1 and re.fullmatch("[0-9]+", cells[0]) else cells


def _matrices(rows: list[_Row], note: Note) -> list[Matrix]:
    if len(rows) > 2 and [row.cells[:1] for row in rows] in (
        [[str(number)] for number in range(first, first + len(rows))] for first in (0, 1)
    ):
        note("took the first column, which counts the rows, as labels")
        for row in rows:
            del row.cells[0]
    # A blank line after every row separates nothing.
    spaced = (
        len(rows) > 2
        and not any(types_named(row.label) for row in rows)
        and len({row.block for row in rows}) == len(rows)
    )
    groups: dict[Role | int, list[_Row]] = {}
    for row in rows:
        if row.indent != rows[0].indent:
            raise InputError(
                f"{row.place} and {rows[0].place} start in different columns: write 0 in empty cells"
            )
        role = Role.SYMPLECTIC if row.barred else role_of(row.label)
        groups.setdefault(role or (0 if spaced else row.block), []).append(row)
    return [_matrix(group, key if isinstance(key, Role) else None) for key, group in groups.items()]


def _matrix(rows: list[_Row], role: Role | None) -> Matrix:
    """Of rows that differ in length, blame one with an empty cell, or else the rarer length."""
    longest = max(rows, key=lambda row: len(row.cells))
    lengths = Counter(len(row.cells) for row in rows)
    usual = max(rows, key=lambda row: lengths[len(row.cells)])
    for row in rows:
        if 0 < len(longest.cells) - len(row.cells) == row.empty_at_end - longest.empty_at_end:
            raise InputError(f"the last cell of {row.place} is empty: write 0 or 1 in every cell")
    matrix = Matrix(len(usual.cells), role, remarks=[remark for row in rows for remark in row.remarks])
    for row in rows:
        matrix.add_cells(row.cells, row.place, usual.place)
    return matrix
