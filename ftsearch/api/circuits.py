"""Reading, writing, verifying and building single circuits."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias

import stim

from ftsearch.api.arguments import Criterion, PathLike, State, path_from, voice, whole
from ftsearch.api.codes import CodeLike, unwrap
from ftsearch.circuits import load, save
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError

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
    return load.load_circuit(path_from("path", path))


def save_circuit(
    circuit: CircuitLike, path: PathLike, *, format: Literal["stim", "qasm2", "qasm3"] | None = None
) -> None:
    """Write a circuit, by default in the format of the suffix: .stim, .qasm or .qasm3.

    >>> circuit = stim.Circuit("RX 0\\nR 1\\nCX 0 1")
    >>> save_circuit(circuit, "bell.qasm")
    >>> load_circuit("bell.qasm").num_qubits
    2
    """
    save.save_circuit(circuit_from(circuit), path_from("path", path), format)


def verify(
    circuit: CircuitLike,
    code: CodeLike,
    *,
    state: State = "zero",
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

    verdict = judge(circuit_from(circuit), Problem.create(unwrap(code), state, t, criterion))
    values = json.loads(verdict.to_json()) | {"explanation": verdict.explain()}
    return Verdict(**{it.name: values[it.name] for it in fields(Verdict)})


def promote(
    code: CodeLike,
    *,
    state: State = "zero",
    t: int | None = None,
    criterion: Criterion | None = None,
    encoder: CircuitLike | None = None,
    settings: Mapping[str, Any] | None = None,
    seed: int = 0,
    progress: bool = False,
) -> stim.Circuit:
    """Make an encoder, ours or yours, fault tolerant by one strategy in this process. The result is verified.

    `settings` gives values to axes. Nothing is annealed unless it sets `refine_effort`.

    >>> circuit = promote("steane", settings={"encoder_effort": 1, "order": "z-first"})
    >>> verify(circuit, "steane").fault_tolerant
    True
    """
    from ftsearch.actions import promoting

    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings cannot be {settings!r}: give a dict from axes to values")
    chosen, seed = promoting.promotion_settings(settings or {}), whole("seed", seed, 0) or 0
    problem = Problem.create(unwrap(code), state, t, criterion)
    start = (
        None if encoder is None else promoting.starting_network(circuit_from(encoder), problem, "the encoder")
    )
    return stim.Circuit(promoting.promote(problem, chosen, seed, start, voice(progress)))


def reuse_ancillas(
    circuit: CircuitLike,
    code: CodeLike,
    *,
    state: State = "zero",
    t: int | None = None,
    criterion: Criterion | None = None,
    max_qubits: int | None = None,
) -> stim.Circuit:
    """A fault-tolerant circuit on the fewest qubits found, or on up to `max_qubits`. It is verified again.

    >>> circuit = promote("carbon", settings={"encoder_effort": 1, "cover": "greedy"})
    >>> reuse_ancillas(circuit, "carbon").num_qubits < circuit.num_qubits
    True
    """
    from ftsearch.actions.promoting import reused
    from ftsearch.faults.verify import verify as judge

    given, problem = circuit_from(circuit), Problem.create(unwrap(code), state, t, criterion)
    if not (verdict := judge(given, problem)).fault_tolerant:
        raise InputError(f"give a fault-tolerant circuit, or the t that this one meets. {verdict}")
    return reused(str(given), problem, voice(False), whole("max_qubits", max_qubits, 1)).circuit


def circuit_from(circuit: object) -> stim.Circuit:
    if isinstance(circuit, stim.Circuit):
        return circuit
    if not isinstance(circuit, str | os.PathLike) or "\n" in str(circuit):
        raise InputError(
            f"this {type(circuit).__name__} is not a circuit: give a stim.Circuit, or the path of a file"
        )
    return load_circuit(circuit)
