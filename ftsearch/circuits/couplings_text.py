"""Couplings as people type them and tools print them: as pairs, or as each site's neighbours."""

import re
from collections.abc import Iterator

from ftsearch.errors import InputError
from ftsearch.reading import quoted

MOST_HEADINGS = 20

_SITE = r"[0-9]{1,9}+(?:(?:\.[0-9]{1,20})?[eE]\+0[0-9]|\.0{0,2})?+(?![0-9.])"
"""Spreadsheets and numpy add a point, or an exponent."""
_LINK = r"[ \t]*+(?:<?->|--?|[_\u2013])[ \t]*+"
_PAIR = "|".join(
    [
        rf"[\[({{]\s*+{_SITE}(?:{_LINK}|[\s,;]++){_SITE}[\s,]*+[\])}}]",
        rf"^[ \t,;|]*+{_SITE}(?:{_LINK}|[ \t,;|]++){_SITE}(?: \{{\}})?[ \t,;|]*+$",
        rf"{_SITE}{_LINK}{_SITE}",
    ]
)
_NEIGHBOURS = rf"{_SITE}[ \t]*+:(?:[\s,;\[({{]*+(?:- )?{_SITE}(?![ \t]*+:))*+"
_SPACING = r"[ \t,;]++|[\n\[\](){}]"
_HOLDS_SITE = re.compile(r"^ *\w +[0-9]+ *$|: *[0-9]+(?![-:/.0-9])")
"""Such as `O 1` or `dead: 3`, which are no headings."""
_WRAPPER = re.compile(r"\A(\s*+)(?:EdgeList|EdgeView|CouplingMap|array)(?=[\[(])")


def rows_in(text: str) -> Iterator[tuple[int, list[str]]]:
    """The line of each entry, and its sites: one, and then those that it is coupled to.

    >>> list(rows_in("from;to\\n0;1")), list(rows_in("{0: [1, 2], 3: []}"))
    ([(2, ['0', '1'])], [(1, ['0', '1', '2']), (1, ['3'])])
    """
    text = _without_headings(_WRAPPER.sub(r"\1", re.sub("[\"']", "", text)))
    entry = _NEIGHBOURS if re.match(rf"[\s{{]*+{_SITE}[ \t]*+:", text) else _PAIR
    line = 1
    for found in re.finditer(rf"({entry})|{_SPACING}|(.)", text, re.MULTILINE):
        if found[2]:
            held = text[max(text.rfind("\n", 0, found.start()) + 1, found.start() - 15) :].partition("\n")[0]
            raise InputError(
                f"line {line} holds {quoted(held)}: give only sites, counted from 0, and no further column. "
                "Write pairs like `0 1` on each line or [[0, 1], [1, 2]], or neighbours like `1: 0 2`"
            )
        if found[1]:
            yield line, re.findall(_SITE, found[1])
        line += found[0].count("\n")
    if any(text.count(first) != text.count(last) for first, last in ("[]", "()", "{}")):
        raise InputError(f"line {line}: the brackets do not match: check that the file is whole")


def _without_headings(text: str) -> str:
    """A title and the names of the columns are words, with no number in a cell of its own."""
    lines = text.split("\n", MOST_HEADINGS)
    for number, line in enumerate(lines[:-1]):
        cells = [cell for cell in re.split("[,;|\t]", line) if cell.strip()]
        if not all(re.match(r" *[^\W\d_][^\[{=]*$", cell) for cell in cells) or _HOLDS_SITE.search(line):
            break
        lines[number] = ""
    return "\n".join(lines)
