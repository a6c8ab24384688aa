"""Checking a calibration, and making a device of the parts that it leaves alive."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

from ftsearch.checking import number_in, refuse_unknown
from ftsearch.circuits.calibration import DURATIONS, MAX_RATE, RATES, Calibration, Column, Pair
from ftsearch.circuits.device import Device, in_order
from ftsearch.errors import InputError
from ftsearch.reading import quoted

MOST_LAYERS = 1e6
KEYS = ("cnot", *RATES, *DURATIONS)


def calibrated(
    device: Device, table: object, pairs: Sequence[Pair] = (), where: Callable[[str], str] = lambda _: ""
) -> Device:
    """`table` is a device file's [calibration], and `pairs` its couplings in the file's order.

    `where` gives the place of a key in the file, to open a message.
    """
    if not isinstance(table, Mapping):
        raise InputError(f"the calibration must be a table, with {', '.join(KEYS)}")
    if misplaced := table.keys() & {"qubits", "couplings"}:
        key = min(misplaced)
        raise InputError(f"{where(key)}`{key}` stands in the table [calibration]: move it above that line")
    for key in table:
        try:
            refuse_unknown([key], KEYS, "key in [calibration]:")
        except InputError as error:
            raise InputError(f"{where(key)}{error}") from None
    if missing := [key for key in ("cnot", *RATES) if key not in table]:
        raise InputError(
            f"{where('calibration')}[calibration] lacks {', '.join(missing)}: give each as a probability, "
            "and 0 only where there is no such noise"
        )
    sites = device.qubits
    counts = {"cnot": (len(pairs), "coupling") if pairs else (math.comb(sites, 2), "pair of sites")}
    columns = {
        key: _column(key, given, *counts.get(key, (sites, "site")), where(key))
        for key, given in table.items()
    }
    return _alive(device, Calibration(**columns, name=device.name), pairs)  # type: ignore[arg-type]


def _column(key: str, given: object, count: int, part: str, where: str) -> Column:
    if not isinstance(given, list | tuple):
        return _value(key, given, f"{where}{key}")
    if len(given) != count:
        raise InputError(
            f"{where}{key} lists {len(given):,} values, and needs {count:,}: give one for each {part}, or "
            "one number for all"
        )
    values = tuple(_value(key, it, f"{where}{key}[{place}]") for place, it in enumerate(given))
    return values[0] if len(set(values)) == 1 else values


def _value(key: str, given: object, label: str) -> float:
    value, most = number_in(given), MOST_LAYERS if key in DURATIONS else 1
    if not isinstance(value, int | float) or not 0 <= value <= most:
        wanted = (
            f"a time of 0 to {most:,.0f} CNOT layers" if key in DURATIONS else "a probability from 0 to 1"
        )
        raise InputError(f"{label} cannot be {quoted(str(given))}: give {wanted}")
    return float(value)


def _alive(device: Device, calibration: Calibration, pairs: Sequence[Pair]) -> Device:
    """A pair that is listed twice has the worse of its rates."""
    cnot, live = calibration.cnot, set(replace(device, calibration=calibration).live_sites)
    if not pairs and not isinstance(cnot, tuple) and cnot <= MAX_RATE and live:
        return replace(device, calibration=calibration)
    rates: dict[Pair, float] = {}
    every_pair = combinations(range(device.qubits), 2) if isinstance(cnot, tuple) else ()
    for place, (a, b) in enumerate(pairs or every_pair):
        pair = (a, b) if a < b else (b, a)
        rates[pair] = max(cnot[place] if isinstance(cnot, tuple) else cnot, rates.get(pair, 0.0))
    between_live = [pair for pair in sorted(rates) if live.issuperset(pair)]
    couplings = tuple(pair for pair in between_live if rates[pair] <= MAX_RATE)
    if not couplings:
        raise InputError(
            f"every coupling is dead, or ends on a dead site, as a rate above {MAX_RATE} marks one: "
            "check that the rates are those of errors, and not fidelities or percentages"
        )
    is_complete = not pairs and len(couplings) == len(between_live)
    listed = tuple(rates) if is_complete else couplings
    values: Any = tuple(map(rates.get, listed))
    if len(set(values)) == 1:
        values, listed = values[0], ()
    calibration = replace(calibration, cnot=values, pairs=listed)
    return replace(device, couplings=None if is_complete else couplings, calibration=calibration)


def stored_device(data: Mapping[str, Any]) -> Device:
    """The inverse of `Device.to_json`."""
    pairs = [(first, second) for first, second in data["couplings"] or ()]
    device = Device(data["qubits"], None if data["couplings"] is None else in_order(pairs), data["name"])
    return calibrated(device, data["calibration"], pairs) if "calibration" in data else device
