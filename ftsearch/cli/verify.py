"""Check that a circuit prepares a code's state fault-tolerantly."""

import argparse

from ftsearch.api import options
from ftsearch.cli.flags import CODE_HELP, add_flags, problem_from
from ftsearch.terminal import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("circuit", metavar="CIRCUIT", help="a stim or OpenQASM file, or a run's folder")
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    add_flags(parser, *options.PROBLEM, options.DATA, options.DEVICE, *options.READING, options.JSON)


def run(args: argparse.Namespace) -> int:
    from ftsearch.api.intake import verdict_on

    verdict = verdict_on(args.circuit, problem_from(args.code, args), args.data, warn, args.device)
    print(verdict.to_json() if args.json else verdict.explain())
    return 0 if verdict.fault_tolerant else 1
