"""The bounded-distance decoder of a code, for one type of error."""

from dataclasses import dataclass
from functools import lru_cache

from ftsearch.circuits.flow import Pauli
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem, State
from ftsearch.errors import InputError
from ftsearch.noise.table import MAX_ENTRIES, Table, build_table, entries, fingerprints


@dataclass(frozen=True)
class Decoder:
    """Corrects every error of weight up to `radius`, and gives up on any other syndrome."""

    syndromes: tuple[int, ...]
    """For each qubit, the fingerprint of the checks that an error there flips."""
    logicals: tuple[int, ...]
    """Likewise for the logical operators."""
    radius: int

    @property
    def entries(self) -> int:
        return entries(self.syndromes, self.radius)

    @property
    def table(self) -> Table:
        if self.entries > MAX_ENTRIES:
            raise InputError(
                f"the look-up table of radius {self.radius} needs {self.entries:,} entries, and at most "
                f"{MAX_ENTRIES:,} are supported: export the noisy circuit, and decode it with a library"
            )
        return build_table(self.syndromes, self.logicals, self.radius)


def harmful_type(problem: Problem) -> Pauli:
    """The type of error that can flip the state's logical qubits."""
    return Pauli.X if problem.state is State.ZERO else Pauli.Z


def decoder_for(problem: Problem, error: Pauli) -> Decoder:
    """The radius is (d - 1) // 2 for the proved distance of this type, or t if no qubit is encoded."""
    return _decoder(problem.code, error, problem.t)


@lru_cache(maxsize=16)
def _decoder(code: CSSCode, error: Pauli, t: int) -> Decoder:
    is_x = error is Pauli.X
    checks, logicals = (code.z_checks, code.z_logicals) if is_x else (code.x_checks, code.x_logicals)
    radius = ((code.x_distance_bounds if is_x else code.z_distance_bounds).lower - 1) // 2 if code.k else t
    return Decoder(fingerprints(gf2.independent(checks), code.n), fingerprints(logicals, code.n), radius)
