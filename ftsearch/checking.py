"""Checks of a user's values that several packages make."""

import difflib
import operator
from collections.abc import Iterable, Mapping
from typing import Any

from ftsearch.errors import InputError


def whole_number(value: Any) -> int | None:
    """A Python or numpy integer as an int, and anything else, a bool too, as None."""
    try:
        return None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        return None


def number_in(given: object) -> object:
    """A number may stand in quotes, and a whole one may have a point. None for other text and for a bool."""
    if isinstance(given, str | bool):
        try:
            given = float(str(given))
        except ValueError:
            return None
    return int(given) if isinstance(given, float) and given.is_integer() else given


def refuse_unknown(given: Iterable[str], known: Iterable[str], noun: str) -> None:
    names = list(known)
    for key in given:
        if key not in names:
            close = difflib.get_close_matches(key, names, n=1)
            remedy = f"did you mean {close[0]}?" if close else f"choose from {', '.join(names)}"
            raise InputError(f"unknown {noun} {key!r}: {remedy}")


def refuse_probabilities(rates: Mapping[str, float], where: str) -> None:
    """Rates are multiples of p. Probabilities in their place would make a circuit look all but noiseless.

    A rate that is too large for a probability shows that its author knows the units.
    """
    small = [name for name, rate in rates.items() if 0 < rate < (0.001 if name == "idle" else 0.1)]
    if small and max(rates.values()) < 0.5:
        p = rates.get("cnot") or 0.001
        multiples = ", ".join(f"{name} = {rate / p:.3g}" for name, rate in rates.items())
        raise InputError(
            f"{where} takes multiples of p, and {small[0]} = {rates[small[0]]:g} looks like a probability: "
            f"at --p {p:g}, give {multiples}. If these are multiples, state one that is 0.5 or more too"
        )
