"""What a decoder is told about a code, for one type of error."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from ftsearch.circuits.flow import Pauli
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem, Stabilizers
from ftsearch.codes.states import State
from ftsearch.noise.table import fingerprints


@dataclass(frozen=True)
class Readout:
    """The checks and logical operators that see one type of error."""

    n: int
    given_checks: tuple[int, ...]
    logicals: tuple[int, ...]
    """For each qubit, the fingerprint of the logical operators that an error there flips."""
    radius: int
    """The weight up to which a bounded-distance decoder corrects."""

    @cached_property
    def checks(self) -> tuple[int, ...]:
        """The independent ones. A syndrome has a bit for each."""
        return tuple(gf2.independent(self.given_checks))

    @cached_property
    def syndromes(self) -> tuple[int, ...]:
        """That of an error on each qubit."""
        return tuple(gf2.transpose(self.checks, self.n))


def harmful_types(problem: Problem) -> tuple[Pauli, ...]:
    """The types of error that can flip a logical operator of the state. Each needs a read-out of its own."""
    if problem.state in (State.ZERO, State.PLUS):
        return (Pauli.X if problem.state == State.ZERO else Pauli.Z,)
    return tuple(error for error in Pauli if seeing(problem, error).logicals)


def seeing(problem: Problem, error: Pauli) -> Stabilizers:
    return problem.z_stabilizers if error is Pauli.X else problem.x_stabilizers


def readout_for(problem: Problem, error: Pauli) -> Readout:
    """That of one block, with the state's logical operators, or the code's if the error spares the state.

    The radius is (d - 1) // 2 for the distance of this type, or t if no qubit is encoded.
    """
    code = problem.code
    on_block = tuple(row % 2**code.n for row in seeing(problem, error).logicals)
    logicals = on_block or (code.z_logicals if error is Pauli.X else code.x_logicals)
    return _readout(code, error, logicals, problem.t, code.unproved_distance or 0)


@lru_cache(maxsize=16)
def _readout(code: CSSCode, error: Pauli, logicals: tuple[int, ...], t: int, stated_distance: int) -> Readout:
    is_x, radius = error is Pauli.X, min(t, code.n)
    if code.k:
        proved = (code.x_distance_bounds if is_x else code.z_distance_bounds).lower
        radius = (max(proved, stated_distance) - 1) // 2
    return Readout(code.n, code.z_checks if is_x else code.x_checks, fingerprints(logicals, code.n), radius)
