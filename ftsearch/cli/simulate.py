"""Measure a circuit's acceptance and logical error rate under circuit noise."""

import argparse
import io
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.api import options
from ftsearch.cli.circuit_source import best_of_run, require_code
from ftsearch.cli.flags import add_flags, problem_from
from ftsearch.cli.sampling import SAMPLING, ShotProgress, limits_from, noise_from
from ftsearch.errors import InputError
from ftsearch.report.tables import print_table
from ftsearch.terminal import printable, warn

if TYPE_CHECKING:
    import stim

    from ftsearch.codes.problem import Problem
    from ftsearch.noise.coefficient import LeadingTerm
    from ftsearch.noise.model import NoiseModel
    from ftsearch.noise.sampling import Simulation

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="CIRCUIT", help="a circuit file, or a run's folder")
    parser.add_argument(
        "code", nargs="?", metavar="CODE", help="a built-in name or a file; for a run, which of its codes"
    )
    add_flags(parser, options.STATE, default=None)
    add_flags(
        parser, options.T, options.CRITERION, options.DATA, options.DEVICE, *options.READING, options.BY
    )
    add_flags(
        parser,
        replace(options.P, help="the physical error rate, or several to sweep"),
        nargs="+",
        default=[options.P.default],
    )
    add_flags(parser, *SAMPLING, options.EFFORT)
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the rates in a .png, .svg or .pdf")
    parser.add_argument("--export", metavar="FILE", help="write the noisy stim circuit instead of sampling")


def run(args: argparse.Namespace) -> int:
    from ftsearch.circuits.heading import describe
    from ftsearch.circuits.save import save_circuit
    from ftsearch.noise.coefficient import leading_terms
    from ftsearch.noise.noisy import noisy_circuit
    from ftsearch.noise.sampling import sample_rates
    from ftsearch.noise.shots import unsampled_note

    noise, limits = noise_from(args), limits_from(args)
    for p in args.p:
        noise.check(p)
    if args.plot and (args.plot.suffix.lower() not in PLOT_SUFFIXES or not any(args.p)):
        raise InputError(
            f"cannot draw {args.plot}: give a p above 0 and a name that ends in .png, .svg or .pdf"
        )
    if args.export and (len(args.p) > 1 or args.plot or args.json):
        raise InputError(
            "--export writes one circuit and samples nothing: give one --p, and no --plot or --json"
        )
    circuit, problem = _load(args)
    if args.export:
        heading = "".join(
            f"# {line}\n" for line in [*describe(circuit, problem), f"p = {args.p[0]:g}: {noise}."]
        )
        save_circuit(heading + str(noisy_circuit(circuit, problem, args.p[0], noise)), args.export, "stim")
        return 0

    error, cross = leading_terms(circuit, problem, noise, args.effort)
    results: dict[int, Simulation] = {}
    progress = ShotProgress()

    def show(result: "Simulation") -> None:
        progress.show(result.p, result.acceptance.shots, result.logical_error.count)

    try:
        sample_rates(circuit, problem, args.p, noise, limits, args.seed, results, show, args.decoder)
    finally:
        # Ctrl-C still reports the shots taken so far.
        progress.clear()
        if results:
            sampled = list(results.values())
            (_print_json if args.json else _print)(problem, noise, args.decoder, error, cross, sampled)
            for result in sampled:
                if note := unsampled_note(result.p, result.acceptance, result.computed_acceptance):
                    warn(note)
            if args.plot:
                _plot(args.plot, problem, error if args.decoder == "bounded" else None, sampled)
    return 0


def _load(args: argparse.Namespace) -> "tuple[stim.Circuit, Problem]":
    from ftsearch.api.intake import preparation_for

    if args.source.is_dir():
        if args.t is not None or args.criterion:
            raise InputError("a run has its own t and criterion: leave out --t and --criterion")
        circuit, problem = best_of_run(args.source, args.code, args.state, args.by)
        return preparation_for(circuit, problem, None, warn, device=args.device), problem
    args.state = options.STATE.check(args.state)
    problem = problem_from(require_code(args.source, args.code), args)
    return preparation_for(args.source, problem, args.data, warn, device=args.device), problem


def _print_json(
    problem: "Problem",
    noise: "NoiseModel",
    decoder: str,
    error: "LeadingTerm | None",
    cross: "LeadingTerm | None",
    results: "list[Simulation]",
) -> None:
    record = {"code": problem.code.name, "state": problem.state, "noise": asdict(noise), "decoder": decoder}
    for name, term in (("error", error), ("cross", cross)):
        record |= {f"{name}_{part}": term and getattr(term, part) for part in ("coefficient", "order")}  # type: ignore[misc]
    print(json.dumps({**record, "results": [result.to_json() for result in results]}, indent=1))


def _print(
    problem: "Problem",
    noise: "NoiseModel",
    decoder: str,
    error: "LeadingTerm | None",
    cross: "LeadingTerm | None",
    results: "list[Simulation]",
) -> None:
    from ftsearch.noise.readout import harmful_types

    print(f"Noise: {noise}")
    if decoder != "bounded":
        print(f"Decoder: {decoder}. The exact terms are those of the bounded-distance decoder.")
    if problem.code.k:
        missing = "not found (--effort looks further)"
        if len(harmful_types(problem)) == 2:
            print(f"Exact leading term, summed over the read-outs in Z and in X: {error or missing}")
        else:
            print(f"Exact leading terms: logical error {error or missing}, cross error {cross or missing}")
    else:
        print("The code has no logical qubit, so there is no logical error.")
    print("\nAcceptance is a share of all shots, the others of accepted shots.\nBrackets hold 95% intervals.")
    print_table(
        [("p", "shots", "acceptance", "heralded", "errors", "logical error", "cross error")]
        + [
            (
                f"{result.p:g}",
                result.acceptance.shots,
                result.acceptance,
                result.heralded,
                result.logical_error.count,
                result.logical_error,
                result.cross_error or "-",
            )
            for result in results
        ]
    )
    print("\nAccepted shots by the weight of the error left before read-out:")
    for pauli, weights in (("X", [it.x_weights for it in results]), ("Z", [it.z_weights for it in results])):
        last = len(weights[0]) - 1
        header = ("p", *(f"{pauli} {weight}{'+' * (weight == last)}" for weight in range(last + 1)))
        print_table([header, *((f"{it.p:g}", *counts) for it, counts in zip(results, weights, strict=True))])


def _plot(path: Path, problem: "Problem", term: "LeadingTerm | None", results: "list[Simulation]") -> None:
    from matplotlib.figure import Figure

    from ftsearch.atomic import write_atomically
    from ftsearch.report.rate_plots import plot_acceptance, plot_error_rates

    figure = Figure(figsize=(9, 4), layout="constrained")
    plot_error_rates(figure.add_subplot(1, 2, 1), results, term)
    plot_acceptance(figure.add_subplot(1, 2, 2), results)
    figure.suptitle(f"{printable(problem.code.name)}, {problem.state} state", parse_math=False)
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix.lower()[1:], dpi=150)
    write_atomically(path, image.getvalue())
