"""What a circuit must do, as stabilizer flows, and how many faults it must survive."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from ftsearch.checking import refuse_unknown, whole_number
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.counting import error_count
from ftsearch.codes.logicals import Basis
from ftsearch.codes.states import State, dual_state, final_paulis, fixing, needs_basis, plain_state
from ftsearch.errors import InputError
from ftsearch.terminal import encodable


class Criterion(StrEnum):
    """When a set of faults counts as tolerated."""

    STRICT = "strict"
    POSTSELECT = "postselect"


class StabilizerFlow(NamedTuple):
    """A circuit turns one operator on its inputs into another on its outputs. Both are masks of the data.

    A round may do so up to a parity of its results. A preparation has no inputs, and may use no result.
    """

    entering: int
    leaving: int


@dataclass(frozen=True)
class Stabilizers:
    """Independent generators of one Pauli type that fix the state, or that a round keeps."""

    checks: tuple[int, ...]
    logicals: tuple[int, ...]

    @property
    def rows(self) -> tuple[int, ...]:
        """The code's own checks first, so the low bits of a syndrome are the code syndrome."""
        return self.checks + self.logicals


@dataclass(frozen=True)
class Problem:
    """Prepare `state` of `code` so that up to `t` faults meet `criterion`.

    In a round, no `t` faults may flip a logical operator unseen: its distance is at least t + 1.
    """

    code: CSSCode
    state: str
    """A `State` or a pattern."""
    t: int
    criterion: Criterion

    def __post_init__(self) -> None:
        if not isinstance(self.code, CSSCode):
            raise InputError(f"{self.code!r} is not a CSSCode: get one from load_code")
        if (name := encodable(self.code.name)) != self.code.name:
            object.__setattr__(self, "code", replace(self.code, name=name))
        object.__setattr__(self, "state", plain_state(self.state, self.code))
        object.__setattr__(self, "t", _fault_count(self.t))
        object.__setattr__(self, "criterion", _criterion(self.criterion))
        if self.blocks == 2 and self.criterion is not Criterion.STRICT:
            raise InputError("Bell pairs are judged by the strict criterion alone: leave out --criterion")
        if self.has_inputs and self.criterion is not Criterion.STRICT:
            raise InputError("a round discards nothing, and is judged by its distance: leave out --criterion")
        if needs_basis(self.state):
            # Checked now, and fixed: the dual code would choose another basis.
            basis = self.code.basis
            if basis != self.code.given_basis:
                object.__setattr__(self, "code", replace(self.code, given_basis=basis))

    @classmethod
    def create(
        cls, code: CSSCode, state: str | None = None, t: int | None = None, criterion: str | None = None
    ) -> "Problem":
        """Fill in the defaults: zero; t = d // 2; postselect if d is proved to be even, and otherwise strict.

        >>> problem = Problem.create(CSSCode(4, (0b1111,), (0b1111,)))
        >>> problem.t, str(problem.criterion)
        (1, 'postselect')
        """
        # Check what was given before the distance, which can take seconds.
        chosen = Criterion.STRICT if criterion is None else _criterion(criterion)
        given = cls(code, State.ZERO if state is None else state, 0 if t is None else t, chosen)
        if t is None:
            given = replace(given, t=(code.unproved_distance or code.distance) // 2)
        may_be_lenient = criterion is None and code.k and given.blocks == 1
        if may_be_lenient and code.distance_bounds.exact and code.distance % 2 == 0:
            given = replace(given, criterion=Criterion.POSTSELECT)
        return given

    @classmethod
    def round(cls, code: CSSCode, distance: int | None = None) -> "Problem":
        """Measure the stabilizers and keep this distance, by default the code's own.

        >>> Problem.round(CSSCode(4, (0b1111,), (0b1111,))).distance
        2
        """
        return cls(code, State.ROUND, _required_distance(code, distance) - 1, Criterion.STRICT)

    def to_json(self) -> dict[str, Any]:
        """Plain data for `from_json`. Character q of a row of a matrix is qubit q."""
        code, matrices = self.code, {"hx": self.code.x_checks, "hz": self.code.z_checks}
        if self.basis:
            matrices |= {"lx": self.basis.x, "lz": self.basis.z}
        written = {name: [f"{row:0{code.n}b}"[::-1] for row in rows] for name, rows in matrices.items()}
        stored = {"code": {"name": code.name, "n": code.n, **written}}
        if self.has_inputs:
            return {**stored, "task": self.task, "distance": self.distance}
        return {**stored, "state": str(self.state), "t": self.t, "criterion": self.criterion.value}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Problem":
        """Read what `to_json` wrote, in this release or any earlier one."""
        try:
            stored = data["code"]
            is_round = data.get("task") == State.ROUND
            asked = ("task", "distance") if is_round else ("state", "t", "criterion")
            refuse_unknown(data, ("code", *asked), "key")
            refuse_unknown(stored, ("name", "n", "hx", "hz", "lx", "lz"), "key")
            hx, hz = ([[int(bit) for bit in row] for row in stored[matrix]] for matrix in ("hx", "hz"))
            code = CSSCode.from_matrices(hx, hz, stored["name"], stored["n"])
            if "lx" in stored or "lz" in stored:
                basis = Basis(*(tuple(int(row[::-1], 2) for row in stored[it]) for it in ("lx", "lz")))
                code = replace(code, given_basis=basis)
            if is_round:
                return cls(code, State.ROUND, data["distance"] - 1, Criterion.STRICT)
            return cls(code, data["state"], data["t"], data["criterion"])
        except (KeyError, TypeError, ValueError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else error
            raise InputError(f"the stored problem is damaged ({cause}): restore it from a copy") from error

    @cached_property
    def target(self) -> str:
        """The state that is meant, whatever the code's name and generators."""
        target = f"{self.code.content_hash};{self.state}"
        if self.basis:
            spans = (gf2.canonical_basis(it.rows) for it in (self.x_stabilizers, self.z_stabilizers))
            for rows, flips in zip(spans, reversed(self.final_paulis), strict=True):
                target += ";" + ",".join("-" * ((row & flips).bit_count() % 2) + hex(row) for row in rows)
        return target

    @cached_property
    def key(self) -> str:
        """16 hex digits for the target, t and the criterion. Stored runs rely on them."""
        return hashlib.sha256(f"{self.target};{self.t};{self.criterion}".encode()).hexdigest()[:16]

    def dual(self) -> "Problem":
        """The same problem with X and Z exchanged. The dual of a circuit for one solves the other."""
        return Problem(self.code.dual(), dual_state(self.state), self.t, self.criterion)

    @property
    def has_inputs(self) -> bool:
        """Whether the circuit takes the data in, as a round does."""
        return self.state == State.ROUND

    @property
    def task(self) -> str:
        return "round" if self.has_inputs else "preparation"

    @property
    def distance(self) -> int | None:
        """What a round must keep. A preparation has none."""
        return self.t + 1 if self.has_inputs else None

    @property
    def columns(self) -> dict[str, Any]:
        """As rows and results give it. Each task leaves those of the other empty."""
        if self.has_inputs:
            return {"state": str(self.state), "t": None, "criterion": None, "distance": self.distance}
        return {"state": str(self.state), "t": self.t, "criterion": str(self.criterion), "distance": None}

    @property
    def subject(self) -> str:
        return "round" if self.has_inputs else f"{self.state} state"

    @property
    def summary(self) -> str:
        return summary_of(self.columns)

    @property
    def blocks(self) -> int:
        """Of two blocks, the heavier gives an error its weight."""
        return 2 if self.state == State.BELL else 1

    @property
    def n(self) -> int:
        """The data qubits of all blocks."""
        return self.blocks * self.code.n

    @cached_property
    def whole_code(self) -> CSSCode:
        """The code of all blocks together."""
        return self.code.doubled() if self.blocks == 2 else self.code

    def error_count(self, weight: int) -> int:
        """How many errors of one type have at most this weight."""
        return int(error_count(self.code.n, weight) ** self.blocks)

    @property
    def basis(self) -> Basis | None:
        """The logical operators, if the state depends on them."""
        return self.code.basis if needs_basis(self.state) else None

    @property
    def final_paulis(self) -> tuple[int, int]:
        """The masks of X and of Z that follow a circuit which gives every stabilizer the sign +1."""
        return final_paulis(self.state, self.code)

    @cached_property
    def x_stabilizers(self) -> Stabilizers:
        """They see Z errors."""
        return Stabilizers(tuple(gf2.independent(self.whole_code.x_checks)), fixing(self.state, self.code).x)

    @cached_property
    def z_stabilizers(self) -> Stabilizers:
        """They see X errors."""
        return Stabilizers(tuple(gf2.independent(self.whole_code.z_checks)), fixing(self.state, self.code).z)

    @cached_property
    def x_flows(self) -> tuple[StabilizerFlow, ...]:
        return self._flows(self.x_stabilizers)

    @cached_property
    def z_flows(self) -> tuple[StabilizerFlow, ...]:
        """A round's are the checks as they enter, the checks as they leave, and the logical operators."""
        return self._flows(self.z_stabilizers)

    def _flows(self, stabilizers: Stabilizers) -> tuple[StabilizerFlow, ...]:
        measured = [StabilizerFlow(row, 0) for row in stabilizers.checks if self.has_inputs]
        made = [StabilizerFlow(0, row) for row in stabilizers.checks]
        kept = [StabilizerFlow(row if self.has_inputs else 0, row) for row in stabilizers.logicals]
        return (*measured, *made, *kept)


def summary_of(columns: Mapping[str, Any]) -> str:
    """
    >>> summary_of({"state": "zero", "t": 1, "criterion": "strict", "distance": None})
    'zero state, t = 1, strict'
    """
    if columns["distance"]:
        return f"round, distance {columns['distance']}"
    return "{state} state, t = {t}, {criterion}".format_map(columns)


def answers(solved: Problem, asked: Problem) -> bool:
    """Whether a circuit for one problem serves another, whatever the names. Strict also passes postselect."""
    return (
        (solved.state, solved.t, solved.code.n) == (asked.state, asked.t, asked.code.n)
        and solved.criterion in (asked.criterion, Criterion.STRICT)
        and solved.target == asked.target
    )


def _required_distance(code: CSSCode, stated: int | None) -> int:
    if not code.k:
        raise InputError(
            f"{code.name} has no logical qubit (k = 0), so a round has nothing to keep and no distance. "
            "If it should be a code, leave the logical operators out of the checks"
        )
    bounds = code.distance_bounds
    if stated is None and not (bounds.exact or code.unproved_distance):
        raise InputError(
            f"the exact distance of {code.name} is out of reach (at least {bounds.lower}, at most "
            f"{bounds.upper}): say with --distance what the round must keep"
        )
    if stated is not None and stated > bounds.upper:
        raise InputError(
            f"no round can have distance {stated}, since {code.name} has a logical operator of weight "
            f"{bounds.upper}: ask for {bounds.upper} or less"
        )
    return stated or code.unproved_distance or bounds.lower


def _criterion(value: str) -> Criterion:
    try:
        return Criterion(value)
    except ValueError:
        raise InputError(f"the criterion cannot be {value!r}: choose {' or '.join(Criterion)}") from None


def _fault_count(t: object) -> int:
    count = whole_number(t)
    if count is None or count < 0:
        raise InputError(f"t cannot be {t!r}: give the number of faults to tolerate, 0 or more")
    return count
