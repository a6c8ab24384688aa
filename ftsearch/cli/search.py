"""Search for the smallest fault-tolerant circuit that prepares a code's state, or for a syndrome round."""

import argparse
import time

from ftsearch.api import options
from ftsearch.cli.flags import add_flags, code_from
from ftsearch.cli.sweeping import sweep_and_show
from ftsearch.terminal import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "codes",
        nargs="+",
        metavar="CODE",
        help="a built-in name, a file, HX,HZ files, or a sweep's .toml file",
    )
    # A flag that is not given stays out, so that a sweep file can fill it in.
    add_flags(parser, *options.SEARCH, *options.READING, default=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> int:
    began = time.monotonic()
    from ftsearch.api.sweeps import new_sweep
    from ftsearch.cli.sweep_file import expand

    groups = expand(vars(args))
    asked = [(code_from(code, group), group) for group in groups for code in group.codes]
    return sweep_and_show(new_sweep(asked, str(groups[0].start), warn, warn), groups[0], began)
