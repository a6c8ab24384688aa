"""A sweep described in TOML. Its keys are the options of `search`."""

import os
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ftsearch.api.options import DATA, DEVICE, READING, SEARCH, SEARCHED_PROBLEM, STRATEGY
from ftsearch.api.values import CIRCUIT, PATH, SWITCH, Option
from ftsearch.checking import refuse_unknown
from ftsearch.circuits.device_sources import is_family
from ftsearch.codes.catalogue import built_in
from ftsearch.errors import InputError
from ftsearch.steering.strategy import built_in_strategies, read_toml

OPTIONS = {option.name: option for option in (*SEARCH, *READING)}
CODE_KEYS = ("code", "codes")
PROBLEM_KEYS = (*CODE_KEYS, *(option.name for option in (*SEARCHED_PROBLEM, *READING)))


def expand(flags: dict[str, Any]) -> list[Namespace]:
    """All the options, for each group of codes. The `flags` that were given beat the file."""
    defaults = {name: option.default for name, option in OPTIONS.items()}
    files = [code for code in flags["codes"] if code.lower().endswith(".toml")]
    if not files:
        return [Namespace(**defaults | flags)]
    if len(flags["codes"]) > 1:
        raise InputError(f"{files[0]} describes a whole sweep: list the other codes in it")
    path = Path(os.path.expanduser(files[0]))
    return [Namespace(**defaults | group | flags | {"codes": group["codes"]}) for group in _groups(path)]


def _groups(path: Path) -> list[dict[str, Any]]:
    table = read_toml(path)
    try:
        if "axes" in table:
            raise InputError("this is a strategy, not a sweep: give it to --strategy")
        table = _with_underscores(table)
        refuse_unknown(table, [*CODE_KEYS, "problem", *OPTIONS], "key")
        problems = table.pop("problem", [])
        if not isinstance(problems, list) or not all(isinstance(problem, dict) for problem in problems):
            raise InputError("write [[problem]], in double brackets, above each problem")
        problems = [_with_underscores(problem) for problem in problems]
        for problem in problems:
            refuse_unknown(problem, PROBLEM_KEYS, "key in a [[problem]]:")
        shared = {key: value for key, value in table.items() if key not in CODE_KEYS}
        groups = [table] if shared != table or not problems else []
        return [_read(group, path.parent) for group in (*groups, *(shared | problem for problem in problems))]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _with_underscores(table: Mapping[str, Any]) -> dict[str, Any]:
    if twice := [key for key in table if "-" in key and key.replace("-", "_") in table]:
        raise InputError(f"{twice[0]} is given twice, also as {twice[0].replace('-', '_')}: delete one")
    return {key.replace("-", "_"): value for key, value in table.items()}


def _read(group: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Paths are relative to the file's `folder`."""
    values = {key: _value(OPTIONS[key], group[key], folder) for key in group if key not in CODE_KEYS}
    named = [group[key] for key in group if key in CODE_KEYS]
    codes = [code for value in named for code in (value if isinstance(value, list) else [value])]
    if not codes or not all(isinstance(code, str) for code in codes):
        raise InputError('name the codes, as in codes = ["steane", "my-code.txt"]')
    return values | {"codes": [_located(code, folder) for code in codes]}


def _value(option: Option, value: object, folder: Path) -> Any:
    if option.kind is SWITCH or (option is DATA and isinstance(value, list)):
        return option.check(value)
    if type(value) not in (str, int, float):
        raise InputError(f"{option.name} cannot be {value!r}: give one number or one quoted text")
    is_named = value in built_in_strategies() if option is STRATEGY else is_family(value)
    if option.kind in (PATH, CIRCUIT) or (option in (STRATEGY, DEVICE) and not is_named):
        value = folder / os.path.expanduser(str(value))
    return option.parse(str(value))


def _located(code: str, folder: Path) -> str:
    if built_in(code):
        return code
    whole = os.path.join(folder, os.path.expanduser(code))
    if os.path.exists(whole):
        return whole
    # Each file of a pair HX,HZ is relative to the folder.
    return ",".join(os.path.join(folder, os.path.expanduser(part)) for part in code.split(","))
