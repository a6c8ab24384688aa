"""The first round of each kind of start, with no annealing: its size, and the warm CPU time to build it."""

import argparse
import time

from ftsearch.circuits.stim_format import stim_text
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.synthesis.pipeline import synthesize
from ftsearch.synthesis.settings import Goal, Settings
from scripts.judging import add_reference_option, judged

CODES = (
    *("steane", "carbon", "reed-muller-16-6-4", "2bga-24-10-4", "color-17-1-5", "2bga-24-4-5"),
    *("surface-5", "bb-72-12-6", "golay"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", default=CODES)
    parser.add_argument("--starts", nargs="+", default=["constructed", "promoted"])
    parser.add_argument("--seeds", type=int, default=1)
    add_reference_option(parser)
    args = parser.parse_args()
    synthesize(Problem.round(load_code("steane")), Goal(), Settings(cover="greedy", refine_effort=0), 0)
    print(f"{'code':20}{'start':13}seed  ops depth seconds")
    for name in args.codes:
        problem = Problem.round(load_code(name))
        for start in args.starts:
            for seed in range(args.seeds):
                began, settings = time.process_time(), Settings(start, cover="greedy", refine_effort=0)
                network = synthesize(problem, Goal(), settings, seed).network
                seconds = time.process_time() - began
                counts = judged(stim_text(network), problem, args.shared)
                print(
                    f"{name:20}{start:13}{seed:4}{counts['ops']:5}{counts['depth']:6}{seconds:8.2f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
