"""Options as flags, and the code and problem that they describe."""

import argparse
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ftsearch.api import options
from ftsearch.api.values import PATH, SWITCH, Option
from ftsearch.codes.catalogue import built_in
from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.load import load_code
from ftsearch.errors import InputError
from ftsearch.terminal import warn

if TYPE_CHECKING:
    from ftsearch.circuits.purpose import Purpose

CODE_HELP = "a built-in name, a file, or two files as HX,HZ"

HEADINGS = {
    options.READING: "to override what is assumed about a code file",
    options.TRIAL_LIMITS: "limits of one trial, which the run keeps",
    options.NOISE: "noise, each rate as a multiple of p",
    options.SHOT_LIMITS: "when to stop (default: at 100 logical errors or 100,000,000 shots)",
    options.MEMORY_SHOT_LIMITS: "when each memory stops (default: at 100 failures, 10^8 shots or 5 minutes)",
}


def add_flags(parser: Any, *declared: Option, **overrides: Any) -> None:
    """`overrides` go to argparse."""
    groups = {}
    for members, heading in HEADINGS.items():
        if members[-1] in declared:
            groups.update(dict.fromkeys(members, parser.add_argument_group(heading)))
    for option in declared:
        details: dict[str, Any] = {"help": option.help, "default": option.default}
        if option.kind is SWITCH:
            details["action"] = "store_true"
        else:
            details |= {
                "type": _reader(option),
                "metavar": option.metavar,
                "choices": option.kind.choices or None,
            }
            details["help"] += "" if option.default is None else f" (default: {option.default})"
        groups.get(option, parser).add_argument(f"--{option.name.replace('_', '-')}", **details | overrides)


def _reader(option: Option) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            return option.parse(text)
        except InputError as error:
            # argparse replaces the message of any other error with its own.
            raise argparse.ArgumentTypeError(str(error)) from None

    return read


def code_from(code_argument: str, args: argparse.Namespace) -> CSSCode:
    """Load a code as the reading options say, and tell on standard error what was assumed."""
    return load_code(
        code_argument, ReadOptions(**{it.name: getattr(args, it.name) for it in options.READING}), warn
    )


def stated_by(args: argparse.Namespace, circuit: Any = None) -> "Purpose":
    """What the flags and CODE state. Beside a run, CODE may also be the name of one of its codes."""
    from ftsearch.api.intake import stated
    from ftsearch.store.folder import stored_problems

    if args.code is None:
        return stated(None, args)
    if circuit and os.path.isdir(circuit) and not (os.path.exists(args.code) or built_in(args.code)):
        for problem in stored_problems(PATH.check("run", circuit)).values():
            if problem.code.name == args.code:
                return stated(problem.code, args)
    return stated(code_from(args.code, args), args)
