"""A CSS code."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CSSCode:
    """A CSS code on `n` qubits. A check is a bit mask whose bit q is qubit q."""

    n: int
    x_checks: tuple[int, ...]
    z_checks: tuple[int, ...]
    name: str = "code"
