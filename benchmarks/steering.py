"""What steering is worth: Optuna against random choice at equal CPU time, or the paper's axes one by one.

Every figure is a mean over seeds, with its standard error. Efforts are cut so that all of it takes minutes.
"""

import argparse
import time
from dataclasses import replace

import pandas as pd

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.steering.planner import Planner
from ftsearch.steering.run import Run
from ftsearch.steering.strategy import Choices, Sampler, load_strategy
from ftsearch.steering.trial import Trial
from ftsearch.synthesis.pipeline import warm_up
from ftsearch.synthesis.settings import Goal, Settings
from ftsearch.workers.perform import run_trial
from scripts.judging import add_reference_option, judged

CODES = ("2bga-24-10-4", "2bga-24-4-5")
SHORT = {"encoder_effort": 1.0, "interim_effort": 0.0, "refine_effort": 2.0}
VARIANTS = (
    {},
    {"schedule": "one-step"},
    {"order": "z-first"},
    {"gauge_cap": 3, "layer_cap": 3, "output_cap": 3},
    {"gauge_cap": 6, "layer_cap": 12, "output_cap": 12},
    {"stabilizers": "none"},
    {"stabilizers": "layers"},
    {"candidates": "blobs"},
    {"closing_limit": True},
    {"cover": "greedy"},
)


def best_of_a_sweep(
    problem: Problem, name: str, sampler: Sampler, seed: int, args: argparse.Namespace
) -> int:
    strategy = load_strategy(name)
    fixed = {axis: Choices((value,)) for axis, value in SHORT.items()}
    strategy = replace(strategy, sampler=sampler, ladder=False, axes={**fixed, **strategy.axes})
    planner, rows = Planner(Run((problem,), Goal(), strategy, seed, None)), []
    deadline = time.process_time() + args.seconds
    while time.process_time() < deadline:
        rows.append(run_trial(planner.ask()))
        planner.tell(rows[-1])
    return judged(
        min((row for row in rows if row.ok), key=lambda row: row.ops).circuit, problem, args.shared
    )["ops"]


def one_trial(problem: Problem, axes: dict[str, object], seed: int, args: argparse.Namespace) -> int | None:
    row = run_trial(Trial(0, problem, Goal(), Settings(**axes), seed))
    return judged(row.circuit, problem, args.shared)["ops"] if row.ok else None


def show(records: list[tuple[str, str, int | None]]) -> None:
    def summary(ops: pd.Series) -> str:
        return f"{ops.mean():.1f} ± {ops.sem():.1f}" + (
            f" ({ops.isna().sum()} failed)" if ops.isna().any() else ""
        )

    table = pd.DataFrame(records, columns=["row", "column", "ops"])
    print(
        table.groupby(["row", "column"], sort=False)["ops"].agg(summary).unstack(sort=False).to_string(),
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("default", "paper", "axes"), help="a strategy, or `axes`")
    parser.add_argument("codes", nargs="*", default=CODES)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=20, help="for each sweep")
    add_reference_option(parser)
    args = parser.parse_args()
    cases = [(Problem.create(load_code(name)), seed) for name in args.codes for seed in range(args.seeds)]
    warm_up()
    if args.table == "axes":
        records = [
            (
                str(variant or "default"),
                f"{problem.code.name} {stage}",
                one_trial(problem, SHORT | variant | effort, seed, args),
            )
            for variant in VARIANTS
            for stage, effort in (("promoted", {"refine_effort": 0}), ("annealed", {}))
            for problem, seed in cases
        ]
    else:
        records = [
            (str(sampler), problem.code.name, best_of_a_sweep(problem, args.table, sampler, seed, args))
            for sampler in (Sampler.TPE, Sampler.RANDOM)
            for problem, seed in cases
        ]
    show(records)


if __name__ == "__main__":
    main()
