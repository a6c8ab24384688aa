"""Printing for the commands that deal with runs."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

CIRCUIT_COLUMNS = ("code", "state", "t", "criterion", "ops", "cnots", "measurements", "depth", "qubits")


def printable(text: object) -> str:
    """Text that cannot steer a terminal, whatever a code's name holds."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(text))


def warn(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def clock(seconds: float) -> str:
    """
    >>> clock(75), clock(3700)
    ('1:15', '1:01:40')
    """
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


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
