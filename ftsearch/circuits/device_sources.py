"""Finding the device that a user means: a family's name, a file, or a library's graph."""

import json
import math
import os
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ftsearch.checking import number_in, refuse_probabilities, refuse_unknown, whole_number
from ftsearch.circuits.calibrating import calibrated
from ftsearch.circuits.calibration import Pair
from ftsearch.circuits.calibration_table import device_of_table, is_table
from ftsearch.circuits.couplings_text import rows_in
from ftsearch.circuits.device import Device, in_order
from ftsearch.circuits.qiskit_target import with_target
from ftsearch.errors import InputError
from ftsearch.reading import decode, quoted, read_file

MOST_SITES = 100_000
RATES = ("cnot", "reset", "measure", "idle")
FORMS = "a file, grid-RxC, line-N or heavy-hex-D"

_FAMILY = re.compile(r"(?:grid-([0-9]{1,9})x|(line|heavy-hex)-)([0-9]{1,9})")
_REMARK = re.compile(r'#(?!N/A|[A-Z/0]+[!?]).*|//.*|\A"?sep=.*')
"""A spreadsheet's #REF! is a lost number, and no comment."""
_LISTS = list | tuple | set | frozenset
_Rows = Iterable[tuple[str, Sequence[object]]]
"""Each has its place in the file, and a site followed by its neighbours."""


def is_family(name: object) -> bool:
    return isinstance(name, str) and bool(_FAMILY.fullmatch(name.lower()))


def load_device(source: Any) -> Device:
    """
    >>> load_device("grid-2x2").couplings
    ((0, 1), (0, 2), (1, 3), (2, 3))
    """
    if isinstance(source, Device):
        return source
    if is_family(source):
        return _of_family(source.lower())
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))
        if not os.path.exists(path):
            raise InputError(f"there is no device {os.fspath(source)!r}: give {FORMS}")
        try:
            return _of_text(decode(read_file(path)), path.stem)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    if hasattr(target := getattr(source, "target", source), "build_coupling_map"):
        graph, name = target.build_coupling_map(), str(getattr(source, "name", None) or "the target")
        return with_target(
            _checked(target.num_qubits, None if graph is None else graph.get_edges(), name), target
        )
    if hasattr(source, "get_edges"):
        return _checked(source.size(), source.get_edges(), "the coupling map")
    if hasattr(source, "nodes") and hasattr(source, "edges"):
        # Nodes that are not numbers, such as a grid's (row, column), count in the graph's own order.
        numbers = {node: it for node in source.nodes if (it := whole_number(number_in(node))) is not None}
        is_numbered = len(numbers) == len(source.nodes)
        sites = numbers if is_numbered else {node: place for place, node in enumerate(source.nodes)}
        pairs = [(sites[first], sites[second]) for first, second in source.edges()]
        return _checked(max(sites.values(), default=0) + 1, pairs, "the graph")
    if isinstance(source, _LISTS | Mapping):
        return _checked(None, source, "the device")
    raise InputError(
        f"a {type(source).__name__} is not a device: give {FORMS}, a list of pairs, a dict of "
        "neighbours, a CouplingMap, Target or backend of Qiskit, or a networkx graph"
    )


@lru_cache(maxsize=2)
def _of_family(name: str) -> Device:
    found = _FAMILY.fullmatch(name)
    assert found
    rows, size = int(found[1] or 1), int(found[3])
    is_heavy_hex = found[2] == "heavy-hex"
    if is_heavy_hex and (size < 3 or size % 2 == 0):
        raise InputError(f"there is no {name}: give an odd distance of 3 or more")
    qubits = (5 * size**2 - 2 * size - 1) // 2 if is_heavy_hex else rows * size
    if not 2 <= qubits <= MOST_SITES:
        raise InputError(f"{name} would have {qubits:,} sites: give from 2 to {MOST_SITES:,}")
    if is_heavy_hex:
        return Device(qubits, in_order(_heavy_hex(size)), name)
    across = [(site, site + 1) for site in range(qubits) if (site + 1) % size]
    return Device(qubits, in_order(across + [(site, site + size) for site in range(qubits - size)]), name)


def _heavy_hex(d: int) -> list[Pair]:
    """In Qiskit's order: d rows of d sites, then the links between rows, then the sites within the rows."""
    links, first_between = (d + 1) // 2, d * d + (d - 1) * (d + 1) // 2

    def between(row: int, column: int) -> int:
        return first_between + row * (d - 1) + column

    pairs = [(between(r, c), r * d + c + side) for r in range(d) for c in range(d - 1) for side in (0, 1)]
    for gap in range(d - 1):
        for row in (gap, gap + 1):
            inner = [between(row, column) for column in range(1 - gap % 2, d - 1, 2)]
            ends = [*inner, row * d + d - 1] if gap % 2 else [row * d, *inner]
            pairs += [(d * d + gap * links + link, end) for link, end in enumerate(ends)]
    return pairs


def _of_text(text: str, name: str) -> Device:
    bare = _REMARK.sub("", text)
    is_json = re.match(r'\s*\{\s*"[^\W\d]', bare)
    if not is_json and "=" not in bare:
        if is_table(bare):
            return device_of_table(bare, name, MOST_SITES)
        return _of_rows(((f"line {line}: ", sites) for line, sites in rows_in(bare)), None, name)
    try:
        table = json.loads(bare) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid {'JSON' if is_json else 'TOML'} ({error}): correct it") from None
    if "connectivityGraph" in table:  # Amazon Braket's
        refuse_unknown(table, ("connectivityGraph", "fullyConnected"), "key")
        if table.get("fullyConnected"):
            raise InputError(
                "the device is fully connected: give its size, with `qubits = N` or --max-qubits"
            )
        return _checked(None, table["connectivityGraph"] or [], name)
    refuse_unknown(table, ("qubits", "couplings", "noise", "calibration"), "key")
    if "qubits" not in table or not isinstance(table.get("noise", {}), Mapping):
        raise InputError(
            "give `qubits = N`, and optionally `couplings = [[0, 1], ...]` and a table [calibration]"
        )
    device = _checked(table["qubits"], table.get("couplings"), name)
    if "calibration" not in table:
        return replace(device, noise=_rates(table.get("noise", {})))
    if "noise" in table:
        raise InputError("[noise] has multiples of p, and [calibration] probabilities: give one of them")
    pairs = _pairs(_rows(table["couplings"]), device.qubits)[0] if device.couplings else []
    return calibrated(device, table["calibration"], pairs, lambda key: _line_of(key, text))


def _line_of(key: str, text: str) -> str:
    found = re.search(rf"""^[^#\n]*?(?<!\w){re.escape(key)}["']?[ \t]*[=:\]]""", text, re.MULTILINE)
    return f"line {len(text[: found.end()].splitlines())}: " if found else ""


def _rates(table: Mapping[str, Any]) -> dict[str, float]:
    if misplaced := table.keys() & {"qubits", "couplings"}:
        raise InputError(f"`{min(misplaced)}` stands in the table [noise]: move it above that line")
    refuse_unknown(table, RATES, "rate")
    rates = {}
    for key, given in table.items():
        if not isinstance(rate := number_in(given), int | float) or not 0 <= rate < math.inf:
            raise InputError(
                f"{key} in [noise] cannot be {quoted(str(given))}: give a multiple of p, like 0.2"
            )
        rates[key] = rate
    try:
        refuse_probabilities(rates, "the table [noise]")
    except InputError as error:
        raise InputError(f"{error}. Probabilities go in a table [calibration]") from None
    return rates


def _checked(qubits: object, couplings: Any, name: str) -> Device:
    """`couplings` is a list of pairs, or maps each site to its neighbours. None means any pair."""
    count = None if qubits is None else whole_number(number_in(qubits))
    if qubits is not None and not 1 <= (count or 0) <= MOST_SITES:
        raise InputError(f"a device cannot have {qubits!r} qubits: give a number from 1 to {MOST_SITES:,}")
    if count and couplings is None:
        return Device(count, None, name)
    return _of_rows(_rows(couplings), count, name)


def _rows(couplings: Any) -> _Rows:
    if isinstance(couplings, Mapping) and all(isinstance(it, _LISTS) for it in couplings.values()):
        return (("", [site, *near]) for site, near in couplings.items())
    if isinstance(couplings, str | Mapping) or not isinstance(couplings, Iterable):
        raise InputError("the couplings must be a list of pairs, like [[0, 1], [1, 2]]")
    return (("", _pair(pair)) for pair in couplings)


def _of_rows(rows: _Rows, qubits: int | None, name: str) -> Device:
    pairs, highest = _pairs(rows, qubits)
    return Device(qubits or highest + 1, in_order(pairs), name)


def _pairs(rows: _Rows, qubits: int | None) -> tuple[list[Pair], int]:
    """In the order given, and the highest site."""
    pairs, highest = list[Pair](), 0
    for where, row in rows:
        first, *others = sites = [-1 if (it := whole_number(number_in(site))) is None else it for site in row]
        if min(sites) < 0 or first in others:
            raise _bad_coupling(row, where)
        if (highest := max(highest, *sites)) >= (limit := qubits or MOST_SITES):
            raise InputError(
                f"{where}a coupling names site {highest}, and sites are 0 to {limit - 1:,}: correct it"
            )
        pairs += [(first, other) for other in others]
    if not pairs:
        raise InputError("there are no couplings: list some, or give only `qubits` for any pair")
    return pairs, highest


def _pair(pair: object) -> Sequence[object]:
    if not isinstance(pair, _LISTS) or len(pair) != 2:
        raise _bad_coupling(pair)
    return list(pair)


def _bad_coupling(given: object, where: str = "") -> InputError:
    return InputError(
        f"{where}a coupling cannot be {quoted(repr(given))}: give two different sites, counted from 0"
    )
