import pickle
import sys
from unittest.mock import Mock

import pytest

from ftsearch.workers import ray_task
from ftsearch.workers.events import Compiling, Notice
from ftsearch.workers.ray_workers import Cluster, LocalRay, RayWorkers


@pytest.mark.parametrize("on_cluster", [False, True])
def test_a_local_workers_compiling_stops_the_clock_and_a_nodes_is_said_once(monkeypatch, on_cluster):
    stored, heard, events = {}, [], [Compiling(3, True), Compiling(3, False)]
    store = Mock(
        _internal_kv_put=stored.__setitem__,
        _internal_kv_list=lambda _: list(stored),
        _internal_kv_get=stored.get,
        _internal_kv_del=stored.pop,
    )
    # Ray reads its settings when it is imported, which must not happen outside the product's own.
    monkeypatch.setitem(sys.modules, "ray.experimental.internal_kv", store)
    monkeypatch.setattr(RayWorkers, "_keep_ray", lambda _: None)
    workers = RayWorkers(Cluster("", None) if on_cluster else LocalRay(2, 0), Mock(), heard.append)

    def supervise(_job, _should_stop, report):
        for event in events:
            report(event)
            workers._fetch_events(store)

    monkeypatch.setattr(ray_task, "supervise", supervise)
    monkeypatch.setattr(ray_task, "_listen_to", Mock())
    ray_task.run_job(pickle.dumps(None), "prefix", b"bell" if on_cluster else None)
    assert [*map(type, heard)] == [Notice] if on_cluster else heard == events
