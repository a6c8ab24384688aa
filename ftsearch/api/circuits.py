"""Reading, writing and verifying single circuits."""

import json
from dataclasses import dataclass, field, fields
from typing import Any

import stim

from ftsearch.api import notebook
from ftsearch.api.codes import CodeLike, unwrap
from ftsearch.api.intake import CircuitLike, source_of, stated, take
from ftsearch.api.options import DATA, DEVICE, PROBLEM, Criterion, Data, DeviceLike, Format, State
from ftsearch.api.results import Result
from ftsearch.api.values import PATH, PathLike, checked
from ftsearch.circuits import load, save
from ftsearch.circuits.heading import headed
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError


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
    """The circuit in a stim or OpenQASM file."""
    return load.load_circuit(PATH.check("path", path))


def save_circuit(
    circuit: CircuitLike,
    path: PathLike,
    *,
    format: Format | None = None,
    physical: bool = False,
    read_out: bool = False,
) -> None:
    """Write a circuit, by default in the format of the suffix: .stim, .qasm or .qasm3.

    The file of a `Result` opens with its problem, its counts and any logical basis. For such a one,
    `physical` numbers the qubits by their sites, and `read_out` adds the measurement of the data.

    >>> circuit = stim.Circuit("RX 0\\nR 1\\nCX 0 1")
    >>> save_circuit(circuit, "bell.qasm")
    >>> load_circuit("bell.qasm").num_qubits
    2
    """
    written: stim.Circuit | str = source_of(circuit).circuit
    if isinstance(circuit, Result):
        problem = Problem.create(unwrap(circuit.code), circuit.state, circuit.t, circuit.criterion)
        written = headed(written, problem, physical, read_out)
    elif physical or read_out:
        raise InputError("physical and read_out need to know the code: give a Result")
    save.save_circuit(written, PATH.check("path", path), format)


def verify(
    circuit: CircuitLike,
    code: CodeLike | None = None,
    *,
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    data: Data | None = None,
    device: DeviceLike = None,
) -> Verdict:
    """Judge exactly whether a circuit prepares the state fault-tolerantly.

    What is not stated is the circuit's own. Failing that, the state is zero, t = d // 2, and the criterion
    is postselect for even d and strict for odd d. `data` names the data qubits, by register or as a list,
    where they are not 0..n-1 and cannot be found.
    With a `device`, every two-qubit gate must also lie on one of its couplings.

    >>> import ftsearch
    >>> iceberg = ftsearch.Code.from_paulis(["XXXX", "ZZZZ"])
    >>> verdict = verify(stim.Circuit("H 0\\nCX 0 1 0 2 0 3"), iceberg)
    >>> verdict.prepares_state, verdict.fault_tolerant
    (True, False)
    """
    given = checked((*PROBLEM, DATA, DEVICE), locals())
    verdict = take(circuit, stated(code, given), given.data).verdict()
    values = json.loads(verdict.to_json()) | {"explanation": verdict.explain()}
    return Verdict(**{it.name: values[it.name] for it in fields(Verdict)})
