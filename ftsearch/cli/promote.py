"""Run one strategy in this process: an encoder, or your own, and then promotion."""

import argparse
import tomllib
from pathlib import Path
from typing import Any

from ftsearch.api import options
from ftsearch.cli.flags import CODE_HELP, add_flags, stated_by
from ftsearch.errors import InputError
from ftsearch.terminal import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    add_flags(
        parser,
        *options.PROBLEM,
        options.TASK,
        options.DISTANCE,
        *options.READING,
        options.ENCODER,
        options.DATA,
        options.DEVICE,
        options.SEED,
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="AXIS=VALUE",
        help="set an axis, as in schedule=one-step; repeat for more",
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="where to write (default: standard output)")
    add_flags(parser, options.FORMAT, options.REUSE)


def _assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} has no value: write AXIS=VALUE")
    try:
        return name.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return name.strip(), value.strip()


def run(args: argparse.Namespace) -> int:
    from ftsearch.api.building import promoted, reused
    from ftsearch.circuits.heading import headed
    from ftsearch.circuits.save import circuit_text, format_for, save_circuit

    if args.reuse and args.device:
        raise InputError("--reuse would undo the placement on the device: leave it out")
    format = format_for(args.out, args.format) if args.out else args.format or "stim"
    asked = stated_by(args, args.encoder)
    made = promoted(asked, args.encoder, args.data, dict(args.set), args.seed, warn, warn, str(args.encoder))
    circuit, problem, device = made.circuit, made.purpose.problem(), made.purpose.device
    if args.reuse:
        if made.placement:
            raise InputError("--reuse would undo the placement on the encoder's device: leave it out")
        circuit = reused(circuit, problem, warn).circuit
    text = headed(circuit, problem, device=device, noise=made.purpose.noise)
    if args.out:
        save_circuit(text, args.out, format)
    else:
        print(circuit_text(text, format), end="")
    return 0
