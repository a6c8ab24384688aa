"""The record of one trial, and its Parquet schema."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from enum import StrEnum
from typing import Any, get_args

import pyarrow as pa

from ftsearch.synthesis.settings import AXES, FORMER_AXES


class Status(StrEnum):
    """How a trial ended. Only OK rows hold a circuit and its counts."""

    OK = "ok"
    PAUSED = "paused"
    OVER_CAP = "over_cap"
    NO_CIRCUIT = "no_circuit"
    REJECTED = "rejected"
    ERROR = "error"
    CRASHED = "crashed"
    TIMEOUT = "timeout"
    OUT_OF_MEMORY = "out_of_memory"


@dataclass(frozen=True)
class Row:
    """One finished trial. Each field is a column, and docs/run-format.md describes it."""

    trial: int
    problem: str
    code: str
    state: str
    t: int | None
    criterion: str | None
    status: str
    """A Status, held as text so that a status of a later release can be read."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    reason: str | None = None
    ops: int | None = None
    cnots: int | None = None
    measurements: int | None = None
    depth: int | None = None
    qubits: int | None = None
    error_coefficient: float | None = None
    error_order: int | None = None
    cross_coefficient: float | None = None
    cross_order: int | None = None
    noisy_coefficient: float | None = None
    noisy_order: int | None = None
    heralded_coefficient: float | None = None
    heralded_order: int | None = None
    acceptance: float | None = None
    data_errors: float | None = None
    distance: int | None = None
    placement: list[int] | None = None
    encoder_ops: int | None = None
    promoted_ops: int | None = None
    proved_optimal: bool | None = None
    moves: int | None = None
    interrupted: bool = False
    circuit: str | None = None
    nearest_ops: int | None = None
    nearest_depth: int | None = None
    nearest_circuit: str | None = None
    walk: str | None = None
    seed: int = 0
    parent: int | None = None
    from_start: bool = False
    from_walk: bool = False
    strategy: str | None = None
    seconds: float | None = None
    elapsed: float | None = None
    finished: datetime | None = None
    worker: str | None = None
    version: str | None = None

    @property
    def ok(self) -> bool:
        return self.status == Status.OK

    @property
    def task(self) -> str:
        return "round" if self.distance else "preparation"

    @property
    def failed(self) -> bool:
        return self.status not in (Status.OK, Status.PAUSED)

    @property
    def size(self) -> tuple[int, int] | None:
        """The ops and depth of its verified circuit, within the caps or not."""
        ops, depth = (self.ops, self.depth) if self.ok else (self.nearest_ops, self.nearest_depth)
        return None if ops is None or depth is None else (ops, depth)

    @property
    def summary(self) -> str:
        """The last line of the reason, which in a traceback names the error."""
        return (self.reason or "").strip().rpartition("\n")[2]

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Row":
        """Read a row of any release. Axes that it has no value for are left out of `settings`."""
        settings = {name: record[name] for name in (*AXES, *FORMER_AXES) if record.get(name) is not None}
        return cls(settings=settings, **{name: record[name] for name in COLUMNS if name in record})

    def to_record(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COLUMNS} | dict(self.settings)


ARROW_TYPES: dict[Any, pa.DataType] = {
    bool: pa.bool_(),
    int: pa.int64(),
    float: pa.float64(),
    str: pa.string(),
    list[int]: pa.list_(pa.field("element", pa.int64())),
    datetime: pa.timestamp("us"),
}

COLUMNS = {
    it.name: ARROW_TYPES[(*get_args(it.type), it.type)[0]] for it in fields(Row) if it.name != "settings"
}


def row_schema(stored: Iterable[pa.Schema] = ()) -> pa.Schema:
    """This release's columns, followed by any others that the `stored` parts have."""
    if clashes := COLUMNS.keys() & AXES.keys():
        raise TypeError(f"an axis cannot have the name of a column: {', '.join(clashes)}")
    columns = COLUMNS | {name: ARROW_TYPES[axis.kind] for name, axis in AXES.items()}
    for schema in stored:
        for column in schema:
            columns.setdefault(column.name, column.type)
    return pa.schema(columns)
