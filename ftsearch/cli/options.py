"""Options that several commands share, and the parsers of their values."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from ftsearch.actions.quantities import LARGEST_WHOLE
from ftsearch.errors import InputError
from ftsearch.terminal import warn

if TYPE_CHECKING:
    from ftsearch.codes.code import CSSCode
    from ftsearch.codes.problem import Problem

CODE_HELP = "a built-in name, a file, or two files as HX,HZ"

Amount = TypeVar("Amount")


def add_problem_options(parser: argparse.ArgumentParser) -> None:
    """Add --state, --t and --criterion, and the options for reading a code."""
    parser.add_argument(
        "--state", choices=("zero", "plus"), default="zero", help="the logical state (default: zero)"
    )
    parser.add_argument("--t", type=int, metavar="T", help="faults to tolerate (default: d // 2)")
    parser.add_argument(
        "--criterion",
        choices=("strict", "postselect"),
        help="when faults count as tolerated (default: postselect for even d, strict for odd d)",
    )
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that `code_from` reads."""
    group = parser.add_argument_group("to override what is assumed about a code file")
    group.add_argument(
        "--layout",
        choices=("symplectic", "interleaved", "stacked", "self-dual"),
        help="what an unlabelled matrix holds",
    )
    group.add_argument("--first-qubit", type=int, choices=(0, 1), help="where indices like X1 X3 count from")
    group.add_argument("--n", type=whole_number(1), metavar="N", help="the number of qubits")
    group.add_argument("--swap-xz", action="store_true", help="exchange X and Z")
    group.add_argument("--transpose", action="store_true", help="exchange rows and columns")


def add_format_option(parser: argparse.ArgumentParser) -> None:
    """Add --format, for a command that writes circuits."""
    parser.add_argument(
        "--format",
        choices=("stim", "qasm2", "qasm3"),
        help="the circuit's format (default: by the suffix .stim, .qasm or .qasm3; stim without a file name)",
    )


def add_reuse_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--reuse", action="store_true", help="reorder and recycle to the fewest qubits, at a cost in depth"
    )


def code_from(code_argument: str, args: argparse.Namespace) -> "CSSCode":
    """Load a code as the reading options say, and tell on standard error what was assumed."""
    from ftsearch.codes.formats.options import ReadOptions
    from ftsearch.codes.load import load_code

    given = {name: value for name, value in vars(args).items() if name in ReadOptions.__dataclass_fields__}
    return load_code(code_argument, ReadOptions(**given), warn)


def problem_from(code_argument: str, args: argparse.Namespace) -> "Problem":
    """Load a code, pose the problem that the options describe, and echo it on standard error."""
    from ftsearch.codes.problem import Problem

    code = code_from(code_argument, args)
    problem = Problem.create(code, args.state, args.t, args.criterion)
    warn(f"{code.name} {code.label}: {problem.state} state, t = {problem.t}, {problem.criterion}")
    return problem


def whole_number(least: int, most: int = LARGEST_WHOLE) -> Callable[[str], int]:
    """An argparse type for the integers from `least` to `most`."""

    def parse(text: str) -> int:
        try:
            value = int(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None
        if value < least:
            raise argparse.ArgumentTypeError(f"{value} is too small: give {least} or more")
        if value > most:
            raise argparse.ArgumentTypeError(f"{value} is too large: give {most} or less")
        return value

    return parse


def quantity(read: Callable[[str], Amount]) -> Callable[[str], Amount]:
    """An argparse type that keeps the message of `read`, which argparse would replace with its own."""

    def parse(text: str) -> Amount:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse
