"""Hx and Hz in two files, known by their names."""

import re
from pathlib import Path

from ftsearch.codes.formats.labels import NOUN, ROLES
from ftsearch.codes.formats.matrix import Role
from ftsearch.codes.formats.roles import X_AND_Z, Z_AND_X, types_by_twins

_SURE_MARK = re.compile(r"(?:(?<![A-Za-z])[HhQ]|(?<=[a-z])H)_?([XZxz])(?![A-Za-z])")
_LIKELY_MARK = re.compile(
    rf"(?:(?<![A-Za-z])(?:(?i:{NOUN})_?){{0,3}}|(?<=[a-z])(?=[XZ]))(?!(?<=[0-9])x[0-9])([XZxz])"
    rf"(?:[-_]?(?i:{NOUN})){{0,3}}(?:(?![A-Za-z])|(?=[A-Z][a-z]))"
)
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
    return ROLES[mark[1].lower()] if mark else None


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


def types_by_names(first: Path, second: Path) -> list[Role] | None:
    """
    >>> types_by_names(Path("z/shor.txt"), Path("x/shor.txt")) == Z_AND_X
    True
    """
    if twins := types_by_twins(*(str(path.with_name(path.stem))[-400:] for path in (first, second))):
        return twins
    one, other = role_by_name(first), role_by_name(second)
    return None if one == other else Z_AND_X if one is Role.Z or other is Role.X else X_AND_Z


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
