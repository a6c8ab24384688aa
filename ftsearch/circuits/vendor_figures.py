"""How the figures that vendors publish become a calibration. Times are in seconds."""

import math
from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

from ftsearch.circuits.calibrating import calibrated
from ftsearch.circuits.calibration import DURATIONS, MAX_RATE, RATES, Pair, Site
from ftsearch.circuits.device import Device

DEPOLARISING_PER_INFIDELITY = 5 / 4
"""(d + 1) / d, as a Pauli error leaves a random state of two qubits as it was one time in five."""

_DEAD = Site(1, 1, 1, 1)


class Qubit(NamedTuple):
    t1: float
    t2: float
    readout_error: float
    readout_time: float
    reset_error: float | None = None
    """A reset with no figure of its own counts as the measurement that it is made of."""
    reset_time: float | None = None


class Gate(NamedTuple):
    infidelity: float
    """The average gate infidelity, which randomised benchmarking gives."""
    time: float

    @property
    def is_dead(self) -> bool:
        return self.infidelity * DEPOLARISING_PER_INFIDELITY > MAX_RATE


DEAD_GATE = Gate(1, math.inf)


def with_figures(device: Device, qubits: Sequence[Qubit | None], gates: Mapping[Pair, Gate]) -> Device:
    """None is a dead qubit. A device with no couplings needs a gate for each pair, in order."""
    times = [it.time for (a, b), it in gates.items() if qubits[a] and qubits[b] and not it.is_dead]
    layer = median(times or [1.0])
    sites = [_site(qubit, layer) if qubit else _DEAD for qubit in qubits]
    table = {key: [getattr(site, key) for site in sites] for key in (*RATES, *DURATIONS)}
    table["cnot"] = [min(_rounded(it.infidelity * DEPOLARISING_PER_INFIDELITY), 1) for it in gates.values()]
    return calibrated(device, table, () if device.couplings is None else list(gates))


def _site(qubit: Qubit, layer: float) -> Site:
    """Twirled, decay flips the bit with probability (1 - exp(-t / T1)) / 2, and the phase likewise by T2."""
    values = (
        qubit.reset_error or qubit.readout_error,
        qubit.readout_error,
        -math.expm1(-layer / qubit.t1) / 2,
        -math.expm1(-layer / qubit.t2) / 2,
        qubit.readout_time / layer,
        (qubit.reset_time or qubit.readout_time) / layer,
    )
    return Site(*map(_rounded, values))


def _rounded(value: float) -> float:
    """Every circuit carries its device, and no calibration is good to more digits."""
    return float(f"{value:.6g}")
