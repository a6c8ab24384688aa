"""Check that a circuit prepares a code's state fault-tolerantly."""

import argparse

from ftsearch.api import options
from ftsearch.cli.flags import CODE_HELP, add_flags, problem_from
from ftsearch.terminal import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "circuit", metavar="CIRCUIT", help="a stim or OpenQASM file whose data qubits are 0..n-1"
    )
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    add_flags(parser, *options.PROBLEM, *options.READING, options.JSON)


def run(args: argparse.Namespace) -> int:
    from ftsearch.circuits.load import load_circuit
    from ftsearch.faults.verify import verify

    verdict = verify(load_circuit(args.circuit, warn), problem_from(args.code, args))
    print(verdict.to_json() if args.json else verdict.explain())
    return 0 if verdict.fault_tolerant else 1
