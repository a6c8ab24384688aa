"""A device as the tables of a MACHINE record, and back."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.device import Device
from ftsearch.circuits.embedding import MOST_SITES
from ftsearch.synthesis.anneal.machine import MAX_NEIGHBOURS, MAX_SEATS

SPARE_SEATS = 8
SPARE_GAP = 3


def sites_of(device: Device) -> list[int]:
    """The site of each seat."""
    return device.largest_part[:MOST_SITES]


@functools.lru_cache(maxsize=2)
def _gaps(device: Device) -> NDArray[np.uint8]:
    return np.clip(np.array(device.distances(sites_of(device))) - 1, 0, 255).astype(np.uint8)


def describe_device(machine: Any, device: Device, wires: int) -> None:
    """There are spare seats enough for this many wires."""
    gaps = _gaps(device)
    count = machine["sites"] = len(gaps)
    seats = machine["seats"] = min(max(count, wires) + SPARE_SEATS, MAX_SEATS)
    machine["gap"][:seats, :seats] = SPARE_GAP
    machine["gap"][:count, :count] = gaps
    for seat, row in enumerate(gaps):
        near = np.roll(np.flatnonzero((row == 0) & (np.arange(count) != seat)), -seat)[:MAX_NEIGHBOURS]
        machine["degree"][seat], machine["neighbours"][seat, : len(near)] = len(near), near


def seats_for(device: Device, sites: tuple[int, ...], wires: int) -> list[int]:
    """-1 for a wire with no site of this device, or with one that is taken."""
    free = {site: seat for seat, site in enumerate(sites_of(device))}
    return [free.pop(site, -1) for site in (*sites, *[-1] * wires)[:wires]]


def sites_for(device: Device, seats: list[int]) -> tuple[int, ...]:
    sites = sites_of(device)
    return tuple(sites[seat] if seat < len(sites) else -1 for seat in seats)
