"""Printing for the commands that deal with runs."""

from collections.abc import Mapping, Sequence
from typing import Any

from ftsearch.terminal import printable, warn

__all__ = ["print_circuits", "printable", "warn"]

CIRCUIT_COLUMNS = ("code", "state", "t", "criterion", "ops", "cnots", "measurements", "depth", "qubits")


def print_circuits(records: Sequence[Mapping[str, Any]], extra: Sequence[str]) -> None:
    """A table of circuits, with the `extra` columns after their counts."""
    columns = list(CIRCUIT_COLUMNS)
    if any(record["error_coefficient"] is not None for record in records):
        columns.append("error")
        records = [{**record, "error": _error_rate(record)} for record in records]
    columns += extra
    lines = [columns, *([printable(record[name]) for name in columns] for record in records)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    pads = [str.rjust if isinstance(records[0][name], int) else str.ljust for name in columns]
    for line in lines:
        print(
            "  ".join(pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)).rstrip()
        )


def _error_rate(record: Mapping[str, Any]) -> str:
    coefficient = record["error_coefficient"]
    return "-" if coefficient is None else f"{coefficient:.4g} p^{record['error_order']}"
