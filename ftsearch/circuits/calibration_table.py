"""IBM's table of a calibration, as it is downloaded or as a spreadsheet saves it again."""

import csv
import io
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from ftsearch.circuits.calibration import MAX_RATE, Pair
from ftsearch.circuits.device import Device, in_order
from ftsearch.circuits.vendor_figures import DEAD_GATE, Gate, Qubit, with_figures
from ftsearch.errors import InputError
from ftsearch.reading import quoted

_COLUMNS = {
    "Qubit": r"qubits?",
    "T1 (us)": r"t1",
    "T2 (us)": r"t2",
    "Readout assignment error": r"read-?out (assignment )?error",
    "Readout length (ns)": r"read-?out (length|time|duration)",
    "CZ error": r"(cz|ecr|cnot|cx) error( rate)?",
    "Gate length (ns)": r"gate (length|time|duration)",
    "Operational": r"operational",
}
SITE, T1, T2, READOUT_ERROR, READOUT_TIME, GATE_ERROR, GATE_TIME, OPERATIONAL = _COLUMNS

_HEADINGS = re.compile(r"^(?=.*\bqubit)(?=.*(\bT[12]\b|read-?out)).*[,;\t].*", re.IGNORECASE | re.MULTILINE)
_HEADINGS_WITHIN = 4000
_SECONDS_IN = {"s": 1, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}
_ENTRY = re.compile(r"(?:[a-z]*([0-9]{1,9})[_-])?([0-9]{1,9}) *:(.*)", re.IGNORECASE)
_IS_OPERATIONAL = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


class _Row(NamedTuple):
    line: int
    cells: dict[str, str]
    headings: dict[str, str]

    def refusal(self, column: str, text: str, wanted: str) -> InputError:
        fault = f"cannot hold {quoted(text)}" if text.strip() else "is empty"
        return InputError(f"line {self.line}: {quoted(self.headings[column])} {fault}: give {wanted}")

    def number(self, column: str, text: str | None = None) -> float:
        """A probability, or a time in seconds."""
        # A spreadsheet writes its own decimal mark in a cell, and leaves the entries of a list as text.
        has_commas = text is None and "," in self.cells[READOUT_ERROR]
        text, heading = self.cells[column] if text is None else text, self.headings[column]
        try:
            value = float(text.strip().removesuffix("%").replace(",", "."))
        except ValueError:
            value = math.nan
        value /= 100 if "%" in text + heading else 1
        if column in (READOUT_ERROR, GATE_ERROR):
            if 0 <= value <= 1:
                return value
            raise self.refusal(column, text, "a probability from 0 to 1, where 1 marks a dead part")
        if not 0 < value < math.inf or "%" in text:
            raise self.refusal(column, text, f"a time above 0, or mark the qubit with No under {OPERATIONAL}")
        decimal, other, mark = ("comma", "point", ".") if has_commas else ("point", "comma", ",")
        if re.fullmatch(rf" *[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}} *", text):
            raise self.refusal(column, text, f"a {decimal} for decimals, and no {other} between thousands")
        return value * _SECONDS_IN[_unit(heading)]

    def entries(self, column: str, site: int) -> Iterator[tuple[Pair, str]]:
        """Each is like 5:0.0035, or with both ends like 0_5:0.0035."""
        for entry in filter(None, map(str.strip, re.split(r"[;\n]|,(?=[^,;]*:)", self.cells[column]))):
            if not (found := _ENTRY.fullmatch(entry)) or int(found[1] or site) == int(found[2]):
                raise self.refusal(
                    column, entry, "entries like 5:68 or 0_5:68, which a spreadsheet must keep as text"
                )
            yield (int(found[1] or site), int(found[2])), found[3]


def is_table(text: str) -> bool:
    return bool(_HEADINGS.search(text[:_HEADINGS_WITHIN]))


def device_of_table(text: str, name: str, most_sites: int) -> Device:
    rows: dict[int, _Row] = {}
    for row in _rows(text):
        found = re.fullmatch(r"[qQ]?([0-9]{1,9})(\.0*)?", row.cells[SITE])
        if not found or int(found[1]) >= most_sites or rows.setdefault(int(found[1]), row) is not row:
            raise row.refusal(
                SITE, row.cells[SITE], f"each qubit one line, and a number below {most_sites:,}"
            )
    qubits = [_qubit(rows[site]) if site in rows else None for site in range(max(rows, default=0) + 1)]
    times = {
        frozenset(pair): (row, time)
        for site, row in rows.items()
        for pair, time in row.entries(GATE_TIME, site)
    }
    gates: dict[Pair, Gate] = {}
    for site, row in rows.items():
        for pair, error in row.entries(GATE_ERROR, site):
            if absent := set(pair) - rows.keys():
                raise InputError(
                    f"line {row.line}: a coupling names qubit {min(absent)}, which has no line: check that "
                    "the table is whole"
                )
            gate = DEAD_GATE
            if qubits[pair[0]] and qubits[pair[1]]:
                gate = gate._replace(infidelity=row.number(GATE_ERROR, error))
            if not gate.is_dead:
                holder, time = times.get(frozenset(pair), (row, None))
                if time is None:
                    wanted = f"the time of the gate on qubits {pair[0]} and {pair[1]}, as text"
                    raise row.refusal(GATE_TIME, row.cells[GATE_TIME], wanted)
                gate = gate._replace(time=holder.number(GATE_TIME, time))
            gates[pair] = max(gate, gates.get(pair, gate))
    rated = set(map(frozenset, gates))
    for ends, (row, _) in times.items():
        if ends not in rated and all(it in rows and qubits[it] for it in ends):
            wanted = f"the error of the gate on qubits {min(ends)} and {max(ends)}, which has a time"
            raise row.refusal(GATE_ERROR, row.cells[GATE_ERROR], wanted)
    if not gates:
        raise InputError("the table lists no coupling: check that it is whole")
    return with_figures(Device(len(qubits), in_order(gates), name), qubits, gates)


def _qubit(row: _Row) -> Qubit | None:
    """A dead one needs no figures."""
    said = row.cells.get(OPERATIONAL, "yes")
    if said.lower() not in _IS_OPERATIONAL:
        raise row.refusal(OPERATIONAL, said, "Yes or No")
    if not _IS_OPERATIONAL[said.lower()] or row.number(READOUT_ERROR) > MAX_RATE:
        return None
    return Qubit(*map(row.number, (T1, T2, READOUT_ERROR, READOUT_TIME)))


def _rows(text: str) -> Iterator[_Row]:
    first = _HEADINGS.search(text[:_HEADINGS_WITHIN])
    assert first
    above, separator = text.count("\n", 0, first.start()), max(",;\t", key=first[0].count)
    reader = csv.reader(
        io.StringIO(text[first.start() :]), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        names = [" ".join(cell.split()) for cell in next(reader)]
        places = _places(names, above + 1)
        headings = {column: names[place] for column, place in places.items()}
        for cells in filter(lambda it: "".join(it).strip(), reader):
            if len(cells) <= max(places.values()) or any(map(str.strip, cells[len(names) :])):
                raise csv.Error(f"it has {len(cells)} cells, and there are {len(names)} headings")
            yield _Row(above + reader.line_num, {it: cells[places[it]].strip() for it in places}, headings)
    except csv.Error as error:
        raise InputError(f"line {above + reader.line_num}: {error}: check that the table is whole") from None


def _places(names: list[str], line: int) -> dict[str, int]:
    places: dict[str, int] = {}
    for column, pattern in _COLUMNS.items():
        found = [it for it, name in enumerate(names) if re.fullmatch(rf"{pattern} ?(\(.*\))?", name, re.I)]
        if len(found) > 1 or not (found or column == OPERATIONAL):
            count = "several columns" if found else "no column"
            raise InputError(f"line {line}: the table has {count} like {column!r}: give one")
        if found and _unit(column) and _unit(names[found[0]]) not in _SECONDS_IN:
            raise InputError(f"line {line}: {quoted(names[found[0]])} has no unit of time: write {column!r}")
        if found:
            places[column] = found[0]
    return places


def _unit(heading: str) -> str:
    return heading.partition("(")[2].rstrip(")").strip().lower()
