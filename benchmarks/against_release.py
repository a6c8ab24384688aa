"""This source beside a commit's: whether a seed gives the same circuit, and the ratio of moves a second.

Each runs one trial of the default axes in a process of its own, by turns. Times are CPU seconds.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
CODES = ("color-17-1-5", "2bga-24-4-5", "golay")

TRIAL = """
import json, sys, time
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.pipeline import synthesize, warm_up
from ftsearch.synthesis.settings import Goal, Settings
warm_up()
problem, began = Problem.create(load_code(sys.argv[1])), time.process_time()
outcome = synthesize(problem, Goal(), Settings(), int(sys.argv[2]))
print(json.dumps([repr(outcome.network), outcome.moves / (time.process_time() - began)]))
"""


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", commit, "ftsearch"], cwd=CHECKOUT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


def trial(source: Path, code: str, seed: int) -> tuple[str, float]:
    done = subprocess.run(
        [sys.executable, "-c", TRIAL, code, str(seed)], cwd=source, stdout=subprocess.PIPE, check=True
    )
    return tuple(json.loads(done.stdout))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("codes", nargs="*", default=CODES)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as release:
        unpack(args.commit, Path(release))
        for code in args.codes:
            pairs = [
                (trial(CHECKOUT, code, seed), trial(Path(release), code, seed)) for seed in range(args.seeds)
            ]
            same = sum(ours[0] == theirs[0] for ours, theirs in pairs)
            ratio = statistics.median(ours[1] / theirs[1] for ours, theirs in pairs)
            print(f"{code}: {same} of {args.seeds} circuits the same, {ratio:.2f} times the moves a second")


if __name__ == "__main__":
    main()
