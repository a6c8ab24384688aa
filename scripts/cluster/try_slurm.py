"""Run slurm.sbatch under a private Slurm of two nodes, in namespaces that have only loopback.

Needs root, `ip`, and Debian's slurmctld, slurmd, slurm-client and munge. Exits with 1 if a check fails.
"""

import os
import resource
import secrets
import shlex
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import psutil

from ftsearch.workers.ray_session import environment, loopback_settings

SCRIPT = Path(__file__).resolve().with_name("slurm.sbatch")
NODES = ("first", "second")
PATIENCE_SECONDS = 600
USUAL_OPEN_FILES = 1024

CONFIGURATION = """
ClusterName=trial
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={home}/munge.socket,cred_expire=10
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool-%n
SlurmctldPidFile={home}/controller.pid
SlurmdPidFile={home}/%n.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/affinity
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=DEFAULT CPUs=2 RealMemory=8000
NodeName=first NodeAddr=127.0.0.1 NodeHostname={host} Port=6821
NodeName=second NodeAddr=127.0.0.1 NodeHostname={host} Port=6822
PartitionName=all Nodes=ALL Default=YES
"""


def output(*command: object) -> str:
    return subprocess.check_output([str(word) for word in command], text=True).strip()


def wait_until(what: str, condition: Callable[[], object]) -> None:
    give_up = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > give_up:
            sys.exit(f"FAILED: {what}")
        time.sleep(1)
    print(f"ok: {what}", flush=True)


def start_slurm(home: Path) -> None:
    (home / "slurm.conf").write_text(CONFIGURATION.format(home=home, host=socket.gethostname()))
    (home / "munge.key").write_bytes(secrets.token_bytes(128))
    files = {"socket": "socket", "key-file": "key", "log-file": "log", "pid-file": "pid", "seed-file": "seed"}
    output("munged", "--force", *(f"--{option}={home}/munge.{suffix}" for option, suffix in files.items()))
    output("slurmctld", "-L", home / "controller.log")
    for node in NODES:
        output("slurmd", "-N", node, "-L", home / f"{node}.log")
    wait_until("Slurm has two idle nodes", lambda: output("sinfo", "-h", "-o", "%D %T") == "2 idle")


def try_the_script(home: Path) -> None:
    run, log = home / "run", home / "job.log"
    busy_nodes: set[str] = set()

    def rows() -> pd.DataFrame:
        stored = any(run.glob("trials/part-*"))
        return pd.read_parquet(run / "trials") if stored else pd.DataFrame(columns=["trial", "worker"])

    def both_nodes_work() -> bool:
        for worker in set(rows().worker.dropna()):
            if psutil.pid_exists(pid := int(worker.rpartition(":")[2])):
                busy_nodes.add(psutil.Process(pid).environ()["SLURMD_NODENAME"])
        return busy_nodes == set(NODES)

    def open_file_limits() -> list[int]:
        ours = (found for found in psutil.process_iter(["name"]) if found.info["name"] in names)
        return [process.rlimit(resource.RLIMIT_NOFILE)[0] for process in ours]

    def submit(*options: str) -> str:
        search = ["steane", "--strategy", "paper", "--time", "1h", "--run", run]
        return output("sbatch", "--parsable", "--nodes=2", f"--output={log}", *options, SCRIPT, *search)

    names = ("gcs_server", "raylet", "ftsearch")
    try:
        job = submit()
        wait_until("trials run on both nodes", both_nodes_work)
        wait_until("the limit on open files is raised", lambda: min(open_file_limits()) > USUAL_OPEN_FILES)
        output("scancel", "--batch", "--signal=TERM", job)
        wait_until("SIGTERM ends the search in order", lambda: "To search on" in log.read_text())
        wait_until(
            "the job leaves nothing running", lambda: not output("squeue", "-h") and not open_file_limits()
        )

        before = rows()
        busy_nodes.clear()
        job = submit("--mem=1500")
        wait_until("a second job resumes on both nodes", both_nodes_work)
        wait_until("a small --mem cuts the workers", lambda: "cut from 3 to 2" in log.read_text())
        output("scontrol", "requeue", job)
        wait_until("a requeued job resumes", lambda: log.read_text().count("Resuming") == 2)
        after = rows().trial
        wait_until("no row is lost or doubled", lambda: after.is_unique and set(before.trial) < set(after))
    finally:
        print(log.read_text() if log.exists() else "The job never began.", file=sys.stderr)


def main() -> None:
    if sys.argv[1:] != ["--inside"]:
        # The shell reaps orphans, and every daemon ends with it.
        spaces = ["--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
        os.execvp(
            "unshare",
            ["unshare", *spaces, "bash", "-c", '"$@"; exit', "-", sys.executable, __file__, "--inside"],
        )
    output("ip", "link", "set", "lo", "up")
    # Slurm resolves no address on a machine that has only 127.0.0.1.
    output("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (USUAL_OPEN_FILES, most))
    with loopback_settings() as home:
        settings = {
            "HOME": home,
            "RAY_TMPDIR": home,
            "SLURM_CONF": f"{home}/slurm.conf",
            "FTSEARCH_HEAD": "127.0.0.1",
            "PATH": f"{home}/bin:{Path(sys.executable).parent}:{os.environ['PATH']}",
        }
        command = shlex.join([sys.executable, str(SCRIPT.with_name("loopback_ray.py"))])
        Path(home, "bin").mkdir()
        Path(home, "bin", "ray").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        Path(home, "bin", "ray").chmod(0o755)
        with environment(settings):
            os.chdir(home)
            start_slurm(Path(home))
            try_the_script(Path(home))


if __name__ == "__main__":
    main()
