"""Tables for a terminal."""

import os
import shutil
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from ftsearch.store.wording import failure, share_kept, term
from ftsearch.terminal import printable

COUNTS = ("ops", "cnots", "measurements", "depth", "qubits")
FIGURES = ("error", "leading term", "heralded", "kept", "failure", "failures a round")
LEGEND = {
    "leading term": "of the failures a round",
    "failure": "the share of kept shots corrected wrongly or given up on: sampled, or ~ by the leading terms",
    "failures a round": "X and Z together: sampled, or ~ by the leading term",
    "heralded": "the share of kept shots that the decoder gives up on",
    "p": "what the numbers are for",
    "noise": "what these figures are for. The rates not named are p",
}
GAP = 2


def print_circuits(records: Sequence[Mapping[str, Any]], extra: Sequence[str]) -> None:
    """A table of circuits, with the `extra` columns after their counts and figures."""
    shown = [{**record, **_figures(record)} for record in records]
    figures = [name for name in FIGURES if {it[name] for it in shown} - {"-", "0"}]
    tasks = {record["task"] for record in records}
    problem = ["task"] if tasks == {"round"} else ["state", "t", "criterion"]
    problem += ["distance"] * ("round" in tasks)
    setting = ["p", "noise"] if any(record["noise"] for record in records) else ["noise"]
    columns = ["code", *problem, *COUNTS, *figures, *setting * bool(figures), *extra]
    heading = ["meas." if name == "measurements" and _room() < 120 else name for name in columns]
    rows = [["-" if record[name] is None else record[name] for name in columns] for record in shown]
    print_table([heading if len(rows) > 1 else columns, *rows], grouping="")
    # A program that reads the table gets nothing else.
    if figures and sys.stdout.isatty():
        print("", *(f"{name}: {LEGEND[name]}" for name in columns if name in LEGEND), sep="\n")


def _figures(record: Mapping[str, Any]) -> dict[str, str]:
    """Under a calibration there are only numbers."""
    is_round, is_even = record["task"] == "round", bool(record["noise"])
    leading, rate = term(record, "noisy") if is_even else "-", failure(record)
    return {
        "error": "-" if is_round else leading,
        "leading term": leading if is_round else "-",
        "heralded": term(record, "heralded") if is_even else "-",
        "kept": share_kept(None if is_round else record["acceptance"]),
        "failure": "-" if is_round else rate,
        "failures a round": rate if is_round else "-",
        "p": f"{record['p']:g}" if is_even else "-",
        "noise": _short(record["noise"]),
    }


def _short(noise: Mapping[str, float]) -> str:
    named = (f"{name} {rate:g} p" for name, rate in noise.items() if rate != 1 or name == "idle")
    return ", ".join(named) or "calibrated"


def print_table(lines: Sequence[Sequence[object]], grouping: str = ",") -> None:
    """Columns of whole numbers are aligned on the right.

    A table that is too wide for the terminal is cut into several, each led by the first column. With one row
    it is turned on its side. No cell is ever cut, so that a path can be copied.
    """
    from rich.cells import cell_len

    cells = [[f"{it:{grouping}}" if isinstance(it, int) else printable(it) for it in line] for line in lines]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    panels = _panels(widths, _room())
    if len(panels) > 1 and len(cells) == 2:
        indent = max(map(len, cells[0])) + GAP
        for name, cell in zip(*cells, strict=True):
            print(name.ljust(indent) + cell if indent + cell_len(cell) <= _room() else f"{name}\n{cell}")
        return
    numbers = [isinstance(cell, int) for cell in lines[-1]]
    print("\n\n".join(_rendered(cells, numbers, panel) for panel in panels))


def _rendered(cells: list[list[str]], numbers: list[bool], columns: list[int]) -> str:
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    aligned = (Column(justify="right" if numbers[it] else "left") for it in columns)
    table = Table.grid(*aligned, padding=(0, GAP))
    for line in cells:
        table.add_row(*(Text(line[it]) for it in columns), style="bold" if line is cells[0] else None)
    console = Console(width=sys.maxsize, force_jupyter=False, force_terminal=sys.stdout.isatty())
    with console.capture() as capture:
        console.print(table)
    return "\n".join(line.rstrip() for line in capture.get().splitlines())


def _room() -> int:
    """A pipe has no width, unless COLUMNS gives it one."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() or os.getenv("COLUMNS") else sys.maxsize


def _panels(widths: list[int], room: int) -> list[list[int]]:
    def fits(columns: list[int]) -> bool:
        return sum(widths[column] + GAP for column in columns) - GAP <= room

    panels = [[0]]
    for column in range(1, len(widths)):
        if fits([*panels[-1], column]):
            panels[-1].append(column)
        else:
            panels.append([0, column] if fits([0, column]) else [column])
    return panels
