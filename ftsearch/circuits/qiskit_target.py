"""The calibration in a `Target` of Qiskit."""

import math
from itertools import combinations
from typing import Any

from ftsearch.circuits.calibration import Pair
from ftsearch.circuits.device import Device
from ftsearch.circuits.vendor_figures import DEAD_GATE, Gate, Qubit, with_figures
from ftsearch.errors import InputError
from ftsearch.reading import warn_of_assumption

_LIKE_CNOT = ("cx", "cz", "ecr")
_MOST_NAMED = 5


def with_target(device: Device, target: Any) -> Device:
    """`device` has the target's couplings. A part that lacks a figure is left out, with a warning."""
    names = [it for it in _LIKE_CNOT if it in target]
    names = names or [it for it in target if getattr(target.operation_from_name(it), "num_qubits", 0) == 2]
    if not any(getattr(it, "error", None) for name in target for it in target[name].values()):
        return device
    gaps: list[str] = []
    qubits = [_qubit(target, site, gaps) for site in range(device.qubits)]
    pairs = device.couplings or combinations(range(device.qubits), 2)
    gates = {pair: _gate(target, names, pair, gaps) for pair in pairs}
    lacks = f"{device.name} lacks {', '.join(gaps[:_MOST_NAMED])}" + ", and more" * (len(gaps) > _MOST_NAMED)
    if gaps and not any(qubits[a] and qubits[b] and it is not DEAD_GATE for (a, b), it in gates.items()):
        warn_of_assumption(f"{lacks}. No part has all its figures, so only the couplings are used")
        return device
    if gaps:
        warn_of_assumption(f"{lacks}. Each such part counts as dead")
    return with_figures(device, qubits, gates)


def _qubit(target: Any, site: int, gaps: list[str]) -> Qubit | None:
    known = target.qubit_properties[site] if target.qubit_properties else None
    t1, t2 = (_figure(known, it, f"qubit {site}") for it in ("t1", "t2"))
    readout, reset = (
        [
            _figure(_properties(target, name, (site,)), it, f"{name} on qubit {site}")
            for it in ("error", "duration")
        ]
        for name in ("measure", "reset")
    )
    if t1 and t2 and readout[0] is not None and readout[1] is not None:
        return Qubit(t1, t2, readout[0], readout[1], *reset)
    if readout[0] != 1:
        needed = {
            "T1": t1 or None,
            "T2": t2 or None,
            "read-out error": readout[0],
            "read-out time": readout[1],
        }
        gaps.append(f"the {' and '.join(it for it in needed if needed[it] is None)} of qubit {site}")
    return None


def _gate(target: Any, names: list[str], pair: Pair, gaps: list[str]) -> Gate:
    """The best of the gates, each in its worse direction."""
    gates = []
    for name in names:
        ways = filter(None, (_properties(target, name, way) for way in (pair, pair[::-1])))
        figures = [[_figure(way, it, f"{name} on {pair}") for it in ("error", "duration")] for way in ways]
        whole = [
            Gate(error, time or math.inf)
            for error, time in figures
            if error == 1 or (time and error is not None)
        ]
        gates += [max(whole)] if whole else []
    if not gates:
        gaps.append(f"the error or the duration of the gate on {pair}")
    return min(gates, default=DEAD_GATE)


def _properties(target: Any, name: str, qubits: tuple[int, ...]) -> Any:
    """The key None stands for all qubits."""
    return target[name].get(qubits, target[name].get(None)) if name in target else None


def _figure(properties: Any, name: str, part: str) -> float | None:
    if (value := getattr(properties, name, None)) is None or math.isnan(value):
        return None
    if value < 0 or (name == "error" and value > 1):
        wanted = "a probability from 0 to 1" if name == "error" else "a time in seconds"
        raise InputError(f"the target's {name} of {part} cannot be {value}: give {wanted}")
    return float(value)
