"""What `search` and `resume` share: running the sweep to its last table."""

import argparse
import contextlib
import shlex
import sys
from typing import TYPE_CHECKING

from ftsearch.report.tables import print_circuits
from ftsearch.terminal import clock, warn

if TYPE_CHECKING:
    from ftsearch.api.sweeps import Request
    from ftsearch.workers.standings import Standings

EXIT_BY_SIGNAL = 128


def sweep_and_show(request: "Request", args: argparse.Namespace, began: float) -> int:
    """Sweep, print the best circuit of each problem, and return the exit code."""
    if args.address is None:
        from ftsearch.workers.supervisor import start_early

        start_early()
    from ftsearch.report.progress import Progress
    from ftsearch.workers.driver import sweep

    run, folder, budget = request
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
    from ftsearch.api.sweeps import tell_outcome
    from ftsearch.store.queries import with_rates

    counts = ", ".join(f"{count} {status}" for status, count in standings.statuses.most_common())
    warn(
        f"Trials: {counts or 'none'}, in {clock(standings.elapsed)}. "
        f"To search on: ftsearch resume {shlex.quote(str(standings.folder))} --time 10m"
    )
    tell_outcome(standings, warn)
    keys = [problem.key for problem in standings.run.problems if problem.key in standings.best]
    records = [standings.described(standings.best[key]) | {"file": standings.files[key]} for key in keys]
    if records and standings.run.goal.objective == "front":
        print_circuits(
            [with_rates(standings.described(row)) for key in keys for row in standings.fronts[key] if row.ok],
            ["trial"],
        )
        warn(f"To save them: ftsearch best {shlex.quote(str(standings.folder))} --front --out front/")
    elif records:
        print_circuits(list(map(with_rates, records)), ["file"])
