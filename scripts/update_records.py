"""Add the best circuits of runs to the records, drop those that are beaten, and rewrite their page and index.

With no run it only tidies the records and rewrites those. Nothing changes unless every check passes.
The referee needs g++ from t = 4. With --skip-referee-from T, preparations from t = T go to
check_by_injection.py instead. That tries every set of up to 4 faults, and 15 million random walks for each
larger size and type, so past t = 4 its pass is only evidence.
"""

import argparse
import json
import math
import shlex
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from judging import add_reference_option
from record_checks import Judge
from records_page import write_page

from ftsearch.atomic import write_atomically
from ftsearch.codes.catalogue import CATALOGUE
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Criterion, Problem, answers
from ftsearch.errors import FtsearchError, InputError
from ftsearch.kernel_cache import cache_root
from ftsearch.noise.model import DEFAULT_NOISE
from ftsearch.steering.run import Budget, Run
from ftsearch.steering.strategy import built_in_strategies
from ftsearch.store.estimates import estimated
from ftsearch.store.ranking import error_rank, rank
from ftsearch.store.records import FIGURES, Record, read_records
from ftsearch.store.results import choose, read_entries
from ftsearch.store.rows import Row
from ftsearch.terminal import warn

CHECKOUT = Path(__file__).resolve().parents[1]
FOR_RELIABILITY = "--objective error"


def candidates(folder: Path) -> Iterator[Record]:
    """The front of each of the run's problems whose code is built in. Every role's winner is on it."""
    run, budget = Run.load(folder)
    if run.start is not None:
        raise InputError(f"{folder} began from a circuit (--start): records come from runs made from scratch")
    if run.goal.qubit_cap or run.goal.noise != DEFAULT_NOISE:
        raise InputError(f"{folder} is for one machine: records have no device, cap on qubits or noise")
    names = [*CATALOGUE, *(f"cat-{it.code.n}" for it in run.problems if not it.code.k)]
    built_in = {code.content_hash: code for code in map(load_code, names)}
    entries = list(read_entries(folder, warn))
    for problem in run.problems:
        if not (code := built_in.get(problem.code.content_hash)):
            warn(f"{folder}: {problem.code.name} is not a built-in code, and is left out.")
            continue
        if problem.state not in ("zero", "plus", "round"):
            warn(f"{folder}: the {problem.state} state has no records, and is left out.")
            continue
        problem = replace(problem, code=code)
        for entry in choose([it for it in entries if it.problem == problem.key], front=True):
            row = entry.shown()
            yield Record(
                problem=problem,
                circuit=f"{row.circuit.rstrip()}\n",
                ops=row.ops,
                measurements=row.measurements,
                depth=row.depth,
                qubits=row.qubits,
                **{name: getattr(row, name) for name in FIGURES},
                command=command(run, budget, problem, row),
                seconds=row.elapsed,
                strategy=""
                if run.strategy.name in built_in_strategies()
                else json.dumps(run.strategy.to_json()),
            )


def command(run: Run, budget: Budget, problem: Problem, row: Row) -> str:
    """The search for this one problem, with a budget that reaches the row, however often it was resumed."""
    strategy = run.strategy.name + ("" if run.strategy.name in built_in_strategies() else ".toml")
    options = {
        **({"task": "round", "distance": problem.distance} if problem.has_inputs else problem.columns),
        "objective": None if run.goal.objective == "ops" else run.goal.objective,
        "max-depth": run.goal.max_depth,
        "max-ops": run.goal.max_ops,
        "strategy": None if strategy == "default" else strategy,
        "seed": run.seed or None,
        "time": budget.seconds and math.ceil(max(budget.seconds, row.elapsed - 10)),
        "trials": budget.trials,
    }
    words = [word for name, value in options.items() if value is not None for word in (f"--{name}", value)]
    return shlex.join(["ftsearch", "search", problem.code.name, *map(str, words)])


def winners(problem: Problem, rivals: list[Record]) -> dict[str, Record]:
    """The circuit for each role. On a tie the earliest rival wins."""
    roles = {"smallest": min(rivals, key=rank)}
    fewest_ops = math.inf
    for record in sorted(rivals, key=lambda it: rank(it, "depth")) if problem.code.k else ():
        if roles["smallest"].ops < record.ops < fewest_ops:
            roles[f"smallest within depth {record.depth}"] = record
        fewest_ops = min(fewest_ops, record.ops)
    if tuned := [it for it in rivals if FOR_RELIABILITY in it.command and it.noisy_coefficient is not None]:
        reliable = min(tuned, key=lambda it: rank(it, "error"))
        if all(error_rank(reliable) <= error_rank(it) for it in roles.values()):
            roles["most reliable"] = reliable
    return roles


def keepers(pool: list[Record]) -> list[Record]:
    """Those with a role. A strict circuit competes for the postselect roles too, and wins a tie."""
    pool = sorted(pool, key=lambda it: (it.problem.criterion is not Criterion.STRICT, it.path is None))
    roles: dict[Record, list[str]] = defaultdict(list)
    for problem in {it.problem.key: it.problem for it in pool}.values():
        for role, record in winners(problem, [it for it in pool if answers(it.problem, problem)]).items():
            if role not in roles[record]:
                roles[record].append(role)
    return [replace(record, roles=tuple(held)) for record, held in roles.items()]


def file_names(records: Sequence[Record]) -> list[str]:
    """Of those with one stem, all but the first get a word."""
    seen: Counter[str] = Counter()
    names = []
    for record in records:
        stem = record.stem
        if seen[stem]:
            problem = record.problem
            word = (
                f"distance{problem.distance}" if problem.has_inputs else f"{problem.criterion}-t{problem.t}"
            )
            stem += ".reliable" if record.roles == ("most reliable",) else f".{word}"
        seen[stem] += 1
        names.append(f"{stem}{f'-{seen[stem]}' if seen[stem] > 1 else ''}.stim")
    return names


def sampled(record: Record) -> Record:
    """A round's leading term can be far below its failures, and a list of records cannot wait for shots."""
    if not record.problem.has_inputs:
        return record
    found = estimated(record.describe(), record.problem, DEFAULT_NOISE)
    if not found["failure_interval"]:
        return record
    return replace(
        record, failure_rate=found["failure_rate"], failure_interval=tuple(found["failure_interval"])
    )


def update(runs: Sequence[Path], folder: Path, page: Path, judge: Judge) -> None:
    old = read_records(folder)
    kept = keepers(old + [record for run in runs for record in candidates(run)])
    # A refusal should come before any check that takes minutes.
    for record in kept:
        if not record.checked:
            judge.is_refereed(record)
    kept = [it if it.checked else sampled(replace(it, checked=judge.passed(it))) for it in kept]
    paths = [folder / name for name in file_names(kept)]
    for record, path in zip(kept, paths, strict=True):
        write_atomically(path, record.text().encode())
        if record.path != path:
            print(f"added   {path.name}: {', '.join(record.roles)}")
    for record in old:
        if record.path not in paths:
            record.path.unlink()
            print(f"removed {record.path.name}")
    write_page(folder, page)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("runs", nargs="*", type=Path, metavar="RUN_DIR")
    parser.add_argument("--records", type=Path, default=CHECKOUT / "runs" / "records", metavar="DIR")
    parser.add_argument("--page", type=Path, default=CHECKOUT / "docs" / "records.md", metavar="FILE")
    parser.add_argument(
        "--skip-referee-from", type=int, metavar="T", help="from this t up, check by fault injection instead"
    )
    parser.add_argument(
        "--cache", type=Path, metavar="FILE", help="verdicts so far (default: in ftsearch's cache)"
    )
    add_reference_option(parser)
    args = parser.parse_args(argv)
    judge = Judge(args.shared, args.cache or cache_root() / "record-verdicts.json", args.skip_referee_from)
    try:
        update(args.runs, args.records, args.page, judge)
    except FtsearchError as error:
        warn(str(error))
        return 2 if isinstance(error, InputError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
