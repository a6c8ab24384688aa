"""Tables for a terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from ftsearch.terminal import printable

CIRCUIT_COLUMNS = ("code", "state", "t", "criterion", "ops", "cnots", "measurements", "depth", "qubits")


def print_circuits(records: Sequence[Mapping[str, Any]], extra: Sequence[str]) -> None:
    """A table of circuits, with the `extra` columns after their counts."""
    columns = list(CIRCUIT_COLUMNS)
    if any(record["error_coefficient"] is not None for record in records):
        columns.append("error")
        records = [{**record, "error": _error_rate(record)} for record in records]
    columns += extra
    print_table([columns, *([record[name] for name in columns] for record in records)], grouping="")


def print_table(lines: Sequence[Sequence[object]], grouping: str = ",") -> None:
    """Columns of whole numbers are aligned on the right."""
    cells = [[f"{it:{grouping}}" if isinstance(it, int) else printable(it) for it in line] for line in lines]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pads = [str.rjust if isinstance(cell, int) else str.ljust for cell in lines[-1]]
    for line in cells:
        print(
            "  ".join(pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)).rstrip()
        )


def _error_rate(record: Mapping[str, Any]) -> str:
    coefficient = record["error_coefficient"]
    return "-" if coefficient is None else f"{coefficient:.4g} p^{record['error_order']}"
