"""Hx and Hz in two files, known by their names."""

import re
from pathlib import Path

from ftsearch.codes.formats.matrix import Role

_MARK = re.compile(r"(?:(?<![A-Za-z])[HhQ]|(?<=[a-z])H)_?([XZxz])(?![A-Za-z])")


def _mark(path: Path) -> re.Match[str] | None:
    marks = list(_MARK.finditer(path.name))
    return marks[-1] if marks else None


def role_by_name(path: Path) -> Role | None:
    """
    >>> [str(role_by_name(Path(name))) for name in ("a_hx.npy", "QZ80.mtx", "hxyz.txt")]
    ['Hx', 'Hz', 'None']
    """
    mark = _mark(path)
    return {"x": Role.X, "z": Role.Z}[mark[1].lower()] if mark else None


def sibling(path: Path) -> Path | None:
    """The name that the other matrix would have."""
    if not (mark := _mark(path)):
        return None
    other = mark[1].translate(str.maketrans("XZxz", "ZXzx"))
    return path.with_name(path.name[: mark.start(1)] + other + path.name[mark.end() :])


def pair_name(path: Path) -> str:
    """The file's name without its mark, or else its folder's.

    >>> pair_name(Path("shor_hx.npy")), pair_name(Path("shor/hx.npy"))
    ('shor', 'shor')
    """
    if not (mark := _mark(path)):
        return path.stem
    before, after = path.stem[: mark.start()], path.stem[mark.end() :]
    name = before + after.lstrip("_-. ") if after else before
    return name.strip("_-. ") or path.absolute().parent.name or "code"
