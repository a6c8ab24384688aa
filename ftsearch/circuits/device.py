"""A machine: its sites, and the pairs of them that can take a CNOT."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from typing import Any

from ftsearch.circuits.calibration import Calibration, Pair
from ftsearch.circuits.graphs import graph_of
from ftsearch.circuits.network import Network


@dataclass(frozen=True)
class Device:
    qubits: int
    couplings: tuple[Pair, ...] | None = None
    """Sorted, the lower site first. None means any pair."""
    name: str = field(default="the device", compare=False)
    noise: Mapping[str, float] = field(default_factory=dict, compare=False)
    """The multiples of p that its file sets."""
    calibration: Calibration | None = None
    """The couplings leave out what it marks as dead."""

    @cached_property
    def live_sites(self) -> Sequence[int]:
        """Those that the calibration leaves alive, coupled or not."""
        sites, calibration = range(self.qubits), self.calibration
        return [site for site in sites if not calibration.is_dead(site)] if calibration else sites

    @property
    def is_uneven(self) -> bool:
        """Whether a circuit fails more on some sites than on others."""
        return bool(self.calibration and not self.calibration.is_alike)

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        """Dead sites, which have no coupling, are left out."""
        neighbours: dict[int, list[int]] = {}
        for first, second in self.couplings or ():
            neighbours.setdefault(first, []).append(second)
            neighbours.setdefault(second, []).append(first)
        return neighbours

    def distances_from(self, site: int) -> dict[int, int]:
        """To each site that can be reached, nearest first. Sorting keeps a seeded search repeatable."""
        import rustworkx

        layers = rustworkx.bfs_layers(graph_of(self.qubits, self.couplings or ()), [site])
        return {far: distance for distance, layer in enumerate(layers) for far in sorted(layer)}

    def distances(self, sites: Sequence[int]) -> list[list[float]]:
        """Between these sites. To bound the cost, paths keep to the least ball round the first."""
        import rustworkx

        place = {site: number for number, site in enumerate(self.distances_from(sites[0]))}
        places = [place[site] for site in sites]
        size = max(places) + 1
        ball = list(place)[:size]
        pairs = [(place[a], place[b]) for a in ball for b in self.neighbours[a] if place[b] < size]
        return rustworkx.distance_matrix(graph_of(size, pairs))[places][:, places].tolist()

    @cached_property
    def largest_part(self) -> list[int]:
        """The most sites that hang together, from their middle outwards."""
        import numpy as np
        import rustworkx

        if not self.couplings:
            return []
        parts = rustworkx.connected_components(graph_of(self.qubits, self.couplings))
        part = sorted(max(parts, key=lambda it: (len(it), -min(it))))
        # Each sweep ends far from the last, so the site nearest to all their ends lies in the middle.
        sweeps: list[Any] = []
        for _ in range(5):
            end = part[np.min(sweeps, axis=0).argmax() if sweeps else 0]
            sweeps.append(np.array(itemgetter(*part)(self.distances_from(end))))
        return list(self.distances_from(part[np.square(sweeps[1:]).sum(axis=0).argmin()]))

    @property
    def room(self) -> int:
        """The most qubits that one circuit can use."""
        return len(self.live_sites if self.couplings is None else self.largest_part)

    def misfit(self, sites: Iterable[int], pairs: Iterable[Pair]) -> str:
        """Why qubits on these sites, with gates on these pairs of sites, do not fit. Empty if they do."""
        taken = set()
        for site in sites:
            if not 0 <= site < self.qubits:
                return f"{self.name} has no site {site}: its sites are 0 to {self.qubits - 1}"
            is_cut_off = self.couplings is not None and site not in self.neighbours
            if is_cut_off or (self.calibration and self.calibration.is_dead(site)):
                return f"site {site} of {self.name} is dead"
            if site in taken:
                return f"two qubits are on site {site}"
            taken.add(site)
        for first, second in pairs if self.couplings is not None else ():
            if second not in self.neighbours[first]:
                return f"a gate joins sites {first} and {second}, which {self.name} does not couple"
        return ""

    def holds(self, network: Network) -> bool:
        sites = network.sites
        pairs = ((sites[control], sites[target]) for control, target in network.gates)
        return len(sites) == network.wires and not self.misfit(sites, pairs)

    def to_json(self) -> dict[str, Any]:
        couplings = None if self.couplings is None else list(map(list, self.couplings))
        rates = {"calibration": self.calibration.to_json()} if self.calibration else {}
        return {"name": self.name, "qubits": self.qubits, "couplings": couplings, **rates}


def qubit_cap(device: Device | None, max_qubits: int | None) -> int | None:
    return min(filter(None, (max_qubits, device.room if device else None)), default=None)


def in_order(pairs: Iterable[Pair]) -> tuple[Pair, ...]:
    return tuple(sorted(dict.fromkeys((a, b) if a < b else (b, a) for a, b in pairs)))
