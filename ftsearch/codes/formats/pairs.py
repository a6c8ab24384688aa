"""Hx and Hz in two files, known by their names."""

import os
import re
from pathlib import Path

from ftsearch.codes.formats.labels import NOUN
from ftsearch.codes.formats.matrix import Role

_SURE_MARK = re.compile(r"(?:(?<![A-Za-z])[HhQ]|(?<=[a-z])H)_?([XZxz])(?![A-Za-z])")
_LIKELY_MARK = re.compile(
    rf"(?:(?<![A-Za-z])(?:(?i:{NOUN})_?){{0,3}}|(?<=[a-z])(?=[XZ]))(?!(?<=[0-9])x[0-9])([XZxz])"
    rf"(?:[-_]?(?i:{NOUN})){{0,3}}(?:(?![A-Za-z])|(?=[A-Z][a-z]))"
)
_ROLES = {"x": Role.X, "z": Role.Z}
_EXCHANGE = str.maketrans("XZxz", "ZXzx")


def _mark(path: Path) -> re.Match[str] | None:
    marks = list(_SURE_MARK.finditer(path.name)) or list(_LIKELY_MARK.finditer(path.stem))
    return marks[-1] if marks else None


def role_by_name(path: Path) -> Role | None:
    """
    >>> [str(role_by_name(Path(name))) for name in ("a_hx.npy", "QZ80.mtx", "pcmX.txt", "matrix_3x3.txt")]
    ['Hx', 'Hz', 'Hx', 'None']
    """
    mark = _mark(path)
    return _ROLES[mark[1].lower()] if mark else None


def needs_sibling(path: Path) -> bool:
    """Whether the name leaves no doubt that the file is half of a pair."""
    return bool(_SURE_MARK.search(path.name))


def sibling(path: Path) -> Path | None:
    """The name that the other matrix would have."""
    if not (mark := _mark(path)):
        return None
    return path.with_name(
        path.name[: mark.start(1)] + mark[1].translate(_EXCHANGE) + path.name[mark.end(1) :]
    )


def are_exchanged(first: Path, second: Path) -> bool:
    """Whether the names say that Hz comes first.

    >>> are_exchanged(Path("z/shor.txt"), Path("x/shor.txt")), are_exchanged(Path("zx_a"), Path("zx_b"))
    (True, False)
    """
    one, other = (os.fspath(path.with_name(path.stem)).lower() for path in (first, second))
    if one != other and one.replace("z", "x") == other.replace("z", "x"):
        letters = {letter for letter, twin in zip(one, other, strict=True) if letter != twin}
        if len(letters) == 1:
            return letters == {"z"}
    return (role_by_name(first), role_by_name(second)) in ((Role.Z, Role.X), (Role.Z, None), (None, Role.X))


def pair_name(path: Path) -> str:
    """The file's name without its mark, or else its folder's.

    >>> pair_name(Path("shor_hx.npy")), pair_name(Path("shor/x_checks.npy"))
    ('shor', 'shor')
    """
    if not (mark := _mark(path)):
        return path.stem
    before, after = path.stem[: mark.start()], path.stem[mark.end() :]
    name = before + after.lstrip("_-. ") if after else before
    return name.strip("_-. ") or path.absolute().parent.name or "code"
