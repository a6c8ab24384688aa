"""Matrices as programs declare them, rewritten as plain lists."""

import re
from functools import lru_cache
from itertools import count

from ftsearch.codes.formats.displays import as_lists
from ftsearch.codes.formats.labels import names_logicals, types_named
from ftsearch.codes.formats.lines import Rewrite, line_at, padded, refusal
from ftsearch.codes.formats.settings import require_binary
from ftsearch.errors import InputError

_FIELD = r"(?:\w+\.)?(?:GF|GaloisField|FiniteField|Integers|Zmod) ?\( ?([0-9][0-9^*, ]{0,20})\)"
_GAP_UNIT = r"Z\(([0-9^]{1,9})\)"
_GAP_ONE = rf"(?:{_GAP_UNIT}(?:\^0)?|One\( ?(?:{_FIELD}|\w+) ?\))"
_CONSTRUCTOR = (
    rf"\b(?:Immutable|[KR])?[Mm]atrix(?:Space)? ?\(\s*(?:(?:{_FIELD}|[A-Za-z]\w*)\s*,\s*)?"
    r"(?:([0-9]{1,9})\s*(?:,\s*([0-9]{1,9})\s*)?(?:,|\) ?[!(])\s*)?\\?(?:(?=\[\s*\[)|\[([^\[\]]*+)\])"
)
_DECLARATION = (
    # A keyword or a type's brackets tell it from a label of several words.
    r"^[ \t]*+(?=(?:pub|const\w*|static|final|let|va[lr]|auto) |\w+::|[\w :*&]{1,200}+[\[<])"
    r"((?:[A-Za-z][\w:]*+(?:<[^=\n]{1,200}>)?(?:\[,?\])*+[ *&]++){1,9})?(\w++)"
    r"((?(1)(?: ?\[[\w *]*\])*+))(?:: (?=[&\[']*[A-Za-z])(?:'static |[,;] ?|[\w&\[\]<>:.]){1,200}+)? *+"
    r"(?:=(?=\s*+(?:[\[{&]|[\w.:]+[!(]|new ))|(?=\{\s*+[{\"0-9]))"
    r"(?:(\s*+)\{([^{}\"]*+)\}|(?=\s*+\{[^{}]*+\{([^{}\"]*+)\}))?"
)
_BLOCK_COMMENT = r"(?<![\w.])(?:/\*|%\{$|#=(?!=))((?s:(?!/\*|%\{|#=).)*?)(?:\*/|%\}|=#)(.*)"
_REPEAT = r"\[(?:[01]|false|true)\w*; (?![01]\]|true|false)\w+\]"
_LIST = r"\s*\w*\[([0-9, \n]+)\],"
_TRIPLETS = rf"\bsparse\({_LIST}{_LIST} *(?:\w*\[(?:1|true|[, \n]|(?<=1)\.0)+\]|1|true)[0-9, ]*\)"
_ENTRY = re.compile(r"(?:#|%|//).*|([^\s,;]+) *[,;]? *")


def _over_gf2(plain: str) -> Rewrite:
    """For a pattern whose groups are the orders of fields."""

    def rewrite(found: re.Match[str]) -> str:
        require_binary(found, *found.groups())
        return plain

    return rewrite


def _as_line_comments(found: re.Match[str]) -> str:
    # Outside a program, one line of words parts two matrices as any prose does.
    line = found.string[found.string.rfind("\n", 0, found.start()) + 1 : found.end()]
    is_words = re.fullmatch(r" */\*[^\n0-9]*\*/ *", line)
    if is_words and not re.search(r"[\[{]|[IXYZ]{2}", found.string[:9999]):
        return found[0]
    *above, last = found[1].split("\n")
    rest = re.sub(r"/\*[^/]*\*/", " ", found[2])
    return "".join(f"#{line}\n" for line in above) + f"{rest} #{last}"


def _without_constructor(call: re.Match[str]) -> str:
    order, first, second, flat = call.groups()
    require_binary(call, order)
    head = call[0] if flat is None else call[0].removesuffix(f"[{flat}]")
    plain = padded("(" * (head.count("(") - head.count(")")), head)
    if flat is None or not first or re.search(r";\s*\S", flat):
        return plain + call[0][len(head) :]
    # One size alone counts the columns in Magma, and the rows in Sage.
    is_magma = not second and ":=" in call.string[:10_000]
    return plain + _in_rows(call, flat, *(("", first) if is_magma else (first, second)))


def _without_type(found: re.Match[str]) -> str:
    """A declaration in C, C++, Java, Rust and their kin."""
    kind, name, brackets, gap, flat, first_row = found.groups("")
    if types_named(kind) or names_logicals(kind):
        return found[0]
    sizes = re.findall(r"(?<=[\[*]) *(\w*)", brackets) or re.findall(r", *(\w+) *>", kind)[::-1]
    sizes = [size if size.isdecimal() else _constants(found.string[:9999]).get(size, "") for size in sizes]
    if len(sizes) == 2 and sizes[1] and first_row:
        # C would fill short rows with zeros.
        _in_rows(found, first_row, "1", sizes[1])
    if not flat:
        return f"{name} ="
    return f"{name} ={gap}" + (_in_rows(found, flat, *sizes) if len(sizes) == 2 else f"[{flat}]")


@lru_cache(1)
def _constants(text: str) -> dict[str, str]:
    """As set by `#define N 7` or `N = 7`."""
    return dict(re.findall(r"\b(\w++)[ =]++([0-9]+) *[;,/\n]", text))


def _in_rows(found: re.Match[str], flat: str, height: str, width: str | None) -> str:
    """One list of all entries, cut into rows."""
    entries = sum(map(bool, _ENTRY.findall(flat)))
    columns = int(width[:9]) if width else entries // max(1, int(height[:9])) if height else 0
    if not columns or entries % columns or (height and entries != int(height[:9]) * columns):
        raise InputError(
            f"{line_at(found.string, found.start())} gives a size that its {entries} entries do not fill: "
            "check that the list is whole, or put each row in brackets"
        )
    places = count()

    def entry(it: re.Match[str]) -> str:
        if not it[1]:
            return it[0]
        place = next(places) % columns
        return "[" * (place == 0) + it[1] + ("]" if place == columns - 1 else " ")

    return f"[{_ENTRY.sub(entry, flat)}]"


def _from_triplets(call: re.Match[str]) -> str:
    rows, columns = (re.findall("[0-9]+", part) for part in call.groups())
    return as_lists([*zip(rows, columns, strict=True)]) if len(rows) == len(columns) > 0 else call[0]


REWRITES: list[tuple[str, str, Rewrite]] = [
    (r"\*/|%\}|=#", _BLOCK_COMMENT, _as_line_comments),
    ("let |const |static ", _REPEAT, refusal("repeats an entry: write all out")),
    (
        "#if 0|#el",
        r"^ *#(?:if 0|else|elif .*) *$",
        refusal("switches lines off: remove them and the directive"),
    ),
    (r"Z\(|One\(", rf"(?<=\]) ?\* ?{_GAP_ONE}|{_GAP_ONE} ?\* ?(?=\[)", _over_gf2("")),
    (r"Z\(", rf"0 ?\* ?{_GAP_UNIT}", _over_gf2("0")),
    # Z(2) alone is a Pauli.
    (r"\)\^0|0 ?\* ?Z\(", rf"{_GAP_UNIT}\^0|Z\(2\)", _over_gf2("1")),
    ("order", r"order ?= ?([0-9][0-9^]{0,20})(?=\))", _over_gf2("")),
    (r"\)[(\[]", rf"{_FIELD}(?=\[|\(\s*(?:\[|np\.))", _over_gf2("")),
    ('S"', r'\bS"([-+IXYZ_\s]+)"', lambda found: re.sub("(?<=[IXYZ_]) ", ",", found[1])),
    ("atrix", _CONSTRUCTOR, _without_constructor),
    (r"sparse\(", _TRIPLETS, _from_triplets),
    ("[={]", _DECLARATION, _without_type),
]
