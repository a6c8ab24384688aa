"""What `search` and `resume` share: their budget options, and running the sweep to its last table."""

import argparse
import contextlib
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.actions.progress import Progress
from ftsearch.actions.quantities import MOST_WORKERS, bytes_in, seconds_in
from ftsearch.cli.options import quantity, whole_number
from ftsearch.cli.output import print_circuits
from ftsearch.terminal import clock, warn

if TYPE_CHECKING:
    from ftsearch.sweep.run import Budget, Run
    from ftsearch.sweep.standings import Standings

EXIT_BY_SIGNAL = 128


def add_budget_options(parser: argparse.ArgumentParser, default_time: str) -> None:
    """Add the budget, the workers and the limits of a trial."""
    duration, memory_size = quantity(seconds_in), quantity(bytes_in)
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


def sweep_and_show(run: "Run", folder: Path, budget: "Budget", args: argparse.Namespace, began: float) -> int:
    """Sweep, print the best circuit of each problem, and return the exit code."""
    if args.address is None:
        from ftsearch.sweep.supervisor import start_early

        start_early()
    from ftsearch.actions.searching import with_limits
    from ftsearch.sweep.driver import sweep

    run = with_limits(run, args.trial_time, args.hang_time, args.trial_memory)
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
    from ftsearch.actions.searching import tell_outcome

    counts = ", ".join(f"{count} {status}" for status, count in standings.statuses.most_common())
    warn(
        f"Trials: {counts or 'none'}, in {clock(standings.elapsed)}. "
        f"To search on: ftsearch resume {shlex.quote(str(standings.folder))} --time 10m"
    )
    tell_outcome(standings, warn)
    keys = [problem.key for problem in standings.run.problems if problem.key in standings.best]
    records = [standings.best[key].to_record() | {"file": standings.files[key]} for key in keys]
    if records:
        print_circuits(records, ["file"])
