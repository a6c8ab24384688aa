"""Comparing ways to keep a code's logical qubits, and the program of the best."""

import math
import os
import time
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from ftsearch.api import options
from ftsearch.api.codes import CodeLike
from ftsearch.api.intake import CircuitLike, stated
from ftsearch.api.methods import methods_for
from ftsearch.api.options import Basis, Data, DeviceLike, MemoryDecoder, P, Ranking
from ftsearch.api.values import PATH, PathLike, checked, is_folder
from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.purpose import Purpose
from ftsearch.errors import FtsearchError, InputError
from ftsearch.memories.collecting import collect
from ftsearch.memories.comparison import Method, Row, compared, safest
from ftsearch.memories.exports import exporter_for
from ftsearch.memories.jobs import Job, Point
from ftsearch.memories.machine_shots import count_shots, results_of
from ftsearch.noise.shots import stopping_at
from ftsearch.reading import Note, warn_of_assumption
from ftsearch.report.memory import plot_failures
from ftsearch.report.rate_plots import save_plot
from ftsearch.store.samples import Samples, add_samples, read_samples
from ftsearch.terminal import printable
from ftsearch.workers.capacity import usable_cores

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SECONDS = 300.0
_SAVING_SECONDS = 10.0

Circuits = CircuitLike | list[CircuitLike] | tuple[CircuitLike, ...]


def memory(
    code: CodeLike,
    *,
    round: Circuits | None = None,
    steane: Circuits | None = None,
    knill: Circuits | None = None,
    prepare: Circuits | None = None,
    rounds: int | None = None,
    tries: int | None = None,
    by: Ranking | None = None,
    data: Data | None = None,
    device: DeviceLike = None,
    max_qubits: int | None = None,
    p: float | Iterable[float] = P.default,
    noise: Mapping[str, float] | None = None,
    decoder: MemoryDecoder | None = None,
    shots: int | None = None,
    errors: int | None = None,
    time: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    run: PathLike | None = None,
    plot: PathLike | None = None,
    export: PathLike | None = None,
    basis: Basis | None = None,
    results: Any = None,
) -> "pd.DataFrame":
    """Prepare, correct `rounds` times and read out, in both bases. There is a row for each method and p.

    `round`, `steane` and `knill` each take a circuit, a run or a list of them. With none, our records are
    compared. A warning says why a method does not fit. `export` writes the program of the best method, in
    `basis`. `results` are a machine's shots of that program, as a file or a 0/1 array, to decode in place
    of sampling.

    >>> import ftsearch
    >>> rows = memory("steane", steane=ftsearch.best("steane"), p=0, shots=100, workers=1)
    >>> rows[["method", "x_error_per_round", "acceptance"]].values.tolist()
    [['steane', 0.0, 1.0]]
    """
    import pandas as pd

    given = checked(options.MEMORY_OPTIONS, locals())
    given.p, given.results = p, results
    study = Study(stated(code, given, noise, p), given, warn_of_assumption)
    study.work()
    study.draw()
    study.export()
    return pd.DataFrame(study.rows())


class Study:
    """The counts grow batch by batch, so `rows` holds what was sampled, also after Ctrl-C."""

    def __init__(self, purpose: Purpose, given: Namespace, note: Note) -> None:
        _refuse_clashes(given)
        self._given, self._note, self._basis = given, note, Pauli(given.basis or "Z")
        self._write = given.export and exporter_for(given.export)
        self._results = None if given.results is None else results_of(given.results)
        self._methods, self._rates = methods_for(purpose, given, note)
        if len(self._rates) > 1 and (given.export or self._results is not None):
            raise InputError("--export and --results are for one p: give one")
        self._points: list[tuple[Method, Point]] = []
        memory = self._methods[0].memory
        self.title = printable(f"{memory.correction.code.name}, {given.rounds} rounds. Noise: {memory.noise}")

        is_asked = given.shots or given.errors or given.time or given.plot or getattr(given, "json", False)
        self.only_exports = bool(given.export and len(self._methods) == 1 and not is_asked)
        self.limits = stopping_at(given.shots, given.errors, given.time)
        self.seconds = given.time or (math.inf if given.shots or given.errors else DEFAULT_SECONDS)

    @property
    def jobs(self) -> list[Job]:
        return [job for _, point in self._points for job in point.jobs]

    def rows(self) -> list[Row]:
        return compared(self._points)

    def work(self, progress: Callable[[], None] = lambda: None) -> None:
        given = self._given
        if self._results is not None:
            self._points = [self._decoded(self._results)]
            return
        self._points = [
            (it, Point(it.memory, given.rounds, p, given.decoder))
            for p in self._rates
            for it in self._methods
        ]
        if not self.only_exports:
            self._sample(progress)

    def _sample(self, progress: Callable[[], None]) -> None:
        given, due = self._given, 0.0
        runs = (it for its in (given.round, given.steane, given.knill) for it in its or () if is_folder(it))
        folder = given.run or next((it for it in map(PATH.accept, runs) if os.access(it, os.W_OK)), None)
        keys = {job: f"{job.key} {given.seed}" for job in self.jobs}
        stored = read_samples(folder).counts if folder else {}
        for job, key in keys.items():
            job.counts = stored.get(key, job.counts)
        if earlier := sum(job.counts.shots for job in keys):
            self._note(f"going on from the {earlier:,} shots that are kept in {folder}")

        def save() -> None:
            if folder:
                counts = {key: job.counts for job, key in keys.items()}
                tables = {self.title: self.rows()} if any(it.shots for it in counts.values()) else {}
                add_samples(folder, Samples(counts, tables))

        def step() -> None:
            nonlocal due
            progress()
            if time.monotonic() >= due:
                save()
                due = time.monotonic() + _SAVING_SECONDS

        try:
            collect(self.jobs, self.limits, given.seed, given.workers or usable_cores(), self.seconds, step)
        finally:
            save()
        if not any(job.counts.shots for job in keys):
            raise InputError("the time was over before any shot was decoded: give more --time")

    def _decoded(self, results: Any) -> tuple[Method, Point]:
        """By the one method that these can be shots of."""
        given, found, refusals = self._given, [], []
        for method in self._methods:
            # The decoder needs some noise to weigh the faults by.
            point = Point(
                method.memory, given.rounds, self._rates[0] or method.memory.noise.usual_p, given.decoder
            )
            try:
                count_shots(point.jobs[self._basis is Pauli.X], results)
                found.append((method, point))
            except InputError as error:
                refusals.append(f"{method.name}: " * (len(self._methods) > 1) + str(error))
        if len(found) > 1:
            raise InputError("the shots fit several methods: give only the one that was exported")
        if not found:
            raise InputError("\n".join([*refusals, "Give the options of the export, and its --basis too"]))
        return found[0]

    def draw(self) -> None:
        if path := self._given.plot:
            save_plot(path, self.title, *(partial(plot_failures, rows=self.rows(), pauli=it) for it in "xz"))

    def export(self) -> str | None:
        """The name of the method that is written, if one is asked for."""
        if not self._write:
            return None
        if not (best := safest(rows := self.rows()) or (len(rows) == 1 and rows[0])):
            raise FtsearchError("no method kept a shot in both bases, so there is none to export")
        [method] = [it for it in self._methods if it.name == best["name"]]
        self._write(method, self._basis, self._given.rounds, self._rates[0])
        return method.name


def _refuse_clashes(given: Namespace) -> None:
    has_results = given.results is not None
    if has_results and given.export:
        raise InputError("--export writes a program, and --results decodes its shots: give one at a time")
    if has_results and (given.shots or given.errors or given.time or given.run):
        raise InputError("--results decodes all the shots in its file: leave out the options of sampling")
    if given.basis and not (given.export or has_results):
        raise InputError("--basis is for --export and --results: sampling takes both bases")
