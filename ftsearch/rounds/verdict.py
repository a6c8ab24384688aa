"""The answers of `verify` for a round and for a memory circuit."""

import json
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from ftsearch.terminal import printable

if TYPE_CHECKING:
    from ftsearch.rounds.model import Distance

Bounds = tuple[int, int | None]


@dataclass(frozen=True, kw_only=True)
class _Verdict:
    status: str
    required_distance: int | None
    counterexample: dict[str, Any] | None = field(default=None, repr=False)
    """An undetected set of faults that flips a logical operator, as `ftsearch verify --json` gives it."""
    notes: tuple[str, ...] = field(default=(), repr=False)

    @property
    def fault_tolerant(self) -> bool:
        """Whether the required distance is proved."""
        return self.status == "fault-tolerant"

    def to_json(self) -> str:
        """One JSON object on one line."""
        return json.dumps({"fault_tolerant": self.fault_tolerant, **asdict(self)})

    def _with_details(self, lines: list[str]) -> str:
        if found := self.counterexample:
            size = len(found["faults"])
            head = "1 fault flips {} and fires" if size == 1 else f"{size} faults together flip {{}} and fire"
            doubt = "" if found["least"] else " (a smaller set may exist)"
            lines = [*lines, f"{head.format(found['flips'])} no detector{doubt}:"]
            lines += [f"  {fault['description']}" for fault in found["faults"]]
        return "\n".join(map(printable, lines + [f"Note: {note}" for note in self.notes]))


@dataclass(frozen=True, kw_only=True)
class RoundVerdict(_Verdict):
    """The answer of `verify` for a round. It is true if the distance is proved, and prints as text."""

    code: str
    x_distance: int | None = None
    """None unless it is exact."""
    z_distance: int | None = None
    x_bounds: Bounds | None = None
    """What is proved. None if the circuit is no round of the code."""
    z_bounds: Bounds | None = None
    ops: int
    cnots: int
    measurements: int
    depth: int
    qubits: int
    cause: str = field(default="", repr=False)
    """Why the circuit is no round of the code or does not fit the device, or empty."""

    def __bool__(self) -> bool:
        return self.fault_tolerant

    def __str__(self) -> str:
        subject = f"a round of {self.code} at distance {self.required_distance}"
        lines = {
            "fault-tolerant": [f"Fault tolerant: {subject}."],
            "not-fault-tolerant": [f"Not fault tolerant: {subject}."],
            "unproved": [f"Not decided within the budget: {subject}."],
            "off-device": [f"Does not fit the device: {self.cause}.", f"Apart from that it is {subject}."],
            "not-a-round": [f"Not a valid round of {self.code}.", self.cause],
        }[self.status]
        if self.x_bounds and self.z_bounds:
            lines.append(f"X distance {_told(self.x_bounds)}, Z distance {_told(self.z_bounds)}")
        lines.append(
            f"ops {self.ops} (CNOTs {self.cnots}, measurements {self.measurements}), "
            f"depth {self.depth}, qubits {self.qubits}"
        )
        return self._with_details(lines)


@dataclass(frozen=True, kw_only=True)
class MemoryVerdict(_Verdict):
    """The answer of `verify` for a memory circuit. It prints as an explanation.

    It is true if the required distance is proved or, with none required, if the distance is exact.
    """

    distance: int | None
    """None unless it is exact."""
    bounds: Bounds
    detectors: int
    observables: int

    def __bool__(self) -> bool:
        return self.fault_tolerant or self.status == "exact"

    def __str__(self) -> str:
        lines = {
            "exact": [],
            "fault-tolerant": [f"Fault tolerant at distance {self.required_distance}."],
            "not-fault-tolerant": [f"Not fault tolerant at distance {self.required_distance}."],
            "unproved": ["Not decided within the budget."],
        }[self.status]
        counts = f"detectors {self.detectors}, observables {self.observables}"
        return self._with_details([*lines, f"Distance {_told(self.bounds)}", counts])


def status_at(required: int, *distances: "Distance") -> str:
    if any(it.falls_short_of(required) for it in distances):
        return "not-fault-tolerant"
    return "fault-tolerant" if all(it.lower >= required for it in distances) else "unproved"


def _told(bounds: Bounds) -> str:
    lower, upper = bounds
    if lower == upper:
        return str(lower)
    return f"unknown (at least {lower}" + f", at most {upper}" * (upper is not None) + ")"
