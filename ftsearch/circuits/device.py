"""A machine: its sites, and the pairs of them that can take a CNOT."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ftsearch.circuits.network import Network

Pair = tuple[int, int]


@dataclass(frozen=True)
class Device:
    qubits: int
    couplings: tuple[Pair, ...] | None = None
    """Sorted, the lower site first. None means any pair."""
    name: str = field(default="the device", compare=False)
    noise: Mapping[str, float] = field(default_factory=dict, compare=False)
    """The rates that its file sets."""

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        """Dead sites, which have no coupling, are left out."""
        neighbours: dict[int, list[int]] = {}
        for first, second in self.couplings or ():
            neighbours.setdefault(first, []).append(second)
            neighbours.setdefault(second, []).append(first)
        return neighbours

    def distances_from(self, site: int) -> dict[int, int]:
        """To each site that can be reached, nearest first."""
        distances, queue = {site: 0}, [site]
        for near in queue:
            for far in self.neighbours[near]:
                if far not in distances:
                    distances[far] = distances[near] + 1
                    queue.append(far)
        return distances

    @cached_property
    def largest_part(self) -> list[int]:
        """The most sites that hang together, from their middle outwards."""
        parts, seen = [], set[int]()
        for site in self.neighbours:
            if site not in seen:
                parts.append(self.distances_from(site))
                seen.update(parts[-1])
        if not parts:
            return []
        # Each sweep ends far from the last, so the site nearest to all their ends lies in the middle.
        sweeps = [max(parts, key=len)]
        for _ in range(4):
            sweeps.append(self.distances_from(max(sweeps[0], key=lambda it: min(far[it] for far in sweeps))))
        return list(
            self.distances_from(min(sweeps[0], key=lambda it: sum(far[it] ** 2 for far in sweeps[1:])))
        )

    @property
    def room(self) -> int:
        """The most qubits that one circuit can use."""
        return self.qubits if self.couplings is None else len(self.largest_part)

    def misfit(self, sites: Iterable[int], pairs: Iterable[Pair]) -> str:
        """Why qubits on these sites, with gates on these pairs of sites, do not fit. Empty if they do."""
        taken = set()
        for site in sites:
            if not 0 <= site < self.qubits:
                return f"{self.name} has no site {site}: its sites are 0 to {self.qubits - 1}"
            if self.couplings is not None and site not in self.neighbours:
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
        return {"name": self.name, "qubits": self.qubits, "couplings": couplings}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Device":
        couplings = None if data["couplings"] is None else in_order(map(tuple, data["couplings"]))
        return cls(data["qubits"], couplings, data["name"])


def in_order(pairs: Iterable[Pair]) -> tuple[Pair, ...]:
    return tuple(sorted({(min(pair), max(pair)) for pair in pairs}))
