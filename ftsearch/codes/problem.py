"""What is to be prepared, and how many faults it must survive."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, TypeVar

from ftsearch.checking import whole_number
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError

Choice = TypeVar("Choice", bound=StrEnum)


class State(StrEnum):
    """The logical state of every encoded qubit."""

    ZERO = "zero"
    PLUS = "plus"


class Criterion(StrEnum):
    """When a set of faults counts as tolerated."""

    STRICT = "strict"
    POSTSELECT = "postselect"


@dataclass(frozen=True)
class Stabilizers:
    """Independent generators of one Pauli type that fix the state."""

    checks: tuple[int, ...]
    logicals: tuple[int, ...]

    @property
    def rows(self) -> tuple[int, ...]:
        """The code's own checks first, so the low bits of a syndrome are the code syndrome."""
        return self.checks + self.logicals


@dataclass(frozen=True)
class Problem:
    """Prepare `state` of `code` so that up to `t` faults meet `criterion`."""

    code: CSSCode
    state: State
    t: int
    criterion: Criterion

    def __post_init__(self) -> None:
        if not isinstance(self.code, CSSCode):
            raise InputError(f"{self.code!r} is not a CSSCode: get one from load_code")
        object.__setattr__(self, "state", _member(State, self.state))
        object.__setattr__(self, "t", _fault_count(self.t))
        object.__setattr__(self, "criterion", _member(Criterion, self.criterion))

    @classmethod
    def create(
        cls, code: CSSCode, state: str = "zero", t: int | None = None, criterion: str | None = None
    ) -> "Problem":
        """Fill in the defaults: t = d // 2; postselect if d is proved to be even, and otherwise strict.

        >>> problem = Problem.create(CSSCode(4, (0b1111,), (0b1111,)))
        >>> problem.t, str(problem.criterion)
        (1, 'postselect')
        """
        # Check what was given before the distance, which can take seconds.
        given = cls(
            code,
            _member(State, state),
            0 if t is None else t,
            Criterion.STRICT if criterion is None else _member(Criterion, criterion),
        )
        if t is None:
            given = replace(given, t=(code.unproved_distance or code.distance) // 2)
        if criterion is None and code.k and code.distance_bounds.exact and code.distance % 2 == 0:
            given = replace(given, criterion=Criterion.POSTSELECT)
        return given

    def to_json(self) -> dict[str, Any]:
        """Plain data for `from_json`. Character q of a row of `hx` or `hz` is qubit q."""
        code = self.code
        hx, hz = ([f"{row:0{code.n}b}"[::-1] for row in rows] for rows in (code.x_checks, code.z_checks))
        return {
            "code": {"name": code.name, "n": code.n, "hx": hx, "hz": hz},
            "state": self.state.value,
            "t": self.t,
            "criterion": self.criterion.value,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Problem":
        """Read what `to_json` wrote, in this release or any earlier one. Unknown keys are ignored."""
        try:
            stored = data["code"]
            hx, hz = ([[int(bit) for bit in row] for row in stored[matrix]] for matrix in ("hx", "hz"))
            code = CSSCode.from_matrices(hx, hz, stored["name"], stored["n"])
            return cls(code, data["state"], data["t"], data["criterion"])
        except (KeyError, TypeError, ValueError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else error
            raise InputError(f"the stored problem is damaged ({cause}): restore it from a copy") from error

    @cached_property
    def key(self) -> str:
        """16 hex digits that ignore the code's name and choice of generators. Stored runs rely on them."""
        content = f"{self.code.content_hash};{self.state};{self.t};{self.criterion}"
        return hashlib.sha256(content.encode()).hexdigest()[:16]

    def dual(self) -> "Problem":
        """The same problem with X and Z exchanged. The dual of a circuit for one solves the other."""
        state = State.PLUS if self.state is State.ZERO else State.ZERO
        return Problem(self.code.dual(), state, self.t, self.criterion)

    @cached_property
    def x_stabilizers(self) -> Stabilizers:
        """They see Z errors."""
        logicals = self.code.x_logicals if self.state is State.PLUS else ()
        return Stabilizers(tuple(gf2.independent(self.code.x_checks)), logicals)

    @cached_property
    def z_stabilizers(self) -> Stabilizers:
        """They see X errors."""
        logicals = self.code.z_logicals if self.state is State.ZERO else ()
        return Stabilizers(tuple(gf2.independent(self.code.z_checks)), logicals)


def answers(solved: Problem, asked: Problem) -> bool:
    """Whether a circuit for one problem serves another, whatever the names. Strict also passes postselect."""
    return (
        (solved.state, solved.t, solved.code.n) == (asked.state, asked.t, asked.code.n)
        and solved.criterion in (asked.criterion, Criterion.STRICT)
        and solved.code.content_hash == asked.code.content_hash
    )


def _member(choices: type[Choice], value: str) -> Choice:
    try:
        return choices(value)
    except ValueError:
        noun = choices.__name__.lower()
        raise InputError(f"the {noun} cannot be {value!r}: choose {' or '.join(choices)}") from None


def _fault_count(t: object) -> int:
    count = whole_number(t)
    if count is None or count < 0:
        raise InputError(f"t cannot be {t!r}: give the number of faults to tolerate, 0 or more")
    return count
