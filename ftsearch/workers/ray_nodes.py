"""The nodes of a Ray that can take trials, and how many trials they hold."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ftsearch.release import release


@dataclass(frozen=True)
class Room:
    cpus: int = 0
    trials: int = 0
    """How many fit in both the CPUs and the memory."""
    bytes_each: int = 0


class Nodes:
    def __init__(self) -> None:
        self.alive: Mapping[str, Any] = {}
        """What `ray.nodes` says of each, by id."""
        self.refused: dict[str, str] = {}
        """The reason, by id."""

    def refuse(self, node: str, found: str) -> str:
        """Keep trials off a node that has another release. Returns the reason."""
        host = self.alive.get(node, {}).get("NodeManagerHostname", "")
        self.refused[node] = (
            f"node {host or node[:8]} has {found}, and the driver has {release()}. "
            "Install the driver's ftsearch there, and start the node again"
        )
        return self.refused[node]

    def room(self, bytes_each: int) -> Room:
        usable = (node["Resources"] for key, node in self.alive.items() if key not in self.refused)
        sizes = [(int(has["CPU"]), int(has.get("memory", 0))) for has in usable if has.get("CPU", 0) >= 1]
        # Ray would hold for ever a task that fits no node, and the estimate may be too high.
        each = min(bytes_each, max((memory for _, memory in sizes), default=bytes_each))
        trials = sum(min(cpus, memory // each) if each else cpus for cpus, memory in sizes)
        return Room(sum(cpus for cpus, _ in sizes), trials, each)
