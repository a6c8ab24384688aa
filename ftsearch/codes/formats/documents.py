"""Checks under the usual keys of JSON, YAML or an .npz file."""

import re
import reprlib
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ftsearch.codes.formats.labels import logical_role, names_checks, names_logicals, role_of
from ftsearch.codes.formats.matrix import Content, Matrix, Remark, Role, attempted, check_size
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_words import parse_word, plain_notation, symplectic_matrix
from ftsearch.codes.formats.settings import check_setting
from ftsearch.codes.formats.stated import NO_SUBSYSTEMS, Stated, stated_in
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted
from ftsearch.terminal import silent

MAX_NESTING = 20
MAX_ENTRIES = 20_000_000
"""A YAML alias repeats a row at no cost in file size."""


def read_document(document: Any, text: str, options: ReadOptions, note: Note) -> Content:
    """`text` is what it was parsed from, if anything."""
    facts: dict[str, Any] = {}
    tables = _tables(document, facts)
    stated = _stated(facts) | stated_in(text)
    for key, value in facts.items():
        check_setting(_place(key, text), key, _written(value), options)
    typed = {key: table for key, table in tables.items() if role_of(key)}
    chosen = typed or {key: table for key, table in tables.items() if names_checks(key)}
    if not chosen and len(facts) == 1 and all(hasattr(table, "dtype") for table in tables.values()):
        chosen = tables
    if not chosen and stated.has_gauge:
        raise InputError(f"this holds gauge operators, and {NO_SUBSYSTEMS}")
    if not chosen:
        raise InputError("no key holds checks: use hx and hz for matrices, or stabilizers for Pauli strings")
    if len({role_of(key) for key in chosen}) < len(chosen) and list(chosen) != ["arr_0", "arr_1"]:
        raise InputError(
            f"the keys {', '.join(map(quoted, list(chosen)[:6]))} each hold checks: keep one set"
        )
    logical = {key: table for key, table in tables.items() if key not in chosen and names_logicals(key)}
    unread = [key for key in tables if key not in {*chosen, *logical, "tags"} and "bounds" not in key]
    others: list[Matrix] = []
    for key in (key for key in unread if "gauge" not in key.lower()):
        with suppress(InputError):
            [other] = _matrices({key: tables[key]}, options, stated, silent)
            others.append(replace(other, remarks=[Remark(quoted(key), key)]))
    if unread:
        note(f"read {' and '.join(map(quoted, chosen))}, and not {', '.join(map(quoted, unread[:6]))}")

    matrices = _matrices(chosen, options, stated, note)
    if not any(matrix.negative for matrix in matrices):
        words = {key: str(value) for key, value in facts.items() if _is_word(value) and not _is_false(value)}
        matrices[0].remarks = [
            Remark(_place(key, text), f"{key}: {it}") for key, it in words.items() if not it.isdigit()
        ][:100]
        matrices[0].remarks += [Remark(_place(key, text), key) for key in chosen]
    if any(re.fullmatch("(is.?)?self.?dual", key) and _is_true(it) for key, it in facts.items()):
        matrices = _with_mirror_image(matrices[0]) if len(matrices) == 1 else matrices
    logicals = attempted(lambda: _logicals(logical, chosen, options, stated))
    return Content(matrices, stated, logicals, others)


def _place(key: str, text: str) -> str:
    found = re.search(rf"(?i)(?<!\w){re.escape(key[:100])}[\"']? *:", text[:100_000])
    return f"line {1 + text.count(chr(10), 0, found.start())}" if found else f"the key {quoted(key)}"


def _written(value: Any) -> str:
    """Within bounds, whatever YAML's aliases repeat."""
    short = reprlib.Repr()
    short.maxlevel, short.maxlist, short.maxdict = 1, 40_000, 40_000
    if isinstance(value, dict):
        return " ".join(map(short.repr, list(value.values())[:9]))
    return short.repr(value.ravel()[:40_000].tolist() if hasattr(value, "ravel") else value)


def _is_word(value: Any) -> bool:
    return isinstance(value, str | bool) or getattr(value, "ndim", 1) == 0


def _is_false(value: Any) -> bool:
    return str(value).lower() in ("false", "no")


def _with_mirror_image(matrix: Matrix) -> list[Matrix]:
    if matrix.role is not Role.SYMPLECTIC:
        return [replace(matrix, role=role) for role in (Role.X, Role.Z)]
    n = matrix.width // 2
    if any(row >> n for row in matrix.rows) and any(row % 2**n for row in matrix.rows):
        return [matrix]
    return [matrix, replace(matrix, rows=[row >> n | row % 2**n << n for row in matrix.rows])]


def _matrices(tables: dict[str, Any], options: ReadOptions, stated: Stated, note: Note) -> list[Matrix]:
    rows = {key: _rows(table, key) for key, table in tables.items()}
    if not any(isinstance(table, list) and table and _is_pauli(table[0]) for table in rows.values()):
        return [_matrix(table, key) for key, table in rows.items()]
    words = [
        parse_word(plain_notation(" ".join(_cells(row, place))), place)
        for key, table in rows.items()
        for place, row in _numbered(table, key)
    ]
    return [symplectic_matrix(words, options, stated, note)]


def _logicals(
    tables: dict[str, Any], checks: dict[str, Any], options: ReadOptions, stated: Stated
) -> list[Matrix]:
    matrices = []
    for key, table in tables.items():
        if getattr(table, "ndim", 0) == 1 and table.dtype.kind != "U":
            table = table[None]
        rows = _rows(table, key)
        if isinstance(rows, list) and any(re.search("[XYZ]_?[0-9]", str(row)) for row in rows[:1]):
            # Indices count as those of the checks do, so the two are read together.
            [both] = _matrices({key: table} | checks, options, stated, silent)
            kept = slice(len(rows))
            signs = both.negative and both.negative[kept]
            matrices.append(replace(both, rows=both.rows[kept], places=both.places[kept], negative=signs))
        else:
            [matrix] = _matrices({key: table}, options, stated, silent)
            matrices.append(replace(matrix, role=matrix.role or logical_role(key)))
    return matrices


def _stated(facts: dict[str, Any]) -> Stated:
    n, k, d = facts.get("n"), facts.get("k"), facts.get("d", facts.get("distance"))
    for key, value in facts.items():
        if re.fullmatch("nkd|(code.?)?param(eter)?s", key) and isinstance(value, list) and len(value) == 3:
            n, k, d = (own or listed for own, listed in zip((n, k, d), value, strict=True))
    return Stated(_count(k), _count(d), _count(n) or None, has_gauge=any(map(_gives_gauge, facts.items())))


def _gives_gauge(fact: tuple[str, Any]) -> bool:
    """Gauge operators, a count of gauge qubits, or the word that the code is a subsystem code."""
    key, value = fact
    if re.fullmatch("(is.?)?subsystem(.?code)?", key):
        return _is_true(value)
    if not re.fullmatch("(n.?|num.?|[xz].?)?gauge(s|.?([xz]|qubits|op(erator)?s|gen(erator)?s|group))?", key):
        return False
    is_list = isinstance(value, list | dict) or getattr(value, "ndim", 0) > 0
    return bool(len(value) if is_list else _count(value))


def _is_true(value: Any) -> bool:
    return _is_word(value) and str(value).lower() in ("true", "yes", "1")


def _tables(document: Any, facts: dict[str, Any]) -> dict[str, Any]:
    """The lists and arrays of the mapping that holds the checks. `facts` gets the keys on the way there."""
    for _ in range(MAX_NESTING):
        if isinstance(document, list) and len(document) == 1 and isinstance(document[0], dict):
            document = document[0]
        if not isinstance(document, dict):
            break
        facts |= {key.lower(): value for key, value in document.items()}
        tables = {key: value for key, value in document.items() if _is_table(key, value)}
        inner = {key: value for key, value in document.items() if isinstance(value, dict)}
        inner = {key: value for key, value in inner.items() if names_checks(key) or key == "code"} or inner
        if len(inner) != 1 or any(role_of(key) or names_checks(key) for key in tables):
            return tables
        (document,) = inner.values()
    return {"checks": document} if isinstance(document, list) else {}


def _is_table(key: str, value: Any) -> bool:
    if isinstance(value, str):
        if names_logicals(key):
            return bool(re.match("[-+]?[IXYZ_]", value))
        return bool(role_of(key) or names_checks(key)) and (len(key) > 4 or not value.isalnum())
    return isinstance(value, list) or getattr(value, "ndim", 0) > 0


def _count(value: Any) -> int | None:
    text = str(value) if isinstance(value, str) or getattr(value, "ndim", 1) == 0 else ""
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else None


def _rows(table: Any, key: str) -> Any:
    if isinstance(table, str):
        lines = [line for line in table.split("\n") if line.strip()]
        table = re.split("[,;]", lines[0]) if len(lines) == 1 and _is_pauli(table) else lines
    elif not isinstance(table, list):
        if table.dtype.kind != "U":
            return table
        check_size(len(table), table.size // max(1, len(table)))
        table = table.tolist()
    check_size(len(table), 0)
    if sum(len(row) for row in table if isinstance(row, list | str)) > MAX_ENTRIES:
        raise InputError(f"{quoted(key)} passes the limit of {MAX_ENTRIES:,} entries: use a sparse format")
    return table


def _numbered(rows: list[Any], key: str) -> list[tuple[str, Any]]:
    return [(f"row {number} of {quoted(key)}", row) for number, row in enumerate(rows, start=1)]


def _is_pauli(row: Any) -> bool:
    first = row[0] if isinstance(row, list) and row else row
    return isinstance(first, str) and bool(re.match(r"[-+ ]*[IXYZixyz_.]", first))


def _cells(row: Any, place: str) -> list[str]:
    cells = row if isinstance(row, list) else [row]
    if not set(map(type, cells)) <= {str, bool}:
        raise InputError(f"{place} is not a row: give a list of 0 and 1, or a Pauli string")
    distinct = set(cells)
    if isinstance(row, list) and any(len(str(cell)) > 30 for cell in distinct):
        raise InputError(f"{place} has a long entry: give one digit or letter for each qubit")
    return cells if distinct.isdisjoint((True, False)) else list(map(str, cells))


def _matrix(table: Any, key: str) -> Matrix:
    if isinstance(table, list):
        if table and all(row in ("0", "1") for row in table):
            table = [table]
        matrix = Matrix(0)
        for place, row in _numbered(table, key):
            cells = _cells(row, place)
            if isinstance(row, str):
                cells = list(row) if row.isdigit() else row.replace(",", " ").split()
            matrix.add_cells(cells, place)
    else:
        from ftsearch.codes.formats.arrays import array_matrix

        matrix = array_matrix(table, "the matrix" if key == "matrix" else quoted(key))
    matrix.role = role_of(key)
    if not matrix.role and matrix.width % 2 == 0 and "symplectic" in key:
        matrix.role = Role.SYMPLECTIC
    return matrix
