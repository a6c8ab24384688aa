"""Checks of a user's values that several packages make."""

import difflib
import operator
from collections.abc import Iterable
from typing import Any

from ftsearch.errors import InputError


def whole_number(value: Any) -> int | None:
    """A Python or numpy integer as an int, and anything else, a bool too, as None."""
    try:
        return None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        return None


def refuse_unknown(given: Iterable[str], known: Iterable[str], noun: str) -> None:
    names = list(known)
    for key in given:
        if key not in names:
            close = difflib.get_close_matches(key, names, n=1)
            remedy = f"did you mean {close[0]}?" if close else f"choose from {', '.join(names)}"
            raise InputError(f"unknown {noun} {key!r}: {remedy}")
