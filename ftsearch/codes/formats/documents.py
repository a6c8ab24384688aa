"""Checks under the usual keys of JSON, YAML or an .npz file."""

import re
from itertools import accumulate, islice
from typing import Any

from ftsearch.codes.formats.labels import logical_role, names_checks, names_logicals, role_of, types_named
from ftsearch.codes.formats.lines import line_at
from ftsearch.codes.formats.matrix import MAX_ONES, MAX_ROWS, Content, Remark, Role, Row, Table
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_words import is_pauli_start
from ftsearch.codes.formats.settings import check_setting, is_setting
from ftsearch.codes.formats.sparse import with_sparse
from ftsearch.codes.formats.stated import NO_SUBSYSTEMS, Stated
from ftsearch.codes.formats.tables import lists_qubits
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

MAX_NESTING = 20
MAX_ENTRIES = 20_000_000
"""A YAML alias repeats a row at no cost in file size."""

_CHECK_NAME = re.compile("(?i)([gsxz]{1,2}|check|stab[a-z]*)[_ ]?[0-9]+")
_QUBITS_KEY = re.compile(r"(?i)(data.?)?qubits|support|indices|[xz][_ ]?[0-9]*")
_NO_CHECKS = re.compile("(?i)gauge|distance|witness|coord|position|weight")


def read_document(document: Any, text: str, options: ReadOptions, note: Note) -> Content:
    """`text` is what it was parsed from, if anything."""
    facts: dict[str, Any] = {}
    around: dict[str, Any] = {}
    own = _tables(document, facts, around, note)
    tables = around | own
    rows = (row for table in tables.values() if isinstance(table, list) for row in table[: MAX_ROWS + 1])
    sizes = accumulate(len(row) + 1 if isinstance(row, list | str | dict) else 1 for row in rows)
    if len(tables) > 1000 or any(size > MAX_ENTRIES for size in sizes):
        raise InputError(
            f"this passes the limit of 1,000 lists or {MAX_ENTRIES:,} entries: use a sparse format"
        )
    stated = _stated(facts)
    for key in filter(is_setting, facts):
        check_setting(_place(key, text), key, " ".join(_words(facts[key])), options)
    chosen = [key for key in own if role_of(key)] or [key for key in own if names_checks(key)]
    if not chosen and len(facts) == 1 and all(hasattr(table, "dtype") for table in tables.values()):
        chosen = list(own)
    if not chosen and stated.has_gauge:
        raise InputError(f"this holds gauge operators, and {NO_SUBSYSTEMS}")
    if not chosen:
        raise InputError("no key holds checks: use hx and hz for matrices, or stabilizers for Pauli strings")
    if len(set(map(role_of, chosen))) < len(chosen) and chosen != ["arr_0", "arr_1"]:
        raise InputError(f"the keys {', '.join(map(quoted, chosen[:6]))} each hold checks: keep one set")
    logical = [key for key in tables if key not in chosen and names_logicals(key)]
    unread = [key for key in tables if key not in {*chosen, *logical, "tags"} and "bounds" not in key]
    if unread:
        note(f"read {' and '.join(map(quoted, chosen))}, and not {', '.join(map(quoted, unread[:6]))}")
    checks = [part for key in chosen for part in _by_type(tables[key], key)]
    words = {
        key: str(it)
        for key, it in facts.items()
        if _is_word(it) and not _count(it) and str(it).lower() != "false"
    }
    checks[0].remarks += [Remark(_place(key, text), f"{key}: {words[key]}") for key in list(words)[:100]]
    logicals = [_table(tables[key], key, logical_role(key)) for key in logical]
    others = [_table(tables[key], key, role_of(key)) for key in unread if not _NO_CHECKS.search(key)]
    return Content(checks, stated, logicals, others)


def _place(key: str, text: str) -> str:
    found = re.search(rf"(?i)(?<!\w){re.escape(key[:100])}[\"']? *:", text[:100_000])
    return line_at(text, found.start()) if found else f"the key {quoted(key)}"


def _stated(facts: dict[str, Any]) -> Stated:
    def value(pattern: str) -> Any:
        return next((it for key, it in facts.items() if re.fullmatch(pattern, key)), None)

    n, k, d = value("n|(n|num).?qubits"), value("k"), facts.get("d", facts.get("distance"))
    if isinstance(listed := value("nkd|(code.?)?param(eter)?s"), list) and len(listed) == 3:
        n, k, d = (own or other for own, other in zip((n, k, d), listed, strict=True))
    gauge = "(n.?|num.?|[xz].?)?gauge(s|.?([xz]|qubits|op(erator)?s|gen(erator)?s|group))?"
    gauges = [it for key, it in facts.items() if re.fullmatch(gauge, key)]
    has_gauge = any(_count(it) if _is_word(it) else it is not None and len(it) for it in gauges)
    has_gauge |= _is_true(value("(is.?)?subsystem(.?code)?"))
    is_self_dual = _is_true(value("(is.?)?self.?dual"))
    return Stated(_count(k), _count(d), _count(n) or None, has_gauge=has_gauge, is_self_dual=is_self_dual)


def _is_word(value: Any) -> bool:
    return isinstance(value, str | bool) or getattr(value, "ndim", 1) == 0


def _is_true(value: Any) -> bool:
    return _is_word(value) and str(value).lower() in ("true", "yes", "1")


def _count(value: Any) -> int | None:
    return int(str(value)) if _is_word(value) and re.fullmatch("[0-9]{1,9}", str(value)) else None


def _words(value: Any) -> list[str]:
    """The scalars of a setting, which may be given for X and for Z."""
    words = []
    for part in list(value.values())[:2] if isinstance(value, dict) else [value]:
        items = part.flat if hasattr(part, "flat") else part if isinstance(part, list) else [part]
        words += [str(item)[:100] for item in islice(items, MAX_ROWS) if _is_word(item)]
    return words


def _tables(document: Any, facts: dict[str, Any], around: dict[str, Any], note: Note) -> dict[str, Any]:
    """The lists and arrays of the mapping that holds the checks.

    `facts` gets the keys on the way there, and `around` the lists on that way and one step off it.
    """
    for _ in range(MAX_NESTING):
        if isinstance(document, list) and len(document) == 1 and isinstance(document[0], dict):
            document = document[0]
        if not isinstance(document, dict):
            break
        n = _stated(facts | document).n
        document = with_sparse(document, "matrix", n, note)
        document = {key: _unnamed(key, value) for key, value in document.items()}
        facts |= {key.lower(): value for key, value in document.items()}
        tables = {key: value for key, value in document.items() if _is_table(key, value)}
        inner = {key: value for key, value in document.items() if isinstance(value, dict)}
        way = [key for key in inner if names_checks(key) or key == "code"] or list(inner)
        is_here = len(way) != 1 or any(role_of(key) or names_checks(key) for key in tables)
        for key in [key for key in inner if is_here or key not in way][:100]:
            lists = with_sparse(inner[key], key, n, note).items()
            around |= {
                f"{key} {name}": it for name, it in lists if isinstance(it, list) or hasattr(it, "tocoo")
            }
        if is_here:
            return tables
        around |= tables
        document = inner[way[0]]
    return {"checks": document} if isinstance(document, list) else {}


def _unnamed(key: str, value: Any) -> Any:
    """Checks that each have a name, such as g1 or X2, as a list. Rows of bits so named might be columns."""
    if not isinstance(value, dict) or not (role_of(key) or names_checks(key)):
        return value
    is_named = all(map(_CHECK_NAME.fullmatch, value)) and len(set(map(role_of, value))) < len(value)
    rows = islice(value.values(), 99)
    if is_named and (all(isinstance(it, str) for it in value.values()) or lists_qubits(map(_cells, rows))):
        return [{name: it} for name, it in value.items()]
    return value


def _is_table(key: str, value: Any) -> bool:
    if isinstance(value, str):
        if names_logicals(key):
            return bool(re.match("[-+]?[IXYZ_]", value))
        return bool(role_of(key) or names_checks(key)) and (len(key) > 4 or not value.isalnum())
    return isinstance(value, list) or getattr(value, "ndim", 0) > 0


def _by_type(value: Any, key: str) -> list[Table]:
    """One table, or one for each type if each check is a mapping, or a pair of its type and its qubits."""
    if isinstance(value, list) and all(
        isinstance(it, list) and [*map(type, it)] == [str, list] for it in value
    ):
        value = [dict([pair]) for pair in value]
    if not isinstance(value, list) or not value or not all(isinstance(item, dict) for item in value):
        is_symplectic = "symplectic" in key and not role_of(key)
        return [_table(value, key, Role.SYMPLECTIC if is_symplectic else role_of(key))]
    tables: dict[Role | None, Table] = {}
    for number, item in enumerate(value[: MAX_ROWS + 1], start=1):
        place = f"row {number} of {quoted(key)}"
        for name in filter(is_setting, item):
            check_setting(place, name, " ".join(_words(item[name])), ReadOptions())
        role, cells = _one_check(item, key, place)
        tables.setdefault(role, Table(role=role)).rows.append(Row(place, _cells(cells)))
    return list(tables.values())


def _one_check(item: dict[str, Any], key: str, place: str) -> tuple[Role | None, Any]:
    """A type with its qubits, or else a Pauli string that has no list beside it."""
    words = {name: it for name, it in item.items() if isinstance(it, str)}
    if any(map(names_logicals, words.values())):
        raise InputError(f"{place} is called logical, among checks: put it under lx or lz")
    named = {name: it for name, it in item.items() if role_of(name) or names_checks(name)}
    qubits = [it for name, it in item.items() if _QUBITS_KEY.fullmatch(name)]
    paulis = [it for name, it in words.items() if name in named and is_pauli_start(it) and not role_of(it)]
    rest = [it for it in item.values() if it not in paulis]
    has_list = any(isinstance(it, list | dict) or re.search(r"[0-9][, ]+[0-9]", str(it)) for it in rest)
    if len(paulis) == 1 and qubits in ([], paulis) and not has_list:
        return None, paulis[0]
    roles = set(map(role_of, (key, *item, *words.values()))) - {None}
    qubits = qubits or [it for name, it in named.items() if _CHECK_NAME.fullmatch(name)]
    if len(roles) != 1 or len(qubits) != 1:
        raise InputError(f'{place} is not a check: write it like {{"type": "X", "qubits": [0, 1]}}')
    return roles.pop(), qubits[0]


def _table(value: Any, key: str, role: Role | None) -> Table:
    title = "the matrix" if key == "matrix" else quoted(key)
    table = Table(role=role, remarks=[Remark(f"the key {title}", key)] * bool(types_named(key)), title=title)
    if isinstance(value, str):
        lines = [line for line in value.split("\n") if line.strip()]
        value = re.split("[,;]", lines[0]) if len(lines) == 1 and is_pauli_start(value) else lines
    elif not isinstance(value, list):
        value = value[None] if value.ndim == 1 and value.dtype.kind != "U" and names_logicals(key) else value
        is_listed = not hasattr(value, "tocoo") and value.dtype.kind in "iu" and value.max(initial=0) > 2
        if not (value.dtype.kind == "U" or is_listed) or value.size > 4 * MAX_ONES:
            table.array = value
            return table
        value = value.astype(str).tolist()
    # A row of bits or of qubits may stand alone.
    if (
        0 < len(value) <= MAX_ROWS
        and all(isinstance(it, str) and re.fullmatch("(?![01]{3})[0-9]+", it) for it in value)
        and min(map(len, value)) == 1
    ):
        value = [value]
    numbered = enumerate(value[: MAX_ROWS + 1], start=1)
    table.rows = [Row(f"row {number} of {title}", _cells(row)) for number, row in numbered]
    return table


def _cells(row: Any) -> list[str]:
    """What cannot be a cell stands as a word, for the table's reader to refuse."""
    if isinstance(row, str):
        return [row] if is_pauli_start(row) else row.replace(",", " ").split()
    if not isinstance(row, list) or not set(map(type, row)) <= {str, bool}:
        return ["something that is not a row"]
    if any(len(str(cell)) > 30 for cell in set(row)):
        return ["a long entry"]
    return list(map(str, row))
