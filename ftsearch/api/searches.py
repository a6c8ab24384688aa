"""Starting and continuing a search."""

import os
import signal
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from ftsearch.actions import searching
from ftsearch.actions.progress import Progress
from ftsearch.actions.quantities import MOST_WORKERS, bytes_in, seconds_in
from ftsearch.api.arguments import Criterion, PathLike, amount, one_of, path_from, voice, whole
from ftsearch.api.circuits import CircuitLike, circuit_from
from ftsearch.api.codes import CodeLike, unwrap
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.sweep.run import Budget, Run
from ftsearch.sweep.strategy import Strategy, load_strategy
from ftsearch.synthesis.settings import Goal, Objective


def search(
    code: CodeLike | Sequence[CodeLike],
    *,
    state: Literal["zero", "plus", "both"] = "zero",
    t: int | None = None,
    criterion: Criterion | None = None,
    objective: Literal["ops", "error"] = "ops",
    max_depth: int | None = None,
    max_ops: int | None = None,
    strategy: PathLike | Mapping[str, Any] = "default",
    start: CircuitLike | None = None,
    run: PathLike | None = None,
    seed: int = 0,
    time: float | str | None = None,
    trials: int | None = None,
    workers: int | None = None,
    address: str | None = None,
    trial_time: float | str | None = None,
    hang_time: float | str | None = None,
    trial_memory: str | None = None,
    progress: bool = True,
) -> Path:
    """Search for one code or several, and return the run's folder. The same call again resumes.

    The options are those of `ftsearch search`. A time is in seconds, or like "10m". `strategy` is a name, a
    file, or a dict with a file's contents. On Ctrl-C the running trials are stored before it is raised.

    >>> import ftsearch
    >>> quick = {"axes": {"encoder_effort": 1, "refine_effort": 1}}
    >>> run = search("steane", strategy=quick, trials=2, workers=1, progress=False)
    >>> ftsearch.verify(ftsearch.best(run).circuit, "steane").fault_tolerant
    True
    >>> len(ftsearch.read_trials(resume(run, trials=3, workers=1, progress=False)))
    3
    """
    one_of("state", state, "zero", "plus", "both")
    one_of("objective", objective, *Objective)
    goal = Goal(Objective(objective), whole("max_depth", max_depth, 1), whole("max_ops", max_ops, 1))
    budget, both = _budget(time, trials).or_default(), state == "both"
    codes = list(code) if isinstance(code, list | tuple) else [code]
    if not codes:
        raise InputError("the list of codes is empty: give at least one")
    problems = []
    for each in map(unwrap, codes):
        problem = Problem.create(each, "zero" if both else state, t, criterion)
        voice(progress)(f"{each.name} {each.label}: state {state}, t = {problem.t}, {problem.criterion}")
        problems += searching.with_states(problem, both)
    circuit = None if start is None else circuit_from(start)
    posed = searching.new_run(
        problems, goal, _strategy(strategy), whole("seed", seed, 0) or 0, circuit, "start"
    )
    folder = posed.default_folder() if run is None else path_from("run", run)
    return _sweep(
        _limited(posed, trial_time, hang_time, trial_memory), folder, budget, workers, address, progress
    )


def resume(
    run: PathLike,
    *,
    time: float | str | None = None,
    trials: int | None = None,
    workers: int | None = None,
    address: str | None = None,
    trial_time: float | str | None = None,
    hang_time: float | str | None = None,
    trial_memory: str | None = None,
    progress: bool = True,
) -> Path:
    """Continue the search in a folder, by default with its last budget. `trials` is the run's total."""
    folder = path_from("run", run)
    stored, budget = searching.resumed_run(folder, _budget(time, trials))
    return _sweep(
        _limited(stored, trial_time, hang_time, trial_memory), folder, budget, workers, address, progress
    )


class _Quiet:
    def note(self, message: str) -> None: ...

    def update(self, standings: object, seconds: float, running: int) -> None: ...

    def clear(self) -> None: ...


def _budget(time: object, trials: object) -> Budget:
    return Budget(amount("time", time, seconds_in), whole("trials", trials, 1))


def _limited(run: Run, trial_time: object, hang_time: object, trial_memory: object) -> Run:
    times = amount("trial_time", trial_time, seconds_in), amount("hang_time", hang_time, seconds_in)
    return searching.with_limits(run, *times, amount("trial_memory", trial_memory, bytes_in))


def _strategy(strategy: object) -> Strategy:
    if isinstance(strategy, Mapping):
        return Strategy.from_table("custom", strategy)
    if not isinstance(strategy, str | os.PathLike):
        raise InputError(f"strategy cannot be {strategy!r}: give a name, a path or a dict")
    return load_strategy(os.fspath(strategy))


def _sweep(
    run: Run, folder: Path, budget: Budget, workers: object, address: str | None, progress: bool
) -> Path:
    from ftsearch.api.apart import sweep_apart
    from ftsearch.sweep.driver import sweep

    count, folder = whole("workers", workers, 1, MOST_WORKERS), folder.absolute()
    if not isinstance(address, str | None):
        raise InputError(f'address cannot be {address!r}: give "HOST:PORT" or "auto"')
    observer = Progress(budget) if progress else _Quiet()
    drive = sweep if count == 1 and address is None else sweep_apart
    try:
        ending = drive(run, folder, budget, observer, count, address)
    finally:
        observer.clear()
    searching.tell_outcome(ending.standings, observer.note)
    if ending.signal is not None:
        # It was held back until the trials were stored, and now goes to the caller's own handler.
        signal.raise_signal(ending.signal)
    return folder
