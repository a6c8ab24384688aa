"""Limits as the kernel shows them, in a stand-in for /sys/fs/cgroup."""

import os
from types import SimpleNamespace

import psutil
import pytest

from ftsearch.workers import capacity

NO_LIMIT = 9223372036854771712
LAYOUTS = {
    "container": (
        "0::/",
        {"cpu.max": "250000 100000", "memory.max": 900, "memory.stat": "anon 150\nshmem 50\nfile 600"},
    ),
    "batch job": (
        "0::/slurm/job/step",
        {
            "slurm/job/step/cpu.max": "max 100000",
            "slurm/job/step/memory.max": "max",
            "slurm/job/cpu.max": "300000 100000",
            "slurm/job/memory.max": 800,
            "slurm/job/memory.high": 700,
            "slurm/memory.max": 5000,
        },
    ),
    "version 1": (
        "4:memory:/job/step\n2:cpu,cpuacct:/job\n1:pids:/other\n0::/",
        {
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100000,
            "cpu/job/cpu.cfs_quota_us": 150000,
            "cpu/job/cpu.cfs_period_us": 50000,
            "memory/job/step/memory.limit_in_bytes": NO_LIMIT,
            "memory/job/memory.limit_in_bytes": 800,
            "memory/job/memory.stat": "rss 1\ntotal_rss 100\ntotal_cache 500",
            "memory/other/memory.limit_in_bytes": 1,
        },
    ),
}


@pytest.fixture(autouse=True)
def large_machine(tmp_path, monkeypatch):
    monkeypatch.setattr(capacity, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(capacity, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=9000))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tightest_limit_above_the_process_counts(tmp_path, layout):
    own, files = LAYOUTS[layout]
    for name, contents in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{contents}\n")
    assert (capacity.usable_cores(), capacity.free_memory()) == (3, 700)


def test_with_no_cgroups_the_machine_is_the_limit():
    assert (capacity.usable_cores(), capacity.free_memory()) == (64, 9000)
