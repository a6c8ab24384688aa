"""Reading, writing and verifying single circuits."""

import json
import os
from dataclasses import dataclass, field, fields
from typing import Any, TypeAlias

import stim

from ftsearch.api.codes import CodeLike, posed, unwrap
from ftsearch.api.options import PROBLEM, STATE, Criterion, Format, State
from ftsearch.api.values import PATH, PathLike, checked
from ftsearch.circuits import load, save
from ftsearch.errors import InputError
from ftsearch.reading import Note, warn_of_assumption

CircuitLike: TypeAlias = stim.Circuit | PathLike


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


def load_circuit(path: PathLike) -> stim.Circuit:
    """The circuit in a stim or OpenQASM file."""
    return load.load_circuit(PATH.check("path", path))


def save_circuit(circuit: CircuitLike, path: PathLike, *, format: Format | None = None) -> None:
    """Write a circuit, by default in the format of the suffix: .stim, .qasm or .qasm3.

    >>> circuit = stim.Circuit("RX 0\\nR 1\\nCX 0 1")
    >>> save_circuit(circuit, "bell.qasm")
    >>> load_circuit("bell.qasm").num_qubits
    2
    """
    save.save_circuit(circuit_from(circuit), PATH.check("path", path), format)


def verify(
    circuit: CircuitLike,
    code: CodeLike,
    *,
    state: State = STATE.default,
    t: int | None = None,
    criterion: Criterion | None = None,
) -> Verdict:
    """Judge exactly whether a circuit, with data qubits 0..n-1, prepares the state fault-tolerantly.

    By default t = d // 2, and the criterion is postselect for even d and strict for odd d.

    >>> import ftsearch
    >>> iceberg = ftsearch.Code.from_paulis(["XXXX", "ZZZZ"])
    >>> verdict = verify(stim.Circuit("H 0\\nCX 0 1 0 2 0 3"), iceberg)
    >>> verdict.prepares_state, verdict.fault_tolerant
    (True, False)
    """
    from ftsearch.faults.verify import verify as judge

    verdict = judge(circuit_from(circuit), posed(unwrap(code), checked(PROBLEM, locals())))
    values = json.loads(verdict.to_json()) | {"explanation": verdict.explain()}
    return Verdict(**{it.name: values[it.name] for it in fields(Verdict)})


def circuit_from(circuit: object, note: Note = warn_of_assumption) -> stim.Circuit:
    if isinstance(circuit, stim.Circuit):
        return circuit
    if not isinstance(circuit, str | os.PathLike) or "\n" in str(circuit):
        raise InputError(
            f"this {type(circuit).__name__} is not a circuit: give a stim.Circuit, or the path of a file"
        )
    return load.load_circuit(PATH.check("path", circuit), note)
