"""What is to be prepared, and how many faults it must survive."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode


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

    @cached_property
    def x_stabilizers(self) -> Stabilizers:
        """They see Z errors."""
        return self._stabilizers(self.code.x_checks, self.code.z_checks, self.state is State.PLUS)

    @cached_property
    def z_stabilizers(self) -> Stabilizers:
        """They see X errors."""
        return self._stabilizers(self.code.z_checks, self.code.x_checks, self.state is State.ZERO)

    def _stabilizers(self, own: tuple[int, ...], other: tuple[int, ...], with_logicals: bool) -> Stabilizers:
        checks = gf2.independent(own)
        rows = gf2.independent(checks + gf2.null_space(other, self.code.n)) if with_logicals else checks
        return Stabilizers(tuple(checks), tuple(rows[len(checks) :]))
