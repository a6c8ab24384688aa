"""The cheapest ways to put a circuit's qubits on a device's sites, with every gate on a coupling.

Listing all ways, as VF2 does, takes too long for a circuit that can bend. So qubits are added one by one to
the cheapest partial placements. The search is exhaustive until there are more than fit the beam.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsearch.circuits.calibration import RATES, Pair
from ftsearch.circuits.device import Device
from ftsearch.circuits.graphs import graph_of

MOST_SITES = 512
"""A larger device lends the sites round its middle."""
USUAL_NEIGHBOURS = 4
"""With more, the beam narrows in proportion."""


class Costs(NamedTuple):
    """What a placement pays for each unit of a rate."""

    qubits: NDArray[np.float64]
    """A row for each qubit, and a column for each of RATES."""
    pairs: Mapping[Pair, float]
    """Every pair of qubits that has a gate."""


class _Chip(NamedTuple):
    sites: list[int]
    rates: NDArray[np.float64]
    cnots: NDArray[np.float64]
    apart: NDArray[np.int16]
    neighbours: NDArray[np.int16]
    """Padded with the site itself."""


def cheapest_placements(device: Device, costs: Costs, width: int, count: int) -> list[list[int]]:
    """Up to `count`, the cheapest first. Each is the site of each qubit. The device must be calibrated."""
    import rustworkx

    chip, qubits = _chip(device), len(costs.qubits)
    if qubits > len(chip.sites):
        return []
    on_site, weights = costs.qubits @ chip.rates.T, np.zeros((qubits, qubits))
    for (a, b), weight in costs.pairs.items():
        weights[a, b] = weights[b, a] = weight
    pairs = list(costs.pairs) if device.couplings else []
    apart = rustworkx.distance_matrix(graph_of(qubits, pairs), null_value=np.inf)
    np.fill_diagonal(apart, 0)
    order = _order(apart, on_site.mean(axis=1) + weights.sum(axis=1) * chip.cnots.max())
    apart, weights = apart[np.ix_(order, order)], weights[np.ix_(order, order)]
    width = max(width * USUAL_NEIGHBOURS // max(chip.neighbours.shape[1], USUAL_NEIGHBOURS), count)

    beam, paid = np.zeros((0, 1), np.int16), np.zeros(1)
    for step, qubit in enumerate(order):
        bounds = _bounds(apart, step)
        if bounds and apart[step, bounds[0]] == 1:
            options = chip.neighbours[beam[bounds[0]]]
        else:
            options = np.broadcast_to(
                np.arange(len(chip.sites), dtype=np.int16), (len(paid), len(chip.sites))
            )
        parents, sites = np.repeat(np.arange(len(paid)), options.shape[1]), options.ravel()
        is_free = (beam[:, :, None] != options).all(axis=0).ravel()
        parents, sites = parents[is_free], sites[is_free]
        for other in bounds:
            is_near = chip.apart[beam[other, parents], sites] <= apart[step, other]
            parents, sites = parents[is_near], sites[is_near]
        paid = paid[parents] + on_site[qubit, sites]
        for other in np.flatnonzero(weights[step, :step]).tolist():
            paid += weights[step, other] * chip.cnots[beam[other, parents], sites]
        kept = _survivors(paid, beam[0, parents] if step else sites, width)
        beam, paid = np.vstack([beam[:, parents[kept]], sites[kept]]), paid[kept]
    best = beam[np.argsort(order)][:, np.argsort(paid, kind="stable")[:count]]
    return [[chip.sites[site] for site in placement] for placement in best.T.tolist()]


def _order(apart: NDArray[np.float64], stakes: NDArray[np.float64]) -> list[int]:
    """Next is always the qubit that is most hemmed in, and then the dearest. Loops close early that way."""
    is_joined = apart == 1
    core = np.ones(len(apart), bool)
    while (ends := core & (is_joined[core].sum(axis=0) < 2)).any():
        core &= ~ends
    order: list[int] = []
    left = set(range(len(apart)))
    while left:
        links = is_joined[order].sum(axis=0)
        latest = (is_joined[order] * np.arange(1, len(order) + 1)[:, None]).max(axis=0, initial=0)
        keys = {it: (links[it], core[it], latest[it] * core[it], stakes[it]) for it in sorted(left)}
        order.append(max(keys, key=keys.__getitem__))
        left.remove(order[-1])
    return order


def _bounds(apart: NDArray[np.float64], step: int) -> list[int]:
    """The placed qubits whose distance to this one limits it, and follows from no other. Nearest first."""
    own, others = apart[step, :step], apart[:step, :step] + np.diag(np.full(step, np.inf))
    is_needed = own < (own[:, None] + others).min(axis=0, initial=np.inf)
    return sorted(np.flatnonzero(is_needed).tolist(), key=own.__getitem__)


def _survivors(paid: NDArray[np.float64], roots: NDArray[np.int16], width: int) -> NDArray[np.int64]:
    """A cheap beginning may lead nowhere. So half the beam is shared out among the first qubit's sites."""
    if len(paid) <= width:
        return np.arange(len(paid))
    by_cost = np.argsort(paid, kind="stable")
    rest = by_cost[width // 2 :]
    rest = rest[np.argsort(roots[rest], kind="stable")]
    turns = np.arange(len(rest)) - np.searchsorted(roots[rest], roots[rest])
    return np.concatenate([by_cost[: width // 2], rest[np.argsort(turns, kind="stable")[: width // 2]]])


@lru_cache(maxsize=2)
def _chip(device: Device) -> _Chip:
    calibration = device.calibration
    assert calibration
    sites = list(device.largest_part if device.couplings else device.live_sites)[:MOST_SITES]
    apart = np.array(device.distances(sites) if device.couplings else 1 - np.eye(len(sites)), np.int16)
    cnots = np.zeros(apart.shape)
    neighbours = np.repeat(np.arange(len(sites), dtype=np.int16)[:, None], (apart == 1).sum(axis=1).max(), 1)
    for place, row in enumerate(apart):
        near = np.flatnonzero(row == 1)
        neighbours[place, : len(near)] = near
        cnots[place, near] = [calibration.pair(sites[place], sites[other]) for other in near]
    rates = np.array([calibration.site(site)[: len(RATES)] for site in sites])
    return _Chip(sites, rates, cnots, apart, neighbours)
