"""Reading, writing and verifying single circuits."""

import json
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any, Literal, overload

import stim

from ftsearch.api import notebook
from ftsearch.api.codes import CodeLike
from ftsearch.api.intake import CircuitLike, caveats, is_stated, stated, with_record
from ftsearch.api.options import (
    BASIS,
    ROUNDS,
    VERIFY,
    Basis,
    Criterion,
    Data,
    DeviceLike,
    Format,
    P,
    State,
    Task,
)
from ftsearch.api.results import Result
from ftsearch.api.tasks import (
    Extraction,
    memory_verdict,
    preparation_verdict,
    refuse_strays,
    source_for_task,
    take_for_task,
    take_to_verify,
)
from ftsearch.api.values import PATH, PathLike, checked, is_folder, path_in
from ftsearch.circuits import load, save
from ftsearch.circuits.heading import commented, headed, heading_of
from ftsearch.circuits.listing import listing_of
from ftsearch.circuits.placement import placed
from ftsearch.circuits.purpose import Purpose
from ftsearch.circuits.source import Source
from ftsearch.circuits.stim_format import to_network
from ftsearch.errors import InputError
from ftsearch.reading import warn_of_assumption
from ftsearch.rounds.verdict import MemoryVerdict, RoundVerdict
from ftsearch.terminal import silent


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
    rounds: int | None = None,
    basis: Basis | None = None,
    p: float = P.default,
) -> None:
    """Write a circuit, by default in the format of the suffix: .stim, .qasm or .qasm3.

    The file opens with all that the circuit carries: its problem, its placement, its device and its noise.
    If it knows its code, `physical` numbers the qubits by their sites, and `read_out` measures the data.
    With `rounds`, a round that knows its code is written as a memory in `basis`, in stim with noise at `p`.

    >>> circuit = stim.Circuit("RX 0\\nR 1\\nCX 0 1")
    >>> save_circuit(circuit, "bell.qasm")
    >>> load_circuit("bell.qasm").num_qubits
    2
    """
    given, file = checked((ROUNDS, BASIS), locals()), PATH.check("path", path)
    source = source_for_task(circuit, Purpose(), warn_of_assumption)
    purpose = source.purpose
    if given.rounds or given.basis:
        from ftsearch.api.memory_file import memory_text

        taken = take_for_task(source, stated(None, given, p=p)).valid(warn_of_assumption)
        text = memory_text(taken, given.rounds, given.basis, p, save.format_for(file, format), physical)
        return save.save_circuit(text, file, format, is_decoded=True)
    if is_stated(p):
        raise InputError("p is the noise of a memory: give rounds too")
    is_own = isinstance(circuit, Result) or _is_plain_round(source)
    if is_own or physical or read_out:
        if not purpose.code:
            raise InputError("physical and read_out need to know the code: give a Result")
        gates = placed(source.circuit, source.placement) if is_own else _plain(source)
        text = headed(gates, purpose.problem(), physical, read_out, purpose.device, purpose.noise)
    else:
        text = commented(heading_of(source)) + str(placed(source.circuit, source.placement))
    save.save_circuit(text, file, format)


def _is_plain_round(source: Source) -> bool:
    """As ours are, so that the comments on its results hold for it."""
    if source.purpose.task != "round" or not source.purpose.code:
        return False
    with suppress(InputError):
        given, plain = (listing_of(it, with_checks=False)[0] for it in (source.circuit, _plain(source)))
        return given == plain and bool(to_network(source.circuit, source.purpose.code.n, inputs=True))
    return False


def _plain(source: Source) -> stim.Circuit:
    taken = take_for_task(source, Purpose())
    return (taken.valid(silent, on_device=False) if taken.problem.has_inputs else taken).circuit


@overload
def verify(
    circuit: CircuitLike,
    code: CodeLike | None = None,
    *,
    task: Literal["preparation"] | None = None,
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
    task: Task | None = None,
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

    With `task="round"`, or if it says so itself, the circuit is one round of syndrome extraction, which must
    keep `distance`, by default its own or the code's. With `task="memory"` it is any circuit with detectors
    and observables, and needs no code. `effort` multiplies the work after which a distance is only bounded.

    >>> import ftsearch
    >>> iceberg = ftsearch.Code.from_paulis(["XXXX", "ZZZZ"])
    >>> verdict = verify(stim.Circuit("H 0\\nCX 0 1 0 2 0 3"), iceberg)
    >>> verdict.prepares_state, verdict.fault_tolerant
    (True, False)
    """
    given = checked(VERIFY, locals())
    refuse_strays(given, code, given.task)
    if given.task == "memory":
        return memory_verdict(circuit, given)
    taken = take_to_verify(circuit, stated(code, given), given)
    verdict = (
        taken.verdict(given.effort)
        if isinstance(taken, Extraction)
        else preparation_verdict(taken, given.data)
    )
    if verdict.fault_tolerant and path_in(circuit) and not is_folder(circuit):
        # `assert verify(...)` shows no note, and anyone may have edited a file's comments.
        for message in caveats(taken.source.purpose, taken.stated, taken.problem):
            warn_of_assumption(f"{circuit}: {message}")
    if isinstance(verdict, RoundVerdict):
        return verdict
    values = json.loads(verdict.to_json()) | {"explanation": verdict.explain()}
    return Verdict(**{it.name: values[it.name] for it in fields(Verdict)})
