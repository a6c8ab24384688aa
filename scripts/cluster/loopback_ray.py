"""The `ray` command for try_slurm.py.

A Ray that is kept on loopback refuses `ray start --address`. So that one command is a stand-in: Ray parses
its options, and a node starts with them as in `ray.cluster_utils`. Every other command is Ray's own.
"""

import signal
import sys

from ray._private.node import Node
from ray._private.parameter import RayParams
from ray.scripts import scripts

if __name__ == "__main__":
    if not any(word.startswith("--address") for word in sys.argv):
        sys.exit(scripts.main())
    options = scripts.start.make_context("start", sys.argv[2:]).params
    sizes = {name: options[name] for name in ("num_cpus", "memory", "object_store_memory")}
    place = {"gcs_address": options["address"], "node_ip_address": "127.0.0.1"}
    node = Node(RayParams(**place, **sizes, num_gpus=0, resources={"TPU": 0}), head=False)
    if options["block"]:
        signal.pause()
