"""What `search` and `resume` share: their budget options, and running the sweep to its last table."""

import argparse
import contextlib
import re
import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.cli.options import duration, whole_number
from ftsearch.cli.output import clock, print_circuits, warn
from ftsearch.cli.progress import Progress

if TYPE_CHECKING:
    from ftsearch.sweep.run import Budget, Run
    from ftsearch.sweep.standings import Standings

EXIT_BY_SIGNAL = 128
MOST_WORKERS = 100_000


def add_budget_options(parser: argparse.ArgumentParser, default_time: str) -> None:
    """Add the budget, the workers and the limits of a trial."""
    parser.add_argument(
        "--time", type=duration, help=f"how long to search, like 90, 10m or 2h (default: {default_time})"
    )
    parser.add_argument("--trials", type=whole_number(1), metavar="N", help="stop when the run has N trials")
    parser.add_argument(
        "--workers",
        type=whole_number(1, MOST_WORKERS),
        metavar="N",
        help="trials at once; 1 needs no Ray (default: one for each core)",
    )
    parser.add_argument("--address", metavar="RAY_ADDRESS", help="join this Ray cluster: HOST:PORT or auto")
    limits = parser.add_argument_group("limits of one trial, which the run keeps")
    limits.add_argument(
        "--trial-time", type=duration, metavar="TIME", help="then it hands in its best (default: no limit)"
    )
    limits.add_argument(
        "--hang-time", type=duration, metavar="TIME", help="kill it if it is silent this long (default: 15m)"
    )
    limits.add_argument(
        "--trial-memory", type=memory_size, metavar="SIZE", help="kill it if it grows past this (default: 4G)"
    )


def memory_size(text: str) -> int:
    """An argparse type for an amount of memory, in bytes.

    >>> memory_size("512M") == memory_size("0.5 GiB") == 2**29
    True
    """
    match = re.fullmatch(r"(\d{1,9}\.?\d*|\.\d+)\s*([mgt])(i?b?)", text.strip().lower())
    if not match or not float(match[1]):
        raise argparse.ArgumentTypeError(f"{text!r} is not an amount of memory: write it like 800M or 4G")
    return int(float(match[1]) * 1024 ** (2 + "mgt".index(match[2])))


def sweep_and_show(run: "Run", folder: Path, budget: "Budget", args: argparse.Namespace, began: float) -> int:
    """Sweep, print the best circuit of each problem, and return the exit code."""
    if args.address is None:
        from ftsearch.sweep.supervisor import start_early

        start_early()
    from ftsearch.sweep.driver import sweep

    given = {"seconds": args.trial_time, "hang_seconds": args.hang_time, "memory": args.trial_memory}
    run = replace(run, limits=replace(run.limits, **{name: value for name, value in given.items() if value}))
    progress = Progress(budget)
    try:
        # Ray prints its news of dead nodes on standard output, which is for results.
        with contextlib.redirect_stdout(sys.stderr):
            ending = sweep(run, folder, budget, progress, args.workers, args.address, began)
    finally:
        progress.clear()
    _show(ending.standings)
    if ending.signal is not None:
        return EXIT_BY_SIGNAL + ending.signal
    return 0 if len(ending.standings.best) == len(run.problems) else 1


def _show(standings: "Standings") -> None:
    counts = ", ".join(f"{count} {status}" for status, count in standings.statuses.most_common())
    warn(
        f"Trials: {counts or 'none'}, in {clock(standings.elapsed)}. "
        f"To search on: ftsearch resume {shlex.quote(str(standings.folder))} --time 10m"
    )
    records = []
    for problem in standings.run.problems:
        name = f"{problem.code.name}, {problem.state} state"
        if row := standings.best.get(problem.key):
            records.append(row.to_record() | {"file": standings.files[problem.key]})
        elif failure := standings.last_failure.get(problem.key):
            warn(f"No circuit for {name}. Its last trial ended with: {failure.summary}")
        else:
            warn(f"No circuit for {name}: no trial finished. Give it more time.")
    if records:
        print_circuits(records, ["file"])
