"""One warm trial of encoder and ILP promotion beside MQT QECC's heuristic, in CPU time.

Needs `pip install 'mqt.qecc==2.0.*'`. MQT aims at the strict criterion with t = d // 2, so ours does too.
"""

import argparse
import sys
import time
from pathlib import Path

import pandas as pd
from mqt.qecc import CSSCode
from mqt.qecc.circuit_synthesis import heuristic_prep_circuit, heuristic_verification_circuit

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.steering.trial import Trial
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.workers.perform import run_trial
from scripts.judging import add_reference_option, judged

CODES = ("color-17-1-5", "2bga-24-10-4", "2bga-24-4-5", "blt-20-2-6")


def ours(problem: Problem, shared: Path) -> tuple[int, float]:
    settings = Settings(refine_effort=0)
    run_trial(Trial(0, problem, Goal(), settings, seed=0))
    began = time.process_time()
    row = run_trial(Trial(1, problem, Goal(), settings, seed=1))
    seconds = time.process_time() - began
    return judged(row.circuit, problem, shared)["ops"], seconds


def theirs(problem: Problem) -> tuple[int | None, float]:
    code = problem.code
    mqt_code = CSSCode(
        code.hx.astype("int8"), code.hz.astype("int8"), code.distance, code.distance, code.distance
    )
    began = time.process_time()
    try:
        counts = heuristic_verification_circuit(heuristic_prep_circuit(mqt_code)).count_ops()
    except NotImplementedError as error:
        print(f"MQT gave no circuit for {code.name}: {error}", file=sys.stderr)
        return None, time.process_time() - began
    return counts["cx"] + counts.get("measure", 0), time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", default=CODES)
    add_reference_option(parser)
    args = parser.parse_args()
    results = []
    for name in args.codes:
        problem = Problem.create(load_code(name), criterion="strict")
        (our_ops, our_seconds), (their_ops, their_seconds) = ours(problem, args.shared), theirs(problem)
        results.append((name, our_ops, their_ops, our_seconds, their_seconds, their_seconds / our_seconds))
        print(results[-1], file=sys.stderr, flush=True)
    columns = ("code", "our ops", "MQT ops", "our s", "MQT s", "times faster")
    print(pd.DataFrame(results, columns=columns).round(2).to_string(index=False))


if __name__ == "__main__":
    main()
