"""A sweep described in TOML. Its keys are the options of `search`, checked by the very same parser."""

import argparse
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NoReturn

from ftsearch.codes.catalogue import built_in
from ftsearch.errors import InputError
from ftsearch.sweep.strategy import built_in_strategies, read_toml, refuse_unknown

PROBLEM_KEYS = (
    "code",
    "codes",
    "state",
    "t",
    "criterion",
    "layout",
    "first_qubit",
    "n",
    "swap_xz",
    "transpose",
)
PATH_KEYS = ("run", "start", "strategy")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message.removeprefix("argument --"))


def expand(
    args: argparse.Namespace, add_arguments: Callable[[argparse.ArgumentParser], None]
) -> tuple[argparse.Namespace, list[argparse.Namespace]]:
    """The options of the whole search, and those of each group of codes. The command line beats the file."""
    files = [code for code in args.codes if code.lower().endswith(".toml")]
    if not files:
        return args, [args]
    if len(args.codes) > 1:
        raise InputError(f"{files[0]} describes a whole sweep: list the other codes in it")
    path = Path(os.path.expanduser(files[0]))
    table = read_toml(path)
    parser = _Parser(add_help=False, allow_abbrev=False)
    add_arguments(parser)
    defaults = vars(parser.parse_args(["code"]))
    given = {name: value for name, value in vars(args).items() if value != defaults.get(name)}
    del given["codes"]

    def options(values: Mapping[str, Any]) -> argparse.Namespace:
        parsed = vars(parser.parse_args(_command_line(values, path.parent, defaults)))
        return argparse.Namespace(**parsed | given)

    try:
        if "axes" in table:
            raise InputError("this is a strategy, not a sweep: give it to --strategy")
        table = _with_underscores(table)
        refuse_unknown(table, ["code", "problem", *defaults], "key")
        problems = table.pop("problem", [])
        if not isinstance(problems, list) or not all(isinstance(problem, dict) for problem in problems):
            raise InputError("write [[problem]], in double brackets, above each problem")
        problems = [_with_underscores(problem) for problem in problems]
        for problem in problems:
            refuse_unknown(problem, PROBLEM_KEYS, "key in a [[problem]]:")
        shared = {key: value for key, value in table.items() if key not in ("code", "codes")}
        groups = [table] if shared != table or not problems else []
        requests = [options(group) for group in (*groups, *(shared | problem for problem in problems))]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return requests[0], requests


def _with_underscores(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key.replace("-", "_"): value for key, value in table.items()}


def _command_line(values: Mapping[str, Any], folder: Path, defaults: Mapping[str, Any]) -> list[str]:
    """Paths are relative to the file's `folder`."""
    words, codes = [], []
    for key, value in values.items():
        if key in ("code", "codes"):
            codes += value if isinstance(value, list) else [value]
            continue
        option = f"--{key.replace('_', '-')}"
        if defaults[key] is False:
            if not isinstance(value, bool):
                raise InputError(f"{key} cannot be {value!r}: give true or false")
            words += [option] if value else []
            continue
        if type(value) not in (str, int, float):
            raise InputError(f"{key} cannot be {value!r}: give one number or one quoted text")
        if key in PATH_KEYS and not (key == "strategy" and value in built_in_strategies()):
            value = folder / os.path.expanduser(str(value))
        words.append(f"{option}={value}")
    if not codes or not all(isinstance(code, str) for code in codes):
        raise InputError('name the codes, as in codes = ["steane", "my-code.txt"]')
    return [*words, "--", *(_located(code, folder) for code in codes)]


def _located(code: str, folder: Path) -> str:
    if built_in(code):
        return code
    whole = os.path.join(folder, os.path.expanduser(code))
    if os.path.exists(whole):
        return whole
    # Each file of a pair HX,HZ is relative to the folder.
    return ",".join(os.path.join(folder, os.path.expanduser(part)) for part in code.split(","))
