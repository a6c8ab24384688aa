"""The logical states that can be asked for, and the operators that fix each."""

from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError

SYMBOLS = "01+-"
MINUS = "\N{MINUS SIGN}"
"""Users may write it for the hyphen."""
CHOICES = "zero, plus, bell, ghz, or a pattern with one of 0, 1, + and - for each logical qubit"


class State(StrEnum):
    """The states with a name. Any other is a pattern of SYMBOLS."""

    ZERO = "zero"
    PLUS = "plus"
    BELL = "bell"
    GHZ = "ghz"
    DUAL_GHZ = "dual ghz"
    """GHZ with X and Z exchanged. Only `Problem.dual` gives it."""
    ROUND = "round"
    """Whatever state comes in, kept while its stabilizers are measured. Users ask for it as a task."""


class Logicals(NamedTuple):
    """The logical operators that fix a state, up to sign, or that a round keeps."""

    x: tuple[int, ...]
    z: tuple[int, ...]


def is_state(text: object) -> bool:
    """Whether a user may ask for it, of some code."""
    if not isinstance(text, str) or text in (State.DUAL_GHZ, State.ROUND):
        return False
    return text in tuple(State) or (bool(text) and not text.strip(SYMBOLS))


def plain_state(state: object, code: CSSCode | None = None) -> str:
    """The one spelling of a state: all zeros is `zero`. With a code, InputError unless it has such a state.

    >>> [str(plain_state(it)) for it in ("00", "+", "0+")]
    ['zero', 'plus', '0+']
    """
    if not isinstance(state, str) or not (is_state(state) or state is State.DUAL_GHZ or state is State.ROUND):
        raise InputError(f"the state cannot be {state!r}: choose {CHOICES}")
    if state in (State.ZERO, State.PLUS, State.ROUND):
        return State(state)
    if code and not code.k:
        raise InputError(f"{code.name} has no logical qubit, so its checks fix one state: leave out --state")
    if state in tuple(State):
        return State(state)
    if code and len(state) != code.k:
        raise InputError(
            f"the pattern {state} has length {len(state)}, and {code.name} has k = {code.k}: give one of "
            "0, 1, + and - for each logical qubit"
        )
    return State.ZERO if not state.strip("0") else State.PLUS if not state.strip("+") else state


def needs_basis(state: str) -> bool:
    """Bell pairs do not: the products of X_i X_i' and of Z_i Z_i' are the same in every basis."""
    return state not in (State.ZERO, State.PLUS, State.BELL, State.ROUND)


def dual_state(state: str) -> str:
    """With X and Z exchanged."""
    if state not in tuple(State):
        return state.translate(str.maketrans(SYMBOLS, "+-01"))
    pairs: dict[str, str] = {State.ZERO: State.PLUS, State.GHZ: State.DUAL_GHZ}
    return (pairs | {dual: one for one, dual in pairs.items()}).get(state, state)


def fixing(state: str, code: CSSCode) -> Logicals:
    if state == State.ZERO:
        return Logicals((), code.z_logicals)
    if state == State.PLUS:
        return Logicals(code.x_logicals, ())
    if state == State.ROUND:
        return Logicals(code.x_logicals, code.z_logicals)
    if state == State.BELL:
        return Logicals(
            *(tuple(it | it << code.n for it in rows) for rows in (code.x_logicals, code.z_logicals))
        )
    x, z = code.basis
    if state == State.GHZ:
        return Logicals(*_ghz(x, z))
    if state == State.DUAL_GHZ:
        return Logicals(*reversed(_ghz(z, x)))
    return Logicals(_where(x, state, "+-"), _where(z, state, "01"))


def final_paulis(state: str, code: CSSCode) -> tuple[int, int]:
    """The masks of X and of Z that turn 0 into 1 and + into - where the pattern asks."""
    if state in tuple(State):
        return 0, 0
    return _product(_where(code.basis.x, state, "1")), _product(_where(code.basis.z, state, "-"))


def _ghz(spread: tuple[int, ...], paired: tuple[int, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    return (_product(spread),), tuple(first ^ second for first, second in pairwise(paired))


def _where(rows: tuple[int, ...], pattern: str, symbols: str) -> tuple[int, ...]:
    return tuple(row for row, symbol in zip(rows, pattern, strict=True) if symbol in symbols)


def _product(rows: tuple[int, ...]) -> int:
    product = 0
    for row in rows:
        product ^= row
    return product
