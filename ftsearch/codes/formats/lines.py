"""What the two kinds of free text share: comments, LaTeX's layout commands, and lines of prose."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

MAX_PROSE_LINES = 1000

Rewrite = Callable[[re.Match[str]], str]

# A spreadsheet's error, such as #N/A, is a bad cell and no comment.
_COMMENT = re.compile("#(?!N/A|[A-Z/0]{3,6}[!?])|%|//")
_STYLE = re.compile(r"\\(?:math[a-z]{2,4}|text[a-z]{0,2}|operatorname) ?\{([^{}]{0,200})\}")
_LAYOUT = re.compile(
    r"\\begin\{(?:array|tabular|alignat)\*?\}(?:\{[^{}]{0,999}\})?|\\(?:begin|end)\{\w{1,20}\*?\}[~ ]?[.,]?"
    r"|\\label\{[^{}]{0,99}\}|\\(?:left|right)(?![a-z])\.?|\\(?:q?quad|nonumber|notag|hline|[a-z]{3,6}rule)\b"
    r"|\\[,;:! \[\]()]|[$~]|```\w*|`|dtype ?= ?[\w.]+|::\w+(?:\{[\w, ]*\})?|\bP(?=\")"
    # Calls and types that leave the entries as they are.
    r"|\b(?:\w+\.){0,2}(?:(?:as|cs[rc]_|coo_)?array|(?:Bit|cs[rc]_|coo_)?[mM]atrix(?:\{\w+\})?"
    r"|sparse|tensor|PauliString|GF2?|arr2|\w*(?:[aA]rrayOf|[lL]istOf|asList))(?=\()|\bList\.of\b"
    r"|\b(?:vec|array|d?matrix)!|\bnew \w+(?:\[[\w, ]*\])+|\bstd::vector<[\w:<>]+>(?=\{)"
    r"|(?<=[0-9])(?:_?[ui](?:8|16|32|64|size)|[uULf]|\.f)(?= ?[,\]}])"
    r"|\b(?:Bool|U?Int[0-9]*|Float[0-9]+|Vector\{\w+\}"
    r"|(?<== )(?:logical|gf|u?int[0-9]+))\.?(?=\(?\[)"
)
_PROMPT = re.compile(
    r"^(?:(?:julia|gap|octave:?[0-9]*)?>+|sage:|(?:In |Out)\[[0-9]+\]:)(?:\s+|$)"
    r"(?:(?:Display|Print\w*)(?=\())?"
)
_LONG_ROW = re.compile(r" *+((?=.{0,9}[01IXZ])(?!.*(?:  |[,;\t]{2}))[01IXYZ_,;\t \[\]]++)")
"""One that needs no cleaning, which is slow."""
_CELL = r'[^\s,;&|"]+'
_RULER = re.compile(r"[\s|\[\]+:]*[-=*]{3}[-=*\s|\[\]+:]*+")
TITLE = re.compile(r"\[\[ ?([2-9]|[1-9][0-9]{1,5}), ?[0-9]{1,5}(, ?[0-9]{1,5}){0,2} ?\]\]")
_OMISSION = re.compile(
    r"\\[a-z]?dots|[\u2026\u22ee\u22ef\u22f1]|\b[XYZ] (?:on|at) \D{0,20}[0-9]|"
    r"(?i:\b(?:etc\b|max\.print|and so on|cyclically|"
    r"cyclic(?:al)? (?:shift|perm)|(?:its|their|all) (?:shifts|permutations|translat)|"
    r"(?:same|likewise|similarly)\b.{0,30}\b[XZ]\b))"
)
_PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉\u2212\u2013\u2018\u2019\u201c\u201d", "0123456789--''\"\"")


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    """Without its comment and layout commands. Empty for a ruler."""
    comment: str = ""
    is_gap: bool = False
    """Whether it is blank or a ruler."""

    @property
    def place(self) -> str:
        return f"line {self.number}"


def lines_of(raw_lines: Iterable[str]) -> Iterator[Line]:
    for number, raw in enumerate(raw_lines, start=1):
        if len(raw) > 60 and (row := _LONG_ROW.fullmatch(raw)):
            yield Line(number, row[1].rstrip(" "))
            continue
        body, *comment = _COMMENT.split(_PROMPT.sub("", raw.translate(_PLAIN).lstrip(" ")), maxsplit=1)
        body = _LAYOUT.sub(" ", _STYLE.sub(r"\1", body).replace("\\\\", "\n")).strip(" ")
        body = re.sub(" +", " ", body)
        if not body.strip(",;\t\"' ") or _RULER.fullmatch(body):
            yield Line(number, "", "".join(comment), is_gap=not comment)
        else:
            yield Line(number, body, "".join(comment))


def line_at(text: str, position: int) -> str:
    return f"line {1 + text.count(chr(10), 0, position)}"


def rewritten(text: str, rewrites: list[tuple[str, str, Rewrite]]) -> str:
    """Each is a mark that is quick to search for, a pattern, and its plain form. Lines keep their numbers."""
    for mark, pattern, rewrite in rewrites:
        if re.search(mark, text):
            text = re.sub(pattern, partial(_in_place, rewrite), text, flags=re.MULTILINE)
    return text


def _in_place(rewrite: Rewrite, found: re.Match[str]) -> str:
    return padded(rewrite(found), found[0])


def padded(plain: str, original: str) -> str:
    """A comment keeps the count of lines, and does not end the matrix as a blank line would."""
    lost = original.count("\n") - plain.count("\n")
    return plain + "\n#" * (lost - 1) + "\n" * (lost > 0)


def refusal(cause: str) -> Rewrite:
    def rewrite(found: re.Match[str]) -> str:
        raise InputError(f"{line_at(found.string, found.start())} {cause}")

    return rewrite


def without_titles(lines: Iterable[Line], is_listed: bool = False) -> Iterator[Line]:
    """With a gap for [[7,1,3]], a row of qubit numbers, or the heading n, k, d.

    Among lists of qubits, only the first line can be told from a check.
    """
    may_be_title = True
    for line in lines:
        is_title = may_be_title and TITLE.fullmatch(line.text.strip(",;\t "))
        is_heading = re.fullmatch(r"(?i)\W*n\W+k\W+d\W*", line.text) or (not is_listed and _counts(line))
        yield Line(line.number, "", is_gap=True) if is_title or is_heading else line
        may_be_title &= not (is_listed and line.text)


def _counts(line: Line) -> bool:
    cells = re.findall(_CELL, line.text) if re.match(r"\W*(0\W+)?1\W+2\W+3", line.text) else []
    return len(cells) > 3 and cells == [str(("0" not in cells) + place) for place in range(len(cells))]


def heading_of(line: Line) -> list[tuple[str, int]]:
    """The numbered names, such as q0 or z3, if the line is a table's heading."""
    cells = re.findall(_CELL, line.text)
    found = [re.fullmatch(r"([a-z]{1,9})_?([0-9]{1,9})", cell.lower()) for cell in cells]
    names = [(name[1], int(name[2])) for name in found if name]
    return names if len(names) >= max(3, len(cells) - 1) else []


class Prose:
    """The lines that hold no check."""

    def __init__(self) -> None:
        self.lines: list[Line] = []

    def add(self, line: Line) -> None:
        self.lines.append(line)
        if len(self.lines) > MAX_PROSE_LINES:
            raise InputError(
                f"{MAX_PROSE_LINES:,} lines up to {line.place} hold no check: check that it is the right "
                "file, and start each comment with #"
            )

    def skip(self, note: Note) -> None:
        """Say which were not read, unless one stands for rows that are left out."""
        for line in self.lines:
            if omission := _OMISSION.search(re.sub("[,;\t]", " ", line.text)):
                raise InputError(
                    f"{line.place} leaves checks out with {quoted(omission[0])}: write them all, or start "
                    "the line with # if it is a comment"
                )
        if lines := [line for line in self.lines if not heading_of(line)]:
            more = f" and {len(lines) - 1} more, up to {lines[-1].place}," if len(lines) > 1 else ""
            note(f"skipped {lines[0].place} ({quoted(lines[0].text)}){more} as prose. Start a comment with #")
