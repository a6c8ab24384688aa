"""Build, simulate or export a round of Steane or Knill error correction."""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ftsearch.api import options
from ftsearch.cli.flags import CODE_HELP, add_flags, stated_by
from ftsearch.cli.sampling import SAMPLING, ShotProgress
from ftsearch.errors import InputError
from ftsearch.report.tables import print_table
from ftsearch.terminal import printable, warn

if TYPE_CHECKING:
    from ftsearch.api.correction import Setup
    from ftsearch.memories.experiment import Experiment
    from ftsearch.memories.outcomes import Tally


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "zero",
        type=Path,
        metavar="ZERO",
        help="a circuit for the zero state, or a run's folder; with --results, the exported file",
    )
    parser.add_argument("code", nargs="?", metavar="CODE", help=f"{CODE_HELP} (default: the circuit's own)")
    way = parser.add_mutually_exclusive_group()
    way.add_argument(
        "--bell", type=Path, metavar="BELL", help="the same for Bell pairs, to correct in Knill's way"
    )
    way.add_argument(
        "--plus",
        type=Path,
        metavar="PLUS",
        help="the same for the plus state (default, if the code is self-dual: ZERO with X and Z exchanged)",
    )
    add_flags(parser, options.BY, options.DATA)
    add_flags(
        parser,
        replace(options.DEVICE, help="the machine, for its noise and its number of qubits"),
        replace(options.MAX_QUBITS, help="reuse qubits as far as it takes to fit N (default: no reuse)"),
    )
    source = parser.add_mutually_exclusive_group()
    add_flags(source, options.P, default=None)
    source.add_argument(
        "--fit-preselected", type=float, metavar="SHARE", help="choose p so that this share is pre-selected"
    )
    source.add_argument(
        "--results", type=Path, metavar="FILE", help="class a machine's shots: a line of 0 and 1 for each"
    )
    add_flags(parser, *SAMPLING, *options.READING)
    parser.add_argument(
        "--export",
        metavar="FILE",
        help="write the circuit as .stim, .qasm or .qasm3 instead of sampling; noisy only if p is given",
    )


def run(args: argparse.Namespace) -> int:
    from ftsearch.api.correction import set_up
    from ftsearch.api.intake import rates_of, source_of
    from ftsearch.memories.machine_shots import classify, is_experiment, results_of
    from ftsearch.noise.shots import stopping_at, unsampled_note

    if args.export and (args.results or args.json):
        raise InputError("--export writes the circuit and classes no shot: leave out --results and --json")
    stated = stated_by(args, args.zero)
    stated = replace(stated, is_even=stated.is_even or args.fit_preselected is not None)
    source = source_of(args.zero, replace(stated, state="zero"), warn, args.by)
    if (code := stated.code or source.purpose.code) and is_experiment(source.circuit, code):
        if not args.results:
            raise InputError(
                f"{args.zero} is an exported experiment: give --results, or a circuit for the zero state"
            )
        _print(classify(source.circuit, code, args.decoder, results_of(args.results)), args)
        return 0

    setup = set_up(source, args.plus, args.bell, stated, args, warn)
    experiment, noise = setup.experiment, setup.noise
    warn(_size(experiment))
    if args.results:
        results = results_of(args.results)
        _print(classify(experiment.circuit(), experiment.code, args.decoder, results), args, setup)
        return 0
    p = args.p
    if args.fit_preselected is not None:
        p = experiment.fit_p(args.fit_preselected, noise, args.seed)
    if args.export:
        _export(setup, p or 0.0, args.export)
        return 0

    [rate], limits = rates_of(p, noise), stopping_at(args.shots, args.errors)
    p = None if noise.is_calibrated else rate
    latest: list[Tally] = []
    progress = ShotProgress(limits)

    def keep(tally: "Tally") -> None:
        latest[:] = [tally]
        progress.show(p, tally)

    try:
        experiment.sample(rate, noise, limits, args.seed, keep)
    finally:
        # Ctrl-C still reports the shots taken so far.
        progress.clear()
        if latest:
            _print(latest[0], args, setup, p)
            if note := unsampled_note(p, latest[0].acceptance, latest[0].computed_acceptance):
                warn(note)
    return 0


def _size(experiment: "Experiment") -> str:
    return (
        f"The experiment has {experiment.cnots} CNOTs, {experiment.measurements} measurements, depth "
        f"{experiment.depth} and {experiment.qubits} qubits."
    )


def _export(setup: "Setup", p: float, path: str) -> None:
    """The heading holds the code, so that the file alone classes its shots."""
    from ftsearch.circuits.heading import commented, heading_of
    from ftsearch.circuits.purpose import Purpose
    from ftsearch.circuits.save import save_circuit
    from ftsearch.circuits.source import Source

    circuit = setup.experiment.circuit(p, setup.noise)
    lines = [_size(setup.experiment), *[f"p = {p:g}: {setup.noise}."] * bool(p)]
    lines += heading_of(Source(circuit, purpose=Purpose(setup.experiment.code)))
    save_circuit(commented(lines) + str(circuit), path)


def _print(
    tally: "Tally", args: argparse.Namespace, setup: "Setup | None" = None, p: float | None = None
) -> None:
    """A machine's shots have no p, and no setup either if the exported file classed them."""
    noise = setup.noise if setup and not args.results else None
    if args.json:
        record: dict[str, Any] = {"p": p, "noise": noise and noise.multiples}
        for name in ("cnots", "measurements", "depth", "qubits"):
            record[name] = setup and getattr(setup.experiment, name)
        record |= {"decoder": args.decoder, "computed_acceptance": tally.computed_acceptance}
        print(json.dumps(record | tally.to_json(), indent=1))
        return
    at = "" if p is None else f" at p = {p:.4g}"
    print(f"{tally.shots:,} shots{at}" + (f". Noise: {printable(noise)}" if noise else ""))
    print_table(
        [("class", "w_d", "shots", "share [95% interval]")]
        + [
            (outcome, str(weight) if weight >= 0 else "-", count, tally.share(outcome))
            for weight, (outcome, count) in enumerate(tally.counts.items(), -1)
        ]
    )
    print(f"Logical error rate of the block, in the shots not pre-selected: {tally.logical_error}")
    if tally.heralded.count:
        print(f"Heralded, as the decoder gives up: {tally.heralded}")
        print(f"Failure rate if you must decode every shot, the sum of the two: {tally.failure}")
