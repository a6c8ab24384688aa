"""The goal of a search, and every axis that a strategy can set."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from pathlib import Path
from typing import Any

from ftsearch.checking import refuse_unknown
from ftsearch.circuits.calibrating import stored_device
from ftsearch.circuits.device import Device, qubit_cap
from ftsearch.errors import InputError
from ftsearch.noise.model import DEFAULT_NOISE, Noise, NoiseModel

START_KINDS = sorted(
    (path.stem for path in Path(__file__).with_name("starts").glob("[!_]*.py")),
    key=lambda kind: (kind != "promoted", kind),
)
"""A module each. They are not imported here, since they load numba. The first is the default."""


class Objective(StrEnum):
    """What a search minimises."""

    OPS = "ops"
    ERROR = "error"
    FRONT = "front"
    """The fewest ops at each depth."""
    ANCILLA = "ancilla"
    """The fewest errors on the data, when the block serves in Steane or Knill correction."""

    @property
    def tries_each_depth(self) -> bool:
        """An ancilla's depth is the data's wait, and no walk loses a layer unless it is made to."""
        return self in (Objective.FRONT, Objective.ANCILLA)

    @property
    def is_weighed(self) -> bool:
        """Whether a walk follows the chances of the faults."""
        return self in (Objective.ERROR, Objective.ANCILLA)

    @property
    def ranking(self) -> str:
        """What makes one circuit the best."""
        return self.value if self.is_weighed else "ops"


@dataclass(frozen=True)
class Goal:
    """What makes one verified circuit better than another."""

    objective: Objective = Objective.OPS
    max_depth: int | None = None
    max_ops: int | None = None
    max_qubits: int | None = None
    """With reuse, unless there are couplings."""
    device: Device | None = None
    noise: Noise = DEFAULT_NOISE
    """A device's calibration takes its place."""

    def __post_init__(self) -> None:
        if self.device and self.device.calibration:
            object.__setattr__(self, "noise", self.device.calibration)

    @property
    def coupled(self) -> Device | None:
        """The device, if it restricts the pairs."""
        return self.device if self.device and self.device.couplings is not None else None

    @property
    def qubit_cap(self) -> int | None:
        return qubit_cap(self.device, self.max_qubits)

    @property
    def reuse_cap(self) -> int | None:
        """The cap on qubits, unless couplings tie each wire to a site of its own."""
        return None if self.coupled else self.qubit_cap

    def to_json(self) -> dict[str, Any]:
        """The newer keys only where they are set, so that a run keeps the folder that it had."""
        newer = {
            "max_qubits": self.max_qubits,
            "device": self.device and self.device.to_json(),
            "noise": self.noise != DEFAULT_NOISE and self.noise.multiples,
        }
        older = {"objective": self.objective, "max_depth": self.max_depth, "max_ops": self.max_ops}
        return older | {name: value for name, value in newer.items() if value}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Goal":
        device = stored_device(data["device"]) if "device" in data else None
        read = {"objective": Objective(data["objective"]), "noise": NoiseModel(**data.get("noise", {}))}
        return cls(**{**data, **read, "device": device})

    def excess(self, ops: int, depth: int) -> int:
        """By how many layers and ops a circuit misses the caps."""
        return max(depth - (self.max_depth or depth), 0) + max(ops - (self.max_ops or ops), 0)


@dataclass(frozen=True)
class Axis:
    """One setting: a number from `low` to `high`, or one of `choices`."""

    name: str
    kind: type
    default: Any
    help: str
    choices: tuple[Any, ...] = ()
    low: float = 0
    high: float = 0

    def check(self, value: object) -> None:
        """Raise InputError unless the axis takes this value."""
        right_kind = type(value) is self.kind or (self.kind is float and type(value) is int)
        if self.choices:
            if not right_kind or value not in self.choices:
                allowed = ", ".join(str(choice).lower() for choice in self.choices)
                raise InputError(f"{self.name} cannot be {value!r}: choose from {allowed}")
        elif self.kind is str:
            if not right_kind:
                raise InputError(f"{self.name} cannot be {value!r}: give a name in quotes")
        elif not (right_kind and isinstance(value, int | float) and self.low <= value <= self.high):
            noun = "a whole number" if self.kind is int else "a number"
            raise InputError(f"{self.name} cannot be {value!r}: give {noun} from {self.low} to {self.high}")


def _choice(help: str, default: Any, *others: Any) -> Any:
    return field(default=default, metadata={"help": help, "choices": (default, *others)})


def _number(help: str, default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"help": help, "low": low, "high": high})


@dataclass(frozen=True)
class Settings:
    """One point of the strategy space. With a problem, a goal and a seed it fixes the circuit."""

    start: str = _choice("the kind of first circuit", *START_KINDS)
    block_count: int = _choice("the encoders of a start of blocks", 4, 2)
    blocks_swapped: bool = _choice("blocks check the two fault types in the other order", False, True)
    beam_width: int = _number("partial encoders kept at each step", 8, 1, 4096)
    encoder_effort: float = _number("thousands of polishing moves for each encoder gate", 4.0, 0, 10**6)

    schedule: str = _choice("fault sets by rising size, or all at once", "incremental", "one-step")
    order: str = _choice("the fault type that is covered first", "x-first", "z-first")
    gauge_cap: int = _number("greatest weight of a gauge operator", 4, 2, 8)
    layer_cap: int = _number("greatest weight of a stabilizer between layers", 8, 2, 64)
    output_cap: int = _number("greatest weight of a stabilizer at the output", 12, 2, 64)
    stabilizers: str = _choice("where high-weight stabilizers are offered", "output", "none", "layers")
    candidates: str = _choice("how gauge operators are listed", "signatures", "blobs")
    closing_limit: bool = _choice("closing rounds take at most one output location", False, True)
    cover: str = _choice("the set-cover solver", "ilp", "greedy")
    node_limit: int = _number("branch-and-bound nodes for one ILP", 20, 1, 10**9)
    ilp_columns: int = _number("operators offered to the ILP beside the greedy cover", 40, 1, 5000)
    measurement_cost: float = _number("what a measurement costs in the cover, in CNOTs", 1.0, 0, 100)
    hook_surcharge: float = _number("extra cost for each unit of weight above 3", 0.5, 0, 100)
    per_round: int = _number("operators added in a round; 0 adds the whole cover", 0, 0, 10**4)
    heavy_rounds: int = _number("rounds of each size and type that are offered heavy operators", 1, 0, 10**4)
    prune: bool = _choice("drop the checks that later rounds made needless", True, False)

    regime: str = field(
        default="plain", metadata={"help": "names the strategy's ranges that the others are from"}
    )
    refine_effort: float = _number("thousands of moves for each op; 0 turns annealing off", 8.0, 0, 10**6)
    interim_effort: float = _number("the same, after promotion to each size below t", 3.0, 0, 10**6)
    stretch: float = _number("multiplies both efforts; the search raises it to continue", 1.0, 0, 10**6)
    depth_aim: int = _number("the depth that it aims at, or 0 for the cap; the search sets it", 0, 0, 10**6)
    polishing: bool = _choice("lower the parent's error rate at its size; the search sets it", False, True)
    confined: bool = _choice("use no promotion, which ignores the limits", False, True)
    strict_hooks: bool = _choice(
        "a round flags its harmless hooks too, which is quicker to judge", False, True
    )
    lap_effort: float = _number("thousands of moves for each op between landings", 10.0, 0.1, 10**6)
    first_temperature: float = _number("the temperature at the start, in CNOTs", 0.8, 0.01, 10)
    last_temperature: float = _number("the temperature at the end", 0.45, 0.01, 10)
    landing_temperature: float = _number("the temperature that a landing cools to", 0.3, 0.01, 10)
    danger_share: float = _number(
        "dangerous sets that the walk carries at first, for each op", 0.4, 0.001, 10
    )
    last_danger_share: float = _number("the same at the end", 0.004, 0.0001, 10)
    single_cost: float = _number("the energy of a dangerous single fault", 20.0, 0, 1000)
    size_ratio: float = _number("how many times dearer each missing fault makes a set", 3.0, 1, 100)
    penalty_growth: float = _number("how fast a lasting danger gets dearer", 0.1, 0, 100)
    penalty_decay: float = _number("how fast that is forgotten once it is gone", 0.02, 0, 1)
    free_share: float = _number("the share of an anneal that is free of the depth cap", 0.5, 0, 1)
    density_cost: float = _number("the energy of each check that a fault flips", 0.01, 0, 100)
    parity_share: float = _number("the share of moves that make and unmake parity checks", 0.0, 0, 0.9)
    exchange_weight: float = _number("multiplies the shares of merges and exchanges", 1.0, 0, 100)
    late_slack: float = _number("layers past the depth cap, summed over gates, at first", 3.0, 0.01, 10**6)
    first_misfit_cost: float = _number("a missing coupling's first price; 0 routes the start", 0.0, 0, 100)
    misfit_share: float = _number("missing couplings or qubits at first, for each op", 0.15, 0.001, 10)
    ancilla_cost: float = _number("the energy of an ancilla, in CNOTs", 1.5, 0, 100)
    late_cost: float = _number("the energy of a gate past the depth cap", 0.5, 0.01, 100)
    late_penalty_growth: float = _number("how fast a wire that ends late gets dearer", 0.0, 0, 100)
    critical_weight: float = _number("a gate that a late one waits for, in late layers", 0.0, 0, 100)
    error_cost: float = _number("the energy of a factor e in the logical error rate", 120.0, 0, 10**4)
    error_heat: float = _number("multiplies the temperatures of an anneal on the error rate", 1.0, 0.01, 100)
    cross_weight: float = _number("what errors that harm only a data block count for", 0.05, 0, 100)
    layer_cost: float = _number("the energy of a layer", 0.2, 0, 100)

    def __post_init__(self) -> None:
        for axis in AXES.values():
            axis.check(getattr(self, axis.name))

    def depth_cap(self, goal: Goal) -> int | None:
        return self.depth_aim or goal.max_depth

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> "Settings":
        """The defaults, with the user's values in their place."""
        check_axis_names(map(str, values))
        return cls(**values)


AXES = {
    spec.name: Axis(spec.name, type(spec.default), spec.default, **spec.metadata) for spec in fields(Settings)
}

FORMER_AXES = {
    "grudge": "penalty_growth",
    "fading": "penalty_decay",
    "late_grudge": "late_penalty_growth",
    "late_sweep": None,
    "nudging": None,
    "until": None,
}
"""Those of format 1, each with its name today if it has one."""


def check_axis_names(names: Iterable[str]) -> None:
    for name in names:
        if name in FORMER_AXES:
            remedy = f"it is now {FORMER_AXES[name]}" if FORMER_AXES[name] else "remove it"
            raise InputError(f"{name} is no longer an axis: {remedy}")
        refuse_unknown([name], AXES, "axis")


def with_present_names(stored: Mapping[str, Any]) -> dict[str, Any]:
    """A stored row or strategy's axes."""
    renamed = ((FORMER_AXES.get(name, name), value) for name, value in stored.items())
    return {name: value for name, value in renamed if name}
