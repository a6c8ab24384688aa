"""The choices that settle what a file leaves open."""

from dataclasses import dataclass

from ftsearch.checking import whole_number
from ftsearch.errors import InputError

LAYOUTS = ("symplectic", "interleaved", "stacked", "self-dual")


@dataclass(frozen=True)
class ReadOptions:
    """Each field is also a command-line option, and none applies to a built-in code."""

    layout: str | None = None
    """What unlabelled matrices hold: one of LAYOUTS."""
    first_qubit: int | None = None
    """Whether indices such as X1 X3 count from 0 or 1."""
    n: int | None = None
    """The number of qubits. Indices such as X1 X3 do not show idle qubits at the end."""
    swap_xz: bool = False
    transpose: bool = False
    """Exchange the rows and columns of each matrix, from how they would otherwise be read."""

    def __post_init__(self) -> None:
        if self.layout is not None and self.layout not in LAYOUTS:
            raise InputError(f"there is no layout {self.layout!r}: choose from {', '.join(LAYOUTS)}")
        if self.first_qubit is not None and whole_number(self.first_qubit) not in (0, 1):
            raise InputError(f"the first qubit cannot be {self.first_qubit!r}: choose 0 or 1")
        if self.n is not None and (whole_number(self.n) or 0) < 1:
            raise InputError(f"a code cannot have {self.n!r} qubits: give a whole number, at least 1")
