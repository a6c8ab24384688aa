"""The command line. Each command is a module with `add_arguments(parser)` and `run(args) -> int`."""

import argparse
import contextlib
import importlib
import os
import sys
import traceback
from collections.abc import Sequence
from typing import NoReturn

from ftsearch.codes.states import MINUS, is_state
from ftsearch.errors import BreakdownError, FtsearchError, InputError
from ftsearch.release import VERSION
from ftsearch.terminal import printable
from ftsearch.workers.platforms import why_unsupported

DESCRIPTION = "Find, verify and compare fault-tolerant preparations and syndrome rounds for CSS codes."
COMMANDS = (
    "search",
    "resume",
    "best",
    "status",
    "report",
    "verify",
    "promote",
    "simulate",
    "memory",
    "experiment",
    "codes",
)

EXIT_NEGATIVE = 1
EXIT_NO_ANSWER = 2
"""Bad input, or a failure of the machine or of ftsearch."""
EXIT_INTERRUPTED = 130
EXIT_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """The usage text would bury the cause, which may be a line of a file."""
        self.exit(EXIT_NO_ANSWER, f"{self.prog}: {printable(message)}. See `{self.prog} --help`\n")


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    parser = _Parser(prog="ftsearch", description=DESCRIPTION, allow_abbrev=False)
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
        if reason := why_unsupported():
            raise BreakdownError(reason)
        args = build_parser().parse_args(_with_patterns_marked(sys.argv[1:] if argv is None else argv))
        code: int = args._command(args)
        sys.stdout.flush()
        return code
    except SystemExit as stop:
        return int(stop.code or 0)
    except FtsearchError as error:
        print("ftsearch:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        return EXIT_NO_ANSWER if isinstance(error, InputError | BreakdownError) else EXIT_NEGATIVE
    except KeyboardInterrupt:
        print("ftsearch: interrupted", file=sys.stderr)
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_BROKEN_PIPE
    except Exception as error:
        # Python's own exit code would be 1, which a script takes for "not fault tolerant".
        _explain(error)
        return EXIT_NO_ANSWER


def _with_patterns_marked(words: Sequence[str]) -> list[str]:
    """argparse would take the pattern -+ for a flag, and -- for the end of the flags."""
    marked: list[str] = []
    for word in words:
        flag, _, value = word.rpartition("=")
        if is_state(value) and (flag == "--state" or (not flag and marked[-1:] == ["--state"])):
            word = word.removesuffix(value) + value.replace("-", MINUS)
        marked.append(word)
    return marked


def _explain(error: Exception) -> None:
    # Standard error may lie on the very disk that is full.
    with contextlib.suppress(OSError):
        if isinstance(error, MemoryError):
            print("ftsearch: out of memory: free some, or use a larger machine", file=sys.stderr)
        elif isinstance(error, OSError):
            print(f"ftsearch: {error}. Put that right and try again", file=sys.stderr)
        else:
            traceback.print_exception(error)
            print("ftsearch: failed unexpectedly, as shown above, and has no answer", file=sys.stderr)
