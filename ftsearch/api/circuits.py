"""Reading, writing and verifying single circuits."""

import json
import os
from dataclasses import dataclass, field, fields
from typing import Any, Literal, overload

import stim

from ftsearch.api import notebook
from ftsearch.api.codes import CodeLike
from ftsearch.api.intake import CircuitLike, caveats, source_of, stated, take, with_record
from ftsearch.api.options import VERIFY, Criterion, Data, DeviceLike, Format, State, Task
from ftsearch.api.results import Result
from ftsearch.api.tasks import preparation_verdict, refuse_strays, repeated_verdict
from ftsearch.api.values import PATH, PathLike, checked
from ftsearch.circuits import load, save
from ftsearch.circuits.heading import commented, headed, heading_of
from ftsearch.circuits.placement import placed
from ftsearch.circuits.purpose import Purpose
from ftsearch.circuits.source import Source
from ftsearch.errors import InputError
from ftsearch.reading import warn_of_assumption
from ftsearch.rounds.verdict import MemoryVerdict, RoundVerdict


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The answer of `verify`. It is true if the circuit is fault tolerant, and prints as an explanation."""

    fault_tolerant: bool
    prepares_state: bool
    status: str
    t: int
    criterion: str
    ops: int
    cnots: int
    measurements: int
    depth: int
    qubits: int
    counterexample: dict[str, Any] | None = field(repr=False)
    """A smallest dangerous set of faults, as `ftsearch verify --json` gives it."""
    explanation: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.fault_tolerant

    def __str__(self) -> str:
        return self.explanation

    def _repr_html_(self) -> str:
        title, *lines = self.explanation.splitlines()
        facts = {name: getattr(self, name) for name in ("ops", "cnots", "measurements", "depth", "qubits")}
        return notebook.card(title, facts, notebook.text([it for it in lines if not it.startswith("ops ")]))


def load_circuit(path: PathLike) -> stim.Circuit:
    """The circuit in a stim or OpenQASM file. It remembers what the file says that it is for."""
    file = PATH.check("path", path)
    return with_record(Source.of(load.load_circuit(file)), file).handed_over()


def save_circuit(
    circuit: CircuitLike,
    path: PathLike,
    *,
    format: Format | None = None,
    physical: bool = False,
    read_out: bool = False,
) -> None:
    """Write a circuit, by default in the format of the suffix: .stim, .qasm or .qasm3.

    The file opens with all that the circuit carries: its problem, its placement, its device and its noise.
    If it knows its code, `physical` numbers the qubits by their sites, and `read_out` measures the data.

    >>> circuit = stim.Circuit("RX 0\\nR 1\\nCX 0 1")
    >>> save_circuit(circuit, "bell.qasm")
    >>> load_circuit("bell.qasm").num_qubits
    2
    """
    source = source_of(circuit)
    purpose = source.purpose
    if isinstance(circuit, Result) or physical or read_out:
        if not purpose.code:
            raise InputError("physical and read_out need to know the code: give a Result")
        gates = source.circuit if isinstance(circuit, Result) else take(source, Purpose()).circuit
        text = headed(gates, purpose.problem(), physical, read_out, purpose.device, purpose.noise)
    else:
        text = commented(heading_of(source)) + str(placed(source.circuit, source.placement))
    save.save_circuit(text, PATH.check("path", path), format)


@overload
def verify(
    circuit: CircuitLike,
    code: CodeLike | None = None,
    *,
    task: Literal["preparation"] = "preparation",
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    data: Data | None = None,
    device: DeviceLike = None,
) -> Verdict: ...
@overload
def verify(
    circuit: CircuitLike,
    code: CodeLike | None = None,
    *,
    task: Literal["round"],
    distance: int | None = None,
    effort: int | None = None,
    data: Data | None = None,
    device: DeviceLike = None,
) -> RoundVerdict: ...
@overload
def verify(
    circuit: CircuitLike, *, task: Literal["memory"], distance: int | None = None, effort: int | None = None
) -> MemoryVerdict: ...
def verify(
    circuit: CircuitLike,
    code: CodeLike | None = None,
    *,
    task: Task = "preparation",
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    distance: int | None = None,
    effort: int | None = None,
    data: Data | None = None,
    device: DeviceLike = None,
) -> Verdict | RoundVerdict | MemoryVerdict:
    """Judge exactly whether a circuit prepares the state fault-tolerantly.

    What is not stated is the circuit's own. Failing that, the state is zero, t = d // 2, and the criterion
    is postselect for even d and strict for odd d. `data` names the data qubits, by register or as a list,
    where they are not 0..n-1 and cannot be found.
    With a `device`, every two-qubit gate must also lie on one of its couplings.

    With `task="round"` the circuit is one round of syndrome extraction, which must keep `distance`, by
    default the code's. With `task="memory"` it is any circuit with detectors and observables, and needs no
    code. `effort` multiplies the work after which a distance is only bounded.

    >>> import ftsearch
    >>> iceberg = ftsearch.Code.from_paulis(["XXXX", "ZZZZ"])
    >>> verdict = verify(stim.Circuit("H 0\\nCX 0 1 0 2 0 3"), iceberg)
    >>> verdict.prepares_state, verdict.fault_tolerant
    (True, False)
    """
    given = checked(VERIFY, locals())
    refuse_strays(given, code)
    if given.task != "preparation":
        return repeated_verdict(circuit, stated(code, given), given)
    taken = take(circuit, stated(code, given), given.data)
    verdict = preparation_verdict(taken, given.data)
    if verdict.fault_tolerant and isinstance(circuit, str | os.PathLike) and os.path.isfile(circuit):
        # `assert verify(...)` shows no note, and anyone may have edited a file's comments.
        for message in caveats(taken.source.purpose, taken.stated, taken.problem):
            warn_of_assumption(f"{circuit}: {message}")
    values = json.loads(verdict.to_json()) | {"explanation": verdict.explain()}
    return Verdict(**{it.name: values[it.name] for it in fields(Verdict)})
