"""What a file says of its code's parameters, compared with what its checks give."""

import re
from dataclasses import astuple, dataclass, replace

from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError
from ftsearch.reading import Note

NO_SUBSYSTEMS = (
    "subsystem codes are not supported: fix a gauge, by adding commuting gauge operators to the stabilizers, "
    "and give only those"
)

_N_AND_K = r"(?:\[\[|⟦) ?([2-9]|[1-9][0-9]{1,5})[,;\t] ?([0-9]{1,5})[,;\t] ?"
_TITLE = re.compile(_N_AND_K + r"([1-9][0-9]{0,3}) ?(?:\]\]|⟧)")
_SUBSYSTEM_TITLE = re.compile(_N_AND_K + r"[1-9][0-9]{0,4}[,;\t] ?[1-9][0-9]{0,4} ?(?:\]\]|⟧)")
_ONE_SETTING = r"\b(n|k|d|distance)[ ,;\t]?[:=]{1,2}[ ,;\t]?([0-9]{1,5})"
_SETTINGS = re.compile(rf"^[#%/ \t]{{0,9}}(?:{_ONE_SETTING}[,; \t]*+){{1,3}}$", re.MULTILINE | re.IGNORECASE)
_FIRST_QUBIT = re.compile(
    r"\b(0|1|zero|one)[-_ ](?:based|indexed)\b(?![\"']?: *false)"
    r"|(?:index.?base|first.?(?:qubit|index)|(?:count|number|index)(?:ed)? from)[\"':= ,;\t]{1,9}([01])\b"
)
_SELF_DUAL = re.compile(r"(?<![\w-])(?:is.?)?self.?dual[\"']* ?[:=][\"' ,;\t]{0,9}(?:true|yes)\b")
_GAP = r'"?[ \t]*[,; \t][ \t]*"?'
_FIRST_LINE = re.compile(
    rf"(?:[ \t]*+(?:[#%][^\n]*+|[A-Za-z\"][^\n]{{0,200}}+|[,;\t ]*+)\n){{0,20}}[ \t]*+"
    rf'([\[("]?([1-9][0-9]{{0,4}}){_GAP}(0|[1-9][0-9]{{0,4}}){_GAP}([1-9][0-9]{{0,3}})[\])"]?[,;\t ]*+)$',
    re.MULTILINE,
)


@dataclass(frozen=True)
class Stated:
    k: int | None = None
    d: int | None = None
    n: int | None = None
    titles: frozenset[tuple[int, int, int | None]] = frozenset()
    """Each [[n,k,d]] in the text. It may speak of another code, so it counts only if n fits."""
    has_gauge: bool = False
    """Whether the file says outright that it holds a subsystem code."""
    mentions_gauge: bool = False
    likely_n: int | None = None
    """From a line such as `n = 7`, which may speak of a classical code too."""
    first_qubit: int | None = None
    is_self_dual: bool = False

    def one_of(self, *lengths: float) -> int | None:
        """The number of qubits, if the text speaks of just one of these."""
        named = {n for n in (self.likely_n, *(title[0] for title in self.titles)) if n in lengths}
        return named.pop() if len(named) == 1 else None

    def __or__(self, other: "Stated") -> "Stated":
        pairs = zip(astuple(self), astuple(other), strict=True)
        merged = Stated(*(theirs if own is None or own is False else own for own, theirs in pairs))
        return replace(merged, titles=self.titles | other.titles)


def stated_in(text: str) -> Stated:
    """From titles such as [[7,1,3]] and lines such as `d = 3`, in comments or not."""
    # Such words stand at either end, and a long matrix is slow to search.
    text = text if len(text) < 200_000 else f"{text[:100_000]}~\n~{text[-100_000:]}"
    lines = "\n".join(line[0] for line in _SETTINGS.finditer(text)).lower()
    settings = {name[0]: int(value) for name, value in re.findall(_ONE_SETTING, lines)}
    titles = [(int(n), int(k), int(d)) for n, k, d in _TITLE.findall(text)]
    gauged = [(int(n), int(k), None) for n, k in _SUBSYSTEM_TITLE.findall(text)]
    firsts = {int(word + digit in ("1", "one")) for word, digit in _FIRST_QUBIT.findall(text.lower())}
    return Stated(
        settings.get("k"),
        settings.get("d"),
        titles=frozenset([*titles, *gauged]),
        mentions_gauge=bool(gauged or re.search(r"gauge|subsystem|bacon.{0,3}shor", text.lower())),
        likely_n=settings.get("n"),
        first_qubit=firsts.pop() if len(firsts) == 1 else None,
        is_self_dual=bool(_SELF_DUAL.search(text.lower())),
    )


def without_first_line(text: str, note: Note) -> tuple[str, Stated]:
    """Take off a line of n, k and d that comes before the rows.

    >>> text, stated = without_first_line("4,2,2\\nXXXX", lambda _: None)
    >>> text, stated.n
    ('#\\nXXXX', 4)
    """
    if found := _FIRST_LINE.match(text):
        numbers = found.group(2, 3, 4)
        n, k, d = map(int, numbers)
        are_rows = len(set(map(len, numbers))) == 1 and set("".join(numbers)) <= {"0", "1"}
        if k < n and d <= n and not are_rows:
            line = text.count("\n", 0, found.start(1)) + 1
            note(f"took line {line} as n, k and d")
            return f"{text[: found.start(1)]}#{text[found.end() :]}", Stated(k, d, n)
    return text, Stated()


def compared(code: CSSCode, stated: Stated, note: Note) -> CSSCode:
    """Tell of each difference. The checks win, and a stated distance serves where they only bound it."""
    if stated.n not in (None, code.n):
        raise InputError(f"the file states n = {stated.n}, but its checks have {code.n} qubits: correct one")
    titled = {k for n, k, _ in stated.titles if n == code.n and code.k}
    k = stated.k if stated.k is not None or code.k in titled else min(titled, default=None)
    if code.k != k and code.k not in titled:
        _rule_out_subsystem(code, stated, k, note)
    if k not in (None, code.k):
        note(f"the file states k = {k}, but its checks give k = {code.k}, which is used")
        return code
    distances = {d for n, k, d in stated.titles if d and (n, k) == (code.n, code.k)}
    d = stated.d or (distances.pop() if len(distances) == 1 else None)
    if not d or not code.k:
        return code
    code = replace(code, stated_distance=d)
    bounds = code.distance_bounds
    if d not in bounds:
        note(f"the file states d = {d}, but its checks give d = {bounds}, which is used")
    elif not bounds.exact:
        note(f"d is only proved to be {bounds}, so the stated d = {d} sets the default t. Override with --t")
    return code


def _rule_out_subsystem(code: CSSCode, stated: Stated, k: int | None, note: Note) -> None:
    """The stabilizers of a subsystem code are a code too, with the gauge qubits as further logical qubits."""
    if stated.has_gauge or (stated.mentions_gauge and k is not None and k < code.k):
        raise InputError(f"this code has gauge qubits, and {NO_SUBSYSTEMS}")
    if stated.mentions_gauge and k is None and code.k > 1:
        note(f"assumed that none of the {code.k} logical qubits is a gauge qubit, as {NO_SUBSYSTEMS}")
