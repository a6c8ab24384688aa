"""What `search` and `resume` share: their budget options, and running the sweep to its last table."""

import argparse
import shlex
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
    """Add --time, --trials, --workers and --address."""
    parser.add_argument(
        "--time", type=duration, help=f"how long to search, like 90, 10m or 2h (default: {default_time})"
    )
    parser.add_argument("--trials", type=whole_number(1), metavar="N", help="stop when the run has N trials")
    parser.add_argument(
        "--workers",
        type=whole_number(1, MOST_WORKERS),
        metavar="N",
        help="trials at once; 1 runs without Ray (default: one for each core)",
    )
    parser.add_argument("--address", metavar="RAY_ADDRESS", help="join this Ray cluster: HOST:PORT or auto")


def sweep_and_show(run: "Run", folder: Path, budget: "Budget", args: argparse.Namespace, began: float) -> int:
    """Sweep, print the best circuit of each problem, and return the exit code."""
    from ftsearch.sweep.driver import sweep

    progress = Progress(budget)
    try:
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
        if row := standings.best.get(problem.key):
            records.append(row.to_record() | {"file": standings.files[problem.key]})
        elif failure := standings.last_failure.get(problem.key):
            warn(f"No circuit for {problem.code.name}. Its last trial ended with: {failure.summary}")
        else:
            warn(f"No circuit for {problem.code.name}: no trial finished. Give it more time.")
    if records:
        print_circuits(records, ["file"])
