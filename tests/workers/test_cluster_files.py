import shlex
from pathlib import Path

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
    search = build_parser().parse_args(shlex.split(job["entrypoint"])[1:])
    assert search.workers == sum(pod["max_workers"] * pod["resources"]["CPU"] for pod in pods)
