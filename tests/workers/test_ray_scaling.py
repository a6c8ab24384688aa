"""A stand-in for autoscaler 2, which answers late and meets a request in full or not at all."""

from types import SimpleNamespace

import pytest

from ftsearch.workers import ray_scaling


class Autoscaler:
    def __init__(self, most):
        self.most, self.asked, self.granted, self.version = most, 0, 0, 0
        self.answer = self.decide()

    def request(self, cpus):
        self.asked = cpus

    def decide(self):
        self.version += 1
        too_many = self.asked > self.most
        self.granted = 0 if too_many else self.asked
        return SimpleNamespace(
            last_seen_cluster_resource_state_version=self.version,
            infeasible_cluster_resource_constraints=[self.asked] * too_many,
        )

    def status(self):
        state = SimpleNamespace(cluster_resource_state_version=self.version)
        return SimpleNamespace(autoscaling_state=self.answer, cluster_resource_state=state)


@pytest.mark.parametrize(("wanted", "most"), [(5000, 64), (65, 64), (64, 64), (10, 64), (3, 0)])
def test_the_request_settles_on_the_most_that_the_cluster_may_have(monkeypatch, wanted, most):
    autoscaler, notes = Autoscaler(most), []
    monkeypatch.setattr(ray_scaling, "_request", autoscaler.request)
    monkeypatch.setattr(ray_scaling, "_is_all_or_nothing", lambda: True)
    monkeypatch.setattr(ray_scaling, "_cluster_status", autoscaler.status)
    with ray_scaling.requested_cpus(wanted, notes.append) as request:
        for _ in range(15):
            autoscaler.answer = autoscaler.decide()
            request.review()
            request.review()
        assert autoscaler.granted == min(wanted, most)
    assert autoscaler.asked == 0
    assert [f"allow {most} of the {wanted}" in note for note in notes] == [True] * (most < wanted)
