"""What programs do to a matrix when they print it, undone: bands of columns, dots, and sparse entries."""

import re

from ftsearch.codes.formats.lines import Rewrite, line_at, refusal
from ftsearch.errors import InputError

_HEADING = (
    r"[ \t]*+(?:[Cc]olumns? [0-9]{1,5}(?: (?:through|and|to) [0-9]{1,5})?:?[ \t]*+"
    r"|(?:(?:\[,[0-9]{1,5}\]|[A-Za-z]{1,9}_?[0-9]{1,5})[ \t]*+)++)$"
)
_ROW = (
    r"[ \t]*+(?:\[[0-9]+,\]|(?![Cc]olumn)[A-Za-z][\w.]*+)?(?:[ \t]*+(?:[0-9.]++|TRUE|FALSE)(?!\S))++[ \t]*+$"
)
_BAND = rf"({_HEADING})(?:\n[ \t]*+$)*+((?:\n{_ROW})*+)"
_DOTTED_ROW = r"^[ \t]*+[1.](?:[ \t]++[1.])++(?=[ \t]*(?:$|[#%/]))"
_ONE_AT = r" *[(\[] *([0-9]{1,9}), *([0-9]{1,9})[)\]][ \t=>-]+(?:1(?:\.0*)?|[Tt]rue) *(?:\n|$)"
_WRAPPED_ROW = re.compile(r"^ *\[[01 |]++(?:\n[01 |]++)++\]", re.MULTILINE)


def _side_by_side(display: re.Match[str]) -> str:
    """MATLAB, Octave and R print a wide matrix in bands, each under a heading."""
    bands = [_band(*band) for band in re.findall(f"(?m)^{_BAND}", display[0])]
    columns, names = [column for own, _, _ in bands for column in own], bands[0][1]
    fits = all(own and again == names for own, again, _ in bands)
    if re.search(r"olumns? |\[", display[1]):
        if not fits or columns != [str(place + 1) for place in range(len(columns))]:
            raise InputError(
                f"the matrix from {line_at(display.string, display.start())} does not fit its headings: give "
                "every column from 1 on, with an entry in every row"
            )
        columns = ["#"]
    elif not fits or len(columns) < 3:
        return display[0]
    gap = display.string.count("\n", display.end(1), display.start(2))
    lines = [" ".join(columns)] + ["#"] * gap
    lines += map(" ".join, zip(names, *(rows for _, _, rows in bands), strict=True))
    return "\n".join(lines + ["#"] * (display[0].count("\n") + 1 - len(lines)))


def _band(heading: str, body: str) -> tuple[list[str], list[str], list[str]]:
    """The names of its columns, those of its rows, and the rows. Nothing if they do not fit the heading."""
    words, rows = re.sub(r"[\[,\]]", " ", heading).split(), [line.split() for line in body.split("\n")[1:]]
    is_range = words[0].lower() in ("column", "columns")
    columns = range(int(words[1]), int(words[-1].rstrip(":")) + 1) if is_range else words
    # R starts each row with its name or its number.
    names = ["" if is_range else row.pop(0).strip("[,]") for row in rows]
    names = ["" if name == str(number) else name for number, name in enumerate(names, start=1)]
    if {len(row) for row in rows} != {len(columns)} or any(name[:1].isdigit() for name in names):
        return [], [], []
    return [*map(str, columns)], names, [" ".join(row) for row in rows]


def as_lists(ones: list[tuple[str, str]]) -> str:
    """The qubits of each row, from the row and the column of each one."""
    lists: dict[str, list[str]] = {}
    for row, column in sorted(ones, key=lambda one: one[0].zfill(9)):
        lists.setdefault(row, []).append(column)
    return str(list(lists.values()))


def without_breaks(text: str) -> str:
    """Magma breaks every long row at the same places. MATLAB's lines between two brackets are whole rows."""
    rows = [row[0].split("\n") for row in _WRAPPED_ROW.finditer(text)]
    shapes = {tuple(line.count("0") + line.count("1") for line in row) for row in rows}
    if len(rows) < 2 or len(shapes) > 1 or len(set(shapes.pop())) == 1:
        return text
    return _WRAPPED_ROW.sub(lambda row: row[0].replace("\n", " ") + "\n#" * row[0].count("\n"), text)


REWRITES: list[tuple[str, str, Rewrite]] = [
    ("[\u2801-\u28ff]", "[\u2801-\u28ff]", refusal("only sketches a matrix: print it in full")),
    (r"[A-Za-z_,][0-9]|olumn", rf"^{_BAND}(?:\s*\n(?![^0-9\n]*+[01]\b){_BAND})*+", _side_by_side),
    (r",\] ", r"^ *\[[0-9]+,\](?= +[0-9.TF])", lambda _: ""),
    ("[\xb7\u22c5]", r"(?:^|(?<=[ \t]))[\xb7\u22c5](?=[ \t]*$|[ \t]+[1\xb7\u22c5])", lambda _: "0"),
    (r"\.[ \t]+1|1[ \t]+\.", _DOTTED_ROW, lambda row: row[0].replace(".", "0")),
    (r"[)\]][ \t=>-]+[1Tt]", f"^(?:{_ONE_AT})++", lambda found: as_lists(re.findall(_ONE_AT, found[0]))),
]
