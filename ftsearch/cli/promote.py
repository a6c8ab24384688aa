"""Run one strategy in this process: an encoder, or your own, and then promotion."""

import argparse
import tomllib
from pathlib import Path
from typing import Any

from ftsearch.cli.options import CODE_HELP, add_format_option, add_problem_options, problem_from, whole_number
from ftsearch.cli.output import warn
from ftsearch.cli.reusing import add_reuse_option, reused
from ftsearch.errors import InputError, SynthesisError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    add_problem_options(parser)
    parser.add_argument("--encoder", type=Path, metavar="CIRCUIT", help="promote this circuit")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="AXIS=VALUE",
        help="set an axis, as in schedule=one-step; repeat for more",
    )
    parser.add_argument("--seed", type=whole_number(0), default=0, metavar="S", help="(default: 0)")
    parser.add_argument("--out", type=Path, metavar="FILE", help="where to write (default: standard output)")
    add_format_option(parser)
    add_reuse_option(parser)


def _assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} has no value: write AXIS=VALUE")
    try:
        return name.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return name.strip(), value.strip()


def run(args: argparse.Namespace) -> int:
    from ftsearch.circuits.load import load_circuit
    from ftsearch.circuits.save import circuit_text, format_for, save_circuit
    from ftsearch.circuits.stim_format import stim_text, to_network
    from ftsearch.faults.verify import prepares_state, verify
    from ftsearch.sweep.warm_up import load_kernels
    from ftsearch.synthesis import pipeline
    from ftsearch.synthesis.settings import Goal, Settings

    format = format_for(args.out, args.format) if args.out else args.format or "stim"
    settings = Settings.from_values({"refine_effort": 0, **dict(args.set)})
    problem = problem_from(args.code, args)
    encoder = None
    if args.encoder:
        circuit = load_circuit(args.encoder, warn)
        if not prepares_state(circuit, problem):
            raise InputError(f"{args.encoder} does not prepare the state: {verify(circuit, problem).cause}")
        encoder = to_network(circuit, problem.code.n)
    load_kernels(lambda: warn("Compiling the kernels. This happens once."))

    outcome = pipeline.synthesize(problem, Goal(), settings, args.seed, encoder)
    for record in outcome.rounds:
        warn(record.describe())
    verdict = verify(outcome.network, problem)
    if not verdict.fault_tolerant:
        raise SynthesisError("the promoted circuit failed verification: try another --seed")
    warn(f"Verified: {verdict.ops} ops, depth {verdict.depth}, {verdict.qubits} qubits.")
    text = stim_text(outcome.network)
    if args.reuse:
        text = f"{reused(text, problem).circuit}\n"
    if args.out:
        save_circuit(text, args.out, format)
    else:
        print(circuit_text(text, format), end="")
    return 0
