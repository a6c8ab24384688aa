"""The command line. Each command is a module with `add_arguments(parser)` and `run(args) -> int`."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from ftsearch.errors import FtsearchError, InputError
from ftsearch.release import VERSION

DESCRIPTION = "Search for the smallest fault-tolerant state-preparation circuits of CSS codes."
COMMANDS = (
    "search",
    "resume",
    "best",
    "status",
    "report",
    "verify",
    "promote",
    "simulate",
    "experiment",
    "codes",
)

EXIT_NEGATIVE = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130
EXIT_BROKEN_PIPE = 141


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    parser = argparse.ArgumentParser(prog="ftsearch", description=DESCRIPTION, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"ftsearch {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"{__name__}.{name}")
        # No abbreviations: a flag added later must not change what an existing command line means.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(_command=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit code."""
    try:
        args = build_parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        code: int = args._command(args)
        sys.stdout.flush()
        return code
    except FtsearchError as error:
        print(f"ftsearch: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_NEGATIVE
    except KeyboardInterrupt:
        print("ftsearch: interrupted", file=sys.stderr)
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_BROKEN_PIPE
