"""A real Ray cluster of several nodes, on this machine's loopback, under the product's own settings."""

import contextlib
from collections.abc import Iterator
from typing import Any

import psutil

from ftsearch.workers.ray_session import LOCAL_NODE, environment, loopback_settings


class LoopbackCluster:
    """Its head node has no CPUs, so every trial runs on a node that can be killed."""

    def __init__(self, cluster: Any) -> None:
        self._cluster = cluster
        cluster.add_node(num_cpus=0, include_dashboard=False, **LOCAL_NODE)
        self.address: str = cluster.address

    def add_node(self, cpus: int = 1, memory: int | None = None, **variables: str) -> Any:
        with environment(variables):
            return self._cluster.add_node(num_cpus=cpus, memory=memory, **LOCAL_NODE)

    def processes(self, node: Any) -> list[psutil.Process]:
        """The node's raylet, and everything that it started."""
        raylet = psutil.Process(node.all_processes["raylet"][0].process.pid)
        return [raylet, *raylet.children(recursive=True)]

    def head_processes(self) -> list[psutil.Process]:
        started = self._cluster.head_node.all_processes
        return [psutil.Process(started[name][0].process.pid) for name in ("gcs_server", "raylet")]

    def remove_node(self, node: Any) -> None:
        """The node signs off, so Ray knows at once."""
        self._cluster.remove_node(node)

    def kill_node(self, node: Any) -> None:
        """As a power cut would: no process gets to say goodbye."""
        for process in self.processes(node):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        self._cluster.remove_node(node, allow_graceful=False)


@contextlib.contextmanager
def loopback_cluster() -> Iterator[LoopbackCluster]:
    """A process that is started inside the block inherits the settings and the token."""
    with loopback_settings() as home, environment({"HOME": home, "RAY_TMPDIR": home}):
        from ray.cluster_utils import Cluster

        cluster = Cluster()
        try:
            yield LoopbackCluster(cluster)
        finally:
            cluster.shutdown()
