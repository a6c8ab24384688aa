"""Finding the device that a user means: a family's name, a file, or a library's graph."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ftsearch.checking import refuse_probabilities, refuse_unknown, whole_number
from ftsearch.circuits.device import Device, Pair, in_order
from ftsearch.errors import InputError
from ftsearch.reading import decode, quoted, read_file

MOST_SITES = 100_000
FORMS = "a file, grid-RxC, line-N or heavy-hex-D"

_FAMILY = re.compile(r"(?:grid-([0-9]{1,9})x|(line|heavy-hex)-)([0-9]{1,9})")
_PAIR = re.compile(r"[\[(]?\s*(-?[0-9]{1,9})\s*[-,;\s]\s*([0-9]{1,9})\s*[\])]?,?")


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
    if hasattr(source, "build_coupling_map"):
        graph = source.build_coupling_map()
        return _checked(source.num_qubits, None if graph is None else graph.get_edges(), "the target")
    if hasattr(source, "get_edges"):
        return _checked(source.size(), source.get_edges(), "the coupling map")
    if hasattr(source, "nodes") and hasattr(source, "edges"):
        # Nodes that are not numbers, such as a grid's (row, column), count in the graph's own order.
        is_numbered = all(whole_number(node) is not None for node in source.nodes)
        sites = {node: int(node) if is_numbered else place for place, node in enumerate(source.nodes)}
        pairs = [(sites[first], sites[second]) for first, second in source.edges()]
        return _checked(max(sites.values(), default=0) + 1, pairs, "the graph")
    if isinstance(source, list | tuple):
        return _checked(None, source, "the device")
    raise InputError(
        f"a {type(source).__name__} is not a device: give {FORMS}, a list of pairs, a CouplingMap or "
        "Target of Qiskit, or a networkx graph"
    )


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
    lines = {number: line.partition("#")[0].strip() for number, line in enumerate(text.split("\n"), 1)}
    if not any("=" in line for line in lines.values()):
        pairs = []
        for number, line in lines.items():
            if found := _PAIR.fullmatch(line):
                pairs.append((int(found[1]), int(found[2])))
            elif line:
                raise InputError(f"line {number} holds {quoted(line)}: give two site numbers on each line")
        return _checked(None, pairs, name)
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML ({error}): correct it") from None
    refuse_unknown(table, ("qubits", "couplings", "noise"), "key")
    if "qubits" not in table or not isinstance(table.get("noise", {}), Mapping):
        raise InputError("give `qubits = N`, and optionally `couplings = [[0, 1], ...]` and a [noise] table")
    rates = {key: rate for key, rate in table.get("noise", {}).items() if isinstance(rate, int | float)}
    refuse_probabilities(rates, "the table [noise]")
    return _checked(table["qubits"], table.get("couplings"), name, table.get("noise"))


def _checked(qubits: object, couplings: Any, name: str, noise: Mapping[str, float] | None = None) -> Device:
    if couplings is not None and (
        isinstance(couplings, str | Mapping) or not isinstance(couplings, Iterable)
    ):
        raise InputError("the couplings must be a list of pairs, like [[0, 1], [1, 2]]")
    pairs = None if couplings is None else [_pair(pair) for pair in couplings]
    if pairs == []:
        raise InputError("there are no couplings: list some, or give only `qubits` for any pair")
    highest = max(map(max, pairs or ()), default=0)
    count = highest + 1 if qubits is None else whole_number(qubits)
    if count is None or not 1 <= count <= MOST_SITES:
        raise InputError(f"a device cannot have {qubits or count!r} qubits: give from 1 to {MOST_SITES:,}")
    if highest >= count:
        raise InputError(f"a coupling names site {highest}, and the sites are 0 to {count - 1}: correct one")
    return Device(count, None if pairs is None else in_order(pairs), name, noise or {})


def _pair(pair: object) -> Pair:
    sites = list(map(whole_number, pair)) if isinstance(pair, list | tuple) else []
    match sites:
        case [int(first), int(second)] if first != second and min(first, second) >= 0:
            return first, second
    raise InputError(f"a coupling cannot be {quoted(repr(pair))}: give two different sites, counted from 0")
