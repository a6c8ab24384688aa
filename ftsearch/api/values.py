"""What an option is, and the kinds of value that one can take."""

import contextlib
import math
import os
import re
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from ftsearch.checking import whole_number
from ftsearch.errors import InputError

PathLike = str | os.PathLike[str]

SECONDS_IN = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}
LARGEST_WHOLE = 2**53 - 1


class Kind(NamedTuple):
    accept: Callable[[Any], Any]
    """The value as the program uses it, or None to refuse it."""
    remedy: str
    from_text: Callable[[str], Any] = str
    choices: tuple[Any, ...] = ()

    def check(self, name: str, value: object) -> Any:
        if (accepted := self.accept(value)) is None:
            raise InputError(f"{name} cannot be {value!r}: {self.remedy}")
        return accepted


@dataclass(frozen=True)
class Option:
    """A keyword in Python, a key in a sweep file, and with dashes a flag on the command line."""

    name: str
    kind: Kind
    metavar: str | None
    help: str
    default: Any = None

    def check(self, value: object) -> Any:
        return self.default if value is None else self.kind.check(self.name, value)

    def parse(self, text: str) -> Any:
        value = text
        with contextlib.suppress(ValueError):
            value = self.kind.from_text(text)
        return self.check(value)


def checked(options: Iterable[Option], values: Mapping[str, Any]) -> Namespace:
    """A caller's keywords, as the command line's parser would give them."""
    return Namespace(**{option.name: option.check(values.get(option.name)) for option in options})


def path_in(given: object) -> Path | None:
    """None for an object, and for a circuit's own text."""
    return None if isinstance(given, str) and "\n" in given else PATH.accept(given)


def is_folder(given: object) -> bool:
    return (path := path_in(given)) is not None and os.path.isdir(path)


def whole(least: int, most: int = LARGEST_WHOLE) -> Kind:
    def accept(value: object) -> int | None:
        number = int(value) if isinstance(value, float) and value.is_integer() else whole_number(value)
        return number if number is not None and least <= number <= most else None

    return Kind(accept, f"give a whole number, {least} or more and {most:,} or less", _number)


def _number(text: str) -> int | float:
    """
    >>> whole(1).accept(_number("1e4"))
    10000
    """
    return float(text) if "e" in text.lower() else int(text)


def one_of(*choices: Any) -> Kind:
    remedy = f"choose from {', '.join(map(str, choices))}"
    return Kind(lambda value: value if value in choices else None, remedy, type(choices[0]), choices)


def instance(types: Any, remedy: str, convert: Callable[[Any], Any] = lambda value: value) -> Kind:
    return Kind(lambda value: convert(value) if isinstance(value, types) else None, remedy)


def _seconds(value: object) -> float | None:
    """
    >>> _seconds(90), _seconds("10m"), _seconds("1.5h")
    (90.0, 600.0, 5400.0)
    """
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*([smhd]?)", str(value).strip().lower())
    return float(match[1]) * SECONDS_IN[match[2]] if match and 0 < float(match[1]) < math.inf else None


def _bytes(value: object) -> int | None:
    """
    >>> _bytes("512M") == _bytes("0.5 GiB") == 2**29
    True
    """
    match = re.fullmatch(r"(\d{1,9}\.?\d*|\.\d+)\s*([mgt])(i?b?)", str(value).strip().lower())
    return int(float(match[1]) * 1024 ** (2 + "mgt".index(match[2]))) if match and float(match[1]) else None


DURATION = Kind(_seconds, "give a length of time like 90, 10m, 2h or 3d")
MEMORY = Kind(_bytes, "give an amount of memory like 800M or 4G")
NUMBER = instance(Real, "give a number", float)._replace(from_text=float)
PATH = instance(str | os.PathLike, "give a path", lambda path: Path(os.path.expanduser(path)))
SWITCH = instance(bool, "give true or false")
CIRCUIT = Kind(lambda circuit: circuit, "", Path)
"""Its reader checks it."""
