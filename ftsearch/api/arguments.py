"""Checking what a caller passes, as the parser does on the command line."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Literal, TypeVar

from ftsearch.actions.quantities import LARGEST_WHOLE
from ftsearch.codes.code import whole_number
from ftsearch.errors import InputError
from ftsearch.reading import Note
from ftsearch.terminal import warn

PathLike = str | os.PathLike[str]
State = Literal["zero", "plus"]
Criterion = Literal["strict", "postselect"]
Amount = TypeVar("Amount")


def whole(name: str, value: object, least: int, most: int = LARGEST_WHOLE) -> int | None:
    if value is None:
        return None
    number = whole_number(value)
    if number is None or not least <= number <= most:
        raise InputError(f"{name} cannot be {value!r}: give a whole number from {least} to {most:,}")
    return number


def one_of(name: str, value: object, *choices: str | None) -> None:
    if value not in choices:
        raise InputError(f"{name} cannot be {value!r}: choose from {', '.join(filter(None, choices))}")


def amount(name: str, value: object, parse: Callable[[str], Amount]) -> Amount | None:
    try:
        return None if value is None else parse(str(value))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def path_from(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} cannot be a {type(value).__name__}: give a path")
    return Path(os.path.expanduser(value))


def voice(progress: bool) -> Note:
    return warn if progress else lambda _: None
