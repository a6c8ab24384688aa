"""What a kill costs a long anneal: its search is killed near the end, and resumed."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.walk import Walk
from ftsearch.workers.warm_up import load_kernels
from scripts.judging import add_reference_option, judged

MOST_SECONDS_LOST = 60


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="color-71-1-11")
    parser.add_argument("--effort", type=float, default=620, help="about 5 minutes for the default code")
    parser.add_argument("--kill-after", type=float, default=240, metavar="SECONDS")
    add_reference_option(parser)
    args = parser.parse_args()
    load_kernels(lambda: None)
    with tempfile.TemporaryDirectory() as scratch:
        folder, strategy = Path(scratch) / "run", Path(scratch) / "long.toml"
        strategy.write_text(f'[axes]\nstart = "constructed"\nrefine_effort = {args.effort}\n')
        command = [sys.executable, "-m", "ftsearch", "search", args.code, "--run", folder]
        command += ["--strategy", strategy, "--trials", "1", "--workers", "1"]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as search:
            time.sleep(args.kill_after)
            if search.poll() is not None:
                sys.exit("the search ended before the kill: raise --effort")
            search.kill()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        killed, resumed = (row for _, row in pd.read_parquet(folder / "trials").iterrows())
    assert resumed["from_walk"] and resumed["parent"] == killed["trial"]
    ops = judged(resumed["circuit"], Problem.create(load_code(args.code)), args.shared)["ops"]
    lost, place = args.kill_after - killed["seconds"], Walk.from_text(killed["walk"]).progress
    print(f"Kept {killed['seconds']:.0f} s of walk, {place:.0%} of its schedule. Lost at most {lost:.0f} s.")
    print(f"The resumed trial took {resumed['seconds']:.0f} s, and ended at {ops} ops.")
    return int(lost > MOST_SECONDS_LOST)


if __name__ == "__main__":
    sys.exit(main())
