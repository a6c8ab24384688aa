"""Working out the figures that a stored row lacks. Kernels load only if there are any."""

import contextlib
from dataclasses import asdict, replace

import stim

from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.noise.model import Noise
from ftsearch.store.rows import Row


def under_noise(row: Row, problem: Problem, noise: Noise) -> Row:
    """An ok row, with its figures for a noise that need not be its run's."""
    from ftsearch.noise.figures import figures

    return replace(row, **asdict(figures(stim.Circuit(row.circuit or ""), problem, noise)))


def lacks_heralded(row: Row) -> bool:
    """As a row of an earlier release does."""
    return row.noisy_coefficient is not None and row.heralded_coefficient is None


def completed(row: Row, problem: Problem, noise: Noise) -> Row:
    """With the share given up beside its error rate. `noise` is its run's, and what is stored stays."""
    if lacks_heralded(row):
        # A run opens even if this release cannot judge a circuit in it. The share then shows as unknown.
        with contextlib.suppress(InputError):
            new = under_noise(row, problem, noise)
            names = ("heralded_coefficient", "heralded_order", "acceptance")
            return replace(row, **{name: getattr(new, name) for name in names})
    return row


def error_columns(circuit: str, problem: Problem, noise: Noise) -> tuple[float | None, int | None]:
    """Just what ranking needs."""
    from ftsearch.noise.coefficient import error_term
    from ftsearch.noise.figures import figures

    if problem.has_inputs:
        found = figures(stim.Circuit(circuit), problem, noise)
        return found.noisy_coefficient, found.noisy_order
    term = error_term(stim.Circuit(circuit), problem, noise)
    return (term.coefficient, term.order) if term else (None, None)
