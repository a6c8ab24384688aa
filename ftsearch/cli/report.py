"""Write a run's results as one self-contained HTML page."""

import argparse
from pathlib import Path

from ftsearch.terminal import printable, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a run's folder, finished or live")
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="the page to write (default: DIR/report.html)"
    )


def run(args: argparse.Namespace) -> int:
    from ftsearch.report.page import write_report

    print(printable(write_report(args.folder, args.out, notify=warn)))
    return 0
