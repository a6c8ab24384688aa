"""Matrices as GAP, Julia, Magma, MATLAB, Sage and scipy write them, as plain lists on the same lines."""

import re
from itertools import count

from ftsearch.codes.formats.lines import line_at
from ftsearch.codes.formats.settings import require_binary
from ftsearch.errors import InputError

_FIELD = r"(?:\w+\.)?(?:GF|GaloisField|FiniteField|Integers|Zmod) ?\( ?([0-9][0-9^*, ]{0,20})\)"
_GAP_UNIT = r"Z\(([0-9^]{1,9})\)"
_GAP_ONE = rf"(?:{_GAP_UNIT}(?:\^0)?|One\( ?(?:{_FIELD}|\w+) ?\))"
_REWRITES = [
    # A mark that the text must hold, a pattern whose groups are the orders of fields, and its plain form.
    (r"Z\(|One\(", rf"(?<=\]) ?\* ?{_GAP_ONE}|{_GAP_ONE} ?\* ?(?=\[)", ""),
    (r"Z\(", rf"0 ?\* ?{_GAP_UNIT}", "0"),
    # Z(2) alone is a Pauli.
    (r"\)\^0|0 ?\* ?Z\(", rf"{_GAP_UNIT}\^0|Z\(2\)", "1"),
    ("order", r"order ?= ?([0-9][0-9^]{0,20})(?=\))", ""),
    (r"\)[(\[]", rf"{_FIELD}(?=\[|\(\s*(?:\[|np\.))", ""),
    ("[\xb7\u22c5]", r"(?m)(?:^|(?<=[ \t]))[\xb7\u22c5](?=[ \t]*$|[ \t]+[1\xb7\u22c5])", "0"),
]
_DOTTED_ROW = re.compile(r"^[ \t]*+[1.](?:[ \t]++[1.])++[ \t]*$", re.MULTILINE)
_WRAPPED_ROW = re.compile(r"^ *\[[01 |]++(?:\n[01 |]++)++\]", re.MULTILINE)
_TABLEAU = re.compile(r'\bS"([-+IXYZ_\s]+)"')
_CONSTRUCTOR = re.compile(
    rf"\b(?:Immutable|[KR])?[Mm]atrix(?:Space)? ?\(\s*(?:(?:{_FIELD}|[A-Za-z]\w*)\s*,\s*)?"
    r"(?:([0-9]{1,9})\s*(?:,\s*([0-9]{1,9})\s*)?(?:,|\) ?[!(])\s*)?\\?(?:(?=\[\s*\[)|\[([^\[\]]*+)\])"
)
_ONE_AT = r" *[(\[] *([0-9]{1,9}), *([0-9]{1,9})[)\]][ \t=>-]+(?:1(?:\.0*)?|[Tt]rue) *(?:\n|$)"
_LIST = r"\s*\w*\[([0-9, \n]+)\],"
_TRIPLETS = re.compile(rf"\bsparse\({_LIST}{_LIST} *(?:\w*\[(?:1|true|[, \n]|(?<=1)\.0)+\]|1|true)[0-9, ]*\)")


def plain_lists(text: str) -> str:
    """
    >>> plain_lists("Matrix(GF(2), 2, 2, [1,0,1,1])"), plain_lists("[ Z(2)^0, 0*Z(2) ]")
    ('([[1 0][1 1]])', '[ 1, 0 ]')
    """
    if not text.isascii() and (found := re.search("[\u2801-\u28ff]", text)):
        raise InputError(f"{line_at(text, found.start())} only sketches a matrix: print it in full")
    for _, pattern, plain in [rewrite for rewrite in _REWRITES if re.search(rewrite[0], text)]:
        for found in re.finditer(pattern, text):
            require_binary(found, *found.groups())
        text = re.sub(pattern, plain, text)
    if "." in text and any("." in row[0] and "1" in row[0] for row in _DOTTED_ROW.finditer(text)):
        text = _DOTTED_ROW.sub(lambda row: row[0].replace(".", "0"), text)
    if 'S"' in text:
        text = _TABLEAU.sub(lambda found: re.sub("(?<=[IXYZ_]) ", ",", found[1]), text)
    if "atrix" in text:
        is_magma = ":=" in text
        text = _CONSTRUCTOR.sub(lambda call: _without_constructor(call, is_magma), text)
    if "sparse(" in text:
        text = _TRIPLETS.sub(_from_coordinates, text)
    if re.search(r"[)\]][ \t=>-]+[1Tt]", text):
        text = re.sub(f"(?m)^(?:{_ONE_AT})++", _from_coordinates, text)
    return _unwrapped(text) if "[" in text else text


def _keeping_lines(plain: str, original: str) -> str:
    """A comment keeps the count of lines, and does not end the matrix as a blank line would."""
    lost = original.count("\n") - plain.count("\n")
    return plain + "\n#" * (lost - 1) + "\n" * (lost > 0)


def _without_constructor(call: re.Match[str], is_magma: bool) -> str:
    order, first, second, flat = call.groups()
    require_binary(call, order)
    head = call[0] if flat is None else call[0].removesuffix(f"[{flat}]")
    plain = _keeping_lines("(" * (head.count("(") - head.count(")")), head)
    if flat is None or not first or ";" in flat:
        return plain + call[0][len(head) :]
    entries, size = len(re.findall(r"[^\s,]+", flat)), max(1, int(first))
    # One size alone counts the columns in Magma, and the rows in Sage.
    width = int(second) if second else size if is_magma else entries // size
    if not width or entries % width or (second and entries != int(first) * width):
        raise InputError(
            f"{line_at(call.string, call.start())} gives a size that its {entries} entries do not fill: "
            "check that the list is whole"
        )
    places = count()

    def entry(found: re.Match[str]) -> str:
        place = next(places) % width
        return "[" * (place == 0) + found[1] + ("]" if place == width - 1 else " ")

    return f"{plain}[" + re.sub(r"([^\s,]+) *,? *", entry, flat) + "]"


def _from_coordinates(found: re.Match[str]) -> str:
    """Lists of qubits, from a list of rows and one of columns, or from a line for each one."""
    if found.re is _TRIPLETS:
        rows, columns = (re.findall("[0-9]+", part) for part in found.groups())
        ones = list(zip(rows, columns, strict=True)) if len(rows) == len(columns) else []
    else:
        ones = re.findall(_ONE_AT, found[0])
    lists: dict[str, list[str]] = {}
    for row, column in sorted(ones, key=lambda one: one[0].zfill(9)):
        lists.setdefault(row, []).append(column)
    return _keeping_lines(str(list(lists.values())), found[0]) if lists else found[0]


def _unwrapped(text: str) -> str:
    """Magma breaks every long row at the same places. MATLAB's lines between two brackets are whole rows."""
    rows = [row[0].split("\n") for row in _WRAPPED_ROW.finditer(text)]
    shapes = {tuple(line.count("0") + line.count("1") for line in row) for row in rows}
    if len(rows) < 2 or len(shapes) > 1 or len(set(shapes.pop())) == 1:
        return text
    return _WRAPPED_ROW.sub(lambda row: row[0].replace("\n", " ") + "\n#" * row[0].count("\n"), text)
