"""Real drivers and real Ray processes. Ray starts only through the product's own settings."""

import contextlib
import ipaddress
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil

from ftsearch.cli import main
from ftsearch.kernel_cache import cache_root

PATIENCE_SECONDS = 240


def search(folder, *options):
    return [
        sys.executable,
        "-m",
        "ftsearch",
        "search",
        "steane",
        "--strategy",
        "paper",
        "--run",
        folder,
        *options,
    ]


def stored(folder):
    return pd.read_parquet(folder / "trials") if any(folder.glob("trials/part-*")) else pd.DataFrame()


def hosts_used(processes):
    hosts = set()
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            hosts |= {end.ip for link in process.net_connections() for end in (link.laddr, link.raddr) if end}
    return {ipaddress.ip_address(host.removeprefix("::ffff:")) for host in hosts}


def test_a_local_ray_stays_on_loopback_and_leaves_nothing_behind(tmp_path):
    folder, home = tmp_path / "run", tmp_path / "home"
    home.mkdir()
    environment = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")}
    environment |= {"HOME": str(home), "FTSEARCH_CACHE_DIR": str(cache_root())}
    command = search(folder, "--workers", "2", "--time", str(PATIENCE_SECONDS))
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as driver:
        try:
            family, hosts, workers = [psutil.Process(driver.pid)], set(), set()
            while len(workers) < 3 and driver.poll() is None:
                time.sleep(0.5)
                family = [family[0], *family[0].children(recursive=True)]
                hosts |= hosts_used(family)
                workers = set(stored(folder).get("worker", []))
            assert len(workers) == 3, "one process until Ray is up, and then Ray's two"
        finally:
            driver.send_signal(signal.SIGINT)
        assert "steane" in driver.communicate()[0]
    assert driver.returncode == 130
    assert hosts and all(host.is_loopback for host in hosts)
    assert list(home.iterdir()) == []
    _, alive = psutil.wait_procs(family[1:], timeout=10)
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []
    assert stored(folder).trial.is_unique


def test_a_killed_driver_loses_no_row_and_does_not_block_resume(tmp_path):
    with subprocess.Popen(search(tmp_path, "--workers", "1", "--time", str(PATIENCE_SECONDS))) as driver:
        try:
            while (seen := stored(tmp_path)).empty and driver.poll() is None:
                time.sleep(0.2)
        finally:
            driver.kill()
    total = len(stored(tmp_path)) + 2
    assert main(["resume", str(tmp_path), "--trials", str(total), "--workers", "1"]) == 0
    rows = stored(tmp_path)
    assert len(rows) == total and rows.trial.is_unique
    assert rows.finished[: len(seen)].equals(seen.finished)
