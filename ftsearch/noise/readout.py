"""What a decoder is told about a code, for one type of error."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from ftsearch.circuits.flow import Pauli
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem, State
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


def harmful_type(problem: Problem) -> Pauli:
    """The type of error that can flip the state's logical qubits."""
    return Pauli.X if problem.state is State.ZERO else Pauli.Z


def readout_for(problem: Problem, error: Pauli) -> Readout:
    """The radius is (d - 1) // 2 for the distance of this type, or t if no qubit is encoded."""
    return _readout(problem.code, error, problem.t, problem.code.unproved_distance or 0)


@lru_cache(maxsize=16)
def _readout(code: CSSCode, error: Pauli, t: int, stated_distance: int) -> Readout:
    is_x = error is Pauli.X
    checks, logicals = (code.z_checks, code.z_logicals) if is_x else (code.x_checks, code.x_logicals)
    radius = min(t, code.n)
    if code.k:
        proved = (code.x_distance_bounds if is_x else code.z_distance_bounds).lower
        radius = (max(proved, stated_distance) - 1) // 2
    return Readout(code.n, checks, fingerprints(logicals, code.n), radius)
