"""Starting and continuing a search."""

import signal
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ftsearch.api import sweeps
from ftsearch.api.codes import CodeLike, is_matrix_pair, unwrap
from ftsearch.api.intake import CircuitLike
from ftsearch.api.options import (
    OBJECTIVE,
    RESUME,
    SEARCH,
    SEED,
    STRATEGY,
    Criterion,
    Data,
    DeviceLike,
    Objective,
    SearchedTask,
    State,
    checked_rates,
)
from ftsearch.api.values import PATH, PathLike, checked
from ftsearch.errors import InputError
from ftsearch.report.progress import Progress
from ftsearch.terminal import silent, warn


def search(
    code: CodeLike | Sequence[CodeLike],
    *,
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    task: SearchedTask | None = None,
    distance: int | None = None,
    objective: Objective = OBJECTIVE.default,
    max_depth: int | None = None,
    max_ops: int | None = None,
    max_qubits: int | None = None,
    device: DeviceLike = None,
    noise: Mapping[str, float] | None = None,
    strategy: PathLike | Mapping[str, Any] = STRATEGY.default,
    start: CircuitLike | None = None,
    data: Data | None = None,
    run: PathLike | None = None,
    seed: int = SEED.default,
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
    With `task="round"` it searches for a round of syndrome extraction that keeps `distance`.

    >>> import ftsearch
    >>> quick = {"axes": {"encoder_effort": 1, "refine_effort": 1}}
    >>> run = search("steane", strategy=quick, trials=2, workers=1, progress=False)
    >>> ftsearch.verify(ftsearch.best(run).circuit, "steane").fault_tolerant
    True
    >>> len(ftsearch.read_trials(resume(run, trials=3, workers=1, progress=False)))
    3
    """
    given = checked(SEARCH, locals())
    vars(given).update(checked_rates(noise))
    codes = list(code) if isinstance(code, list | tuple) and not is_matrix_pair(code) else [code]
    if not codes:
        raise InputError("the list of codes is empty: give at least one")
    asked = [(unwrap(each), given) for each in codes]
    return _sweep(sweeps.new_sweep(asked, "start", warn if progress else silent), given, progress)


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
    given = checked(RESUME, locals())
    return _sweep(sweeps.resumed_sweep(PATH.check("run", run), given), given, progress)


class _Quiet:
    def note(self, message: str) -> None: ...

    def update(self, standings: object, seconds: float, running: int) -> None: ...

    def clear(self) -> None: ...


def _sweep(request: sweeps.Request, given: Namespace, progress: bool) -> Path:
    from ftsearch.workers.driver import sweep
    from ftsearch.workers.driver_process import sweep_in_child

    run, folder, budget = request.run, request.folder.absolute(), request.budget
    observer = Progress(budget) if progress else _Quiet()
    drive = sweep if given.workers == 1 and given.address is None else sweep_in_child
    try:
        ending = drive(run, folder, budget, observer, given.workers, given.address)
    finally:
        observer.clear()
    sweeps.tell_outcome(ending.standings, observer.note)
    if ending.signal is not None:
        # It was held back until the trials were stored, and now goes to the caller's own handler.
        signal.raise_signal(ending.signal)
    return folder
