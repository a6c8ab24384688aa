"""Check that a circuit prepares a code's state fault-tolerantly, or find the distance of a round."""

import argparse
from typing import TYPE_CHECKING

from ftsearch.api import options
from ftsearch.cli.flags import CODE_HELP, add_flags, stated_by
from ftsearch.errors import InputError
from ftsearch.terminal import warn

if TYPE_CHECKING:
    from ftsearch.rounds.verdict import MemoryVerdict, RoundVerdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("circuit", metavar="CIRCUIT", help="a stim or OpenQASM file, or a run's folder")
    parser.add_argument("code", nargs="?", metavar="CODE", help=f"{CODE_HELP} (default: the circuit's own)")
    add_flags(parser, *options.VERIFY, *options.READING, options.JSON)


def run(args: argparse.Namespace) -> int:
    from ftsearch.api.codes import tell_problem
    from ftsearch.api.tasks import (
        Extraction,
        memory_verdict,
        preparation_verdict,
        refuse_strays,
        take_to_verify,
    )

    refuse_strays(args, args.code, args.task)
    if args.task == "memory":
        return _tell(memory_verdict(args.circuit, args, warn), args.json)
    taken = take_to_verify(args.circuit, stated_by(args, args.circuit), args, warn)
    if isinstance(taken, Extraction):
        return _tell(taken.verdict(args.effort), args.json)

    tell_problem(taken.problem, warn, args.t is None)
    verdict = preparation_verdict(taken, args.data)
    print(verdict.to_json() if args.json else verdict.explain())
    return 0 if verdict.fault_tolerant else 1


def _tell(answer: "RoundVerdict | MemoryVerdict", as_json: bool) -> int:
    print(answer.to_json() if as_json else answer)
    if answer.status == "unproved":
        raise InputError("the proof is past the budget: raise --effort, or ask for a smaller --distance")
    return 0 if answer else 1
