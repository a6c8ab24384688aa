"""Finding the code that a user means: a built-in name or a file."""

import codecs
import difflib
import os
from pathlib import Path

from ftsearch.codes.catalogue import CATALOGUE, built_in
from ftsearch.codes.code import CSSCode
from ftsearch.codes.pauli_strings import read_pauli_strings
from ftsearch.errors import InputError


def load_code(name_or_path: str | os.PathLike[str]) -> CSSCode:
    """A built-in code, or the code in a file, named after the file.

    A built-in name wins over a file of that name: write `./steane`, or pass a Path, to get the file.

    >>> load_code("steane").label
    '[[7,1,3]]'
    """
    if not isinstance(name_or_path, str | os.PathLike):
        raise InputError(f"{name_or_path!r} is not a code: give a built-in name or the path of a file")
    if isinstance(name_or_path, str) and (code := built_in(name_or_path)):
        return code
    given = os.fspath(name_or_path)
    path = Path(os.path.expanduser(given))
    if not given or not os.path.exists(path):
        raise InputError(_not_found(given))
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {given} ({error.strerror}): give a file of Pauli strings") from error
    try:
        return read_code(content, path.stem)
    except InputError as error:
        raise InputError(f"{given}: {error}") from None


def read_code(content: bytes, name: str) -> CSSCode:
    """The code in a file's content. This is the one place that chooses a format's reader."""
    return read_pauli_strings(_text(content), name)


def _text(content: bytes) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # A comment may be in any encoding. Elsewhere the reader refuses a replaced byte, with its line.
    text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    if "\0" in text:
        raise InputError("this is not a text file: save the checks as UTF-8, one Pauli string a line")
    return text


def _not_found(given: str) -> str:
    stem = Path(given).stem.lower()
    near = [name for name in CATALOGUE if len(stem) > 1 and stem.replace("colour", "color") in name]
    near = near or difflib.get_close_matches(stem, CATALOGUE)
    hint = f"Did you mean {' or '.join(near)}? " if near else ""
    return f"{given!r} is neither a built-in code nor a file. {hint}`ftsearch codes` lists the built-in codes"
