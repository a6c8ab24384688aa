"""Loading the kernels before a trial's clock starts. Workers that start together share the compiling."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import verify
from ftsearch.jit import load
from ftsearch.kernel_cache import ran_without_waiting, watching
from ftsearch.noise.coefficient import error_term
from ftsearch.steering.trial import Trial
from ftsearch.synthesis import pipeline
from ftsearch.synthesis.anneal.draft import DRAFT
from ftsearch.synthesis.anneal.harm import mean_harm
from ftsearch.synthesis.anneal.intrinsics import untouched
from ftsearch.synthesis.anneal.ledger import LEDGER
from ftsearch.synthesis.anneal.metropolis import WALK, advance, list_current
from ftsearch.synthesis.anneal.penalties import Penalties
from ftsearch.synthesis.settings import Goal, Objective, Settings
from ftsearch.synthesis.starts.promotion.coverage import coverage, overlaps


def load_for(trial: Trial) -> None:
    """A construction alone needs no annealer, so a search has a circuit while that compiles."""
    settings, problem = trial.settings, trial.problem
    anneals = settings.start != "constructed" or settings.refine_effort or trial.parent
    parts = [_advance, _anneal, _aid] if anneals else []
    if not problem.has_inputs:
        parts += [_construct, _verify, _weigh] if problem.code.k else [_construct, _verify]
    _load(parts)


def load_kernels(announce: Callable[[], None]) -> None:
    """Those of any preparation at t <= 2. If some must be compiled, `announce` it once."""
    once = functools.cache(announce)
    with watching(lambda _: once()):
        _load([_advance, _anneal, _aid, _construct, _verify, _weigh])


def _load(parts: Sequence[Callable[[], None]]) -> None:
    for part in [part for part in parts if not ran_without_waiting(part)]:
        part()


def _synthesize(goal: Goal, settings: Settings) -> None:
    checks = (0b1010101, 0b1100110, 0b1111000)
    pipeline.synthesize(
        Problem.create(CSSCode(7, checks, checks), t=2, criterion="strict"), goal, settings, 0
    )


@functools.cache
def _advance() -> None:
    """The longest to compile. A walk would come to it only after the next longest."""
    load(advance, untouched(WALK, 1), untouched(DRAFT, 1), untouched(LEDGER, 2), 0)


@functools.cache
def _anneal() -> None:
    settings = Settings(
        "promoted", schedule="one-step", cover="greedy", encoder_effort=0.1, refine_effort=0.1
    )
    _synthesize(Goal(Objective.ERROR), settings)


@functools.cache
def _aid() -> None:
    """The small kernels that a walk comes to after `advance`, for a worker that would only wait for it."""
    table, bits, ledgers = np.zeros((1, 1), np.int64), np.zeros((1, 1), np.uint64), untouched(LEDGER, 2)
    load(coverage, table, 0, table, table)
    load(overlaps, bits, bits[0])
    load(list_current, untouched(WALK, 1), untouched(DRAFT, 1))
    load(mean_harm, ledgers, table[0], 0)
    Penalties(()).update(ledgers, 0, 0, 0)


@functools.cache
def _construct() -> None:
    _synthesize(Goal(), Settings("constructed", encoder_effort=0.1, refine_effort=0))


@functools.cache
def _verify() -> None:
    cat_state = Problem.create(CSSCode(4, (0b1111,), (0b1111,)), "zero", 1, "strict")
    verify(Network(4, (True, False, False, False), ((0, 1), (0, 2), (0, 3))), cat_state)


@functools.cache
def _weigh() -> None:
    repetition = Problem.create(CSSCode(3, (), (0b011, 0b110)), "zero", 1, "strict")
    error_term(Network(3, (False, False, False), ()), repetition)
