"""Matrices as GAP, Magma, Sage and galois write them, as plain lists of 0 and 1 on the same lines."""

import re
from itertools import count

from ftsearch.errors import InputError
from ftsearch.reading import quoted

_FIELD = r"(?:\w+\.)?(?:GF|GaloisField|FiniteField|Integers|Zmod) ?\( ?([0-9][0-9^*, ]{0,20})\)"
_CONSTRUCTOR = re.compile(
    rf"\b(?:Immutable|[KR])?[Mm]atrix(?:Space)? ?\(\s*(?:(?:{_FIELD}|[A-Za-z]\w*)\s*,\s*)?"
    r"(?:([0-9]{1,9})\s*(?:,\s*([0-9]{1,9})\s*)?(?:,|\) ?[!(])\s*)?\\?(?=\[)"
)
_FLAT_LIST = re.compile(r"\[([^\[\]]*+)\]")
_CAST = re.compile(rf"{_FIELD}(?=\(\s*(?:\[|np\.))")
_ORDER = re.compile(r",(\s*)order ?= ?([0-9][0-9^]{0,20})(?=\))")

_GAP_ENTRY = re.compile(r"0 ?\* ?Z\(([0-9^]{1,9})\)|Z\(([0-9^]{1,9})\)\^0")
_GAP_ONE = rf"(?:Z\(([0-9^]{{1,9}})\)(?:\^0)?|One\( ?(?:{_FIELD}|\w+) ?\))"
_GAP_FACTOR = re.compile(rf"(?<=\]) ?\* ?{_GAP_ONE}|{_GAP_ONE} ?\* ?(?=\[)")
_GAP_REQUEST = re.compile(r"^gap> *(?:(?:Display|Print|PrintArray)\( ?(\w+) ?\);|(\w+);)?", re.MULTILINE)
_DOTTED_ROW = re.compile(r"^[ \t]*+[1.](?:[ \t]++[1.])++[ \t]*$", re.MULTILINE)

_WRAPPED_ROW = re.compile(r"^ *\[[01 |]++(?:\n[01 |]++)++\]", re.MULTILINE)


def plain_lists(text: str) -> str:
    """
    >>> plain_lists("Matrix(GF(2), 2, 2, [1,0,1,1])"), plain_lists("[ Z(2)^0, 0*Z(2) ]")
    ('([[1 0][1 1]])', '[ 1, 0 ]')
    """
    for rewrite in (_from_gap, _from_galois, _without_constructors, _unwrapped):
        text = rewrite(text)
    return text


def _require_binary(*orders: str | None) -> None:
    for order in orders:
        if order and order.strip() != "2":
            raise InputError(
                f"the matrix is over {quoted(f'GF({order})')}: only qubit codes, over GF(2), are supported"
            )


def _from_gap(text: str) -> str:
    if "gap>" in text:
        text = _GAP_REQUEST.sub(lambda found: found[1] or found[2] or "", text)
    if "Z(" in text or "One(" in text:
        text = _GAP_FACTOR.sub(lambda found: _dropped(*found.groups()), text)
    # Z(2) alone is a Pauli.
    if "Z(" in text and (entry := _GAP_ENTRY.search(text)):
        _require_binary(*entry.groups())
        text = re.sub(r"0 ?\* ?Z\(2\)", "0", text).replace("Z(2)^0", "1").replace("Z(2)", "1")
    if "." in text and any("." in row[0] and "1" in row[0] for row in _DOTTED_ROW.finditer(text)):
        text = _DOTTED_ROW.sub(lambda row: row[0].replace(".", "0"), text)
    return text


def _from_galois(text: str) -> str:
    if "order" in text:
        text = _ORDER.sub(lambda found: _dropped(found[2]) + found[1], text)
    return _CAST.sub(lambda found: _dropped(found[1]), text) if ")(" in text else text


def _dropped(*orders: str | None) -> str:
    _require_binary(*orders)
    return ""


def _without_constructors(text: str) -> str:
    pieces, done = [], 0
    is_magma = ":=" in text
    for call in _CONSTRUCTOR.finditer(text) if "atrix" in text else ():
        if call.start() < done:
            continue
        _require_binary(call[1])
        pieces += [text[done : call.start()], "(" * (call[0].count("(") - call[0].count(")"))]
        pieces.append("\n#" * (call[0].count("\n") - 1) + "\n" * ("\n" in call[0]))
        done = call.end()
        if call[2] and (flat := _FLAT_LIST.match(text, done)):
            entries, size = len(re.findall(r"[^\s,]+", flat[1])), max(1, int(call[2]))
            # One size alone counts the columns in Magma, and the rows in Sage.
            width = int(call[3]) if call[3] else size if is_magma else entries // size
            if not width or entries % width or (call[3] and entries != int(call[2]) * width):
                line = text.count("\n", 0, call.start()) + 1
                raise InputError(
                    f"line {line} gives a size that its {entries} entries do not fill: check that the list "
                    "is whole"
                )
            pieces.append(_in_rows(flat[1], width))
            done = flat.end()
    return "".join(pieces) + text[done:]


def _in_rows(flat: str, width: int) -> str:
    places = count()

    def entry(found: re.Match[str]) -> str:
        place = next(places) % width
        return "[" * (place == 0) + found[1] + ("]" if place == width - 1 else " ")

    return "[" + re.sub(r"([^\s,]+) *,? *", entry, flat) + "]"


def _unwrapped(text: str) -> str:
    """Magma breaks every long row at the same places. MATLAB's lines between two brackets are whole rows."""
    rows = [row[0].split("\n") for row in _WRAPPED_ROW.finditer(text)] if "[" in text else []
    shapes = {tuple(line.count("0") + line.count("1") for line in row) for row in rows}
    if len(rows) < 2 or len(shapes) > 1 or len(set(shapes.pop())) == 1:
        return text
    # A comment keeps the count of lines, and does not end the matrix as a blank line would.
    return _WRAPPED_ROW.sub(lambda row: row[0].replace("\n", " ") + "\n#" * row[0].count("\n"), text)
