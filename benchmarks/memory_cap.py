"""The same search with no cap on memory, and under one that is too small for its workers. Linux only.

The cap is a stand-in for a cgroup's: in a mount namespace, /sys/fs/cgroup shows it and the memory in use.
ftsearch and Ray's monitor read those files. Nothing enforces the cap, so passing it fails the benchmark.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil

from ftsearch.atomic import write_atomically

SHOW_AS_CGROUP = 'mount --bind "$0" /sys/fs/cgroup && exec "$@"'


def memory_of(search: psutil.Popen) -> int:
    """Of all its processes, with each shared page counted once."""
    total = 0
    with contextlib.suppress(psutil.Error):
        for process in [search, *search.children(recursive=True)]:
            with contextlib.suppress(psutil.Error):
                total += process.memory_full_info().pss
    return total


def measure(folder: Path, options: list[str], cap: int | None) -> tuple[int, str]:
    """The search's peak memory, and what it said."""
    cgroup, log = folder / "cgroup", folder / "log"
    cgroup.mkdir(parents=True)

    def show(used: int) -> None:
        counters = f"anon {used}\nshmem 0\ninactive_file 0\nactive_file 0"
        for name, value in {"max": cap or "max", "current": used, "stat": counters}.items():
            write_atomically(cgroup / f"memory.{name}", f"{value}\n".encode())

    show(peak := 0)
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", SHOW_AS_CGROUP, cgroup]
    command += [sys.executable, "-m", "ftsearch", "search", *options, "--run", folder / "run"]
    with log.open("w") as said, psutil.Popen(command, stdout=said, stderr=subprocess.STDOUT) as search:
        while search.poll() is None:
            show(used := memory_of(search))
            peak = max(peak, used)
            time.sleep(0.5)
    if search.returncode:
        sys.exit(log.read_text())
    statuses = pd.read_parquet(folder / "run" / "trials").status.value_counts().to_dict()
    print(f"Cap {f'{cap >> 20:,} MB' if cap else 'none'}: peak {peak >> 20:,} MB, trials {statuses}")
    return peak, log.read_text()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="color-17-1-5")
    parser.add_argument("--workers", default="12", help="stands for the machine's cores")
    parser.add_argument("--trials", default="24")
    parser.add_argument("--cap", type=int, default=2048, help="in MB")
    args = parser.parse_args()
    options, cap = [args.code, "--workers", args.workers, "--trials", args.trials], args.cap << 20
    with tempfile.TemporaryDirectory() as name:
        uncapped, _ = measure(Path(name, "free"), options, None)
        capped, said = measure(Path(name, "capped"), options, cap)
    print(*(line for line in said.splitlines() if "memory" in line.lower()), sep="\n")
    return int(not (capped < cap < uncapped and "workers are cut" in said and "killed" not in said))


if __name__ == "__main__":
    sys.exit(main())
