"""Reading runs, finished or live, and the records."""

import os
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import stim

from ftsearch.api import notebook
from ftsearch.api.codes import Code, CodeLike, unwrap, wrap
from ftsearch.api.found import source_of_found
from ftsearch.api.options import QUERY, Criterion, DeviceLike, P, Ranking, SearchedTask, State
from ftsearch.api.values import PATH, PathLike, checked
from ftsearch.circuits import libraries
from ftsearch.circuits.source import Source
from ftsearch.codes.problem import summary_of
from ftsearch.errors import InputError
from ftsearch.noise.model import NoiseModel
from ftsearch.reading import warn_of_assumption
from ftsearch.store.folder import read_manifest
from ftsearch.store.parts import read_parts
from ftsearch.store.queries import Found, Query, best_of_records, best_of_runs, names_a_code, with_rates
from ftsearch.store.results import summarize
from ftsearch.store.rows import row_schema
from ftsearch.store.wording import failure, rates, share_kept

if TYPE_CHECKING:
    import pandas as pd


_COUNTS = ("ops", "cnots", "measurements", "depth", "qubits")
_COLUMNS = (
    *("code", "state", "t", "criterion", *_COUNTS, "error_coefficient", "error_order", "trial", "run"),
    *("circuit", "noisy_coefficient", "noisy_order", "acceptance", "placement"),
    *(
        "heralded_coefficient",
        "heralded_order",
        "noise",
        "task",
        "distance",
        "p",
        "failure_rate",
        "failure_interval",
    ),
)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified circuit. Its logical error rate tends to noisy_coefficient * p ** noisy_order, if known.

    For a round that rate is its X and Z failures a round, `state` is "round", and t and criterion are None.
    """

    circuit: stim.Circuit = field(repr=False)
    code: Code
    state: State
    t: int | None
    criterion: Criterion | None
    ops: int
    cnots: int
    measurements: int
    depth: int
    qubits: int
    error_coefficient: float | None
    """With `error_order`, the leading term if nothing idled and the other rates were p, whatever `noise`."""
    error_order: int | None
    run: Path | None
    """None for a record."""
    trial: int | None
    """None for a record, and for a circuit that has lost its row."""
    noisy_coefficient: float | None = None
    """This and the figures below are under `noise`."""
    noisy_order: int | None = None
    heralded_coefficient: float | None = None
    """With `heralded_order`, the share of accepted shots that the decoder gives up on. It may be 0."""
    heralded_order: int | None = None
    acceptance: float | None = None
    """The share of shots kept, at `p`."""
    failure_rate: float | None = None
    """The share of those that are corrected wrongly or given up on. For a round, its failures a round."""
    failure_interval: list[float] | None = None
    """At 95%, if the rate was sampled. None if it is that of the leading terms."""
    p: float | None = None
    """None under a calibration. The orders are then 0, and `noisy_coefficient` counts every failure."""
    noise: dict[str, float] = field(default_factory=dict)
    """Each rate as a multiple of p: the run's, or the defaults for a record. Empty under a calibration."""
    placement: list[int] | None = None
    """On a device, the site of each qubit."""
    task: SearchedTask = "preparation"
    distance: int | None = None
    """What a round is proved to keep."""

    def __post_init__(self) -> None:
        code, source = unwrap(self.code), Source.of(self.circuit)
        purpose = replace(source.purpose, code=code, state=self.state, t=self.t, criterion=self.criterion)
        if self.distance:
            purpose = replace(purpose, state=None, task=self.task, distance=self.distance)
        source = replace(source, purpose=replace(purpose, noise=self.noise))
        object.__setattr__(self, "circuit", source.handed_over())

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit`. Keep a shot if each list of bits in `metadata["checks"]` has even parity."""
        return libraries.to_qiskit(Source.of(self.circuit))

    def to_pytket(self) -> Any:
        """A pytket `Circuit`. `bits[j]` is measurement j, and its `name` lists the checks."""
        return libraries.to_pytket(Source.of(self.circuit))

    def to_cirq(self) -> Any:
        """A `cirq.Circuit`, by way of stimcirq. Measurement j has the key "j", and annotations are checks."""
        return libraries.to_cirq(Source.of(self.circuit))

    def _repr_html_(self) -> str:
        facts = {name: getattr(self, name) for name in _COUNTS}
        if shown := rates(vars(self)):
            at = f" at p = {self.p:g}" if self.noise and self.p is not None else ""
            if self.noise:
                facts["leading term" if self.distance else "logical error"] = shown
            facts[("failures a round" if self.distance else "failure rate") + at] = failure(vars(self))
            if not self.distance:
                facts[f"kept{at}"] = share_kept(self.acceptance)
            facts["noise"] = NoiseModel(**self.noise) if self.noise else "calibrated"
        facts["from"] = f"trial {self.trial} of " * (self.trial is not None) + str(self.run or "the records")
        title = f"The {self.state} state of {self.code.name}, t = {self.t}, {self.criterion} criterion"
        if self.distance:
            title = f"A syndrome round of {self.code.name}, distance {self.distance}"
        return notebook.card(title, facts, notebook.folded("Circuit", notebook.drawing(self.circuit)))


def best(
    *runs: PathLike | CodeLike,
    code: CodeLike | None = None,
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    task: SearchedTask | None = None,
    distance: int | None = None,
    by: Ranking | None = None,
    max_depth: int | None = None,
    device: DeviceLike = None,
    p: float | None = None,
) -> Result:
    """The best circuit in the runs, by default by their objective. For a code alone, our record.

    If they hold several problems, pick one by its code, its state, t, criterion, task or distance. Under
    a calibrated `device` the circuits are placed again. Under even noise the rates are at `p`, or at 0.001.

    >>> best("steane").ops
    12
    """
    found = _find(runs, locals())
    if len(found) > 1:
        held = "; ".join(f"{it['code']}, {summary_of(it)}" for it in found)
        raise InputError(
            f"pick one problem with code, state, t, criterion, task or distance: there are {held}"
        )
    [one] = found
    source = source_of_found(one)
    assert source.purpose.code
    facts = {name: one[name] for name in _COLUMNS}
    facts.update(circuit=source.handed_over(), code=wrap(source.purpose.code))
    facts.update(run=one["run"] and Path(one["run"]))
    return Result(**facts)


def front(
    *runs: PathLike | CodeLike,
    code: CodeLike | None = None,
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    task: SearchedTask | None = None,
    distance: int | None = None,
    by: Ranking | None = None,
    max_depth: int | None = None,
    device: DeviceLike = None,
    p: float | None = None,
) -> "pd.DataFrame":
    """For each problem, the circuits that no other matches or beats in all of ops, depth, qubits and error.

    The columns are the fields of `Result`, with the code's name and the circuit's stim text.

    >>> int(front(code="steane").ops.min())
    12
    """
    import pandas as pd

    found = _find(runs, locals(), front=True)
    return pd.DataFrame(found, columns=list(_COLUMNS))


def read_trials(run: PathLike) -> "pd.DataFrame":
    """A row for each trial of a run, failed ones included. A damaged part is left out, with a warning."""
    folder = PATH.check("run", run)
    read_manifest(folder)
    tables = [table for _, table in read_parts(folder, None, _warn)]
    return pa.concat_tables([row_schema().empty_table(), *tables], promote_options="default").to_pandas()


def status(run: PathLike) -> dict[str, Any]:
    """How far a run has come, as `ftsearch status --json` gives it."""
    return summarize(PATH.check("run", run), _warn)


def write_report(run: PathLike, *, out: PathLike | None = None) -> Path:
    """Write a run's report as one HTML page, by default in its folder, and return the page's path."""
    from ftsearch.report import page

    return page.write_report(PATH.check("run", run), None if out is None else PATH.check("out", out))


def _find(runs: tuple[Any, ...], keywords: dict[str, Any], front: bool = False) -> list[Found]:
    code = keywords["code"]
    if (
        len(runs) == 1
        and code is None
        and (not isinstance(runs[0], str | os.PathLike) or names_a_code(runs[0]))
    ):
        code, runs = runs[0], ()
    given = vars(checked(QUERY, keywords | {"code": None}))
    given["code"] = code if isinstance(code, str | None) else unwrap(code)
    query = Query(**given, front=front)
    folders, p = [PATH.check("a run", run) for run in runs], replace(P, default=None).check(keywords["p"])
    found = best_of_runs(folders, query, _warn) if runs else best_of_records(query, warn_of_assumption)
    return [with_rates(it, p) for it in found]


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)
