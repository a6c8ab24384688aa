"""Asking a cluster's autoscaler for CPUs. It would see no demand, as we submit only what can run."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any


class CpuRequest:
    """A standing request for `wanted` CPUs, or for as many as the cluster may have.

    Autoscaler 2 ignores all of a request that it cannot meet in full, and does not say what it could meet.
    So we bisect.
    """

    def __init__(self, wanted: int, notify: Callable[[str], None]) -> None:
        self._wanted, self._notify = wanted, notify
        self._granted, self._most = (0 if _is_all_or_nothing() else wanted), wanted
        self._ask(wanted)

    def review(self) -> None:
        """Take the next step, if the autoscaler has answered the last one."""
        if self._granted == self._most:
            return
        answer = _cluster_status().autoscaling_state
        if answer.last_seen_cluster_resource_state_version <= self._asked_at_version:
            return
        if answer.infeasible_cluster_resource_constraints:
            self._most = self._asked - 1
        else:
            self._granted = self._asked
        self._ask((self._granted + self._most + 1) // 2)
        if self._granted == self._most < self._wanted:
            self._notify(f"The autoscaler's limits allow {self._most} of the {self._wanted} CPUs asked for.")

    def _ask(self, cpus: int) -> None:
        _request(cpus)
        self._asked = cpus
        self._asked_at_version = _cluster_status().cluster_resource_state.cluster_resource_state_version


@contextlib.contextmanager
def requested_cpus(wanted: int, notify: Callable[[str], None]) -> Iterator[CpuRequest]:
    """Ray keeps a request after its driver has gone, so the end of the block withdraws it."""
    try:
        yield CpuRequest(wanted, notify)
    finally:
        _request(0)


def _request(cpus: int) -> None:
    from ray.autoscaler.sdk import request_resources

    request_resources(num_cpus=cpus)


def _is_all_or_nothing() -> bool:
    from ray.autoscaler.v2.utils import is_autoscaler_v2

    return is_autoscaler_v2()


def _cluster_status() -> Any:
    from ray.autoscaler.v2.sdk import GetClusterStatusReply
    from ray.experimental.internal_kv import internal_kv_get_gcs_client

    return GetClusterStatusReply.FromString(internal_kv_get_gcs_client().get_cluster_status())
