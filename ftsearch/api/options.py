"""Every option, once. The Python API, the command line and the sweep file all take theirs from here."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal, get_args

from ftsearch.api.values import (
    CIRCUIT,
    DURATION,
    MEMORY,
    NUMBER,
    PATH,
    SWITCH,
    Kind,
    Option,
    instance,
    one_of,
    whole,
)
from ftsearch.checking import refuse_probabilities, refuse_unknown
from ftsearch.circuits.device import Device
from ftsearch.circuits.device_sources import FORMS, load_device
from ftsearch.codes.formats.options import LAYOUTS
from ftsearch.codes.states import CHOICES, MINUS, is_state, plain_state
from ftsearch.errors import InputError
from ftsearch.noise.model import DEFAULT_NOISE, NoiseModel
from ftsearch.terminal import encodable

State = str
"""zero, plus, bell, ghz, or a pattern such as "0+1"."""
Criterion = Literal["strict", "postselect"]
Objective = Literal["ops", "error", "front", "ancilla"]
Ranking = Literal["ops", "depth", "qubits", "error", "ancilla"]
Decoder = Literal["bounded", "pymatching", "bposd"]
MemoryDecoder = Literal["pymatching", "tesseract", "bposd"]
SearchedTask = Literal["preparation", "round"]
Task = Literal[SearchedTask, "memory"]
Basis = Literal["Z", "X"]
Format = Literal["stim", "qasm2", "qasm3"]

READING = (
    Option("layout", one_of(*LAYOUTS), None, "what an unlabelled matrix holds"),
    Option("first_qubit", one_of(0, 1), None, "where indices like X1 X3 count from"),
    Option("n", whole(1), "N", "the number of qubits"),
    Option("swap_xz", SWITCH, None, "exchange X and Z", False),
    Option("transpose", SWITCH, None, "exchange rows and columns", False),
)


def _states(*others: str) -> Kind:
    def accept(value: object) -> str | None:
        text = value.replace(MINUS, "-") if isinstance(value, str) else value
        if isinstance(text, str) and text in others:
            return text
        return str(plain_state(text)) if is_state(text) else None

    return Kind(accept, f"choose from {', '.join((*others, CHOICES))}")


STATE = Option("state", _states(), "STATE", f"{CHOICES} (default: the circuit's own, or zero)")
T = Option("t", whole(0), "T", "faults to tolerate (default: the circuit's own, or d // 2)")
CRITERION = Option(
    "criterion",
    one_of(*get_args(Criterion)),
    None,
    "when faults count as tolerated (default: the circuit's own, or postselect for even d, strict for odd d)",
)
PROBLEM = (STATE, T, CRITERION)
TASK = Option(
    "task",
    one_of(*get_args(SearchedTask)),
    None,
    "a state's preparation, or one round of syndrome extraction (default: the circuit's own, or preparation)",
)
DISTANCE = Option("distance", whole(1), "D", "what a round must keep (default: its own, or the code's)")
SEARCHED_PROBLEM = (
    replace(STATE, kind=_states("both"), help=f"both (zero and plus), {STATE.help}"),
    T,
    CRITERION,
    TASK,
    DISTANCE,
)

DeviceLike = Any
"""A name, a path, a list of pairs, a CouplingMap, Target or backend of Qiskit, or a networkx graph."""
Data = str | Iterable[int | str]
DATA = Option(
    "data",
    instance(
        Iterable,
        "give a register's name or a list of qubits",
        lambda it: it if isinstance(it, str) else list(it),
    ),
    "QUBITS",
    "the circuit's data qubits in the code's order: a register, or a list like 8,1-6 (default: found)",
)


def _device(source: object) -> Device:
    device = load_device(source)
    name = encodable(device.name)
    return replace(
        device, name=name, calibration=device.calibration and replace(device.calibration, name=name)
    )


OBJECTIVE = Option(
    "objective",
    one_of(*get_args(Objective)),
    None,
    "what to minimise; front is ops at each depth, and ancilla the errors that a block brings to the data",
    "ops",
)
MAX_DEPTH = Option("max_depth", whole(1), "D", "at most D layers of CNOTs")
STRATEGY = Option(
    "strategy",
    instance(str | os.PathLike | Mapping, "give a name, a path or a dict"),
    "NAME|FILE",
    "a built-in strategy, such as paper or grid, or your own TOML file",
    "default",
)
DEVICE = Option(
    "device",
    Kind(_device, "", str),
    "DEVICE",
    f"the machine that every CNOT must fit: {FORMS}",
)
NOISE = (
    Option("cnot", NUMBER, "X", "depolarising after a CNOT (default: 1)"),
    Option("reset", NUMBER, "X", "a flip after a reset (default: 1)"),
    Option("measure", NUMBER, "X", "a flip before a measurement or read-out (default: 1)"),
    Option(
        "idle", NUMBER, "X", f"depolarising for each layer that a qubit waits (default: {DEFAULT_NOISE.idle})"
    ),
)
SEED = Option("seed", whole(0), "S", "fixes every random choice", 0)
SWEEP = (
    OBJECTIVE,
    MAX_DEPTH,
    Option("max_ops", whole(1), "N", "at most N CNOTs and measurements"),
    Option("max_qubits", whole(1), "N", "at most N qubits, which are reused if need be"),
    DEVICE,
    *NOISE,
    STRATEGY,
    Option("start", CIRCUIT, "CIRCUIT", "begin from this circuit"),
    DATA,
    Option("run", PATH, "DIR", "the run's folder (default: in runs/, named for the problem)"),
    SEED,
)
BUDGET = (
    Option(
        "time",
        DURATION,
        "TIME",
        "how long to search, like 90, 10m or 2h (default: 60 s, or no limit with --trials; to resume, the "
        "run's last budget)",
    ),
    Option("trials", whole(1), "N", "stop when the run has N trials"),
    Option("workers", whole(1, 100_000), "N", "trials at once; 1 needs no Ray (default: one for each core)"),
    Option(
        "address",
        instance(str, 'give "HOST:PORT" or "auto"'),
        "RAY_ADDRESS",
        "join this Ray cluster: HOST:PORT or auto",
    ),
)
TRIAL_LIMITS = (
    Option("trial_time", DURATION, "TIME", "then it hands in its best (default: no limit)"),
    Option("hang_time", DURATION, "TIME", "kill it if it is silent this long (default: 15m)"),
    Option("trial_memory", MEMORY, "SIZE", "kill it if it grows past this (default: 4G)"),
)
RESUME = (*BUDGET, *TRIAL_LIMITS)
SEARCH = (*SEARCHED_PROBLEM, *SWEEP, *RESUME)

BY = Option(
    "by", one_of(*get_args(Ranking)), None, "what to rank a run's circuits by (default: its objective)"
)
QUERY = (
    Option("code", instance(str, "give the code's name", encodable), "NAME", "only this code"),
    replace(STATE, help="only this state"),
    replace(T, help="only for this number of faults"),
    replace(CRITERION, help="only for this criterion"),
    replace(TASK, help="only preparations, or only rounds (default: for the records, preparations)"),
    replace(DISTANCE, help="only rounds for this distance"),
    BY,
    replace(MAX_DEPTH, kind=whole(0), help="only circuits this shallow"),
    replace(
        DEVICE,
        help="place the circuits again under this calibration; with none, only the runs for this device",
    ),
)

ENCODER = Option("encoder", CIRCUIT, "CIRCUIT", "promote this circuit")
MAX_QUBITS = Option("max_qubits", whole(1), "N", "use up to N qubits (default: the fewest found)")
REUSE = Option("reuse", SWITCH, None, "reorder and recycle to the fewest qubits, at a cost in depth", False)
FORMAT = Option(
    "format",
    one_of(*get_args(Format)),
    None,
    "the circuit's format (default: by the suffix .stim, .qasm or .qasm3; stim without a file name)",
)
PHYSICAL = Option("physical", SWITCH, None, "number the qubits of a placed circuit by their sites", False)
READ_OUT = Option("read_out", SWITCH, None, "end with the read-out of the data", False)
ROUNDS = Option(
    "rounds", whole(1, 1_000_000), "N", "repeat a round N times, as a memory (default: its distance)"
)
BASIS = Option("basis", one_of(*get_args(Basis)), None, "that of a memory's reset and read-out (default: Z)")
JSON = Option("json", SWITCH, None, "print JSON", False)

P = Option("p", NUMBER, "P", "the physical error rate, for even noise", NoiseModel.usual_p)
SHOT_LIMITS = (
    Option("shots", whole(1), "N", "after this many shots"),
    Option("errors", whole(1), "N", "after this many logical errors"),
)
DECODER = Option(
    "decoder",
    one_of(*get_args(Decoder)),
    None,
    "bounded-distance decoding, or a library's: matching from PyMatching, BP-OSD from ldpc",
    "bounded",
)
ANY_DECODER = replace(
    DECODER,
    kind=one_of(*get_args(Decoder), "tesseract"),
    help=f"{DECODER.help} (default: bounded). A round takes those of `memory`",
    default=None,
)
SAMPLE_SEED = replace(SEED, help="repeat a sample (default: random)", default=None)
EFFORT = Option("effort", whole(1), "N", "work N times as long on an exact leading term before giving up", 1)

ANY_TASK = replace(
    TASK,
    kind=one_of(*get_args(Task)),
    help="what the circuit is: a state's preparation, one round of syndrome extraction, or a whole memory "
    "(default: its own, or preparation)",
)
PROOF_DISTANCE = replace(
    DISTANCE, help="what a round or a memory must keep (default: for a round its own, or the code's)"
)
PROOF_EFFORT = replace(
    EFFORT, help="work N times as long on a distance before giving its bounds", default=None
)
VERIFY = (ANY_TASK, *PROBLEM, PROOF_DISTANCE, PROOF_EFFORT, DATA, DEVICE)

_PICTURE = Kind(
    lambda it: (
        path if (path := PATH.accept(it)) and path.suffix.lower() in (".png", ".svg", ".pdf") else None
    ),
    "give a name that ends in .png, .svg or .pdf",
)
PLOT = Option("plot", _PICTURE, "FILE", "draw the rates in a .png, .svg or .pdf")
_CIRCUITS = CIRCUIT._replace(accept=lambda it: list(it) if isinstance(it, list | tuple) else [it])
MEMORY_CIRCUITS = (
    Option("round", _CIRCUITS, "FILE|RUN", "a round of syndrome extraction"),
    Option("steane", _CIRCUITS, "FILE|RUN", "Steane correction with this zero state and any plus state"),
    Option(
        "knill", _CIRCUITS, "FILE|RUN", "Knill correction with these Bell pairs, or a zero and a plus state"
    ),
    Option("prepare", _CIRCUITS, "FILE|RUN", "begin with these states (default: reset each data qubit)"),
)
MEMORY_SHOT_LIMITS = (
    *SHOT_LIMITS,
    Option("time", DURATION, "TIME", "after this long in all, like 90 or 10m"),
)
MOST_SAMPLED_ROUNDS = 1000
MEMORY_OPTIONS = (
    *MEMORY_CIRCUITS,
    Option("rounds", whole(1, MOST_SAMPLED_ROUNDS), "N", "correct N times", 10),
    Option("tries", whole(1, 1000), "N", "discard the shot if a block is rejected N times in a row", 20),
    replace(BY, help="what to choose a run's circuit by (default: the memory's failures)"),
    DATA,
    replace(DEVICE, help="the machine: its qubits, its couplings and its noise"),
    replace(MAX_QUBITS, help="reuse qubits as far as it takes to fit N"),
    Option(
        "decoder",
        one_of(*get_args(MemoryDecoder)),
        None,
        "the library that decodes (default: pymatching where it can, bposd for the largest, else tesseract)",
    ),
    *MEMORY_SHOT_LIMITS,
    SAMPLE_SEED,
    Option("workers", whole(1, 1000), "N", "processes that sample (default: one for each core)"),
    Option("run", PATH, "DIR", "keep the counts here, to resume and to report (default: the first RUN)"),
    PLOT,
    Option("export", PATH, "FILE", "write the best method's program: .stim, .qasm3 or, for Guppy, .py"),
    replace(BASIS, help="that of the program, for --export and --results (default: Z)"),
)


def stated_rates(rates: object, device: Device | None) -> dict[str, float]:
    """The rates that are given, then those of the device's file."""
    chosen = checked_rates(device and device.noise) | checked_rates(rates)
    refuse_probabilities(chosen, "the noise")
    return chosen


def checked_rates(rates: object) -> dict[str, float]:
    if not isinstance(rates, Mapping | None):
        raise InputError(f'noise cannot be {rates!r}: give a dict such as {{"idle": 0.1}}')
    table = rates or {}
    refuse_unknown(map(str, table), [option.name for option in NOISE], "rate")
    return {it.name: it.check(table[it.name]) for it in NOISE if table.get(it.name) is not None}
