"""Each line of public_api.txt and flags.txt must keep working. Additions pass, and removals fail."""

import argparse
import dataclasses
import inspect
import operator
import re
from pathlib import Path

import pytest

import ftsearch
from ftsearch.cli import build_parser

API, FLAGS = (
    Path(__file__).with_name(name).read_text().splitlines() for name in ("public_api.txt", "flags.txt")
)
ACCEPTS = {"0": {0}, "1": {None, "?", "+", "*"}, "?": {"?", "*"}, "+": {"+", "*"}, "*": {"*"}}
"""For a pinned number of values, the `nargs` that still take it."""


def takes_every_call(function, pinned):
    """Whether each call that fits the pinned parameters fits the function, and means the same."""
    then = inspect.signature(eval(f"lambda {pinned}: None")).parameters
    now = {name: it for name, it in inspect.signature(function).parameters.items() if name != "self"}
    by_position = [name for name, it in then.items() if it.kind != it.KEYWORD_ONLY]
    return (
        list(now)[: len(by_position)] == by_position
        and all(name in now and now[name].kind == it.kind for name, it in then.items())
        and all(it.default in (it.empty, now[name].default) for name, it in then.items() if name != "state")
        # An open state is the circuit's own, and still zero if it has none.
        and ("state" not in then or now["state"].default in (None, then["state"].default))
        and all(it.default is not it.empty for name, it in now.items() if name not in then)
    )


@pytest.mark.parametrize("line", API)
def test_a_name_of_the_api_is_kept(line):
    name, parameters, members = re.fullmatch(r"([\w.]+)(?:\((.*)\)|: (.*))?", line).groups()
    assert name.partition(".")[0] in ftsearch.__all__
    thing = operator.attrgetter(name)(ftsearch)
    if parameters is not None:
        assert takes_every_call(thing, parameters)
    elif members and dataclasses.is_dataclass(thing):
        assert {field.name for field in dataclasses.fields(thing)} >= set(members.split(", "))
    elif members:
        assert {base.__name__ for base in thing.__mro__} >= set(members.split(", "))


@pytest.mark.parametrize(
    ("function", "kept"),
    [
        (lambda a, *, b=1, c=2: None, True),
        (lambda a: None, False),
        (lambda a, *, b=2: None, False),
        (lambda a, *, b=1, c: None, False),
        (lambda c=0, a=0, *, b=1: None, False),
    ],
)
def test_the_pin_tells_an_addition_from_a_break(function, kept):
    assert takes_every_call(function, "a, *, b=1") == kept


@pytest.fixture(scope="module")
def parsers():
    root = build_parser()
    [commands] = (action for action in root._actions if isinstance(action, argparse._SubParsersAction))
    return {"ftsearch": root, **commands.choices}


@pytest.mark.parametrize("line", FLAGS)
def test_a_flag_is_kept(parsers, line):
    """A line is a command, a flag or #position, how many values it takes, and any choices."""
    command, flag, count, *choices = line.split()
    actions = parsers[command]._actions
    positional = [action for action in actions if not action.option_strings]
    named = {name: action for action in actions for name in action.option_strings}
    action = positional[int(flag[1:]) - 1] if flag.startswith("#") else named[flag]
    assert action.nargs in ACCEPTS[count]
    assert action.choices is None or (choices and set(choices) <= set(map(str, action.choices)))
    assert not any(action.required for action in named.values())
