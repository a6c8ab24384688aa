"""The cores and the memory that this process may use, within the limits of its container or batch job."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

OWN_CGROUPS = Path("/proc/self/cgroup")
CGROUP_ROOT = Path("/sys/fs/cgroup")
KERNEL_COUNTERS = Path("/proc/vmstat")

# Each of these has the names of cgroups version 2, and then those of version 1.
QUOTA_FILES = (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))
MEMORY_LIMIT_FILES = ("memory.max", "memory.high", "memory.limit_in_bytes")
HELD_MEMORY_COUNTERS = (("anon", "shmem"), ("total_rss", "total_shmem"))
"""Cached files count towards a limit too, but they give way."""


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _cgroups("cpu"):
        for names in QUOTA_FILES:
            with contextlib.suppress(OSError, ValueError):
                quota, period = (int(word) for name in names for word in (group / name).read_text().split())
                if quota > 0:
                    cores = min(cores, math.ceil(quota / period))
    return cores


def free_memory() -> int:
    """In bytes."""
    free = int(psutil.virtual_memory().available)
    for group in _cgroups("memory"):
        counters = _read_counters(group / "memory.stat")
        held = max(sum(counters.get(name, 0) for name in names) for names in HELD_MEMORY_COUNTERS)
        for name in MEMORY_LIMIT_FILES:
            with contextlib.suppress(OSError, ValueError):
                free = min(free, int((group / name).read_text()) - held)
    return max(free, 0)


def kills_for_memory() -> int:
    """How many processes Linux has killed for lack of memory, in the machine or in any cgroup."""
    return _read_counters(KERNEL_COUNTERS).get("oom_kill", 0)


def _cgroups(controller: str) -> Iterator[Path]:
    """This process's groups and all above them. Slurm and systemd set their limits between the two ends."""
    with contextlib.suppress(OSError, ValueError):
        for line in OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                root, own = CGROUP_ROOT / (controllers and controller), Path(path.lstrip("/"))
                yield from (root / group for group in (own, *own.parents))


def _read_counters(path: Path) -> dict[str, int]:
    with contextlib.suppress(OSError, ValueError):
        return {name: int(count) for name, count in map(str.split, path.read_text().splitlines())}
    return {}
