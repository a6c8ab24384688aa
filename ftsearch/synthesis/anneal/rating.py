"""A noise model as the tables of a RATES record."""

from typing import Any

import numpy as np

from ftsearch.circuits.calibration import Calibration, Site
from ftsearch.circuits.device import Device
from ftsearch.noise.model import Noise
from ftsearch.synthesis.anneal.ledger import FLIP
from ftsearch.synthesis.anneal.seating import sites_of

UNITS_IN_TYPICAL_RATE = 3
"""So that the risk is well above 1 even on the best sites."""


def unit_of(noise: Noise) -> float:
    """The probability that the walk takes for p."""
    if not isinstance(noise, Calibration):
        return noise.usual_p
    site = noise.typical.site(0)
    largest = max(noise.typical.pair(0, 1), site.reset, site.measure, site.idle_x, site.idle_z)
    return largest / UNITS_IN_TYPICAL_RATE or 1e-3


def describe_rates(rates: Any, noise: Noise, device: Device | None, seats: int, is_read_out: bool) -> None:
    """A spare seat and a missing coupling have typical rates, as does a device with no couplings."""
    usual = noise.typical if isinstance(noise, Calibration) else noise
    sites = sites_of(device) if device and usual != noise else []
    count, scale = seats if sites else 1, FLIP * noise.usual_p / unit_of(noise)
    on_seats = [*map(noise.site, sites), *[usual.site(0)] * (count - len(sites))]
    columns = dict(zip(Site._fields, np.transpose(on_seats), strict=True))
    rates["is_uneven"], rates["first_wait"] = bool(sites), usual.site(0).reset_layers
    rates["idle"] = round(scale * usual.site(0).idle / 3)
    rates["flips"][:count] = scale * np.column_stack([columns["idle_x"], columns["idle_z"]])
    rates["has_idling"] = rates["idle"] > 0 or rates["flips"][:count].any()
    rates["measure_layers"][:count] = columns["measure_layers"]
    for name in ("reset", "measure"):
        rates[name][:count] = np.round(scale * columns[name])
    # Under even noise the read-out's flips are the same for every circuit.
    rates["read_out"][:count] = rates["measure"][:count] * (is_read_out and noise.is_calibrated)
    cnots, seat_of = np.full((count, count), usual.pair(0, 1)), {site: it for it, site in enumerate(sites)}
    for site, seat in seat_of.items():
        for other in filter(seat_of.__contains__, device.neighbours[site] if device else ()):
            cnots[seat, seat_of[other]] = noise.pair(site, other)
    rates["cnot"][:count, :count] = np.round(np.minimum(scale * cnots / 15, 2**30))
