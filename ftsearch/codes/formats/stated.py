"""What a file says of its code's parameters, compared with what its checks give."""

import re
from dataclasses import dataclass, replace

from ftsearch.codes.code import CSSCode
from ftsearch.reading import Note

_TITLE = re.compile(r"(?:\[\[|⟦) ?([2-9]|[1-9][0-9]{1,5}), ?([0-9]{1,5}), ?([1-9][0-9]{0,3}) ?(?:\]\]|⟧)")
_SETTING = re.compile(r"^[#%/ ]{0,9}(k|d|distance) ?[:=]{1,2} ?([0-9]{1,5}) ?;? *$", re.MULTILINE | re.I)


@dataclass(frozen=True)
class Stated:
    k: int | None = None
    d: int | None = None
    titles: frozenset[tuple[int, int, int]] = frozenset()
    """Each [[n,k,d]] in the text. It may speak of another code, so it counts only if n and k fit."""

    def __or__(self, other: "Stated") -> "Stated":
        return Stated(other.k if self.k is None else self.k, self.d or other.d, self.titles | other.titles)


def stated_in(text: str) -> Stated:
    """From titles such as [[7,1,3]] and lines such as `d = 3`, in comments or not."""
    settings = {name[0].lower(): int(value) for name, value in _SETTING.findall(text)}
    titles = frozenset((int(n), int(k), int(d)) for n, k, d in _TITLE.findall(text))
    return Stated(settings.get("k"), settings.get("d"), titles)


def compared(code: CSSCode, stated: Stated, note: Note) -> CSSCode:
    """Tell of each difference. The checks win, and a stated distance serves where they only bound it."""
    if stated.k not in (None, code.k):
        note(f"the file states k = {stated.k}, but its checks give k = {code.k}, which is used")
        return code
    titled = {d for n, k, d in stated.titles if (n, k) == (code.n, code.k)}
    d = stated.d or (titled.pop() if len(titled) == 1 else None)
    if not d or not code.k:
        return code
    code = replace(code, stated_distance=d)
    bounds = code.distance_bounds
    if d not in bounds:
        note(f"the file states d = {d}, but its checks give d = {bounds}, which is used")
    elif not bounds.exact:
        note(f"d is only proved to be {bounds}, so the stated d = {d} sets the default t. Override with --t")
    return code
