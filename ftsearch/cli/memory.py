"""Compare ways to correct a code's errors over many rounds, and write the program of the best."""

import argparse
import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.api import options
from ftsearch.cli.flags import CODE_HELP, add_flags, stated_by
from ftsearch.cli.sampling import ShotProgress
from ftsearch.report.tables import print_table
from ftsearch.terminal import printable, warn

if TYPE_CHECKING:
    from ftsearch.api.memory import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    methods = parser.add_argument_group("the circuits, each a file or a run (default: our records)")
    add_flags(methods, *options.MEMORY_CIRCUITS, nargs="+", action="extend", type=Path)
    add_flags(parser, options.P, nargs="+", default=None)
    others = (it for it in options.MEMORY_OPTIONS if it not in options.MEMORY_CIRCUITS)
    add_flags(parser, *others, *options.NOISE, *options.READING, options.JSON)
    parser.add_argument(
        "--results",
        type=Path,
        metavar="FILE",
        help="decode a machine's shots of the export, a line of 0 and 1 for each, and sample nothing",
    )


def run(args: argparse.Namespace) -> int:
    from ftsearch.api.memory import Study

    study = Study(stated_by(args), args, warn)
    progress = ShotProgress(study.limits)
    try:
        study.work(lambda: progress.show_jobs(study.jobs, study.seconds))
    finally:
        # Ctrl-C still reports the shots taken so far.
        progress.clear()
        if any(job.counts.shots for job in study.jobs):
            _print(study, args.json)
            study.draw()
    if name := study.export():
        warn(f"Wrote the memory by {name} to {args.export}")
    return 0


def _print(study: "Study", as_json: bool) -> None:
    from ftsearch.report.memory import MEANING, origins, table, verdicts

    rows = study.rows()
    if as_json:
        print(json.dumps(rows, indent=1))
        return
    print(study.title, *map(printable, origins(rows)), "", sep="\n")
    print_table(table(rows))
    print("", textwrap.fill(MEANING, 100), "", *verdicts(rows), sep="\n")
