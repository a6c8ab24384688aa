from types import SimpleNamespace

import pytest

from ftsearch.errors import BreakdownError
from ftsearch.workers import ray_session


def test_a_silent_head_is_given_up_before_rays_minute_but_a_suspended_job_is_not(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(ray_session, "time", clock)
    head = ray_session.HeadWatch()

    def check_after(*pauses):
        for pause in pauses:
            clock.now += pause
            head.check()

    check_after(*[1] * 100)  # Ray is still starting
    head.heard()
    check_after(3600, *[1] * 30)
    head.heard()
    check_after(*[1] * 30)
    with pytest.raises(BreakdownError, match="then resume"):
        check_after(*[1] * 15)
