import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from ftsearch.cli import build_parser

KUBERAY = Path(__file__).resolve().parents[2] / "scripts" / "cluster" / "kuberay.yaml"


def test_the_kuberay_job_has_a_token_and_can_grow_to_its_workers():
    from ray.autoscaler._private.kuberay.autoscaling_config import _derive_autoscaling_config_from_ray_cr

    job = yaml.safe_load(KUBERAY.read_text())["spec"]
    cluster = job["rayClusterSpec"]
    assert cluster["authOptions"] == {"mode": "token"} and cluster["enableInTreeAutoscaling"]
    assert f"ray=={cluster['rayVersion']}\n" in (KUBERAY.parents[2] / "constraints.txt").read_text()
    resource = {"metadata": {"name": "ftsearch", "namespace": "default"}, "spec": cluster}
    pods = _derive_autoscaling_config_from_ray_cr(resource)["available_node_types"].values()
    words = shlex.split(job["entrypoint"])
    search = build_parser().parse_args(words[words.index("ftsearch") + 1 :])
    assert cluster["autoscalerOptions"]["version"] == "v2"
    assert search.workers == sum(pod["max_workers"] * pod["resources"]["CPU"] for pod in pods)


def with_commands(folder, **scripts):
    """An environment in which these shell scripts stand in for programs."""
    scripts |= dict.fromkeys(("python", "python3"), f'exec {sys.executable} "$@"')
    for name, script in scripts.items():
        (folder / name).write_text(f"#!/bin/bash\n{script}\n")
        (folder / name).chmod(0o755)
    return {"PATH": f"{folder}:{os.defpath}"}


@pytest.mark.parametrize(
    ("ending", "is_retried"),
    [("exit 0", False), ("exit 1", False), ("exit 2", False), ("exit 143", True), ("kill -9 $$", True)],
)
def test_kuberay_retries_only_a_search_that_was_cut_off(tmp_path, ending, is_retried):
    job = yaml.safe_load(KUBERAY.read_text())["spec"]
    # `ray job submit` joins its words in this way, for a shell on the head.
    command = subprocess.list2cmdline(shlex.split(job["entrypoint"]))
    env = with_commands(tmp_path, ftsearch=f'echo "$1"; {ending}')
    done = subprocess.run(["bash", "-c", command], env=env, capture_output=True, text=True, check=False)
    assert bool(done.returncode and job["backoffLimit"]) == is_retried
    assert done.stdout.startswith("search\n")
    assert is_retried or done.stdout.endswith(f"status {ending[-1]}\n")


@pytest.mark.parametrize(
    ("limit", "gigabytes"),
    [
        ({"SLURM_MEM_PER_NODE": "16384"}, 16),
        ({"SLURM_MEM_PER_CPU": "2048"}, 16),
        ({"SLURM_MEM_PER_GPU": "4096", "SLURM_GPUS_ON_NODE": "2"}, 8),
        ({"SLURM_MEM_PER_NODE": "0"}, None),
    ],
)
def test_each_slurm_node_gets_the_token_and_the_jobs_memory(tmp_path, limit, gigabytes):
    env = with_commands(
        tmp_path,
        ray='echo "token=$RAY_AUTH_TOKEN $*"',
        # As at a site that exports no environment.
        srun='[[ " $* " == *" --export=ALL "* ]] || unset RAY_AUTH_TOKEN; exec "${@: -3}"',
        ftsearch="",
    )
    env |= {"SLURM_JOB_ID": "1", "SLURM_JOB_NUM_NODES": "2", "SLURM_CPUS_ON_NODE": "8"}
    env |= {"SLURMD_NODENAME": "first", "FTSEARCH_HEAD": "127.0.0.1"}
    output = subprocess.check_output(["bash", KUBERAY.with_name("slurm.sbatch")], env=env | limit, text=True)
    head, other = (dict(word.partition("=")[::2] for word in line.split()) for line in output.splitlines())
    assert head["token"] == other["token"] != ""
    for node, spare in ((head, 2), (other, 1)):
        assert node.get("--memory") == (gigabytes and str(gigabytes - spare << 30))
