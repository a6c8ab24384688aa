"""What every reader of a user's file shares: the size limit, the decoding, and the voicing of assumptions."""

import math
import os
import re
import sys
import traceback
import warnings
from collections.abc import Callable
from itertools import takewhile

from ftsearch.errors import InputError

MAX_FILE_BYTES = 64 << 20
MAX_TEXT_BYTES = 16 << 20
"""A dense matrix of about 2,500 rows and columns."""

Note = Callable[[str], None]
"""Takes one line that says what a reader assumed."""

_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u2060\xad]|\0(?<!\0\0)(?!\0)")
_ODD_SPACE = re.compile(r"[^\S\n\t ]")
_ODD_ASCII_SPACE = dict.fromkeys(b"\v\f\x1c\x1d\x1e\x1f", " ")


class AssumptionWarning(UserWarning):
    """A file could be read in several ways, and one was chosen."""


def warn_of_assumption(message: str) -> None:
    """The `Note` of callers who give none. The warning points at the user's own line."""
    modules = (frame.f_globals.get("__package__") or "" for frame, _ in traceback.walk_stack(sys._getframe()))
    ours = takewhile(lambda module: module.partition(".")[0] == __package__, modules)
    warnings.warn(message, AssumptionWarning, stacklevel=1 + len(list(ours)))


def read_file(path: str | os.PathLike[str]) -> bytes:
    """The content of a file or a pipe, up to the limit."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}. Check the path") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MB: check that it is the right file"
        )
    return content


def decode(content: bytes) -> str:
    """Text with plain spaces and line ends, and without the fences of Markdown that a paste brings."""
    from charset_normalizer import from_bytes

    if len(content) > MAX_TEXT_BYTES:
        raise InputError(
            f"this is larger than the limit of {MAX_TEXT_BYTES >> 20} MB for text: check that it is the "
            "right file, or save a large code in a sparse format such as .npz"
        )
    # Digits and symbols are no language, and scoring them as one takes them for Chinese: so score one byte.
    matches = from_bytes(
        content,
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        cp_isolation=_ENCODINGS,
        preemptive_behaviour=False,
    )
    text = _INVISIBLE.sub("", str(matches.best())).rstrip("\x1a")
    if re.search("[\0-\6]", text):
        raise InputError("this is not a text file, nor a binary format that can be read: save it as UTF-8")
    for line_end in ("\r\r\n", "\r\n", *"\r\x85\u2028\u2029"):
        text = text.replace(line_end, "\n")
    text = re.sub(r"(?m)^```\w*[ \t,;]*$", "", text) if "```" in text else text
    if text.isascii():
        return text.translate(_ODD_ASCII_SPACE)
    return _ODD_SPACE.sub(" ", text)


def quoted(text: str) -> str:
    """A short piece of a file, fit for a message."""
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:37] + "...")
